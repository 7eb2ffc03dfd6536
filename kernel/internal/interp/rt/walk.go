package rt

import (
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// UpdateInterfaces gives the interface values within the given variables the latest forms
// of their types, for compiled code to see. It looks inside the cells' closures,
// channels and the usual containers, but not inside other compiled structs.
//
// It reports false if it could not reach them all.
func UpdateInterfaces(variables []reflect.Value) bool {
	w := newWalker(nil)
	for _, v := range variables {
		w.walk(v)
	}
	return !w.skipped
}

// Origins returns the Origin of each interpreted function that the variable v leads to, and whether it could reach them all.
func Origins(v reflect.Value) (origins []any, complete bool) {
	w := newWalker(func(c *Code) { origins = append(origins, c.Origin) })
	w.walk(v)
	return origins, !w.skipped
}

// DynamicTypes returns the types of the values in the interfaces that the variable v leads to,
// as far as Origins reaches.
func DynamicTypes(v reflect.Value) map[reflect.Type]bool {
	w := newWalker(func(*Code) {})
	w.types = map[reflect.Type]bool{}
	w.walk(v)
	return w.types
}

// PointsInto reports whether the variable v leads to a pointer to the variable target, or to a
// part of it. It may miss one that is far into a large value, or in a private field of a compiled struct.
func PointsInto(v, target reflect.Value) (found bool) {
	w := newWalker(nil)
	w.address = func(p uintptr) { found = found || p-target.UnsafeAddr() < target.Type().Size() }
	w.walk(v)
	return found
}

func newWalker(found func(*Code)) *walker {
	w := &walker{seen: map[visit]bool{}, holds: map[reflect.Type]bool{}, found: found}
	runs.Range(func(_, value any) bool {
		other := value.(*run)
		w.busy = other.live.Load() > 0 && !other.stopped.Load()
		return !w.busy
	})
	return w
}

// A walk must not overflow the stack in a long list, nor a search hold up a cell in a large tree.
// The search for a pointer is made more often, and only for the sake of a warning.
const maxDepth, maxSearch, maxPointerSearch = 200_000, 5_000_000, 100_000

type visit struct {
	at     unsafe.Pointer
	length int
	typ    reflect.Type
}

type walker struct {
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
func (w *walker) mayHold(t reflect.Type) bool {
	holds, known := w.holds[t]
	if !known {
		holds = w.reaches(t, map[reflect.Type]bool{})
		w.holds[t] = holds
	}
	return holds
}

func (w *walker) reaches(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Interface, reflect.Func:
		return true
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		return w.address != nil && t.Kind() != reflect.Array || w.reaches(t.Elem(), seen)
	case reflect.Map:
		return w.reaches(t.Key(), seen) || w.reaches(t.Elem(), seen)
	case reflect.Struct:
		for f := range t.Fields() {
			if w.isOpen(t, f) && w.reaches(f.Type, seen) {
				return true
			}
		}
	}
	return t == syncMap
}

var syncMap = reflect.TypeFor[sync.Map]()

// isOpen reports whether a walk may enter a field of the struct t. No goroutine of
// the compiled packages here writes to their interface values.
func (w *walker) isOpen(t reflect.Type, f reflect.StructField) bool {
	if rtype.IsMade(t) || w.address != nil && f.IsExported() && !w.busy {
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
	return t == reflect.TypeFor[atomic.Value]() || w.found != nil && f.IsExported() && f.Type.Kind() == reflect.Func
}

func (w *walker) first(v reflect.Value, length int) bool {
	if w.shallow {
		return false
	}
	if w.address != nil {
		w.address(v.Pointer())
	}
	key := visit{v.UnsafePointer(), length, v.Type()}
	defer func() { w.seen[key] = true }()
	return !v.IsNil() && !w.seen[key]
}

// walk updates the variable v, and reports whether it changed v itself.
func (w *walker) walk(v reflect.Value) (changed bool) {
	if !w.mayHold(v.Type()) || w.address != nil && w.steps > maxPointerSearch {
		return false
	}
	if w.depth > maxDepth || w.found != nil && w.steps > maxSearch || w.busy && v.Kind() == reflect.Map && !v.IsNil() {
		w.skipped = true
		return false
	}
	w.depth, w.steps = w.depth+1, w.steps+1
	defer func() { w.depth-- }()
	switch v.Kind() {
	case reflect.Interface:
		if v.IsNil() {
			return false
		}
		if t, ok := v.Interface().(reflect.Type); ok {
			next := latestType(t)
			if changed = next != t; changed {
				v.Set(rtype.TableOf(rtype.InterfaceOf(v), next).Pack(v.Type(), next))
			}
			return changed
		}
		if w.types != nil {
			w.types[v.Elem().Type()] = true
		}
		held, changed := w.copyOf(reflect.ValueOf(dynamic(v)))
		if iface := rtype.InterfaceOf(v); (changed || held.Type() != v.Elem().Type()) && held.Type().Implements(iface) {
			v.Set(rtype.TableOf(iface, held.Interface()).Pack(v.Type(), held.Interface()))
			return true
		}
	case reflect.Pointer:
		if w.first(v, 0) {
			w.walk(v.Elem())
		}
	case reflect.Slice, reflect.Array:
		if (v.Kind() == reflect.Array || w.first(v, v.Len())) && w.mayHold(v.Type().Elem()) {
			for i := range v.Len() {
				changed = w.walk(v.Index(i)) && v.Kind() == reflect.Array || changed
			}
		}
	case reflect.Func:
		if c := closureIn(v); c != nil && w.first(reflect.ValueOf(c), 0) {
			if w.found != nil {
				w.found(c.fn.code.Load())
			}
			for _, captured := range c.captured {
				w.copyOf(captured) // a pointer to the variable, or the receiver of a method value
			}
		}
	case reflect.Struct:
		if v.Type() == syncMap {
			w.walkSyncMap(v.Addr().Interface().(*sync.Map))
		}
		for i := range v.NumField() {
			if f := v.Type().Field(i); w.isOpen(v.Type(), f) {
				changed = w.walk(reflect.NewAt(f.Type, unsafe.Pointer(v.Field(i).UnsafeAddr())).Elem()) || changed
			}
		}
	case reflect.Map:
		if w.first(v, 0) {
			w.walkMap(v)
		}
	case reflect.Chan:
		if !w.busy && w.first(v, 0) { // what is left out here is updated when it is received
			w.walk(rtype.Buffer(v))
		}
	}
	return changed
}

func (w *walker) walkMap(m reflect.Value) {
	for _, old := range m.MapKeys() {
		if elem := m.MapIndex(old); elem.IsValid() { // a NaN finds nothing
			key, newKey := w.copyOf(old)
			if elem, newElem := w.copyOf(elem); newKey || newElem {
				m.SetMapIndex(old, reflect.Value{})
				m.SetMapIndex(key, elem)
			}
		}
	}
}

func (w *walker) walkSyncMap(m *sync.Map) {
	for old, elem := range m.Range {
		if pair := [2]any{old, elem}; w.walk(reflect.ValueOf(&pair).Elem()) {
			if _, ok := m.LoadAndDelete(old); ok { // a NaN finds nothing
				m.Store(pair[0], pair[1])
			}
		}
	}
}

func (w *walker) copyOf(v reflect.Value) (updated reflect.Value, changed bool) {
	updated = reflect.New(v.Type()).Elem()
	updated.Set(v)
	return updated, w.walk(updated)
}
