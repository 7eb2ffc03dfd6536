package display

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/tracerlab/tracerlab/internal/frontend"
)

const (
	// fewestPositions is how many positions a slider has by default. It then has under
	// ten times as many, which is about two for each pixel of its track.
	fewestPositions = 50
	// mostListed bounds the positions of a slider that is sent as a list.
	mostListed = 10_000
	// slack is the share of a step that is put down to rounding.
	slack = 1e-6
)

func bindSlider(s frontend.Control, log bool, t reflect.Type) (binding, error) {
	span, zero := s.Max-s.Min, reflect.Zero(t)
	switch {
	case !isNumber(zero):
		return binding{}, fmt.Errorf("a slider sets a number, but the function takes %v", t)
	case !(span > 0) || math.IsInf(span, 0):
		return binding{}, fmt.Errorf("its ends are %v and %v; they must be finite, and in order", s.Min, s.Max)
	case !(s.Value >= s.Min && s.Value <= s.Max):
		return binding{}, fmt.Errorf("the initial value %v is not between the ends %v and %v", s.Value, s.Min, s.Max)
	case log && s.Min <= 0:
		return binding{}, fmt.Errorf("a logarithmic scale cannot start at %v", s.Min)
	case log:
		span = math.Log10(s.Max) - math.Log10(s.Min)
	}
	if s.Step == 0 {
		s.Step = math.Pow10(int(math.Floor(math.Log10(span/fewestPositions) + slack)))
		if !zero.CanFloat() && !log {
			s.Step = max(s.Step, 1)
		}
	}
	if !(s.Step > 0 && span/s.Step > 1-slack) {
		return binding{}, fmt.Errorf("the step is %v; it must be positive and at most %.6g", s.Step, span)
	}
	if !zero.CanFloat() {
		s.Kind = frontend.IntSlider
		for i, v := range []float64{s.Min, s.Max, s.Value, s.Step} {
			if _, exact := convert(v, t); !exact && (i < 3 || !log) {
				return binding{}, fmt.Errorf("the function takes %v, which cannot hold %v", t, v)
			}
		}
	}
	// A front end moves a value that lies between two steps to one of them, and
	// would so replace the initial value. A list can hold any.
	if steps := (s.Value - s.Min) / s.Step; !log && math.Abs(steps-math.Round(steps)) < slack {
		return binding{s, func(v float64) reflect.Value { return reflect.ValueOf(v).Convert(t) }}, nil
	}
	if span/s.Step > mostListed {
		return binding{}, fmt.Errorf("the step %v gives over %d positions", s.Step, mostListed)
	}
	return listSlider(s, positions(s, log), t), nil
}

// positions returns the ends, the initial value and the steps between, in order.
func positions(s frontend.Control, log bool) []float64 {
	var steps []float64
	if log {
		// With these digits, rounding moves a position by about a step at most.
		digits := max(2, int(math.Ceil(-math.Log10(s.Step)-slack)))
		for k := math.Ceil(math.Log10(s.Min) / s.Step); k*s.Step < math.Log10(s.Max); k++ {
			steps = append(steps, rounded(math.Pow(10, k*s.Step), digits))
		}
	} else {
		for k := 1.0; s.Min+k*s.Step < s.Max; k++ {
			if v := s.Min + k*s.Step; math.Abs(v) < slack*s.Step {
				steps = append(steps, 0)
			} else {
				steps = append(steps, rounded(v, 13)) // which drops the error of the sum
			}
		}
	}
	all := []float64{s.Min, s.Value, s.Max}
	for _, v := range steps {
		if s.Kind == frontend.IntSlider {
			v = math.Round(v)
		}
		all = append(all, min(max(v, s.Min), s.Max))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func rounded(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return v
}

func listSlider(s frontend.Control, values []float64, t reflect.Type) binding {
	list := frontend.Control{
		Kind: frontend.ListSlider, Name: s.Name,
		Max: float64(len(values) - 1), Value: float64(slices.Index(values, s.Value)),
	}
	argument := func(index float64) reflect.Value { return reflect.ValueOf(values[int(index)]).Convert(t) }
	for i := range values {
		list.Options = append(list.Options, fmt.Sprint(argument(float64(i))))
	}
	return binding{list, argument}
}
