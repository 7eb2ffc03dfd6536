package rt

import (
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// The runtime remembers which types have which methods, so a type gets a
// successor when a later cell changes them. Values that were put in an
// interface before then are still of the user's type.
var (
	successors    sync.Map
	hasSuccessors atomic.Bool
)

// Succeed makes next the present form of the type old, which may be next itself.
func Succeed(old, next reflect.Type) {
	successors.Store(old, next)
	hasSuccessors.Store(true)
}

// dynamic returns what the interface value v holds, in the present form of its type.
func dynamic(v reflect.Value) any {
	x := v.Interface()
	if x != nil && hasSuccessors.Load() {
		if t := present(reflect.TypeOf(x)); t != reflect.TypeOf(x) {
			return rtype.Retype(reflect.ValueOf(x), t).Interface()
		}
	}
	return x
}

// isOutdated reports whether v is an interface value with an earlier form of its type.
func isOutdated(v reflect.Value) bool {
	return v.Kind() == reflect.Interface && !v.IsNil() && present(v.Elem().Type()) != v.Elem().Type()
}

// renewed returns a value that comes from a channel or from compiled code, where
// Renew may not have reached it, with the present forms in the interfaces that it consists of.
func renewed(v reflect.Value) reflect.Value {
	if !hasSuccessors.Load() || !mayBeOutdated(v.Kind()) {
		return v
	}
	v, _ = (&renewal{shallow: true, holds: map[reflect.Type]bool{}}).copyOf(v)
	return v
}

func mayBeOutdated(k reflect.Kind) bool {
	return k == reflect.Interface || k == reflect.Struct || k == reflect.Array
}

// present returns the present form of t. That of []T follows T, although no later cell may have spelled it.
func present(t reflect.Type) reflect.Type {
	switch kind := t.Kind(); {
	case t.Name() != "":
	case kind == reflect.Map:
		if key, elem := present(t.Key()), present(t.Elem()); key != t.Key() || elem != t.Elem() {
			return reflect.MapOf(key, elem)
		}
	case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Array:
		switch elem := present(t.Elem()); {
		case elem == t.Elem():
		case kind == reflect.Pointer:
			return reflect.PointerTo(elem)
		case kind == reflect.Slice:
			return reflect.SliceOf(elem)
		default:
			return reflect.ArrayOf(t.Len(), elem)
		}
	}
	if next, ok := successors.Load(t); ok {
		return next.(reflect.Type)
	}
	return t
}
