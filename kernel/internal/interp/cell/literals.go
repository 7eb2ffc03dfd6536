package cell

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/printer"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// A function literal is a value, as is an instance of a generic function, so it
// cannot be checked again as a declared function is. The session notes what each
// uses. When one of those names comes to mean something else, it looks through
// the variables for the functions that are left behind.

// A change is a name that has a new meaning, and where it got that.
type change struct {
	name string
	pos  token.Pos
}

// noteLiterals finds the literals that the cell outdates, and adds the cell's own. It must run before commit.
func (c *check) noteLiterals(final lower.Package) {
	scope := final.Types.Scope()
	c.outdates = map[lower.Origin][]change{}
	outdate := func(key string, why change) {
		for _, origin := range c.literals[key] {
			c.outdates[origin] = append(c.outdates[origin], why)
		}
		delete(c.literals, key)
	}
	for _, name := range scope.Names() {
		if c.literals[name] != nil && c.detaches(name, final, map[string]bool{}) {
			outdate(name, change{name, scope.Lookup(name).Pos()})
		}
	}
	for _, d := range c.own {
		if d.receiver != "" && c.displaces(d, final) {
			outdate("."+d.function().Name.Name, change{d.names[0], d.function().Name.Pos()})
		}
	}
	for obj, origins := range c.importedLiterals {
		if c.isReloaded(obj) && c.detachesImported(obj) {
			for _, origin := range origins {
				c.outdates[origin] = append(c.outdates[origin], change{name: obj.Pkg().Name() + "." + obj.Name()})
			}
			delete(c.importedLiterals, obj)
		}
	}
	add := func(name string, pos token.Pos) {
		c.literals[name] = append(c.literals[name], lower.Origin{Package: final.Types, Pos: pos})
	}
	for _, file := range final.Files {
		for n := range ast.Preorder(file) {
			if f, ok := n.(*ast.FuncDecl); ok && f.Type.TypeParams != nil {
				add(f.Name.Name, f.Name.Pos())
			} else if literal, ok := n.(*ast.FuncLit); ok {
				for name := range usesOf(literal, final.Info) {
					add(name[max(strings.Index(name, "."), 0):], literal.Pos()) // a method goes by ".Name"
				}
				for _, obj := range importedUses(literal, final.Info) {
					origin := lower.Origin{Package: final.Types, Pos: literal.Pos()}
					c.importedLiterals[obj] = append(c.importedLiterals[obj], origin)
				}
			}
		}
	}
}

// warnOfLiterals names the variables that, after the cell has run, still hold a function that it has outdated.
func (c *check) warnOfLiterals(warn func(token.Pos, string)) {
	if len(c.outdates)+len(c.reloaded) == 0 {
		return
	}
	for _, holder := range slices.Sorted(maps.Keys(c.variables)) {
		told := map[string]bool{}
		origins, complete := rt.Origins(c.variables[holder].storage.Elem())
		if !complete {
			warn(token.NoPos, fmt.Sprintf("any function in %s may still use what this cell has changed; it could not be searched, as it is very large or goroutines are running", holder))
		}
		for _, origin := range origins {
			for _, change := range c.changesOf(origin.(lower.Origin)) {
				if !told[change.name] {
					told[change.name] = true
					warn(change.pos, fmt.Sprintf("the function in %s still uses the earlier %s; run the cell that sets %[1]s again", holder, change.name))
				}
			}
		}
	}
}

// changesOf returns what the cell has changed under a function. A package's own literals are all outdated with it.
func (c *check) changesOf(origin lower.Origin) []change {
	if pkg := origin.Package; fromSource(pkg) && c.reloaded[pkg.Path()] && pkg != c.packages[pkg.Path()].Types {
		return []change{{name: "package " + pkg.Name()}}
	}
	return c.outdates[origin]
}

// detaches reports whether code that was loaded earlier will not see the new meaning of a name.
func (c *check) detaches(name string, final lower.Package, seen map[string]bool) bool {
	now := final.Types.Scope().Lookup(name)
	if now == nil || now == c.objects[name] || seen[name] {
		return false
	}
	seen[name] = true
	old := c.objects[name]
	if old == nil {
		return c.fresh[name] || c.gone[name]
	}
	if reflect.TypeOf(old) != reflect.TypeOf(now) || c.linker.Key(old.Type()) != c.linker.Key(now.Type()) {
		return true
	}
	switch old := old.(type) {
	case *types.Const:
		return !constant.Compare(old.Val(), token.EQL, now.(*types.Const).Val())
	case *types.Func:
		if old.Signature().TypeParams() == nil {
			return false
		}
		// An instance keeps its code, so a generic function must be as it was, with all that it uses.
		before, after := named(c.decls, name), named(c.active(), name)
		return before == nil || after == nil || spelling(before.node) != spelling(after.node) ||
			slices.ContainsFunc(slices.Collect(maps.Keys(before.uses)), func(used string) bool { return c.detaches(used, final, seen) })
	}
	return false
}

// displaces reports whether the method d takes the name of one that earlier code
// goes on calling: a promoted one, or one of another receiver or signature.
func (c *check) displaces(d *decl, final lower.Package) bool {
	t, ok := c.objects[d.receiver].(*types.TypeName)
	now, _ := final.Info.Defs[d.function().Name].(*types.Func)
	if !ok || now == nil {
		return false
	}
	found, _, _ := types.LookupFieldOrMethod(t.Type(), true, now.Pkg(), now.Name())
	old, ok := found.(*types.Func)
	return ok && (c.linker.Key(old.Type()) != c.linker.Key(now.Type()) || c.linker.Key(old.Signature().Recv().Type()) != c.linker.Key(now.Signature().Recv().Type()))
}

func named(decls []*decl, name string) *decl {
	if i := slices.IndexFunc(decls, func(d *decl) bool { return d.names[0] == name }); i >= 0 {
		return decls[i]
	}
	return nil
}

func spelling(n ast.Node) string {
	var b strings.Builder
	_ = printer.Fprint(&b, token.NewFileSet(), n) // a Builder does not fail
	return b.String()
}
