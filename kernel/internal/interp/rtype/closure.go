package rtype

import (
	"reflect"
	"slices"
	"sync"
	"unsafe"
)

// ClosureOf returns the pointer that a variable of function type would hold for fn. It points to the address of code.
func ClosureOf(fn reflect.Value) unsafe.Pointer {
	v := fn.Interface()
	return (*words)(unsafe.Pointer(&v)).data
}

// madeFunc tells where a function from reflect.MakeFunc keeps its body, by looking at one.
var madeFunc = sync.OnceValues(func() (code, offset uintptr) {
	body := func([]reflect.Value) []reflect.Value { return nil }
	closure := ClosureOf(reflect.MakeFunc(reflect.TypeFor[func()](), body))
	for *(*uintptr)(unsafe.Add(closure, offset)) != *(*uintptr)(unsafe.Pointer(&body)) {
		offset += word
	}
	return *(*uintptr)(closure), offset
})

// MethodValues recognises the method values x.M, for some methods M of a *T.
type MethodValues[T any] struct {
	codes                []uintptr // all values of one method share theirs
	madeCode, bodyOffset uintptr
}

// Add takes a value of one more method.
func (m *MethodValues[T]) Add(methodValue any) {
	m.codes = append(m.codes, *(*uintptr)(ClosureOf(reflect.ValueOf(methodValue))))
	m.madeCode, m.bodyOffset = madeFunc()
}

// Receiver returns x if the closure is such a method value, or reflect.MakeFunc made it from one, and else nil.
func (m *MethodValues[T]) Receiver(closure unsafe.Pointer) *T {
	type methodValue struct {
		code     uintptr
		receiver *T
	}
	if closure != nil && *(*uintptr)(closure) == m.madeCode {
		closure = *(*unsafe.Pointer)(unsafe.Add(closure, m.bodyOffset))
	}
	if closure == nil || !slices.Contains(m.codes, *(*uintptr)(closure)) {
		return nil
	}
	return (*methodValue)(closure).receiver
}
