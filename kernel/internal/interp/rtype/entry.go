package rtype

import (
	"fmt"
	"reflect"
	"sync/atomic"
	"unsafe"
)

// A method table holds bare code addresses, but a function made at run time is
// a closure. So each method gets a trampoline: a few instructions, assembled in
// advance, that load their own element of closures and jump to its code.
const (
	trampolineCount = 1 << 14
	trampolineSize  = 32 // bytes
)

var (
	closures        [trampolineCount]unsafe.Pointer
	trampolinesUsed atomic.Int32
	trampolines     = uintptr(firstTrampoline())
)

// firstTrampoline returns the address of the first trampoline.
func firstTrampoline() unsafe.Pointer

// StackUsed returns how many bytes of its stack the calling goroutine uses.
func StackUsed() uintptr

// Goroutine returns a number that no other living goroutine has.
func Goroutine() uintptr

// An Entry is the code of a method.
type Entry struct{ offset int32 }

// NewEntry returns code that calls fn, a function whose first parameter is the receiver.
func NewEntry(fn reflect.Value) (Entry, error) {
	i := int(trampolinesUsed.Add(1)) - 1
	if i >= trampolineCount {
		return Entry{}, fmt.Errorf("this session has defined more than %d methods; restart the kernel", trampolineCount)
	}
	closures[i] = ClosureOf(fn)
	return Entry{addReflectOff(unsafe.Add(firstTrampoline(), i*trampolineSize))}, nil
}

// MethodOf returns method i of the interface value v, which is not nil, and its
// receiver. The method gets the type signature, whose first parameter must be
// an unsafe.Pointer. Unlike reflect, it also serves unexported methods.
func MethodOf(v reflect.Value, i int, signature reflect.Type) (fn reflect.Value, receiver unsafe.Pointer) {
	w := (*words)((*value)(unsafe.Pointer(&v)).ptr)
	method := words{unsafe.Pointer(headerOf(signature)), MethodAt(w.first, i)}
	return reflect.ValueOf(*(*any)(unsafe.Pointer(&method))), w.data
}

// MethodAt returns what a variable of function type would hold for method i of
// an interface value, given the first word of that. It panics if that is nil.
func MethodAt(table unsafe.Pointer, i int) unsafe.Pointer {
	code := &(*itab)(table).code[i]
	if n := (*code - trampolines) / trampolineSize; n < trampolineCount {
		return closures[n]
	}
	return unsafe.Pointer(code) // a closure is a pointer to a code address
}
