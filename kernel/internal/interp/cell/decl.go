package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// A decl is a function, a method, a type or a group of constants. The session
// keeps its syntax, to check it again when something that it uses changes.
type decl struct {
	node     ast.Decl
	names    []string // for a method, "Type.Method"
	receiver string   // of a method
	cell     int
	imports  map[string]string // as they stood in its cell
	uses     map[string]bool   // the names of the session that it refers to
	broken   bool              // its body no longer compiles
}

// declsOf splits a cell's declarations so that each type is on its own.
func declsOf(nodes []ast.Decl) (list []*decl) {
	for _, node := range nodes {
		switch node := node.(type) {
		case *ast.FuncDecl:
			d := &decl{node: node, names: []string{node.Name.Name}}
			if node.Recv != nil && len(node.Recv.List) > 0 {
				d.receiver = firstIdent(node.Recv.List[0].Type)
				d.names[0] = d.receiver + "." + node.Name.Name
			}
			list = append(list, d)
		case *ast.GenDecl:
			constants := &decl{node: node}
			for _, spec := range node.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					alone := &ast.GenDecl{Doc: node.Doc, TokPos: spec.Pos(), Tok: token.TYPE, Specs: []ast.Spec{spec}}
					list = append(list, &decl{node: alone, names: []string{spec.Name.Name}})
				case *ast.ValueSpec:
					for _, id := range spec.Names {
						constants.names = append(constants.names, id.Name)
					}
				}
			}
			if constants.names != nil {
				list = append(list, constants)
			}
		}
	}
	return list
}

func firstIdent(x ast.Expr) string {
	for n := range ast.Preorder(x) {
		if id, ok := n.(*ast.Ident); ok {
			return id.Name
		}
	}
	return ""
}

func (d *decl) function() *ast.FuncDecl {
	f, _ := d.node.(*ast.FuncDecl)
	return f
}

func (d *decl) isType() bool {
	g, ok := d.node.(*ast.GenDecl)
	return ok && g.Tok == token.TYPE
}

func (d *decl) contains(pos token.Pos) bool { return d.node.Pos() <= pos && pos <= d.node.End() }

// without returns d less the given names, or nil if it has no others.
func (d *decl) without(gone map[string]bool) *decl {
	names := slices.DeleteFunc(slices.Clone(d.names), func(name string) bool { return gone[name] })
	if len(names) == len(d.names) {
		return d
	}
	if len(names) == 0 {
		return nil
	}
	// A constant's place in its group gives its value, so the place stays.
	group := *d.node.(*ast.GenDecl)
	group.Specs = slices.Clone(group.Specs)
	for i, spec := range group.Specs {
		blanked := *spec.(*ast.ValueSpec)
		blanked.Names = slices.Clone(blanked.Names)
		for k, id := range blanked.Names {
			if gone[id.Name] {
				blanked.Names[k] = &ast.Ident{NamePos: id.Pos(), Name: "_"}
			}
		}
		group.Specs[i] = &blanked
	}
	rest := *d
	rest.node, rest.names = &group, names
	return &rest
}

// withBody returns the function with the given statements for its body, and then an endless loop in place of a return.
func withBody(f *ast.FuncDecl, list ...ast.Stmt) *ast.FuncDecl {
	stub := *f
	stub.Body = &ast.BlockStmt{Lbrace: f.Type.End(), List: append(list, &ast.ForStmt{Body: &ast.BlockStmt{}}), Rbrace: f.End()}
	return &stub
}

// identifiers adds the names in n to set, but for those of fields and methods after a dot.
func identifiers(n ast.Node, set map[string]bool) map[string]bool {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			identifiers(n.X, set)
			return false
		case *ast.Ident:
			set[n.Name] = true
		}
		return true
	})
	return set
}

// syntaxOf returns the cell's statements and declarations.
func syntaxOf(cell *syntax.Cell) []ast.Node {
	roots := []ast.Node{cell.Body}
	for _, d := range cell.Decls {
		roots = append(roots, d)
	}
	return roots
}

// identifiersOf is identifiers for a whole cell.
func identifiersOf(cell *syntax.Cell) map[string]bool {
	names := map[string]bool{}
	for _, root := range syntaxOf(cell) {
		identifiers(root, names)
	}
	return names
}

// usesOf returns the names of the session that n refers to, methods as "Type.Method".
func usesOf(n ast.Node, info *types.Info) map[string]bool {
	uses := map[string]bool{}
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok {
			if name := sessionName(info.Uses[id]); name != "" {
				uses[name] = true
			}
		}
	}
	return uses
}

// sessionName returns the name under which the session would hold obj, if it is not local.
func sessionName(obj types.Object) string {
	if obj == nil {
		return ""
	}
	if _, imported := obj.(*types.PkgName); imported || obj.Pkg() == nil {
		return ""
	}
	if f, ok := obj.(*types.Func); ok && f.Signature().Recv() != nil {
		t := f.Signature().Recv().Type()
		if p, ok := t.(*types.Pointer); ok {
			t = p.Elem()
		}
		if named, ok := t.(*types.Named); ok && obj.Pkg().Path() == "main" {
			return named.Obj().Name() + "." + f.Name()
		}
	} else if obj.Pkg().Path() == "main" && obj.Parent() == obj.Pkg().Scope() {
		return obj.Name()
	}
	return ""
}
