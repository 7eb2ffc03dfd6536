package cell

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// addKeys turns point{1, 2} into point{x: 1, y: 2} where point is of an earlier
// cell, and reports whether it changed anything. Without keys, go/types would
// take the private fields for those of another package.
func (c *check) addKeys(p lower.Package, faults []*syntax.Error) (changed bool) {
	if len(faults) == 0 {
		return false
	}
	for x, tv := range p.Info.Types {
		literal, ok := x.(*ast.CompositeLit)
		if !ok || len(literal.Elts) == 0 || slices.ContainsFunc(literal.Elts, isKeyed) {
			continue
		}
		t := tv.Type.Underlying()
		if pointer, ok := t.(*types.Pointer); ok { // as in []*point{{1, 2}}
			t = pointer.Elem().Underlying()
		}
		if st, ok := t.(*types.Struct); ok && st.NumFields() == len(literal.Elts) {
			if keyed, ok := withKeys(st, literal.Elts, p); ok {
				if c.unkeyed == nil {
					c.unkeyed = map[*ast.CompositeLit][]ast.Expr{}
				}
				c.unkeyed[literal], literal.Elts, changed = literal.Elts, keyed, true
			}
		}
	}
	return changed
}

func isKeyed(x ast.Expr) bool {
	_, ok := x.(*ast.KeyValueExpr)
	return ok
}

// withKeys gives the values their fields' names, if that is needed and means the same.
func withKeys(st *types.Struct, values []ast.Expr, p lower.Package) (keyed []ast.Expr, ok bool) {
	for i, value := range values {
		f := st.Field(i)
		if !f.Exported() && f.Pkg() != p.Types {
			if ok = f.Pkg().Path() == p.Types.Path(); !ok {
				return nil, false
			}
		}
		if f.Name() != "_" {
			keyed = append(keyed, &ast.KeyValueExpr{Key: &ast.Ident{NamePos: value.Pos(), Name: f.Name()}, Value: value})
		} else if p.Info.Types[value].Value == nil { // only a constant can be left out
			return nil, false
		}
	}
	return keyed, ok
}

// removeKeys undoes addKeys, since a later cell may give the type other fields.
func (c *check) removeKeys() {
	for literal, values := range c.unkeyed {
		literal.Elts = values
	}
}
