package vm

import (
	"reflect"
	"unicode/utf8"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Lookup returns the element of a map, or a zero if there is none, and sets found.
// The result is good until the map changes.
func (b *Builder) Lookup(m Var, key, found Reg) Place {
	table, elem := rtype.MapOf(m.Type), b.Temp(pointerType)
	zero := rtype.Allocate(m.Type.Elem())
	b.do(func(f *Frame) {
		p, ok := table.Find(f.Pointer(m.Reg), f.Address(key))
		if *at[int](f, found) = 1; !ok {
			p, *at[int](f, found) = zero, 0
		}
		*at[unsafe.Pointer](f, elem) = p
	})
	return Pointee(elem)
}

// Insert returns the element of a map, which it adds if there is none. The result is good until the map changes.
func (b *Builder) Insert(m Var, key Reg) Place {
	table, elem := rtype.MapOf(m.Type), b.Temp(pointerType)
	b.do(func(f *Frame) {
		*at[unsafe.Pointer](f, elem) = table.Insert(f.Pointer(m.Reg), f.Address(key))
	})
	return Pointee(elem)
}

// Delete removes a key from a map.
func (b *Builder) Delete(m Var, key Reg) {
	table, k := m.part(), Var{key, m.Type.Key()}.part()
	b.do(func(f *Frame) { table.In(unsafe.Pointer(f)).SetMapIndex(k.In(unsafe.Pointer(f)), reflect.Value{}) })
}

// Count sets a register to the length of a map or a channel, or to the capacity of a channel.
func (b *Builder) Count(to Reg, x Var, capacity bool) {
	part, count := x.part(), reflect.Value.Len
	if capacity {
		count = reflect.Value.Cap
	}
	b.do(func(f *Frame) { *at[int](f, to) = count(part.In(unsafe.Pointer(f))) })
}

// An iterator is the state of a loop over a map or a string.
type iterator struct {
	entries *reflect.MapIter
	text    string
	offset  int
}

// Range starts a loop over a map or a string, and returns the register for Next.
func (b *Builder) Range(x Var) Reg {
	state := b.Local(reflect.TypeFor[iterator]())
	if x.Type.Kind() == reflect.String {
		b.do(func(f *Frame) { *at[iterator](f, state) = iterator{text: *at[string](f, x.Reg)} })
		return state
	}
	m := Var{b.Local(x.Type), x.Type} // which lasts as long as the loop
	b.Move(m.Reg, x.Reg, x.Type)
	part := m.part()
	b.do(func(f *Frame) { at[iterator](f, state).entries = part.In(unsafe.Pointer(f)).MapRange() })
	return state
}

// NextRune sets ok to whether the string has another rune, and then its offset and value.
func (b *Builder) NextRune(state, ok, offset, value Reg) {
	b.do(func(f *Frame) {
		it := at[iterator](f, state)
		r, size := utf8.DecodeRuneInString(it.text[it.offset:])
		*at[bool](f, ok), *at[int](f, offset), *at[int](f, value) = size > 0, it.offset, int(r)
		it.offset += size
	})
}

// NextEntry sets ok to whether the map has another entry, and then its key and value.
func (b *Builder) NextEntry(state, ok Reg, key, value Var) {
	k, v := key.part(), value.part()
	b.do(func(f *Frame) {
		entries := at[iterator](f, state).entries
		if *at[bool](f, ok) = entries.Next(); *at[bool](f, ok) {
			k.In(unsafe.Pointer(f)).SetIterKey(entries)
			v.In(unsafe.Pointer(f)).SetIterValue(entries)
		}
	})
}
