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

// The hints here are for the first mistakes of those who come from Python. Package syntax has those that do not parse.

const powerHint = "; for a power, write x*x or math.Pow(x, y)"

// firstMistake returns a hint for the fault e if that is about n, which stands within stack.
func (s *Session) firstMistake(p lower.Package, e *syntax.Error, n ast.Node, stack []ast.Node) string {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		star, _ := edge(n.Y, true).(*ast.StarExpr) // c**2 is c * (*2)
		stars := star != nil && n.Op == token.MUL && star.Pos() == n.OpPos+1 && e.Pos == star.X.Pos() &&
			strings.Contains(e.Msg, "cannot indirect")
		caret := n.Op == token.XOR && (e.Pos == n.Pos() || e.Pos == n.OpPos) &&
			strings.Contains(e.Msg, "operator ^ not defined")
		if (stars || caret) && !strings.Contains(e.Msg, powerHint) {
			return powerHint
		}
	case *ast.CallExpr:
		return s.mustHint(p, e, n, stack[len(stack)-1])
	}
	return ""
}

// mustHint is for a call whose error has no place to go.
func (s *Session) mustHint(p lower.Package, e *syntax.Error, call *ast.CallExpr, parent ast.Node) string {
	signature, _ := p.Info.TypeOf(call.Fun).(*types.Signature)
	if signature == nil || s.prelude == nil { // a program has no must
		return ""
	}
	values := signature.Results().Len() - 1
	if values < 1 || values > 2 || !isError(signature.Results().At(values).Type()) {
		return ""
	}
	wanted := 1
	switch parent := parent.(type) {
	case *ast.AssignStmt:
		wanted = len(parent.Lhs)
	case *ast.ValueSpec:
		wanted = len(parent.Names)
	}
	mismatch := strings.HasPrefix(e.Msg, "assignment mismatch") && (e.Pos == parent.Pos() || e.Pos == call.Pos())
	if wanted != values || !mismatch && (e.Pos != call.Pos() || !strings.HasPrefix(e.Msg, "multiple-value")) {
		return ""
	}
	return fmt.Sprintf("; the last is an error, so write must(%s(…)), which fails the cell if there is one",
		types.ExprString(call.Fun))
}

// pythonNames gives the Go for names that package math does not simply have in another case.
var pythonNames = map[string]string{
	"ln": "math.Log", "arctan": "math.Atan", "arcsin": "math.Asin", "arccos": "math.Acos", "arctan2": "math.Atan2",
	"sum": "floats.Sum", "mean": "stat.Mean", "linspace": "floats.Span", "sorted": "slices.Sort",
	"str": "fmt.Sprint", "float": "float64", "None": "nil", "pi": "math.Pi",
}

// undefinedHint says what to write for an unknown name, given the question about a near miss, which may be empty.
func (s *Session) undefinedHint(id *ast.Ident, parent ast.Node, nearMiss string) string {
	switch parent := parent.(type) {
	case *ast.AssignStmt:
		if parent.Tok == token.ASSIGN && slices.Contains(parent.Lhs, ast.Expr(id)) {
			return "; to define a variable, write := in place of =" + nearMiss
		}
	case *ast.SelectorExpr:
		if parent.Sel == id {
			return nearMiss
		}
	case *ast.CallExpr:
		// The user's own Sum is likelier for sum than a library's.
		if parent.Fun != id || strings.EqualFold(nearMiss, "; did you mean "+id.Name+"?") {
			break
		}
		name := pythonNames[id.Name]
		if math, err := s.bundled.Import("math"); err == nil {
			f, ok := math.Scope().Lookup(strings.ToUpper(id.Name[:1]) + id.Name[1:]).(*types.Func)
			if ok && f.Exported() {
				name = "math." + f.Name()
			}
		}
		if name != "" {
			return "; did you mean " + name + "?"
		}
	}
	if id.Name == "pi" || id.Name == "None" {
		return "; did you mean " + pythonNames[id.Name] + "?"
	}
	return nearMiss
}
