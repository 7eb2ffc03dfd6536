package rt

import (
	"go/token"
	"reflect"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// The register machine calls its own functions by itself. A frame of this package
// stands under the outermost such call, and under each that defers or recovers.

// A Miss says why a function is not on the fast path.
type Miss struct {
	Func   string // empty if the reason holds for all functions
	Pos    token.Pos
	Reason string
}

// Slot returns where the machine finds the code of f.
func (f *Func) Slot() *vm.Slot { return f.fast }

// FastCode returns the code and the captured variables of a function value, if the machine can call it by itself.
func FastCode(fn unsafe.Pointer) (*vm.Func, []reflect.Value) {
	if c := closures.Receiver(fn); c != nil {
		return c.fn.fast.Code(), c.captured
	}
	return nil, nil
}

// BodyStep returns a step that calls body.
func BodyStep(body rtype.Body, args, results []vm.Var) vm.Step {
	return updating(vm.Reflective(body, args, results), results)
}

// CallCompiled returns a step that calls the compiled function in a register.
func CallCompiled(fn vm.Var, args, results []vm.Var) vm.Step {
	if native := vm.Native(fn.Reg, args, results); native != nil {
		return updating(native, results)
	}
	return BodyStep(Invoke, slices.Concat([]vm.Var{fn}, args), results)
}

// CallAny returns a step that calls the function in a register.
func CallAny(fn vm.Var, args, results []vm.Var) vm.Step {
	compiled := CallCompiled(fn, args, results)
	interpreted := BodyStep(Invoke, slices.Concat([]vm.Var{fn}, args), results)
	return func(f *vm.Frame) {
		if closures.Receiver(f.Pointer(fn.Reg)) != nil {
			interpreted(f)
		} else {
			compiled(f)
		}
	}
}

// CallForwarding is to c.Otherwise what Forward is to Invoke. It needs a register for the frame.
func CallForwarding(handle vm.Reg, fn vm.Var, c vm.Call) vm.Step {
	host := vm.Host(handle)
	args := slices.Concat([]vm.Var{{Reg: handle, Type: reflect.TypeFor[*Handle]()}, fn}, c.Args)
	forward := BodyStep(Forward, args, c.Results)
	return func(f *vm.Frame) {
		if host(f); (*frame)(f.Pointer(handle)).recoverable != nil && f.InWrappers() {
			forward(f)
		} else {
			c.Otherwise(f)
		}
	}
}

// updating returns a step that runs call, and then does to its results what updated does.
func updating(call vm.Step, results []vm.Var) vm.Step {
	if !slices.ContainsFunc(results, func(v vm.Var) bool { return mayBeOutdated(v.Type.Kind()) }) {
		return call
	}
	update := vm.Reflective(func(in []reflect.Value) []reflect.Value {
		for _, v := range in {
			v.Set(updated(v))
		}
		return nil
	}, results, nil)
	return func(f *vm.Frame) {
		if call(f); anyReplaced.Load() {
			update(f)
		}
	}
}

// BoxStep returns a step that does what Box does.
func (i *Interface) BoxStep(real reflect.Type, to, from vm.Var) vm.Step {
	general := vm.Reflective(i.Box(real), []vm.Var{from}, []vm.Var{to})
	var table atomic.Pointer[rtype.Table] // known once the type has its methods, which is after this is translated
	return func(f *vm.Frame) {
		if t := table.Load(); t != nil && !anyReplaced.Load() {
			t.Box(f.Address(to.Reg), real, f.Address(from.Reg))
			return
		}
		general(f)
		if t, ok := i.tables.Load(real); ok && t != nil && table.Load() == nil {
			table.Store(new(t.(rtype.Table)))
		}
	}
}

// UnboxStep returns a step that does what general, which calls Unbox, does. It needs that only for the rare cases.
func UnboxStep(general vm.Step, real reflect.Type, from vm.Var, results []vm.Var) vm.Step {
	hasMethods, value := from.Type.NumMethod() > 0, rtype.PartAt(results[0].Type, 0)
	return func(f *vm.Frame) {
		ok := !anyReplaced.Load() && rtype.Unbox(f.Address(results[0].Reg), real, f.Address(from.Reg), hasMethods)
		switch {
		case !ok && (len(results) == 1 || anyReplaced.Load()):
			general(f)
		case len(results) == 2:
			if *(*bool)(f.Address(results[1].Reg)) = ok; !ok {
				value.In(f.Address(results[0].Reg)).SetZero()
			}
		}
	}
}

// EqualStep returns a step that compares two structs, arrays or interface values.
func EqualStep(result vm.Reg, x, y vm.Var) vm.Step {
	if comparesAsBytes(x.Type) {
		return vm.EqualBytes(result, x.Reg, y.Reg, int(x.Type.Size()))
	}
	return vm.Reflective(Equal(true), []vm.Var{x, y}, []vm.Var{{Reg: result, Type: reflect.TypeFor[bool]()}})
}

// comparesAsBytes reports whether a t consists of integers and booleans, with no gap and no blank field.
func comparesAsBytes(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return comparesAsBytes(t.Elem())
	case reflect.Struct:
		var size uintptr
		for f := range t.Fields() {
			if size += f.Type.Size(); f.Name == "_" || !comparesAsBytes(f.Type) {
				return false
			}
		}
		return size == t.Size()
	}
	return t.Kind() <= reflect.Uintptr
}
