package rtype

import (
	"reflect"
	"unsafe"
)

// The fast path works on memory by its address. For what needs the collector
// or a map's tables, it calls the functions that compiled code would call.
// The runtime keeps these for outside packages, under go.dev/issue/67401.

//go:linkname typedmemmove runtime.typedmemmove
//go:noescape
func typedmemmove(t *header, to, from unsafe.Pointer)

//go:linkname makeslice runtime.makeslice
func makeslice(elem *header, length, capacity int) unsafe.Pointer

//go:linkname mapaccess2 runtime.mapaccess2
func mapaccess2(t *header, m, key unsafe.Pointer) (unsafe.Pointer, bool)

//go:linkname mapaccess2Word runtime.mapaccess2_fast64
func mapaccess2Word(t *header, m unsafe.Pointer, key uint64) (unsafe.Pointer, bool)

//go:linkname mapaccess2String runtime.mapaccess2_faststr
func mapaccess2String(t *header, m unsafe.Pointer, key string) (unsafe.Pointer, bool)

//go:linkname mapassign runtime.mapassign
func mapassign(t *header, m, key unsafe.Pointer) unsafe.Pointer

//go:linkname mapassignWord runtime.mapassign_fast64
func mapassignWord(t *header, m unsafe.Pointer, key uint64) unsafe.Pointer

//go:linkname mapassignString runtime.mapassign_faststr
func mapassignString(t *header, m unsafe.Pointer, key string) unsafe.Pointer

// HasPointers reports whether the collector must look inside a t.
func HasPointers(t reflect.Type) bool { return headerOf(t).pointerBytes > 0 }

// Copy copies a value of type t, with the collector's write barriers.
func Copy(t reflect.Type, to, from unsafe.Pointer) { typedmemmove(headerOf(t), to, from) }

// MakeSlice returns the array of a new slice, and panics as make does.
func MakeSlice(elem reflect.Type, length, capacity int) unsafe.Pointer {
	return makeslice(headerOf(elem), length, capacity)
}

// PartAt returns a part of type t that lies at the given offset.
func PartAt(t reflect.Type, offset uintptr) Part {
	return Part{headerOf(t), offset, settable | uintptr(t.Kind())}
}

// A Map finds the elements of the maps of one type.
type Map struct {
	typ *header
	key reflect.Kind // Int or String if there are quicker functions for such keys
}

// MapOf returns the Map for the map type t.
func MapOf(t reflect.Type) Map {
	const maxInline = 128 // bytes of an element that the table itself holds, as the quicker functions require
	m := Map{typ: headerOf(t)}
	if t.Elem().Size() <= maxInline {
		switch t.Key().Kind() {
		case reflect.Int, reflect.Int64, reflect.Uint, reflect.Uint64:
			m.key = reflect.Int
		case reflect.String:
			m.key = reflect.String
		}
	}
	return m
}

// Find returns the address of the element of m for the key at the given address, if there is one.
func (t Map) Find(m, key unsafe.Pointer) (elem unsafe.Pointer, ok bool) {
	switch t.key {
	case reflect.Int:
		return mapaccess2Word(t.typ, m, *(*uint64)(key))
	case reflect.String:
		return mapaccess2String(t.typ, m, *(*string)(key))
	}
	return mapaccess2(t.typ, m, key)
}

// Insert is Find, but adds a zero element if there is none.
func (t Map) Insert(m, key unsafe.Pointer) unsafe.Pointer {
	switch t.key {
	case reflect.Int:
		return mapassignWord(t.typ, m, *(*uint64)(key))
	case reflect.String:
		return mapassignString(t.typ, m, *(*string)(key))
	}
	return mapassign(t.typ, m, key)
}

// PointerIn is v.UnsafePointer for a pointer that is no variable, and is quicker.
func PointerIn(v reflect.Value) unsafe.Pointer { return (*value)(unsafe.Pointer(&v)).ptr }

// Box sets the interface value at to, whose table this is, to a copy of the value of type typ at from.
func (t Table) Box(to unsafe.Pointer, typ reflect.Type, from unsafe.Pointer) {
	h := headerOf(typ)
	if h.flags&flagDirect != 0 {
		*(*words)(to) = words{t.first, *(*unsafe.Pointer)(from)}
		return
	}
	data := unsafeNew(h)
	typedmemmove(h, data, from)
	*(*words)(to) = words{t.first, data}
}

// Unbox copies what the interface value at from holds, if that has the type typ. It reports whether it has.
func Unbox(to unsafe.Pointer, typ reflect.Type, from unsafe.Pointer, hasMethods bool) bool {
	w, h := (*words)(from), headerOf(typ)
	held := (*header)(w.first)
	if hasMethods && held != nil {
		held = (*itab)(w.first).typ
	}
	switch {
	case held != h:
		return false
	case h.flags&flagDirect != 0:
		*(*unsafe.Pointer)(to) = w.data
	default:
		typedmemmove(h, to, w.data)
	}
	return true
}
