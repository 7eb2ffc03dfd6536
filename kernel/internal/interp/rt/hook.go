package rt

import (
	"reflect"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Interpreted code calls out by converting its frame to a type that stands for
// the call, since yaegi lets its host supply the code of a conversion. That
// costs a small part of what yaegi's calls through package reflect do.

// A Hook is the code of a conversion from a frame.
type Hook = func(frame, _ reflect.Value)

// A Getter evaluates an expression that has no effect, in the slots of a call.
type Getter func(slots []reflect.Value) reflect.Value

// Poll is the hook that ends the goroutine if its run has stopped.
func Poll(frame, _ reflect.Value) { frameOf(frame).run.poll() }

// Calling returns a hook that calls body, and puts its results in the slots
// from first on. The body gets variables, not copies: see snapshot.
func Calling(body rtype.Body, args []Getter, first int) Hook {
	return func(frame, _ reflect.Value) {
		slots := frameOf(frame).body.Slots
		in := make([]reflect.Value, len(args), len(args)+1) // invoke adds one
		for i, arg := range args {
			in[i] = arg(slots)
		}
		for i, result := range body(in) {
			if anyReplaced.Load() && isOutdated(result) {
				result = updated(result)
			}
			slots[first+i].Set(result)
		}
	}
}

// CallingFloat returns a quicker hook for a function of one or two floats, as
// most of package math's are, and nil for any other function.
func CallingFloat(fn any, args []Getter, result int) Hook {
	switch fn := fn.(type) {
	case func(float64) float64:
		return func(frame, _ reflect.Value) {
			slots := frameOf(frame).body.Slots
			slots[result].SetFloat(fn(args[0](slots).Float()))
		}
	case func(float64, float64) float64:
		return func(frame, _ reflect.Value) {
			slots := frameOf(frame).body.Slots
			slots[result].SetFloat(fn(args[0](slots).Float(), args[1](slots).Float()))
		}
	}
	return nil
}

// snapshot replaces variables by their present values, for a body that keeps them.
func snapshot(values []reflect.Value) []reflect.Value {
	for i, v := range values {
		if v.Kind() == reflect.Pointer {
			values[i] = reflect.ValueOf(v.Interface())
		} else {
			values[i] = reflect.New(v.Type()).Elem()
			values[i].Set(v)
		}
	}
	return values
}
