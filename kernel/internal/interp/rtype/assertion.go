package rtype

import (
	"reflect"
	"runtime"
	"unsafe"
)

// assertionError has the layout of [runtime.TypeAssertionError].
type assertionError struct {
	from, concrete, asserted *header
	missingMethod            string
}

// The build fails if the two sizes differ.
var _ [unsafe.Sizeof(runtime.TypeAssertionError{})]byte = [unsafe.Sizeof(assertionError{})]byte{}

// AssertionError returns what the runtime panics with when a type assertion
// fails. concrete is nil for a nil interface value, and from may be nil.
func AssertionError(from, concrete, asserted reflect.Type, missingMethod string) *runtime.TypeAssertionError {
	return (*runtime.TypeAssertionError)(unsafe.Pointer(&assertionError{headerOf(from), headerOf(concrete), headerOf(asserted), missingMethod}))
}
