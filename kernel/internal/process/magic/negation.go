package magic

import (
	"go/ast"
	"go/parser"
	"go/token"
	"strings"
)

// isNegation reports whether a statement that starts with ! is Go. "!done" and
// "!ls" look alike, so it must parse as a condition, and begin with something
// that Go knows.
func (s *splitter) isNegation(statement string) bool {
	e, err := parser.ParseExpr(strings.TrimSuffix(statement, ";"))
	if err != nil {
		return false
	}
	if b, ok := e.(*ast.BinaryExpr); ok && b.Op.Precedence() > token.EQL.Precedence() {
		return false // !ls -l
	}
	if u, ok := e.(*ast.UnaryExpr); ok {
		if _, ok := u.X.(*ast.BasicLit); ok {
			return false // !"my program"
		}
		if id, ok := u.X.(*ast.Ident); ok && !s.names[id.Name] && isNoBool(s.scope(id.Name)) {
			return false // !date, with a variable of that name
		}
	}
	return s.beginsAsGo(e)
}

// isNoBool reports whether a type certainly is not boolean.
func isNoBool(typ string) bool {
	return typ == "string" || typ == "int" || typ == "float64" || strings.ContainsAny(typ, ".[*(")
}

func (s *splitter) beginsAsGo(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name == "true" || e.Name == "false" || s.names[e.Name] || s.scope(e.Name) != ""
	case *ast.SelectorExpr:
		return e.Sel.IsExported() || s.beginsAsGo(e.X) // !(math.Pi > 3), but not !build.sh
	case *ast.BinaryExpr:
		return s.beginsAsGo(e.X)
	case *ast.UnaryExpr:
		return s.beginsAsGo(e.X)
	case *ast.ParenExpr:
		return s.beginsAsGo(e.X)
	case *ast.IndexExpr:
		return s.beginsAsGo(e.X)
	}
	return true // calls, literals and the like, which no shell takes
}
