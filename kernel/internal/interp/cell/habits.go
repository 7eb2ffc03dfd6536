package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// Some valid Go means something else to those who come from Python. Each warning
// here has a spelling that says "this is meant", and spares the idioms that mean it anyway.

// mistakenNumbers finds L^2 for a power, float64(i/10) for a fraction and, in a parameter, 010 for ten.
func (c *check) mistakenNumbers(p lower.Package) (notes []*syntax.Error) {
	for _, root := range syntaxOf(c.cell) {
		ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
			note := &syntax.Error{Pos: n.Pos()}
			switch n := n.(type) {
			case *ast.BinaryExpr:
				if note.Msg = mistakenPower(n, stack, p.Info, c.inParameter(note)); note.Msg == "" {
					note.Msg = mistakenFraction(n, stack, p.Info)
				}
			case *ast.BasicLit:
				if text := mistakenOctal(n); text != "" && c.inParameter(note) {
					note.Msg = text
				}
			}
			// x^2 + y^2 is two operations that start at one place.
			if note.Msg != "" && !slices.ContainsFunc(notes, func(e *syntax.Error) bool { return e.Pos == note.Pos }) {
				notes = append(notes, note)
			}
			return true
		})
	}
	return notes
}

func mistakenOctal(x *ast.BasicLit) string {
	digits := strings.TrimLeft(x.Value, "0")
	if x.Kind != token.INT || digits == x.Value || len(digits) < 2 || strings.Trim(digits, "01234567") != "" {
		return ""
	}
	return fmt.Sprintf("%s is an octal number in Go; write %s, or 0o%[2]s if that is meant", x.Value, digits)
}

// mistakenPower returns a warning if x, which stands within stack, is an exclusive or that looks like a power.
func mistakenPower(x *ast.BinaryExpr, stack []ast.Node, info *types.Info, inParameter bool) string {
	if x.Op != token.XOR {
		return ""
	}
	if value := info.Types[x].Value; value != nil && (inParameter || looksLikePower(x, stack, info)) {
		return fmt.Sprintf("%s is an exclusive or, and gives %v; for a power, write 1e6, 1<<10 or math.Pow(x, y)",
			types.ExprString(x), value)
	}
	if !looksLikePower(x, stack, info) {
		return ""
	}
	return fmt.Sprintf("%s is an exclusive or; for a power, write x*x or math.Pow(x, y)", types.ExprString(x))
}

func looksLikePower(x *ast.BinaryExpr, stack []ast.Node, info *types.Info) bool {
	base, exponent := ast.Unparen(edge(x.X, false)), ast.Unparen(edge(x.Y, true))
	_, literals := base.(*ast.BasicLit)
	tight := x.X.End() == x.OpPos && x.OpPos+1 == x.Y.Pos()
	if literals && info.Types[x].Value != nil && x.X.End() == x.OpPos && isOneOf(base, "2", "10") {
		return true // whatever type it is given
	}
	if !isCount(info.TypeOf(x)) || isOneOf(exponent, "0", "1") || handlesBits(x) {
		return false
	}
	switch user := userOf(stack).(type) {
	case *ast.IndexExpr: // neighbours[d^2]
		return false
	case *ast.BinaryExpr:
		if isBitwise(user.Op) {
			return false
		}
	case *ast.CallExpr: // bits make neither a float nor a length
		if id, _ := user.Fun.(*ast.Ident); id != nil && id.Name == "make" || isFloatConversion(user, info) {
			return true
		}
	}
	digit, _ := exponent.(*ast.BasicLit)
	return tight && (isOneOf(base, "2", "10", "-1") || digit != nil && len(digit.Value) == 1)
}

// edge returns the operand within x that is written next to a ^ on its left or, unless left is set, on its right.
func edge(x ast.Expr, left bool) ast.Expr {
	for b, ok := x.(*ast.BinaryExpr); ok; b, ok = x.(*ast.BinaryExpr) {
		if x = b.Y; left {
			x = b.X
		}
	}
	return x
}

func isOneOf(x ast.Expr, spellings ...string) bool {
	return slices.Contains(spellings, types.ExprString(x))
}

// isCount reports whether t is a type for plain numbers. Bits come as unsigned or named types.
func isCount(t types.Type) bool {
	basic, ok := types.Unalias(t).(*types.Basic)
	kinds := []types.BasicKind{types.Int, types.Int32, types.Int64, types.UntypedInt, types.Float64}
	return ok && slices.Contains(kinds, basic.Kind())
}

func isBitwise(op token.Token) bool {
	return slices.Contains([]token.Token{token.AND, token.OR, token.SHL, token.SHR, token.AND_NOT}, op)
}

// handlesBits reports whether x has another operation on bits in it, or a number in a base for bits.
func handlesBits(x ast.Expr) bool {
	for n := range ast.Preorder(x) {
		b, _ := n.(*ast.BinaryExpr)
		literal, _ := n.(*ast.BasicLit)
		if b != nil && isBitwise(b.Op) ||
			literal != nil && literal.Kind == token.INT && len(literal.Value) > 1 && literal.Value[0] == '0' {
			return true
		}
	}
	return false
}

// userOf returns the innermost node of stack that is not parentheses or arithmetic.
func userOf(stack []ast.Node) ast.Node {
	for _, n := range slices.Backward(stack) {
		switch n := n.(type) {
		case *ast.ParenExpr, *ast.UnaryExpr:
		case *ast.BinaryExpr:
			if !slices.Contains([]token.Token{token.ADD, token.SUB, token.MUL, token.QUO, token.XOR}, n.Op) {
				return n
			}
		default:
			return n
		}
	}
	return nil
}

func isFloatConversion(call *ast.CallExpr, info *types.Info) bool {
	return info.Types[call.Fun].IsType() && isFloat(info.TypeOf(call))
}

// mistakenFraction returns a warning if x is a division of integer variables whose result is made a float.
func mistakenFraction(x *ast.BinaryExpr, stack []ast.Node, info *types.Info) string {
	_, plain := types.Unalias(info.TypeOf(x)).(*types.Basic)
	if x.Op != token.QUO || !plain || !isInteger(info.TypeOf(x)) || info.Types[x].Value != nil {
		return "" // lostRemainders has the constants
	}
	call, ok := userOf(stack).(*ast.CallExpr)
	if !ok || !isFloatConversion(call, info) || meansWholeNumber(x, call, stack[0]) {
		return ""
	}
	return fmt.Sprintf("%s is an integer division, and drops its remainder; "+
		"for a fraction, convert before you divide, or write int(%[1]s) if that is meant", types.ExprString(x))
}

// meansWholeNumber knows the idioms in which the division x is to drop its remainder, or has none.
// It stands within conversion, and that within root.
func meansWholeNumber(x *ast.BinaryExpr, conversion, root ast.Node) bool {
	text := func(x ast.Expr) string { return types.ExprString(ast.Unparen(x)) }
	divisor := text(x.Y)
	for n := range ast.Preorder(root) {
		if b, ok := n.(*ast.BinaryExpr); ok && b.Op == token.REM && text(b.X) == text(x.X) &&
			slices.Contains(strings.Split(divisor, " * "), text(b.Y)) {
			return true // the row i/L goes with the column i%L
		}
	}
	for n := range ast.Preorder(conversion) {
		b, ok := n.(*ast.BinaryExpr)
		if ok && b.Op == token.MUL && ast.Unparen(b.X) == x && text(b.Y) == divisor {
			return true // i/10*10 rounds down
		}
	}
	dividend, ok := ast.Unparen(x.X).(*ast.BinaryExpr)
	if !ok {
		return false
	}
	a, b := text(dividend.X), text(dividend.Y)
	neighbours := b == a+" + 1" || b == a+" - 1" || a == b+" + 1" || a == b+" - 1"
	return dividend.Op == token.MUL && divisor == "2" && neighbours || // n*(n-1)/2 is exact
		strings.HasSuffix(text(dividend), " + "+divisor+" - 1") // (n+k-1)/k rounds up
}
