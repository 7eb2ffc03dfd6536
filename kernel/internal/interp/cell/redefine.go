package cell

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// A function that keeps its type is replaced in place, and a variable that
// keeps its type keeps its storage: their users need not know. After any other
// change, the declarations that use the name are checked and translated again.

// replace sets aside the earlier declarations that the cell replaces.
func (c *check) replace() {
	for i, d := range c.own {
		if f := d.function(); f != nil && f.Recv == nil && f.Name.Name == "init" && f.Type.TypeParams.NumFields()+f.Type.Params.NumFields()+f.Type.Results.NumFields() == 0 {
			f.Name.Name = fmt.Sprint(hidden, "init#", i)
			d.names[0] = f.Name.Name
		}
		for _, name := range d.names {
			c.gone[name] = name != "_"
		}
	}
	replaced := maps.Clone(c.gone)
	for name := range c.defines {
		replaced[name] = true
	}
	// A type's methods go with it if they came with it.
	home := map[string]int{}
	for _, d := range c.decls {
		if d.isType() && replaced[d.names[0]] {
			home[d.names[0]] = d.cell
		}
	}
	for _, d := range c.decls {
		cell, ok := home[d.receiver]
		stillType := slices.ContainsFunc(c.own, func(own *decl) bool { return own.isType() && own.names[0] == d.receiver })
		if ok && (cell == d.cell || !stillType) {
			continue
		}
		if d = d.without(replaced); d != nil {
			c.earlier = append(c.earlier, d)
		}
	}
	// A constant or a type cannot be made of what has become a variable.
	var faults []*syntax.Error
	for _, d := range c.earlier {
		for _, name := range slices.Sorted(maps.Keys(d.uses)) {
			if _, variable := c.defines[name]; variable && d.function() == nil && c.objects[name] != nil {
				c.redo[d], faults = true, append(faults, &syntax.Error{Pos: d.node.Pos(), Msg: name + " is now a variable"})
			}
		}
	}
	c.drop(faults)
}

// active returns the declarations that are part of the cell's package.
func (c *check) active() []*decl {
	return append(slices.DeleteFunc(slices.Clone(c.earlier), func(d *decl) bool { return !c.redo[d] }), c.own...)
}

// spread draws in the users of what has changed. A type and its methods go
// together, since go/types takes methods only from the type's own package.
func (c *check) spread() {
	for size := -1; size != len(c.changed)+len(c.redo); {
		size = len(c.changed) + len(c.redo)
		receivers := map[string]bool{}
		for _, d := range c.active() {
			if receivers[d.receiver] = true; d.function() == nil || d.function().Type.TypeParams != nil {
				for _, name := range d.names {
					c.changed[name] = true
				}
			}
		}
		for _, d := range c.earlier {
			affected := c.changed[d.receiver] || d.isType() && receivers[d.names[0]]
			for name := range c.changed {
				affected = affected || d.uses[name]
			}
			if affected {
				c.redo[d] = true
			}
		}
	}
}

// noteChanges marks the functions and variables whose types are not what they were, and reports whether it found new ones.
func (c *check) noteChanges(draft lower.Package) bool {
	size := len(c.changed)
	for _, d := range c.active() {
		name := d.names[0]
		if obj, ok := draft.Types.Scope().Lookup(name).(*types.Func); ok {
			old, _ := c.objects[name].(*types.Func)
			if old == nil || old.Signature().TypeParams() != nil || c.linker.Key(old.Type()) != c.linker.Key(obj.Type()) || c.mentionsNew(obj.Type()) {
				c.changed[name] = true
			}
		}
	}
	for name, obj := range c.defined(draft) {
		if !c.keepsStorage(name, obj.Type()) {
			c.changed[name] = true
		}
	}
	for name := range c.variables {
		if c.retypes(name) {
			c.changed[name] = true
		}
	}
	redone := len(c.redo)
	c.spread()
	return len(c.changed) > size && len(c.redo) > redone
}

func (c *check) keepsStorage(name string, t types.Type) bool {
	old := c.variables[name]
	return old != nil && !c.gone[name] && old.key == c.linker.Key(t)
}

// declaresType reports whether the cell's package has a type of that name.
func (c *check) declaresType(name string) bool {
	return c.changed[name] && slices.ContainsFunc(c.active(), func(d *decl) bool { return d.isType() && d.names[0] == name })
}

// mentionsNew reports whether t is spelled with a type that the cell's package declares, or that is loaded again.
func (c *check) mentionsNew(t types.Type) bool {
	return mentions(t, func(obj *types.TypeName) bool {
		if fromSource(obj.Pkg()) {
			return c.replacement(obj) != nil
		}
		return c.declaresType(obj.Name())
	})
}

// retypes reports whether an earlier variable is to take the cell's types for their namesakes.
func (c *check) retypes(name string) bool {
	return !c.stale[name] && c.mentionsNew(c.variables[name].typ)
}

// noteStale finds the variables that the new types do not fit, and reports whether there were any.
func (c *check) noteStale(draft lower.Package) (found bool) {
	for _, name := range slices.Sorted(maps.Keys(c.variables)) {
		if v := c.variables[name]; !c.gone[name] && c.retypes(name) && c.linker.Key(draft.Types.Scope().Lookup(name).Type()) != v.key {
			c.stale[name], found = true, true
			// Whoever declares a type again knows of it; a change by way of a constant is easily missed.
			_, again := c.defines[name]
			if !again && !slices.ContainsFunc(c.own, (*decl).isType) {
				cause := "a constant"
				if len(c.reloaded) > 0 {
					cause = "a package"
				}
				c.notes = append(c.notes, &syntax.Error{Pos: v.pos, Msg: fmt.Sprintf(
					"the type of %s has changed with %s, but %[1]s keeps the earlier one, and its methods; "+
						"run this cell again", name, cause)})
			}
		}
	}
	return found
}

func (c *check) redoneAt(pos token.Pos) *decl {
	for d := range c.redo {
		if d.contains(pos) {
			return d
		}
	}
	return nil
}

// drop removes the earlier declarations that have faults outside a body.
func (c *check) drop(faults []*syntax.Error) {
	for _, e := range faults {
		d := c.redoneAt(e.Pos)
		if d == nil {
			continue
		}
		c.notes = append(c.notes, &syntax.Error{Pos: e.Pos, Msg: fmt.Sprintf("%s no longer compiles and has been removed: %s", strings.Join(d.names, ", "), e.Msg)})
		for _, name := range d.names {
			c.gone[name], c.changed[name] = true, true
		}
		delete(c.redo, d)
		c.earlier = slices.DeleteFunc(c.earlier, func(other *decl) bool { return other == d })
	}
}

// noteFaulty marks earlier functions whose bodies no longer compile, and reports
// whether it found new ones. They fail when called, until a cell mends the cause.
func (c *check) noteFaulty(faults []*syntax.Error) (found bool) {
	for _, e := range faults {
		d := c.redoneAt(e.Pos)
		if _, known := c.faulty[d]; known || d.function() == nil {
			continue
		}
		place, _ := c.files.Place(e.Pos)
		c.faulty[d], found = fmt.Sprintf("%s no longer compiles: %v: %s", d.names[0], place, tidy(e.Msg)), true
		if !d.broken {
			c.notes = append(c.notes, &syntax.Error{Pos: e.Pos, Msg: fmt.Sprintf("%s no longer compiles, and will fail if it is called: %s", d.names[0], e.Msg)})
		}
	}
	return found
}
