package rt

import (
	"fmt"
	"reflect"
	"sync"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// An Interface is an interface type, as compiled code and as yaegi see it.
type Interface struct {
	Real, Erased reflect.Type
	tables       sync.Map // by dynamic type: an rtype.Table, or nil if it does not implement Real
}

// hold returns x as a value of the interface, if it implements it.
func (i *Interface) hold(x any) (reflect.Value, bool) {
	t := reflect.TypeOf(x)
	if t == nil {
		return reflect.Zero(i.Erased), false
	}
	table, known := i.tables.Load(t)
	if !known {
		if t.Implements(i.Real) {
			table = rtype.TableOf(i.Real, x)
		}
		i.tables.Store(t, table)
	}
	if table == nil {
		return reflect.Zero(i.Erased), false
	}
	return table.(rtype.Table).Pack(i.Erased, x), true
}

// convert is hold for a value that the type check has shown to fit.
func (i *Interface) convert(x any) []reflect.Value {
	v, ok := i.hold(x)
	if !ok && x != nil {
		Refuse(fmt.Sprintf("this %T was made before its methods or %v changed; run the cell that made it again", x, i.Real))
	}
	return one(v)
}

// Box returns a body that puts its argument in the interface as a value of the type real.
func (i *Interface) Box(real reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		t := real
		if anyReplaced.Load() { // this may be a closure from before the type gained a method
			t = latestType(t)
		}
		return i.convert(rtype.Retype(in[0], t).Interface())
	}
}

// Change takes a value of another interface.
func (i *Interface) Change(in []reflect.Value) []reflect.Value { return i.convert(dynamic(in[0])) }

// Assert returns a body that asserts that an interface value implements i.
func (i *Interface) Assert(commaOK bool) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		x := dynamic(in[0])
		v, ok := i.hold(x)
		switch {
		case commaOK:
			return []reflect.Value{v, reflect.ValueOf(ok)}
		case x == nil:
			panic(rtype.AssertionError(nil, nil, i.Real, ""))
		case !ok:
			panic(rtype.AssertionError(nil, reflect.TypeOf(x), i.Real, missing(reflect.TypeOf(x), i.Real)))
		}
		return one(v)
	}
}

func missing(t, iface reflect.Type) (name string) {
	for want := range iface.Methods() {
		name = want.Name
		if m := reflect.Zero(t).MethodByName(name); want.IsExported() && (!m.IsValid() || m.Type() != want.Type) {
			break
		}
	}
	return name
}

// Unbox returns a body that asserts that a value of the interface from holds the type real.
func Unbox(from, real, erased reflect.Type, commaOK bool) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		x := dynamic(in[0])
		t := reflect.TypeOf(x)
		ok := t == real
		if !ok && anyReplaced.Load() {
			ok = latestType(real) == t
		}
		v := reflect.Zero(erased)
		if ok {
			v = rtype.Retype(reflect.ValueOf(x), erased)
		}
		switch {
		case commaOK:
			return []reflect.Value{v, reflect.ValueOf(ok)}
		case !ok:
			panic(rtype.AssertionError(from, t, real, ""))
		}
		return one(v)
	}
}

// Method returns a body that takes an interface value, and returns its method i
// as a function of the given type, and that function's first argument.
func Method(i int, signature reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		fn, receiver := method(in[0], i, signature)
		return []reflect.Value{fn, receiver}
	}
}

// CallMethod returns a body that takes an interface value and arguments, and calls its method i.
func CallMethod(i int, signature reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		var fn reflect.Value
		fn, in[0] = method(in[0], i, signature)
		return invoke(fn, in, nil)
	}
}

func method(v reflect.Value, i int, signature reflect.Type) (fn, receiver reflect.Value) {
	if v.IsNil() {
		nilDereference()
	}
	fn, p := rtype.MethodOf(v, i, signature)
	return fn, reflect.ValueOf(p)
}

// Equal returns a body that compares two structs, arrays or interface values.
func Equal(want bool) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		if in[0].Kind() == reflect.Interface {
			return one(reflect.ValueOf(dynamic(in[0]) == dynamic(in[1]) == want))
		}
		return one(reflect.ValueOf(in[0].Interface() == rtype.Retype(in[1], in[0].Type()).Interface() == want))
	}
}

// Reinterpret returns a body that gives its argument the type t, of the same layout.
func Reinterpret(t reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		if in[0].Kind() == t.Kind() {
			return one(rtype.Retype(in[0], t))
		}
		p := reflect.New(in[0].Type())
		p.Elem().Set(in[0])
		return one(reflect.NewAt(t, p.UnsafePointer()).Elem())
	}
}

// FieldAddress returns a body that takes a pointer to a struct, and returns a
// pointer to the value of type t at the given offset.
func FieldAddress(offset uintptr, t reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		if in[0].IsNil() {
			nilDereference()
		}
		return one(reflect.NewAt(t, unsafe.Add(in[0].UnsafePointer(), offset)))
	}
}
