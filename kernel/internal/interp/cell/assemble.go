package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/stdlib"
)

// assemble makes a package of the given declarations, the cell's own, and the
// earlier ones to be checked again. Whatever else they mention is put in its scope.
func (c *check) assemble(decls []ast.Decl, shadowed map[string]types.Object, form func(*decl) ast.Decl) lower.Package {
	p := lower.Package{Types: types.NewPackage("main", "main"), Info: lower.NewInfo(), Storage: map[string]reflect.Value{}}
	declared, mentioned := map[string]bool{}, map[string]bool{}
	main := &ast.File{Name: ast.NewIdent("main"), Decls: slices.Clone(decls)}
	for _, d := range declsOf(decls) {
		for _, name := range d.names {
			declared[name] = true
		}
	}
	imports := map[*ast.File]map[string]string{main: maps.Clone(c.imports)}
	for _, d := range c.active() {
		for _, name := range d.names {
			declared[name] = true
		}
		if c.redo[d] {
			file := &ast.File{Name: main.Name, Decls: []ast.Decl{form(d)}}
			p.Files, imports[file] = append(p.Files, file), d.imports
		} else {
			main.Decls = append(main.Decls, form(d))
		}
	}
	p.Files = append(p.Files, main)
	names := map[*ast.File]map[string]bool{}
	for _, file := range p.Files {
		names[file] = identifiers(file, map[string]bool{})
		maps.Copy(mentioned, names[file])
	}

	scope := p.Types.Scope()
	for name := range mentioned {
		switch v, obj := c.variables[name], c.objects[name]; {
		case declared[name]:
		case v != nil && !c.gone[name]:
			main.Decls = append(main.Decls, c.varDecl(name, v.pos, v.typ, false))
			declared[name] = true
		case obj != nil && !c.gone[name]:
			scope.Insert(obj)
		case c.prelude.Lookup(name) != nil && c.imports[name] == "":
			scope.Insert(c.prelude.Lookup(name))
		}
	}
	for name := range declared {
		if v := c.variables[name]; v != nil && !c.gone[name] {
			p.Storage[name] = v.storage
		}
	}
	for name, obj := range shadowed {
		if imported, ok := obj.(*types.PkgName); ok {
			imports[main][name] = imported.Imported().Path()
		} else {
			rtype.InsertAs(scope, name, obj)
		}
	}
	for i, t := range c.aliases {
		scope.Insert(types.NewTypeName(token.NoPos, c.prelude.Lookup("ctx").Pkg(), aliasName(i), t))
	}
	for _, file := range p.Files {
		addImports(file, names[file], imports[file], func(name string) bool { return declared[name] || scope.Lookup(name) != nil })
	}
	return p
}

// addImports imports what a file may need: by the cells' imports, or else by a bundled package's name.
func addImports(file *ast.File, mentioned map[string]bool, imports map[string]string, taken func(string) bool) {
	paths := map[string]string{}
	for n := range ast.Preorder(file) {
		if sel, ok := n.(*ast.SelectorExpr); ok {
			if id, ok := sel.X.(*ast.Ident); ok {
				if path, ok := stdlib.PathOf(id.Name); ok {
					paths[id.Name] = path
				}
			}
		}
	}
	for name, path := range imports {
		if mentioned[name] || name[0] == '.' {
			paths[name] = path
		}
	}
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		spec := &ast.ImportSpec{Name: ast.NewIdent(strings.TrimSuffix(name, paths[name])), Path: &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(paths[name])}}
		if name[0] != '.' {
			spec.Name.Name = name
		}
		if !taken(name) {
			file.Decls = append(file.Decls, &ast.GenDecl{Tok: token.IMPORT, Specs: []ast.Spec{spec}})
		}
	}
}
