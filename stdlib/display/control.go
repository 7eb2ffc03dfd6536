package display

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/tracerlab/tracerlab/internal/frontend"
)

// A Control sets one argument of the function given to [Interact]. Make one with
// [Slider], [LogSlider], [Menu] or [Checkbox].
type Control struct {
	spec    frontend.Control
	options []any // of a menu
	log     bool  // the slider's scale
}

// Slider returns a slider from lo to hi that starts at initial. It sets a
// float64, or an int if that is what the function takes. Its step is the largest
// power of ten that gives at least 50 positions, unless [Control.Step] sets another.
func Slider(name string, lo, hi, initial float64) Control {
	return Control{spec: frontend.Control{Kind: frontend.Slider, Name: name, Min: lo, Max: hi, Value: initial}}
}

// LogSlider returns a slider with a logarithmic scale, as for a ratio of rates.
// Its ends must be positive. It stops at round numbers, such as 0.47 and 0.5.
func LogSlider(name string, lo, hi, initial float64) Control {
	c := Slider(name, lo, hi, initial)
	c.log = true
	return c
}

// Menu returns a menu of the options, or of the elements of one slice, that starts
// at the first. They may be of any type that the function takes. Each is listed
// by its Name method if it has one, as a lattice does, or else as it prints.
func Menu(name string, options ...any) Control {
	return Control{spec: frontend.Control{Kind: frontend.Menu, Name: name}, options: slices.Clone(options)}
}

// Checkbox returns a check box, which sets a bool.
func Checkbox(name string, initial bool) Control {
	c := Control{spec: frontend.Control{Kind: frontend.Checkbox, Name: name, Max: 1}}
	if initial {
		c.spec.Value = 1
	}
	return c
}

// Step returns the slider with another distance between its positions. That of
// a [LogSlider] is in powers of ten.
func (c Control) Step(step float64) Control {
	c.spec.Step = step
	return c
}

// A binding is a control that has been fitted to the type of its parameter.
type binding struct {
	frontend.Control
	argument func(value float64) reflect.Value
}

// bind checks that c can set a parameter of type t.
func (c Control) bind(t reflect.Type) (binding, error) {
	switch {
	case c.spec.Kind == frontend.Slider:
		return bindSlider(c.spec, c.log, t)
	case c.spec.Step != 0:
		return binding{}, errors.New("only a slider has a step")
	case c.spec.Kind == frontend.Menu:
		return bindMenu(c.spec, c.options, t)
	case t.Kind() != reflect.Bool:
		return binding{}, fmt.Errorf("a check box sets a bool, but the function takes %v", t)
	}
	return binding{c.spec, func(v float64) reflect.Value { return reflect.ValueOf(v != 0).Convert(t) }}, nil
}

func bindMenu(s frontend.Control, options []any, t reflect.Type) (binding, error) {
	if len(options) == 1 {
		list := reflect.ValueOf(options[0])
		if list.Kind() == reflect.Slice && (t.Kind() == reflect.Interface || !list.Type().AssignableTo(t)) {
			options = nil
			for _, element := range list.Seq2() {
				options = append(options, element.Interface())
			}
		}
	}
	if len(options) == 0 {
		return binding{}, errors.New("the menu has no options")
	}
	values := make([]reflect.Value, len(options))
	for i, option := range options {
		var ok bool
		if values[i], ok = convert(option, t); !ok {
			return binding{}, fmt.Errorf("the function takes %v, but option %d is the %T %v", t, i+1, option, option)
		}
		s.Options = append(s.Options, label(option))
	}
	s.Max = float64(len(values) - 1)
	return binding{s, func(v float64) reflect.Value { return values[int(v)] }}, nil
}

// convert returns v as a value of type t. A number or string takes another type
// if that keeps its value, as an untyped constant would.
func convert(v any, t reflect.Type) (converted reflect.Value, ok bool) {
	from := reflect.ValueOf(v)
	if !from.IsValid() {
		nilable := []reflect.Kind{reflect.Pointer, reflect.Func, reflect.Slice, reflect.Map, reflect.Interface}
		return reflect.Zero(t), slices.Contains(nilable, t.Kind())
	}
	if from.Type().AssignableTo(t) {
		return from, true
	}
	if isNumber(from) && isNumber(reflect.Zero(t)) {
		to := from.Convert(t)
		float := reflect.TypeFor[float64]()
		return to, to.Convert(float).Float() == from.Convert(float).Float()
	}
	if from.Kind() == reflect.String && t.Kind() == reflect.String {
		return from.Convert(t), true
	}
	return reflect.Value{}, false
}

func isNumber(v reflect.Value) bool { return v.CanInt() || v.CanUint() || v.CanFloat() }

func label(option any) string {
	named, ok := option.(interface{ Name() string })
	if v := reflect.ValueOf(option); ok && (v.Kind() != reflect.Pointer || !v.IsNil()) && named.Name() != "" {
		return named.Name()
	}
	return fmt.Sprint(option)
}

// String gives the name and the initial value.
func (b binding) String() string {
	switch b.Kind {
	case frontend.Menu, frontend.ListSlider:
		return b.Name + " = " + b.Options[int(b.Value)]
	case frontend.Checkbox:
		return b.Name + " = " + strconv.FormatBool(b.Value != 0)
	}
	return fmt.Sprintf("%s = %v", b.Name, b.argument(b.Value))
}
