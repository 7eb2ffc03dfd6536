package vm

import (
	"reflect"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Len and Cap are where a slice has its length and capacity. A string has its length there too.
const (
	Len = word
	Cap = 2 * word
)

// MakeSlice sets a register to a new slice.
func (b *Builder) MakeSlice(to Var, length, capacity Reg) {
	elem := to.Type.Elem()
	b.do(func(f *Frame) {
		n, room := *at[int](f, length), *at[int](f, capacity)
		*at[slice](f, to.Reg) = slice{rtype.MakeSlice(elem, n, room), n, room}
	})
}

// Bounds holds the registers of x[Low:High:Max], with the defaults filled in. Limit is the most that Max may be.
type Bounds struct{ Low, High, Max, Limit Reg }

// Slice sets a register to a part of the elements that data points to. If the bounds are wrong it runs fail.
func (b *Builder) Slice(to Var, data Reg, bounds Bounds, fail Step) {
	size, isString := uint(1), to.Type.Kind() == reflect.String
	if !isString {
		size = uint(to.Type.Elem().Size())
	}
	b.do(func(f *Frame) {
		low, high, most := *at[uint](f, bounds.Low), *at[uint](f, bounds.High), *at[uint](f, bounds.Max)
		if low > high || high > most || most > *at[uint](f, bounds.Limit) {
			fail(f)
		}
		p := f.Pointer(data)
		if low < most { // or p might point past the end
			p = unsafe.Add(p, low*size)
		}
		if isString {
			*at[string](f, to.Reg) = unsafe.String((*byte)(p), high-low)
		} else {
			*at[slice](f, to.Reg) = slice{p, int(high - low), int(most - low)}
		}
	})
}

// Extend sets a register to the slice s with one element more, and returns that element for the caller to set.
func (b *Builder) Extend(to Var, s Reg) Place {
	result := to.part()
	b.do(func(f *Frame) {
		longer := at[slice](f, to.Reg)
		if *longer = *at[slice](f, s); longer.len == longer.cap {
			result.In(unsafe.Pointer(f)).Grow(1)
		}
		longer.len++
	})
	return b.Element(PlaceOf(to.Reg), to.Type, Index{Reg: to.Reg + Len, Plus: -1})
}

// Append sets a register to the slice s with the elements of another one after it.
func (b *Builder) Append(to Var, s, more Reg) {
	result, size := to.part(), int(to.Type.Elem().Size())
	end := Var{b.Temp(to.Type), to.Type}
	dst, src := end.part(), Var{more, to.Type}.part()
	b.do(func(f *Frame) {
		longer, n := at[slice](f, to.Reg), at[slice](f, more).len
		if *longer = *at[slice](f, s); n == 0 {
			return
		}
		result.In(unsafe.Pointer(f)).Grow(n)
		*at[slice](f, end.Reg) = slice{unsafe.Add(longer.data, longer.len*size), n, n}
		reflect.Copy(dst.In(unsafe.Pointer(f)), src.In(unsafe.Pointer(f)))
		longer.len += n
	})
}

// CopyElements is the built-in copy, for two slices of type t.
func (b *Builder) CopyElements(count, to, from Reg, t reflect.Type) {
	dst, src := Var{to, t}.part(), Var{from, t}.part()
	b.do(func(f *Frame) {
		*at[int](f, count) = reflect.Copy(dst.In(unsafe.Pointer(f)), src.In(unsafe.Pointer(f)))
	})
}
