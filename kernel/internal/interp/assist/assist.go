// Package assist completes and explains the code in a cell, finished or not.
//
// It type-checks the cell in a scratch package that can see the session's
// names, so it never changes the session.
package assist

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// A Scope is what a new cell can see.
type Scope struct {
	Path     string                  // of the package in which cells declare
	Names    map[string]types.Object // the predeclared and declared names, and the imports
	Importer types.Importer
	Comment  func(token.Pos) string // of what the session or a package from source has declared there

	// These tell of the packages that are not bundled.
	PackageComment func(path string) string
	ImportPaths    func(prefix string) []string // it may return others too
}

// An analysis is a checked cell, with one place in it singled out.
type analysis struct {
	Scope
	files *syntax.Files
	pkg   *types.Package
	info  *types.Info
	body  *ast.BlockStmt // the cell's statements
	path  []ast.Node     // from the file down to the innermost node around the place
	pos   token.Pos
}

// analyse checks src, in which offset is the place of interest.
func (s Scope) analyse(src string, offset int) *analysis {
	a := &analysis{Scope: s, pkg: types.NewPackage(s.Path, "main"), info: &types.Info{
		Types:  map[ast.Expr]types.TypeAndValue{},
		Defs:   map[*ast.Ident]types.Object{},
		Uses:   map[*ast.Ident]types.Object{},
		Scopes: map[ast.Node]*types.Scope{},
	}}
	a.files = syntax.NewFiles()
	cell, err := a.files.ParseCell("", 1, src)
	if err != nil {
		a.files = syntax.NewFiles()
		cell, _ = a.files.ParseCell("", 1, closeAt(src, offset)) // use what could be parsed
	}
	file := a.assemble(cell, offset)
	a.locate(file, offset)
	syntax.Shield(a.pkg.Scope(), file)
	config := types.Config{Importer: s.Importer, Error: func(error) {}}
	_ = types.NewChecker(&config, a.files.FileSet, a.pkg, a.info).Files([]*ast.File{file}) // errors are expected
	return a
}

func (a *analysis) covers(n ast.Node, offset int) bool {
	from, to := a.files.Offset(n.Pos()), a.files.Offset(n.End())
	return 0 <= from && from <= offset && (offset <= to || to < from) // an unfinished node has no proper end
}

// assemble makes a file of the cell, and fills the scratch package with the
// names that the cell does not declare itself.
func (a *analysis) assemble(cell *syntax.Cell, offset int) *ast.File {
	a.body = cell.Body
	own := declaredNames(cell.Decls)
	file := &ast.File{Name: ast.NewIdent("main"), FileStart: 1, FileEnd: token.Pos(a.files.Base())}
	for _, decl := range cell.Decls {
		fn, ok := decl.(*ast.FuncDecl)
		if !ok {
			file.Decls = append(file.Decls, decl)
			continue
		}
		receiver, generic := receiverOf(fn)
		head := *fn
		if here := fn.Body != nil && a.covers(fn, offset); here && !generic && fn.Type.TypeParams == nil {
			// As a literal after the statements, the function sees the cell's variables.
			a.body.List = append(a.body.List, &ast.ExprStmt{X: asLiteral(fn)})
			head.Body = nil
		} else if !here {
			head.Body = nil
		}
		if fn.Recv == nil || own[receiver] { // an earlier cell's type must not gain a method
			file.Decls = append(file.Decls, &head)
		}
	}
	file.Decls = append(file.Decls, &ast.FuncDecl{Name: ast.NewIdent("_"), Type: &ast.FuncType{Params: &ast.FieldList{}}, Body: a.body})

	scope := a.pkg.Scope()
	for _, spec := range cell.Imports {
		a.addImport(spec.Name, syntax.ImportPath(spec), own)
	}
	for name, obj := range a.Names {
		if imported, ok := obj.(*types.PkgName); ok {
			obj = types.NewPkgName(token.NoPos, a.pkg, name, imported.Imported())
		}
		if !own[name] && obj.Name() == name {
			scope.Insert(obj)
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && scope.Lookup(id.Name) == nil {
			if path, ok := stdlib.PathOf(id.Name); ok {
				a.addImport(nil, path, own)
			}
		}
		return true
	})
	return file
}

func (a *analysis) addImport(as *ast.Ident, path string, taken map[string]bool) {
	pkg, err := a.Importer.Import(path)
	if err != nil {
		return
	}
	name := pkg.Name()
	if as != nil {
		name = as.Name
	}
	if name == "." {
		for _, member := range pkg.Scope().Names() {
			if token.IsExported(member) && !taken[member] {
				a.pkg.Scope().Insert(pkg.Scope().Lookup(member))
			}
		}
	} else if name != "_" && !taken[name] {
		a.pkg.Scope().Insert(types.NewPkgName(token.NoPos, a.pkg, name, pkg))
	}
}

func declaredNames(decls []ast.Decl) map[string]bool {
	names := map[string]bool{}
	for _, decl := range decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			names[decl.Name.Name] = names[decl.Name.Name] || decl.Recv == nil
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names[spec.Name.Name] = true
				case *ast.ValueSpec:
					for _, id := range spec.Names {
						names[id.Name] = true
					}
				}
			}
		}
	}
	return names
}

// receiverOf returns the name of a method's type, and whether that has type parameters.
func receiverOf(fn *ast.FuncDecl) (name string, generic bool) {
	if fn.Recv == nil || len(fn.Recv.List) == 0 {
		return "", false
	}
	ast.Inspect(fn.Recv.List[0].Type, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.IndexExpr, *ast.IndexListExpr:
			generic = true
		case *ast.Ident:
			if name == "" {
				name = n.Name
			}
		}
		return true
	})
	return name, generic
}

// asLiteral returns fn as a function literal, with any receiver as its first parameter.
func asLiteral(fn *ast.FuncDecl) *ast.FuncLit {
	typ, params := *fn.Type, *fn.Type.Params
	if fn.Recv != nil {
		params.List = append(fn.Recv.List[:len(fn.Recv.List):len(fn.Recv.List)], params.List...)
	}
	typ.Params = &params
	return &ast.FuncLit{Type: &typ, Body: fn.Body}
}

// locate sets the path to the innermost node around offset, with preference for an identifier.
func (a *analysis) locate(file *ast.File, offset int) {
	found := false
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n.(type) {
		case *ast.Ident, *ast.CallExpr, *ast.CompositeLit:
			if !found && a.covers(n, offset) {
				_, found = n.(*ast.Ident)
				a.path = append(append([]ast.Node(nil), stack...), n)
				a.pos = n.Pos() + token.Pos(offset-a.files.Offset(n.Pos()))
			}
		}
		return !found
	})
}

// parent returns the i-th node above the innermost one, or nil.
func (a *analysis) parent(i int) ast.Node {
	if i >= len(a.path) {
		return nil
	}
	return a.path[len(a.path)-1-i]
}

// visible reports whether cells may name obj.
func (a *analysis) visible(obj types.Object) bool {
	return obj.Name() != "_" && (obj.Exported() || obj.Pkg() == nil || obj.Pkg().Path() == a.Path)
}

// qualifier writes packages as cells do.
func (a *analysis) qualifier(pkg *types.Package) string {
	if pkg.Path() == a.Path {
		return ""
	}
	return pkg.Name()
}
