package rt

import (
	"reflect"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Unsafe returns a body that is the named function of package unsafe, with a result of type t.
func Unsafe(name string, t reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		var v reflect.Value
		switch name {
		case "Add":
			v = reflect.ValueOf(unsafe.Add(in[0].UnsafePointer(), in[1].Convert(reflect.TypeFor[int]()).Int()))
		case "Slice":
			v = reflect.SliceAt(t.Elem(), in[0].UnsafePointer(), toInt(in[1]))
		case "String":
			v = reflect.ValueOf(unsafe.String((*byte)(in[0].UnsafePointer()), toInt(in[1])))
		default: // SliceData and StringData
			v = reflect.NewAt(t.Elem(), in[0].UnsafePointer())
		}
		return one(rtype.Retype(v, t))
	}
}
