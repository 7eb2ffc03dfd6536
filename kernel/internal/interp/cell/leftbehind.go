package cell

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// When an edit changes the definition of a package's type, existing values keep the earlier
// type, and so its methods. No cell shows that change, so each variable with such a value is named.

// noteLeftBehind finds the types that are lost, and the variables that are of them. It must run before commit.
func (c *check) noteLeftBehind() {
	if len(c.reloaded) == 0 {
		return
	}
	lost := map[*types.TypeName]bool{}
	c.lostForms = map[reflect.Type]*types.TypeName{}
	for path := range c.reloaded {
		scope := c.Session.packages[path].Types.Scope()
		for _, name := range scope.Names() {
			if obj, ok := scope.Lookup(name).(*types.TypeName); ok && !obj.IsAlias() && c.replacement(obj) == nil {
				lost[obj] = true
				for _, form := range c.linker.Forms(obj.Type().(*types.Named)) {
					c.lostForms[form] = obj
				}
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.variables)) {
		if _, again := c.defines[name]; again || c.gone[name] {
			continue
		}
		mentions(c.variables[name].typ, func(obj *types.TypeName) bool {
			if lost[obj] {
				c.notes = append(c.notes, &syntax.Error{Pos: c.variables[name].pos, Msg: fmt.Sprintf(
					"%s.%s has changed, but %s keeps the earlier type, and its methods; run this cell again",
					obj.Pkg().Name(), obj.Name(), name)})
			}
			return lost[obj]
		})
	}
}

// warnOfLostForms names the variables that, after the cell has run, hold a value of a lost type in an interface.
func (c *check) warnOfLostForms(warn func(token.Pos, string)) {
	if len(c.lostForms) == 0 {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(c.variables)) {
		var changed []string
		for t := range rt.DynamicTypes(c.variables[name].storage.Elem()) {
			if obj := c.lostIn(t, map[reflect.Type]bool{}); obj != nil {
				changed = append(changed, obj.Pkg().Name()+"."+obj.Name())
			}
		}
		if changed != nil {
			warn(token.NoPos, fmt.Sprintf("%s has changed, but a value in %s keeps the earlier type, and its methods; "+
				"run the cell that sets %[2]s again", slices.Min(changed), name))
		}
	}
}

// lostIn returns a lost type that t is made of, or nil.
func (c *check) lostIn(t reflect.Type, seen map[reflect.Type]bool) *types.TypeName {
	if obj := c.lostForms[t]; obj != nil || seen[t] || t.Name() != "" && !rtype.IsMade(t) {
		return obj
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map, reflect.Chan:
		return c.lostIn(t.Elem(), seen)
	case reflect.Struct:
		for f := range t.Fields() {
			if obj := c.lostIn(f.Type, seen); obj != nil {
				return obj
			}
		}
	}
	return nil
}
