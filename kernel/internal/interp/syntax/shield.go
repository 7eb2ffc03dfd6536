package syntax

import (
	"go/ast"
	"go/types"
)

// Shield readies files for a check in a package whose scope already holds
// types of other packages. go/types would follow "type B A" to the syntax of A,
// and crash for want of it, so until undo is called that reads "type B (A)".
func Shield(scope *types.Scope, files ...*ast.File) (undo func()) {
	var shielded []*ast.TypeSpec
	for _, file := range files {
		for _, decl := range file.Decls {
			group, ok := decl.(*ast.GenDecl)
			for i := 0; ok && i < len(group.Specs); i++ {
				if spec, ok := group.Specs[i].(*ast.TypeSpec); ok {
					if id, ok := spec.Type.(*ast.Ident); ok && scope.Lookup(id.Name) != nil {
						spec.Type = &ast.ParenExpr{Lparen: id.Pos(), X: id, Rparen: id.End() - 1}
						shielded = append(shielded, spec)
					}
				}
			}
		}
	}
	return func() {
		for _, spec := range shielded {
			spec.Type = ast.Unparen(spec.Type)
		}
	}
}
