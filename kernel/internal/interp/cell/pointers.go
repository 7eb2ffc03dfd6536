package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// When "x := …" runs again with the same type, it assigns, so that functions see
// the new value. But so does a pointer to x that was kept for the earlier one.

// noteAddresses records the variables of the session whose addresses the package takes. Only those are searched for.
func (c *check) noteAddresses(p lower.Package) {
	for _, file := range p.Files {
		for n := range ast.Preorder(file) {
			var x ast.Expr
			switch n := n.(type) {
			case *ast.UnaryExpr:
				if n.Op == token.AND {
					x = n.X
				}
			case *ast.SliceExpr:
				if _, ok := p.Info.TypeOf(n.X).Underlying().(*types.Array); ok {
					x = n.X
				}
			case *ast.SelectorExpr: // x.M is (&x).M
				if s := p.Info.Selections[n]; s != nil && s.Kind() == types.MethodVal {
					recv := s.Obj().(*types.Func).Signature().Recv().Type()
					if dereference(recv) != recv && dereference(s.Recv()) == s.Recv() {
						x = n.X
					}
				}
			}
			if x != nil {
				c.addressed[firstIdent(x)] = true
			}
		}
	}
}

// A holder is a variable that leads to a pointer to another, which the cell defines again.
type holder struct{ name, target string }

// holders finds them, but for those to which the cell gives a new value. Call it before the cell runs.
func (c *check) holders() (list []holder) {
	for _, target := range slices.Sorted(maps.Keys(c.defines)) {
		if c.fresh[target] || !c.addressed[target] {
			continue
		}
		for _, name := range slices.Sorted(maps.Keys(c.variables)) {
			if h := (holder{name, target}); !c.overwrites(name) && c.holds(h) {
				list = append(list, h)
			}
		}
	}
	return list
}

func (c *check) holds(h holder) bool {
	v, target := c.variables[h.name], c.variables[h.target]
	return v != nil && target != nil && rt.PointsInto(v.storage.Elem(), target.storage.Elem())
}

// overwrites reports whether a statement of the cell sets a variable to what does not come from its earlier value.
func (c *check) overwrites(name string) bool {
	mentions := func(x ast.Expr) bool { return identifiers(x, map[string]bool{})[name] }
	for _, stmt := range c.cell.Body.List {
		if s, ok := stmt.(*ast.AssignStmt); ok && slices.ContainsFunc(s.Rhs, mentions) {
			continue
		} else if ok && slices.ContainsFunc(s.Lhs, func(x ast.Expr) bool { return isOneOf(x, name) }) {
			return true
		}
		if slices.ContainsFunc(definedBy(stmt), func(id *ast.Ident) bool { return id.Name == name }) {
			return true
		}
	}
	return false
}

// warnOfHolders names, for each variable, the first of its holders that the cell has left as one.
func (c *check) warnOfHolders(list []holder, warn func(token.Pos, string)) {
	told := map[string]bool{}
	for _, h := range list {
		if !told[h.target] && c.holds(h) {
			told[h.target] = true
			warn(c.variables[h.target].pos, fmt.Sprintf("%s holds a pointer to %s from before, "+
				"and now sees the new value, since := assigns to a variable that exists; "+
				"to keep the earlier value, point to a copy, new(%[2]s), or else write %[2]s = …", h.name, h.target))
		}
	}
}
