package rtype

import (
	"reflect"
	"unsafe"
)

// Labels returns the identity of the calling goroutine's profiler labels.
//
//go:linkname Labels runtime/pprof.runtime_getProfLabel
func Labels() unsafe.Pointer

// Identical reports whether a and b are copies of one interface value. Unlike ==, it takes values of any type.
func Identical(a, b any) bool { return *(*words)(unsafe.Pointer(&a)) == *(*words)(unsafe.Pointer(&b)) }

// channel mirrors the start of the runtime's hchan.
type channel struct {
	length, capacity uint
	buffer           unsafe.Pointer
}

// Buffer returns the ring buffer of a channel that is not nil, as a slice. Its
// empty places hold zero. No other goroutine may use the channel meanwhile.
func Buffer(c reflect.Value) reflect.Value {
	h := (*channel)(c.UnsafePointer())
	return reflect.SliceAt(c.Type().Elem(), h.buffer, int(h.capacity))
}
