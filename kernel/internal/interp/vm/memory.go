package vm

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// A Place is memory at a fixed offset from the pointer in a register. Its use panics if that pointer is nil.
type Place struct {
	base    Reg
	offset  int
	element bool // base is the result of an Index, and has no other use
}

// PlaceOf returns the memory of a register.
func PlaceOf(r Reg) Place { return Place{base: self, offset: int(r)} }

// Pointee returns the memory that a register points to.
func Pointee(r Reg) Place { return Place{base: r} }

// Plus returns a part of p.
func (p Place) Plus(offset int) Place {
	p.offset += offset
	return p
}

// Register returns p as a register, if it lies in the frame.
func (p Place) Register() (Reg, bool) { return Reg(p.offset), p.base == self }

// An Index is the value of a register plus a constant.
type Index struct {
	Reg      Reg
	Plus     int32
	Unsigned bool // for the words of a panic
}

// Element returns an element of the slice, string or array of type t at p. The result is good for one use.
func (b *Builder) Element(p Place, t reflect.Type, i Index) Place {
	in := instr{
		op: indexSlice, a: b.Temp(pointerType), b: p.base, offsetB: b.small(p.offset),
		c: i.Reg, bias: i.Plus, unsigned: i.Unsigned, size: 1,
	}
	if t.Kind() != reflect.String {
		in.size = b.small(int(t.Elem().Size()))
	}
	if t.Kind() == reflect.Array {
		in.op, in.n = indexArray, b.small(t.Len())
	}
	if outer := b.indexing(p); outer != nil && outer.op == indexSlice && t.Kind() == reflect.Slice &&
		outer.size == 3*word && p.offset == 0 && !outer.unsigned && !i.Unsigned {
		outer.op, outer.a, outer.d, outer.n, outer.size = indexRow, in.a, i.Reg, i.Plus, in.size
	} else {
		b.emit(in)
	}
	return Place{base: in.a, element: true}
}

// indexing returns the latest instruction if all that it does is to find p, so that it can go on to use p.
func (b *Builder) indexing(p Place) *instr {
	if in := b.last(); p.element && in != nil && in.op >= indexSlice && in.op <= indexRow && in.a == p.base {
		return in
	}
	return nil
}

// Address sets a register to the address of p.
func (b *Builder) Address(to Reg, p Place) {
	if in := b.indexing(p); in != nil {
		in.a, in.offsetA = to, b.small(p.offset)
	} else {
		b.emit(instr{op: addressOf, a: to, b: p.base, offsetB: b.small(p.offset)})
	}
}

// Load sets a register to the value of type t at p. An integer or a boolean then fills its word.
func (b *Builder) Load(to Reg, p Place, t reflect.Type) {
	in := instr{a: to, b: p.base, offsetB: b.small(p.offset)}
	signed := t.Kind() >= reflect.Int && t.Kind() <= reflect.Int64
	switch size := t.Size(); {
	case size == word && rtype.HasPointers(t):
		in.op = loadPointer
	case size == word:
		if index := b.indexing(p); index != nil {
			index.op, index.a, index.offsetA = index.op-indexSlice+loadSlice, to, in.offsetB
			return
		}
		in.op = loadWord
	case size == 1 || size == 2 || size == 4:
		if in.op = []Op{1: loadUint8, 2: loadUint16, 4: loadUint32}[size]; signed {
			in.op--
		}
	default:
		b.Copy(PlaceOf(to), p, t)
		return
	}
	b.emit(in)
}

// Store writes a register, which holds a t, to p.
func (b *Builder) Store(p Place, from Reg, t reflect.Type) {
	if t.Size() != word || rtype.HasPointers(t) {
		b.Copy(p, PlaceOf(from), t)
	} else if index := b.indexing(p); index != nil {
		index.op, index.a, index.offsetA = index.op-indexSlice+storeSlice, from, b.small(p.offset)
	} else {
		b.emit(instr{op: storeWord, a: from, b: p.base, offsetB: b.small(p.offset)})
	}
}

// Move copies a register that holds a t.
func (b *Builder) Move(to, from Reg, t reflect.Type) {
	switch {
	case to == from || t.Size() == 0:
	case t.Size() > word:
		b.Copy(PlaceOf(to), PlaceOf(from), t)
	case rtype.HasPointers(t):
		b.Compute(movePointer, to, from, 0)
	default:
		b.Compute(move, to, from, 0)
	}
}

// Copy copies a value of type t. The two places may overlap.
func (b *Builder) Copy(to, from Place, t reflect.Type) {
	in := instr{
		a: to.base, offsetA: b.small(to.offset), b: from.base, offsetB: b.small(from.offset),
		size: b.small(int(t.Size())),
	}
	var ok bool
	if in.op, ok = copyOp(t); ok {
		b.emit(in)
		return
	}
	b.do(func(f *Frame) { rtype.Copy(t, in.target(f), f.address(in.b, in.offsetB)) })
}

// copyOp returns the operation that copies a t, if there is one.
func copyOp(t reflect.Type) (Op, bool) {
	size := t.Size()
	if !rtype.HasPointers(t) {
		if op, ok := plainCopies[size]; ok {
			return op, true
		}
		return copyBytes, true
	}
	if size > 3*word {
		return 0, false
	}
	switch pointers := pointersIn(nil, t, 0); {
	case slices.Equal(pointers, []Reg{0}):
		return []Op{1: copyPointer, 2: copyString, 3: copySlice}[size/word], true
	case size == 2*word && len(pointers) == 2:
		return copyPointers, true
	}
	return 0, false
}

var plainCopies = map[uintptr]Op{1: copy1, 2: copy2, 4: copy4, 16: copy16, 24: copy24}

// Clear sets the value of type t at p to zero.
func (b *Builder) Clear(p Place, t reflect.Type) {
	const maxSmall = 8 // words; for more, a constant zero would take too much of the frame
	if words(t) <= maxSmall {
		b.Store(p, b.Zero(t), t)
		return
	}
	value, offset := rtype.PartAt(t, 0), b.small(p.offset)
	b.do(func(f *Frame) { value.In(f.address(p.base, offset)).SetZero() })
}

// New sets a register to the address of a new variable of type t.
func (b *Builder) New(to Reg, t reflect.Type) {
	b.do(func(f *Frame) { *at[unsafe.Pointer](f, to) = rtype.Allocate(t) })
}

// EqualBytes returns a step that sets a register to whether two others start with the same n bytes.
func EqualBytes(to, x, y Reg, n int) Step {
	return func(f *Frame) {
		*at[bool](f, to) = unsafe.String(at[byte](f, x), n) == unsafe.String(at[byte](f, y), n)
	}
}
