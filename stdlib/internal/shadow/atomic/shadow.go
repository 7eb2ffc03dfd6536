// Package atomic shadows the generic part of Go's package sync/atomic.
package atomic

import (
	"sync/atomic"
	"unsafe"
)

// Pointer stands in for the real type, and has its size.
type Pointer[T any] struct{ v *T }

func address[T any](x *Pointer[T]) *unsafe.Pointer { return (*unsafe.Pointer)(unsafe.Pointer(&x.v)) }

func (x *Pointer[T]) Load() *T { return (*T)(atomic.LoadPointer(address(x))) }

func (x *Pointer[T]) Store(val *T) { atomic.StorePointer(address(x), unsafe.Pointer(val)) }

func (x *Pointer[T]) Swap(new *T) (old *T) {
	return (*T)(atomic.SwapPointer(address(x), unsafe.Pointer(new)))
}

func (x *Pointer[T]) CompareAndSwap(old, new *T) (swapped bool) {
	return atomic.CompareAndSwapPointer(address(x), unsafe.Pointer(old), unsafe.Pointer(new))
}
