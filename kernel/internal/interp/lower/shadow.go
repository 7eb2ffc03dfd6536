package lower

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/stdlib"
)

// The binary has no instance of slices.Sort for a cell's type. So the generic
// API of a compiled package takes its bodies from a shadow package, in source.
const shadowPrefix = "shadow/"

// shadow returns the namesake of obj in its package's shadow, or nil.
func (l *Linker) shadow(obj types.Object) types.Object {
	path := obj.Pkg().Path()
	if source, ok := stdlib.Source(path); ok && l.shadows[path] == nil {
		file, err := parser.ParseFile(l.prog.Fset, path, source, parser.SkipObjectResolution)
		if err != nil {
			panic(err)
		}
		l.shadows[path] = l.buildFile(types.NewPackage(shadowPrefix+path, file.Name.Name), file).Pkg
	}
	if l.shadows[path] == nil {
		return nil
	}
	return l.shadows[path].Scope().Lookup(obj.Name())
}

func (l *Linker) buildFile(pkg *types.Package, file *ast.File) *ssa.Package {
	p := Package{Types: pkg, Files: []*ast.File{file}, Info: NewInfo()}
	config := &types.Config{Importer: l.importer, GoVersion: stdlib.GoVersion}
	if err := types.NewChecker(config, l.prog.Fset, pkg, p.Info).Files(p.Files); err != nil {
		panic(err)
	}
	return l.build(p)
}

// shadowType returns what stands in for an instance of a compiled generic type with methods, or nil.
func (l *Linker) shadowType(t *types.Named) types.Type {
	if interpreted(t.Obj().Pkg()) || t.NumMethods() == 0 {
		return nil
	}
	origin := l.shadow(t.Obj())
	if origin == nil {
		refuse("the generic type %v is not available in cells", t.Obj().Pkg().Name()+"."+t.Obj().Name())
	}
	var args []types.Type
	for arg := range t.TypeArgs().Types() {
		args = append(args, arg)
	}
	instance, _ := types.Instantiate(nil, origin.Type(), args, false)
	return instance
}

func (l *Linker) underlying(t *types.Named) types.Type {
	if s := l.shadowType(t); s != nil {
		return s.Underlying()
	}
	return t.Underlying()
}

// shadowOf returns the body of an instance of a compiled generic function or method.
func (l *Linker) shadowOf(fn *ssa.Function) *ssa.Function {
	obj := fn.Origin().Object()
	if recv := fn.Signature.Recv(); recv != nil {
		if p, ok := types.Unalias(recv.Type()).(*types.Pointer); ok {
			return l.prog.LookupMethod(types.NewPointer(l.shadowType(types.Unalias(p.Elem()).(*types.Named))), obj.Pkg(), obj.Name())
		}
		return l.prog.LookupMethod(l.shadowType(types.Unalias(recv.Type()).(*types.Named)), obj.Pkg(), obj.Name())
	}
	generic := l.shadow(obj)
	if generic == nil {
		refuse("the generic function %s.%s is not available in cells", obj.Pkg().Name(), obj.Name())
	}

	// Package ssa instantiates only what source code mentions: var _ = F[T0, T1].
	pkg := types.NewPackage(shadowPrefix+"instance", "instance")
	pkg.Scope().Insert(generic)
	use := &ast.IndexListExpr{X: ast.NewIdent(generic.Name())}
	for i, arg := range fn.TypeArgs() {
		name := fmt.Sprint(Hidden, i)
		pkg.Scope().Insert(types.NewTypeName(token.NoPos, generic.Pkg(), name, arg))
		use.Indices = append(use.Indices, ast.NewIdent(name))
	}
	spec := &ast.ValueSpec{Names: []*ast.Ident{ast.NewIdent("instance")}, Values: []ast.Expr{use}}
	file := &ast.File{Name: ast.NewIdent("instance"), Decls: []ast.Decl{&ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}}}}
	for _, block := range l.buildFile(pkg, file).Func("init").Blocks {
		for _, in := range block.Instrs {
			if store, ok := in.(*ssa.Store); ok {
				if instance, ok := store.Val.(*ssa.Function); ok {
					return instance
				}
			}
		}
	}
	panic("no instance of " + obj.Name())
}
