package rt

import (
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// The runtime remembers which types have which methods, so a type gets a
// replacement when a later cell changes them. Values that were put in an
// interface before then are still of the user's type.
var (
	replacements sync.Map
	anyReplaced  atomic.Bool
)

// ReplaceType makes next the latest form of the type old, which may be next itself.
func ReplaceType(old, next reflect.Type) {
	replacements.Store(old, next)
	anyReplaced.Store(true)
}

// dynamic returns what the interface value v holds, in the latest form of its type.
func dynamic(v reflect.Value) any {
	x := v.Interface()
	if x != nil && anyReplaced.Load() {
		if t := latestType(reflect.TypeOf(x)); t != reflect.TypeOf(x) {
			return rtype.Retype(reflect.ValueOf(x), t).Interface()
		}
	}
	return x
}

// isOutdated reports whether v is an interface value with an earlier form of its type.
func isOutdated(v reflect.Value) bool {
	return v.Kind() == reflect.Interface && !v.IsNil() && latestType(v.Elem().Type()) != v.Elem().Type()
}

// updated returns a value that comes from a channel or from compiled code, where
// UpdateInterfaces may not have reached it, with the latest forms in the interfaces that it consists of.
func updated(v reflect.Value) reflect.Value {
	if !anyReplaced.Load() || !mayBeOutdated(v.Kind()) {
		return v
	}
	v, _ = (&walker{shallow: true, holds: map[reflect.Type]bool{}}).copyOf(v)
	return v
}

func mayBeOutdated(k reflect.Kind) bool {
	return k == reflect.Interface || k == reflect.Struct || k == reflect.Array
}

// latestType returns the latest form of t. That of []T follows T, although no later cell may have spelled it.
func latestType(t reflect.Type) reflect.Type {
	switch kind := t.Kind(); {
	case t.Name() != "":
	case kind == reflect.Map:
		if key, elem := latestType(t.Key()), latestType(t.Elem()); key != t.Key() || elem != t.Elem() {
			return reflect.MapOf(key, elem)
		}
	case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Array:
		switch elem := latestType(t.Elem()); {
		case elem == t.Elem():
		case kind == reflect.Pointer:
			return reflect.PointerTo(elem)
		case kind == reflect.Slice:
			return reflect.SliceOf(elem)
		default:
			return reflect.ArrayOf(t.Len(), elem)
		}
	}
	if next, ok := replacements.Load(t); ok {
		return next.(reflect.Type)
	}
	return t
}
