package rt

import (
	"fmt"
	"math"
	"reflect"
	"unicode/utf8"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

const maxAlloc = 1 << 48

// toInt returns an integer of any type as an int, and -1 if it is too large.
func toInt(v reflect.Value) int {
	if v.CanInt() {
		return int(v.Int())
	}
	return max(int(v.Uint()), -1)
}

// MakeSlice returns a body that takes a length and a capacity.
func MakeSlice(t reflect.Type) rtype.Body {
	most := math.MaxInt
	if size := int(t.Elem().Size()); size > 0 {
		most = maxAlloc / size
	}
	return func(in []reflect.Value) []reflect.Value {
		length, capacity := toInt(in[0]), toInt(in[1])
		if length < 0 || length > most {
			panic(runtimeError("runtime error: makeslice: len out of range"))
		}
		if capacity < length || capacity > most {
			panic(runtimeError("runtime error: makeslice: cap out of range"))
		}
		return one(reflect.MakeSlice(t, length, capacity))
	}
}

// Slice returns a body that takes a string, a slice or a pointer to an array,
// then those of the low, high and max bounds that are given. The result has type t.
func Slice(t reflect.Type, given [3]bool) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		x, in := in[0], in[1:]
		if x.Kind() == reflect.Pointer {
			if x.IsNil() {
				nilDereference()
			}
			x = x.Elem()
		}
		b := [3]int{0, x.Len(), 0}
		for i := range b {
			if given[i] {
				b[i], in = toInt(in[0]), in[1:]
			}
		}
		// Compiled slicing of as many empty elements gives each bad bound its message.
		switch {
		case x.Kind() == reflect.String:
			return one(rtype.Retype(reflect.ValueOf(x.String()[b[0]:b[1]]), t))
		case x.Kind() == reflect.Array && given[2] && b[2] > x.Len(): // which speaks of a length, not of a capacity
			panic(runtimeError(fmt.Sprintf("runtime error: slice bounds out of range [::%d] with length %d", b[2], x.Len())))
		case x.Kind() == reflect.Array && !given[2] && b[1] > x.Len():
			panic(runtimeError(fmt.Sprintf("runtime error: slice bounds out of range [:%d] with length %d", b[1], x.Len())))
		case given[2]:
			_ = make([]struct{}, x.Cap())[b[0]:b[1]:b[2]]
			x = x.Slice3(b[0], b[1], b[2])
		default:
			_ = make([]struct{}, x.Cap())[b[0]:b[1]]
			x = x.Slice(b[0], b[1])
		}
		return one(rtype.Retype(x, t))
	}
}

// Append takes a slice, and a slice or a string.
func Append(in []reflect.Value) []reflect.Value {
	return one(reflect.AppendSlice(in[0], asSlice(in[1], in[0].Type())))
}

// Copy takes a slice, and a slice or a string.
func Copy(in []reflect.Value) []reflect.Value {
	return one(reflect.ValueOf(reflect.Copy(in[0], asSlice(in[1], in[0].Type()))))
}

func asSlice(v reflect.Value, t reflect.Type) reflect.Value {
	if v.Kind() == reflect.String {
		v = reflect.ValueOf(unsafe.Slice(unsafe.StringData(v.String()), v.Len()))
	}
	return rtype.Retype(v, t)
}

// Clear takes a slice or a map.
func Clear(in []reflect.Value) []reflect.Value {
	in[0].Clear()
	return nil
}

// MakeMap returns a body that makes a map of type t.
func MakeMap(t reflect.Type) rtype.Body {
	return func([]reflect.Value) []reflect.Value { return one(reflect.MakeMap(t)) }
}

// Lookup takes a map and a key, and returns the element and whether it is there.
func Lookup(in []reflect.Value) []reflect.Value {
	v := in[0].MapIndex(in[1])
	if !v.IsValid() {
		return []reflect.Value{reflect.Zero(in[0].Type().Elem()), reflect.ValueOf(false)}
	}
	return []reflect.Value{v, reflect.ValueOf(true)}
}

// Update takes a map, a key and an element.
func Update(in []reflect.Value) []reflect.Value {
	in[0].SetMapIndex(in[1], in[2])
	return nil
}

// Delete takes a map and a key.
func Delete(in []reflect.Value) []reflect.Value {
	in[0].SetMapIndex(in[1], reflect.Value{})
	return nil
}

// An Iterator ranges over a map or a string.
type Iterator struct {
	entries *reflect.MapIter
	m       reflect.Type
	text    string
	offset  int
}

// Range takes a map or a string, and returns an *Iterator.
func Range(in []reflect.Value) []reflect.Value {
	if in[0].Kind() == reflect.String {
		return one(reflect.ValueOf(&Iterator{text: in[0].String()}))
	}
	return one(reflect.ValueOf(&Iterator{entries: snapshot(in)[0].MapRange(), m: in[0].Type()}))
}

// Next takes an *Iterator, and returns whether there is an entry, its key and its value.
func Next(in []reflect.Value) []reflect.Value {
	switch it := in[0].Interface().(*Iterator); {
	case it.entries == nil:
		r, size := utf8.DecodeRuneInString(it.text[it.offset:])
		it.offset += size
		return []reflect.Value{reflect.ValueOf(size > 0), reflect.ValueOf(it.offset - size), reflect.ValueOf(r)}
	case it.entries.Next():
		return []reflect.Value{reflect.ValueOf(true), it.entries.Key(), it.entries.Value()}
	default:
		return []reflect.Value{reflect.ValueOf(false), reflect.Zero(it.m.Key()), reflect.Zero(it.m.Elem())}
	}
}

// MinMax returns a body that is max, or min.
func MinMax(greatest bool) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		best := reflect.New(in[0].Type()).Elem()
		best.Set(in[0])
		for _, v := range in[1:] {
			switch {
			case v.CanInt():
				best.SetInt(minMax(greatest, best.Int(), v.Int()))
			case v.CanUint():
				best.SetUint(minMax(greatest, best.Uint(), v.Uint()))
			case v.CanFloat():
				best.SetFloat(minMax(greatest, best.Float(), v.Float()))
			default:
				best.SetString(minMax(greatest, best.String(), v.String()))
			}
		}
		return one(best)
	}
}

func minMax[T int64 | uint64 | float64 | string](greatest bool, a, b T) T {
	if greatest {
		return max(a, b)
	}
	return min(a, b)
}

// Complex returns a body that is the built-in complex, real or imag, with a result of type t.
func Complex(name string, t reflect.Type) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		v := reflect.New(t).Elem()
		switch name {
		case "real":
			v.SetFloat(real(in[0].Complex()))
		case "imag":
			v.SetFloat(imag(in[0].Complex()))
		default:
			v.SetComplex(complex(in[0].Float(), in[1].Float()))
		}
		return one(v)
	}
}

// Print returns a body that is the built-in print, or println.
func Print(line bool) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		for i, v := range in {
			if line && i > 0 {
				print(" ")
			}
			printOne(v)
		}
		if line {
			println()
		}
		return nil
	}
}

func printOne(v reflect.Value) {
	switch k := v.Kind(); {
	case k == reflect.Bool:
		print(v.Bool())
	case k == reflect.String:
		print(v.String())
	case v.CanInt():
		print(v.Int())
	case v.CanUint():
		print(v.Uint())
	case k == reflect.Float32:
		print(float32(v.Float()))
	case k == reflect.Float64:
		print(v.Float())
	case k == reflect.Complex64:
		print(complex64(v.Complex()))
	case k == reflect.Complex128:
		print(v.Complex())
	case k == reflect.Interface:
		print(v.Interface())
	case k == reflect.Slice:
		print("[", v.Len(), "/", v.Cap(), "]", v.UnsafePointer())
	default:
		print(v.UnsafePointer())
	}
}
