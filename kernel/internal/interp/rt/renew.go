package rt

import (
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Renew gives the interface values within the given variables the present forms
// of their types, for compiled code to see. It looks inside the cells' closures,
// channels and the usual containers, but not inside other compiled structs.
//
// It reports false if it could not reach them all.
func Renew(variables []reflect.Value) bool {
	r := newRenewal(nil)
	for _, v := range variables {
		r.walk(v)
	}
	return !r.skipped
}

// Origins returns the Origin of each interpreted function that the variable v leads to, and whether it could reach them all.
func Origins(v reflect.Value) (origins []any, complete bool) {
	r := newRenewal(func(c *Code) { origins = append(origins, c.Origin) })
	r.walk(v)
	return origins, !r.skipped
}

// DynamicTypes returns the types of the values in the interfaces that the variable v leads to,
// as far as Origins reaches.
func DynamicTypes(v reflect.Value) map[reflect.Type]bool {
	r := newRenewal(func(*Code) {})
	r.types = map[reflect.Type]bool{}
	r.walk(v)
	return r.types
}

// PointsInto reports whether the variable v leads to a pointer to the variable target, or to a
// part of it. It may miss one that is far into a large value, or in a private field of a compiled struct.
func PointsInto(v, target reflect.Value) (found bool) {
	r := newRenewal(nil)
	r.address = func(p uintptr) { found = found || p-target.UnsafeAddr() < target.Type().Size() }
	r.walk(v)
	return found
}

func newRenewal(found func(*Code)) *renewal {
	r := &renewal{seen: map[visit]bool{}, holds: map[reflect.Type]bool{}, found: found}
	runs.Range(func(_, value any) bool {
		other := value.(*run)
		r.busy = other.live.Load() > 0 && !other.stopped.Load()
		return !r.busy
	})
	return r
}

// A walk must not overflow the stack in a long list, nor a search hold up a cell in a large tree.
// The search for a pointer is made more often, and only for the sake of a warning.
const maxDepth, maxSearch, maxPointerSearch = 200_000, 5_000_000, 100_000

type visit struct {
	at     unsafe.Pointer
	length int
	typ    reflect.Type
}

type renewal struct {
	seen  map[visit]bool
	holds map[reflect.Type]bool

	depth, steps int
	skipped      bool

	found   func(*Code)           // if set, is told of each function
	types   map[reflect.Type]bool // if set, collects those that interfaces hold
	address func(uintptr)         // if set, is told of each pointer and slice
	shallow bool                  // it follows no pointer, since another goroutine may be using what lies there
	busy    bool                  // other goroutines may write to maps, which reading them would make fatal
}

// mayHold reports whether a walk through a t may reach an interface, a function or an address that is wanted.
func (r *renewal) mayHold(t reflect.Type) bool {
	holds, known := r.holds[t]
	if !known {
		holds = r.reaches(t, map[reflect.Type]bool{})
		r.holds[t] = holds
	}
	return holds
}

func (r *renewal) reaches(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Interface, reflect.Func:
		return true
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		return r.address != nil && t.Kind() != reflect.Array || r.reaches(t.Elem(), seen)
	case reflect.Map:
		return r.reaches(t.Key(), seen) || r.reaches(t.Elem(), seen)
	case reflect.Struct:
		for f := range t.Fields() {
			if r.isOpen(t, f) && r.reaches(f.Type, seen) {
				return true
			}
		}
	}
	return t == syncMap
}

var syncMap = reflect.TypeFor[sync.Map]()

// isOpen reports whether a walk may enter a field of the struct t. No goroutine of
// the compiled packages here writes to their interface values.
func (r *renewal) isOpen(t reflect.Type, f reflect.StructField) bool {
	if rtype.IsMade(t) || r.address != nil && f.IsExported() && !r.busy {
		return true
	}
	switch t.PkgPath() {
	case "", "container/list", "container/ring", "errors", "io/fs":
		return true
	case "context":
		return f.Anonymous || t.Name() == "valueCtx"
	case "fmt":
		return strings.HasPrefix(t.Name(), "wrapError")
	}
	return t == reflect.TypeFor[atomic.Value]() || r.found != nil && f.IsExported() && f.Type.Kind() == reflect.Func
}

func (r *renewal) first(v reflect.Value, length int) bool {
	if r.shallow {
		return false
	}
	if r.address != nil {
		r.address(v.Pointer())
	}
	key := visit{v.UnsafePointer(), length, v.Type()}
	defer func() { r.seen[key] = true }()
	return !v.IsNil() && !r.seen[key]
}

// walk renews the variable v, and reports whether it changed v itself.
func (r *renewal) walk(v reflect.Value) (changed bool) {
	if !r.mayHold(v.Type()) || r.address != nil && r.steps > maxPointerSearch {
		return false
	}
	if r.depth > maxDepth || r.found != nil && r.steps > maxSearch || r.busy && v.Kind() == reflect.Map && !v.IsNil() {
		r.skipped = true
		return false
	}
	r.depth, r.steps = r.depth+1, r.steps+1
	defer func() { r.depth-- }()
	switch v.Kind() {
	case reflect.Interface:
		if v.IsNil() {
			return false
		}
		if t, ok := v.Interface().(reflect.Type); ok {
			next := present(t)
			if changed = next != t; changed {
				v.Set(rtype.TableOf(rtype.InterfaceOf(v), next).Pack(v.Type(), next))
			}
			return changed
		}
		if r.types != nil {
			r.types[v.Elem().Type()] = true
		}
		held, changed := r.copyOf(reflect.ValueOf(dynamic(v)))
		if iface := rtype.InterfaceOf(v); (changed || held.Type() != v.Elem().Type()) && held.Type().Implements(iface) {
			v.Set(rtype.TableOf(iface, held.Interface()).Pack(v.Type(), held.Interface()))
			return true
		}
	case reflect.Pointer:
		if r.first(v, 0) {
			r.walk(v.Elem())
		}
	case reflect.Slice, reflect.Array:
		if (v.Kind() == reflect.Array || r.first(v, v.Len())) && r.mayHold(v.Type().Elem()) {
			for i := range v.Len() {
				changed = r.walk(v.Index(i)) && v.Kind() == reflect.Array || changed
			}
		}
	case reflect.Func:
		if c := closureIn(v); c != nil && r.first(reflect.ValueOf(c), 0) {
			if r.found != nil {
				r.found(c.fn.code.Load())
			}
			for _, captured := range c.captured {
				r.copyOf(captured) // a pointer to the variable, or the receiver of a method value
			}
		}
	case reflect.Struct:
		if v.Type() == syncMap {
			r.walkSyncMap(v.Addr().Interface().(*sync.Map))
		}
		for i := range v.NumField() {
			if f := v.Type().Field(i); r.isOpen(v.Type(), f) {
				changed = r.walk(reflect.NewAt(f.Type, unsafe.Pointer(v.Field(i).UnsafeAddr())).Elem()) || changed
			}
		}
	case reflect.Map:
		if r.first(v, 0) {
			r.walkMap(v)
		}
	case reflect.Chan:
		if !r.busy && r.first(v, 0) { // what is left out here is renewed when it is received
			r.walk(rtype.Buffer(v))
		}
	}
	return changed
}

func (r *renewal) walkMap(m reflect.Value) {
	for _, old := range m.MapKeys() {
		if elem := m.MapIndex(old); elem.IsValid() { // a NaN finds nothing
			key, newKey := r.copyOf(old)
			if elem, newElem := r.copyOf(elem); newKey || newElem {
				m.SetMapIndex(old, reflect.Value{})
				m.SetMapIndex(key, elem)
			}
		}
	}
}

func (r *renewal) walkSyncMap(m *sync.Map) {
	for old, elem := range m.Range {
		if pair := [2]any{old, elem}; r.walk(reflect.ValueOf(&pair).Elem()) {
			if _, ok := m.LoadAndDelete(old); ok { // a NaN finds nothing
				m.Store(pair[0], pair[1])
			}
		}
	}
}

func (r *renewal) copyOf(v reflect.Value) (renewed reflect.Value, changed bool) {
	renewed = reflect.New(v.Type()).Elem()
	renewed.Set(v)
	return renewed, r.walk(renewed)
}
