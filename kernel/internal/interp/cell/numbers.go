package cell

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// lostRemainders finds constant integer divisions, such as 1/20, that drop a
// remainder and then become floats, at once or by way of a named constant.
func (c *check) lostRemainders(p lower.Package) (notes []*syntax.Error) {
	info := p.Info
	// lossy returns the division within the constant x whose remainder is lost.
	lossy := func(x ast.Expr) (text string) {
		ast.Inspect(x, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.Ident:
				if obj, ok := info.Uses[n].(*types.Const); ok && text == "" {
					text = c.truncated[obj.Pos()]
				}
			case *ast.CallExpr: // int(7/2) and len([7/2]int{}) are meant
				return isFloat(info.TypeOf(n))
			case *ast.BinaryExpr:
				a, b := info.Types[n.X], info.Types[n.Y]
				if n.Op == token.QUO && isInteger(a.Type) && isInteger(b.Type) && text == "" && a.Value != nil && b.Value != nil &&
					losesDigits(a.Value, b.Value) {
					text = fmt.Sprintf("%s is an integer division, and gives %v", types.ExprString(n), constant.BinaryOp(a.Value, token.QUO_ASSIGN, b.Value))
				}
			}
			return text == ""
		})
		return text
	}
	visit := func(n ast.Node) bool {
		if spec, ok := n.(*ast.ValueSpec); ok && len(spec.Values) == len(spec.Names) {
			for i, id := range spec.Names {
				if obj, ok := info.Defs[id].(*types.Const); ok && isInteger(obj.Type()) {
					c.truncated[obj.Pos()] = lossy(spec.Values[i])
				}
			}
		}
		x, ok := n.(ast.Expr)
		if !ok || info.Types[x].Value == nil || !isFloat(info.Types[x].Type) {
			return true
		}
		if text := lossy(x); text != "" {
			// A declaration that is checked again is not warned of twice.
			if note := (syntax.Error{Pos: x.Pos(), Msg: text + "; for a fraction, make one side a float, as in 1.0/20"}); !c.warned[note] {
				notes = append(notes, &note)
			}
		}
		return false
	}
	for _, d := range c.active() {
		ast.Inspect(d.node, visit)
	}
	ast.Inspect(c.cell.Body, visit)
	return notes
}

// losesDigits reports whether a/b drops a remainder that shows in the first six digits.
func losesDigits(a, b constant.Value) bool {
	whole, _ := constant.Float64Val(constant.BinaryOp(a, token.QUO_ASSIGN, b))
	return constant.Sign(constant.BinaryOp(a, token.REM, b)) != 0 && math.Abs(whole) < 1e6
}

func isInteger(t types.Type) bool { return hasInfo(t, types.IsInteger) }
func isFloat(t types.Type) bool   { return hasInfo(t, types.IsFloat|types.IsComplex) }

func hasInfo(t types.Type, info types.BasicInfo) bool {
	if t == nil {
		return false
	}
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}
