package rtype

import (
	"reflect"
	"unsafe"
)

// Retype returns v as a value of t, which has the same kind and memory layout.
func Retype(v reflect.Value, t reflect.Type) reflect.Value {
	(*value)(unsafe.Pointer(&v)).typ = headerOf(t)
	return v
}

// A Table is the first word of an interface value: the dynamic type and, if
// the interface has methods, their code.
type Table struct{ first unsafe.Pointer }

// TableOf returns the table of the dynamic type of v within the interface type
// iface, which it must implement.
func TableOf(iface reflect.Type, v any) Table {
	p := reflect.New(iface)
	p.Elem().Set(reflect.ValueOf(v))
	return Table{(*words)(p.UnsafePointer()).first}
}

// InterfaceOf returns the interface type that the table of v, which is not nil, was made for.
func InterfaceOf(v reflect.Value) reflect.Type {
	if v.Type().NumMethod() == 0 {
		return v.Type()
	}
	return (*itab)((*words)((*value)(unsafe.Pointer(&v)).ptr).first).inter.reflect()
}

// Pack returns v, whose table this is, as a value of the interface type iface.
func (t Table) Pack(iface reflect.Type, v any) reflect.Value {
	p := reflect.New(iface)
	*(*words)(p.UnsafePointer()) = words{t.first, (*words)(unsafe.Pointer(&v)).data}
	return p.Elem()
}

// A Body is what reflect.MakeFunc takes.
type Body = func([]reflect.Value) []reflect.Value

//go:linkname unsafeNew reflect.unsafe_New
func unsafeNew(t *header) unsafe.Pointer

// Allocate returns a zero value of t. Unlike reflect.New it needs no pointer type.
func Allocate(t reflect.Type) unsafe.Pointer { return unsafeNew(headerOf(t)) }

// A Part is a field of a struct type.
type Part struct {
	typ          *header
	offset, flag uintptr
}

// Parts returns the fields of the struct type t.
func Parts(t reflect.Type) []Part {
	parts := make([]Part, t.NumField())
	for i, f := range (*structHeader)(unsafe.Pointer(headerOf(t))).fields {
		parts[i] = PartAt(f.typ.reflect(), f.offset)
	}
	return parts
}

// settable is the flags of a reflect.Value that is a variable, less its kind.
var settable = func() uintptr {
	v := reflect.ValueOf(new(int)).Elem()
	return (*value)(unsafe.Pointer(&v)).flag &^ uintptr(reflect.Int)
}()

// In returns the field of the struct at base, as a variable.
func (p Part) In(base unsafe.Pointer) reflect.Value {
	return *(*reflect.Value)(unsafe.Pointer(&value{p.typ, unsafe.Add(base, p.offset), p.flag}))
}
