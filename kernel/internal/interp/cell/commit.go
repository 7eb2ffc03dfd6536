package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// commit makes the names of the final package the session's.
func (c *check) commit(p lower.Package) {
	scope := p.Types.Scope()
	before := func(name string) *variable { // as the cell left it, in the cell's types
		old := *c.variables[name]
		if obj := scope.Lookup(hidden + name); obj != nil {
			old.typ = obj.Type()
		}
		return &old
	}
	c.replaced = map[string]*variable{}
	for name := range c.fresh {
		if c.variables[name] != nil && !c.gone[name] {
			c.replaced[name] = before(name)
		}
	}
	for name := range c.gone {
		delete(c.variables, name)
		delete(c.objects, name)
	}
	for name, storage := range p.Storage {
		if obj := scope.Lookup(name); !strings.HasPrefix(name, hidden) && obj.Pkg() == p.Types {
			if _, ok := obj.(*types.Var); ok {
				c.variables[name] = &variable{obj.Type(), c.linker.Key(obj.Type()), storage, obj.Pos()}
				delete(c.objects, name)
				delete(c.imports, name)
			}
		}
	}
	c.cells++
	imports := maps.Clone(c.imports)
	for _, d := range c.active() {
		if !c.redo[d] {
			d.cell, d.imports = c.cells, imports
		}
		if _, d.broken = c.faulty[d]; d.broken {
			d.uses = identifiers(d.node, map[string]bool{})
			for _, use := range packagesIn(d.uses, d.imports) {
				d.uses[use] = true
			}
		} else {
			d.uses = usesOf(d.node, p.Info)
			for _, obj := range importedUses(d.node, p.Info) {
				d.uses[packageUse(obj.Pkg().Path())] = true
			}
		}
		for _, name := range d.names {
			if obj := scope.Lookup(name); obj != nil && !strings.HasPrefix(name, hidden) {
				c.objects[name] = obj
				delete(c.imports, name)
			}
		}
	}
	c.decls = slices.DeleteFunc(slices.Concat(c.earlier, c.own), func(d *decl) bool {
		return !slices.ContainsFunc(d.names, func(name string) bool { return name != "_" && !strings.HasPrefix(name, hidden) })
	})
	c.Session.imports, c.Session.packages, c.Session.roots = c.imports, c.packages, c.roots
}

// forgetUnreached undoes the definitions that the cell did not get to, whose variables would otherwise read as zero.
func (c *check) forgetUnreached(warn func(token.Pos, string)) {
	undo := c.newCheck(&syntax.Cell{Body: &ast.BlockStmt{}})
	for name := range c.fresh {
		if c.defines[name] >= c.reached {
			undo.changed[name] = true
			if delete(c.variables, name); c.replaced[name] != nil {
				c.variables[name] = c.replaced[name]
			}
		}
	}
	if len(undo.changed) > 0 {
		if _, err := undo.compile(nil, undo.load, func(token.Pos, string) {}); err != nil {
			warn(token.NoPos, fmt.Sprintf("functions may still see the variables that this cell did not get to (%v); restart the kernel", err))
		}
	}
}
