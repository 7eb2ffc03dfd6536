// Package rtype makes what package reflect cannot: named types with methods,
// interface types, and structs with embedded fields. They are laid out as the
// compiler's own, so fmt, errors, encoding/json and all other compiled code
// treat them alike.
//
// This is the only package that depends on private layouts: those of the
// runtime, and a few fields of yaegi, go/types and embed. [SelfTest] checks them
// against the running binary, and the tests compare each kind of type with one
// that the compiler made.
package rtype

import (
	"encoding/binary"
	"go/token"
	"reflect"
	"sync"
	"unsafe"
)

// These mirror the runtime's package internal/abi.
type (
	header struct {
		size, pointerBytes uintptr
		hash               uint32
		flags              uint8
		align, fieldAlign  uint8
		kind               uint8
		equal, gcData      unsafe.Pointer
		name, pointerTo    int32
	}
	uncommon struct {
		pkgPath           int32
		methods, exported uint16
		methodsAt, _      uint32
	}
	method          struct{ name, signature, viaInterface, direct int32 }
	interfaceHeader struct {
		header
		pkgPath *byte
		methods []interfaceMethod
	}
	interfaceMethod struct{ name, signature int32 }
	structHeader    struct {
		header
		pkgPath *byte
		fields  []field
	}
	field struct {
		name   *byte
		typ    *header
		offset uintptr
	}
	words struct{ first, data unsafe.Pointer } // of an interface value
	itab  struct {
		inter, typ *header
		hash       uint32
		code       [1 << 16]uintptr
	}
	value struct { // reflect.Value
		typ  *header
		ptr  unsafe.Pointer
		flag uintptr
	}
)

const (
	flagUncommon  = 1 << 0
	flagExtraStar = 1 << 1
	flagNamed     = 1 << 2
	flagDirect    = 1 << 5 // an interface holds the value itself, not a pointer to it

	word = unsafe.Sizeof(uintptr(0))
)

//go:linkname addReflectOff reflect.addReflectOff
func addReflectOff(p unsafe.Pointer) int32

func headerOf(t reflect.Type) *header { return (*header)((*words)(unsafe.Pointer(&t)).data) }

func (h *header) reflect() reflect.Type {
	var v any
	(*words)(unsafe.Pointer(&v)).first = unsafe.Pointer(h)
	return reflect.TypeOf(v)
}

// headerSize returns the length of the part that types of a kind have before their uncommon part.
func headerSize(k reflect.Kind) uintptr {
	const base = unsafe.Sizeof(header{})
	switch k {
	case reflect.Pointer, reflect.Slice, reflect.Func:
		return base + word
	case reflect.Chan:
		return base + 2*word
	case reflect.Array:
		return base + 3*word
	case reflect.Interface, reflect.Struct:
		return base + 4*word
	case reflect.Map:
		return mapHeaderSize()
	}
	return base
}

type probeMap map[int]int

func (probeMap) Probe() {}

// mapHeaderSize measures a compiled type, since maps change between Go releases.
var mapHeaderSize = sync.OnceValue(func() uintptr {
	size := unsafe.Sizeof(header{}) + 4*word
	for !hasOneMethod(headerOf(reflect.TypeFor[probeMap]()), size) {
		size += word
	}
	return size
})

// hasOneMethod reports whether the uncommon part of a type with one exported method lies at the offset.
func hasOneMethod(h *header, offset uintptr) bool {
	u := (*uncommon)(unsafe.Add(unsafe.Pointer(h), offset))
	return u.methods == 1 && u.exported == 1 && uintptr(u.methodsAt) >= unsafe.Sizeof(*u)
}

// kept holds all that types point to: the collector does not look inside
// them, and types, like the compiler's, are never freed.
var kept struct {
	sync.Mutex
	all []any
}

func keep[T any](v T) T {
	kept.Lock()
	defer kept.Unlock()
	kept.all = append(kept.all, v)
	return v
}

// encodeName returns a name in the runtime's form: flags, then counted strings.
func encodeName(name, tag string, exported, embedded bool) *byte {
	b := []byte{0}
	if exported {
		b[0] |= 1 << 0
	}
	if embedded {
		b[0] |= 1 << 3
	}
	b = append(binary.AppendUvarint(b, uint64(len(name))), name...)
	if tag != "" {
		b[0] |= 1 << 1
		b = append(binary.AppendUvarint(b, uint64(len(tag))), tag...)
	}
	return keep(&b[0])
}

func nameOffset(name string) int32 {
	return addReflectOff(unsafe.Pointer(encodeName(name, "", token.IsExported(name), false)))
}

// methodNameOffset is nameOffset for a method. An unexported one carries its
// package, which for a promoted method need not be that of the type.
func methodNameOffset(m Method) int32 {
	if token.IsExported(m.Name) {
		return nameOffset(m.Name)
	}
	const hasPackage = 1 << 2
	b := append(binary.AppendUvarint([]byte{hasPackage}, uint64(len(m.Name))), m.Name...)
	b = binary.NativeEndian.AppendUint32(b, uint32(nameOffset(m.PkgPath)))
	return addReflectOff(unsafe.Pointer(keep(&b[0])))
}

func typeOffset(t reflect.Type) int32 { return addReflectOff(unsafe.Pointer(headerOf(t))) }
