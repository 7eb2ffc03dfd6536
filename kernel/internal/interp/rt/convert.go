package rt

import (
	"fmt"
	"reflect"
	"unicode/utf8"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// ConvertNumber returns the conversion between two kinds of real numbers, or
// nil for other kinds. Package reflect would allocate, and round twice on the
// way to a float32.
func ConvertNumber(from, to reflect.Kind) func(src, dest reflect.Value) {
	switch {
	case to < reflect.Int || to > reflect.Float64 || from < reflect.Int || from > reflect.Float64:
		return nil
	case from <= reflect.Int64:
		return converter(reflect.Value.Int, to)
	case from <= reflect.Uintptr:
		return converter(reflect.Value.Uint, to)
	}
	return converter(reflect.Value.Float, to)
}

func converter[T int64 | uint64 | float64](get func(reflect.Value) T, to reflect.Kind) func(src, dest reflect.Value) {
	switch to {
	case reflect.Int, reflect.Int64:
		return func(src, dest reflect.Value) { dest.SetInt(int64(get(src))) }
	case reflect.Int8, reflect.Int16, reflect.Int32:
		return func(src, dest reflect.Value) { dest.SetInt(int64(int32(get(src)))) }
	case reflect.Uint8, reflect.Uint16:
		return func(src, dest reflect.Value) { dest.SetUint(uint64(uint16(get(src)))) }
	case reflect.Uint32:
		return func(src, dest reflect.Value) { dest.SetUint(uint64(uint32(get(src)))) }
	case reflect.Float32:
		return func(src, dest reflect.Value) { dest.SetFloat(float64(float32(get(src)))) }
	case reflect.Float64:
		return func(src, dest reflect.Value) { dest.SetFloat(float64(get(src))) }
	}
	return func(src, dest reflect.Value) { dest.SetUint(uint64(get(src))) }
}

// Convert returns a body that converts to t from or to a string, or between complex types.
func Convert(t reflect.Type) rtype.Body {
	bytes, runes := reflect.TypeFor[[]byte](), reflect.TypeFor[[]rune]()
	return func(in []reflect.Value) []reflect.Value {
		var out any
		switch v := in[0]; {
		case v.CanComplex():
			return one(v.Convert(t))
		case v.CanInt() || v.CanUint():
			if out = string(utf8.RuneError); toInt(v) == int(rune(toInt(v))) {
				out = string(rune(toInt(v)))
			}
		case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
			out = string(rtype.Retype(v, bytes).Bytes())
		case v.Kind() == reflect.Slice:
			out = string(rtype.Retype(v, runes).Interface().([]rune))
		case t.Elem().Kind() == reflect.Uint8:
			out = []byte(v.String())
		default:
			out = []rune(v.String())
		}
		return one(rtype.Retype(reflect.ValueOf(out), t))
	}
}

// ArrayPointer returns a body that converts a slice to t, a pointer to an array.
func ArrayPointer(t reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		if have, want := in[0].Len(), t.Elem().Len(); have < want {
			panic(runtimeError(fmt.Sprintf("runtime error: cannot convert slice with length %d to array or pointer to array with length %d", have, want)))
		}
		return one(rtype.Retype(reflect.NewAt(t.Elem(), in[0].UnsafePointer()), t))
	}
}
