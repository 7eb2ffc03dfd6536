package cell

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// A package whose files have changed is loaded again with the next cell, by the rules
// of a redefinition. The declarations that use it are checked again, and variables
// take its new types where those have the same definition.

// packageUse returns the name by which a declaration's uses hold a package. No identifier looks like it.
func packageUse(path string) string { return strconv.Quote(path) }

// fromSource reports whether pkg is an imported package that is not bundled. Only one
// that was checked here has a language version.
func fromSource(pkg *types.Package) bool {
	return pkg != nil && pkg.Path() != "main" && pkg.GoVersion() != ""
}

// importedUses returns what n refers to in packages from source.
func importedUses(n ast.Node, info *types.Info) (objects []types.Object) {
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok && info.Uses[id] != nil && fromSource(info.Uses[id].Pkg()) {
			objects = append(objects, info.Uses[id])
		}
	}
	return objects
}

// packagesIn returns the packageUse of each package from source that code with the given identifiers may refer to.
func packagesIn(names map[string]bool, imports map[string]string) (uses []string) {
	for name, path := range imports {
		if (names[name] || name[0] == '.') && !stdlib.IsBundled(path) {
			uses = append(uses, packageUse(path))
		}
	}
	return uses
}

// isReloaded reports whether obj is of some form of a package that the cell loads again.
func (c *check) isReloaded(obj types.Object) bool {
	return fromSource(obj.Pkg()) && c.reloaded[obj.Pkg().Path()]
}

// replacement returns the type that takes the place of obj, of a package that is loaded again, or nil if none does.
func (c *check) replacement(obj *types.TypeName) *types.TypeName {
	if !c.isReloaded(obj) {
		return nil
	}
	now, ok := c.packages[obj.Pkg().Path()].Types.Scope().Lookup(obj.Name()).(*types.TypeName)
	if !ok || c.linker.Key(now.Type()) != c.linker.Key(obj.Type()) {
		return nil
	}
	return now
}

// detachesImported is detaches for a name or a method of a package that is loaded again.
func (c *check) detachesImported(old types.Object) bool {
	pkg := c.packages[old.Pkg().Path()].Types
	now := pkg.Scope().Lookup(old.Name())
	switch old := old.(type) {
	case *types.Const:
		now, ok := now.(*types.Const)
		if !ok || now.Val().Kind() != old.Val().Kind() || constant.Compare(old.Val(), token.NEQ, now.Val()) {
			return true
		}
	case *types.Func:
		if old.Signature().TypeParams() != nil { // an instance keeps its code
			return true
		}
		if recv := old.Signature().Recv(); recv != nil {
			named, ok := types.Unalias(dereference(recv.Type())).(*types.Named)
			if !ok || c.replacement(named.Obj()) == nil {
				return ok
			}
			now, _, _ = types.LookupFieldOrMethod(c.replacement(named.Obj()).Type(), true, pkg, old.Name())
			return now == nil || c.linker.Key(now.Type()) != c.linker.Key(old.Origin().Type())
		}
	case *types.Var:
		if old.IsField() {
			return false
		}
	}
	return now == nil || c.linker.Key(now.Type()) != c.linker.Key(old.Type())
}

func dereference(t types.Type) types.Type {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		return p.Elem()
	}
	return t
}

// checkBroken deals with an imported package that no longer loads. A cell that names it is
// refused. Other cells run, with a warning the first time and whenever they may lead to its earlier code.
func (c *check) checkBroken(path string, err *loader.Error, warn func(token.Pos, string)) error {
	names := identifiersOf(c.cell)
	if slices.Contains(packagesIn(names, c.imports), packageUse(path)) {
		return importFaults(token.NoPos, path, err)
	}
	text := fmt.Sprintf("%s no longer loads, so its earlier code is still in use: %s", path, err.Msg)
	if note := (syntax.Error{Msg: text}); !c.warned[note] || c.leadsTo(names, packageUse(path)) {
		c.warned[note] = true
		warn(err.Pos, text)
	}
	return nil
}

// leadsTo reports whether the names lead to target, by way of declarations and the types of variables.
// It adds to names.
func (c *check) leadsTo(names map[string]bool, target string) bool {
	for size := -1; size != len(names) && !names[target]; {
		size = len(names)
		for _, d := range c.decls {
			if names[d.receiver] || slices.ContainsFunc(d.names, func(name string) bool { return names[name] }) {
				maps.Copy(names, d.uses)
			}
		}
		for name, v := range c.variables {
			if names[name] {
				mentions(v.typ, func(obj *types.TypeName) bool {
					if fromSource(obj.Pkg()) {
						names[packageUse(obj.Pkg().Path())] = true
					} else {
						names[obj.Name()] = true
					}
					return false
				})
			}
		}
	}
	return names[target]
}
