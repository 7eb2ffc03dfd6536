package display

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
)

func ExampleInteract() {
	Interact(func(c float64, l *lattice.Lattice) float64 {
		return c * float64(len(l.Jumps()))
	}, Slider("c", 0, 1, 0.25), Menu("lattice", lattice.FCC(), lattice.Square()))
	// Output:
	// c = 0.25, lattice = fcc
	// 3
}

func TestControlsThatDoNotFit(t *testing.T) {
	number, c := func(float64) {}, Slider("c", 0, 1, 0.5)
	for want, call := range map[string]func(){
		"must be a function":           func() { Interact(3, c) },
		"no controls":                  func() { Interact(func() {}) },
		"there are 2":                  func() { Interact(number, c, c) },
		"more than a value":            func() { Interact(func(float64) (a, b int) { return }, c) },
		"takes string":                 func() { Interact(func(string) {}, c) },
		"cannot hold 0.5":              func() { Interact(func(int) {}, c) },
		"cannot hold -1":               func() { Interact(func(uint) {}, Slider("n", -1, 1, 0)) },
		"ends are 1 and 0":             func() { Interact(number, Slider("c", 1, 0, 0.5)) },
		"ends are 0 and +Inf":          func() { Interact(number, Slider("c", 0, math.Inf(1), 0.5)) },
		"initial value NaN":            func() { Interact(number, Slider("c", 0, 1, math.NaN())) },
		"cannot start at 0":            func() { Interact(number, LogSlider("r", 0, 1, 0.5)) },
		"the step is 2":                func() { Interact(number, c.Step(2)) },
		"over 10000 positions":         func() { Interact(number, LogSlider("r", 1, 10, 2).Step(1e-9)) },
		"sets a bool":                  func() { Interact(number, Checkbox("on", true)) },
		"no options":                   func() { Interact(number, Menu("m", []float64{})) },
		"option 2 is the float64 1.5":  func() { Interact(func(int) {}, Menu("m", 1, 1.5)) },
		"only a slider has a step":     func() { Interact(number, Menu("m", 1).Step(1)) },
		"context canceled":             func() { Interact(func(float64) error { return context.Canceled }, c) },
		`control 1, "": its ends are `: func() { Interact(number, Control{}) },
	} {
		record(t)
		got := func() (text string) {
			defer func() { text = fmt.Sprint(recover()) }()
			call()
			return
		}()
		if !strings.Contains(got, want) {
			t.Errorf("got %q; want %q in it", got, want)
		}
	}
}

// What a control lists must be what the function gets.
func TestListedValues(t *testing.T) {
	for _, c := range []struct {
		control       Control
		parameter     any
		initial, some string
	}{
		{LogSlider("r", 0.05, 20, 0.123), 0.0, "0.123", "0.05 0.1 0.5 1 2 20"},
		{LogSlider("n", 1, 1000, 30), 0, "30", "1 2 3 100 1000"},
		{Slider("c", -0.3, 0.95, 1.0/3).Step(0.1), 0.0, "0.3333333333333333", "-0.3 0 0.3 0.9 0.95"},
		{Menu("m", 1, 2.5), 0.0, "1", "2.5"},
		{Menu("m", []string{"a", "b"}), "", "a", "b"},
		{Menu("m", []int{4, 4}), []int{}, "[4 4]", ""},
		{Menu("m", engine.Stirring, engine.Gillespie), engine.Gillespie, fmt.Sprint(engine.Stirring), ""},
	} {
		b, err := c.control.bind(reflect.TypeOf(c.parameter))
		if err != nil {
			t.Fatal(err)
		}
		for i, label := range b.Options {
			if got := fmt.Sprint(b.argument(float64(i))); got != label {
				t.Errorf("%v lists %s, and gives %s", b, label, got)
			}
		}
		for _, want := range strings.Fields(c.some) {
			if !slices.Contains(b.Options, want) {
				t.Errorf("%v lacks %s", b, want)
			}
		}
		if b.Options[int(b.Value)] != c.initial {
			t.Errorf("got %v; want it to start at %s", b, c.initial)
		}
	}
}
