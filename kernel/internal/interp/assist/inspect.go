package assist

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib"
)

// Inspect returns, as plain text, the signature and the doc comment of the name
// at the cursor or, failing that, of the call or literal around it.
func (s Scope) Inspect(src string, cursor int) (text string, found bool) {
	cursor = clamp(src, cursor)
	a := s.analyse(src, cursor)
	var named types.Object
	if id, ok := a.parent(0).(*ast.Ident); ok {
		named = a.objectOf(id)
		// After an argument that was just typed, the question is about the call.
		if v, ok := named.(*types.Var); named != nil && (a.pos != id.End() || !ok || v.IsField()) {
			return a.explain(named), true
		}
	}
	if obj := cmp.Or(a.enclosing(), named); obj != nil {
		return a.explain(obj), true
	}
	return "", false
}

// objectOf returns what id, the innermost node, stands for.
func (a *analysis) objectOf(id *ast.Ident) types.Object {
	if obj := a.info.ObjectOf(id); obj != nil {
		return obj
	}
	candidates := a.keys(id)
	if sel, ok := a.parent(1).(*ast.SelectorExpr); ok && sel.Sel == id {
		candidates = a.selections(sel.X) // such as Type.Field, which is no expression
	}
	for _, obj := range candidates {
		if obj.Name() == id.Name {
			return obj
		}
	}
	if sel, ok := a.parent(1).(*ast.SelectorExpr); ok && sel.Sel == id && a.info.TypeOf(sel.X) != nil {
		obj, _, _ := types.LookupFieldOrMethod(a.info.TypeOf(sel.X), true, a.pkg, id.Name)
		return obj
	}
	return nil
}

// enclosing returns the function or the type whose brackets hold the place.
func (a *analysis) enclosing() types.Object {
	for _, n := range slices.Backward(a.path) {
		switch n := n.(type) {
		case *ast.BlockStmt:
			return nil
		case *ast.CallExpr:
			if obj := a.callee(n.Fun); obj != nil && a.pos > n.Lparen {
				return obj
			}
		case *ast.CompositeLit:
			if obj := typeName(a.info.TypeOf(n)); obj != nil && a.pos > n.Lbrace {
				return obj
			}
		}
	}
	return nil
}

func (a *analysis) callee(fun ast.Expr) types.Object {
	switch fun := ast.Unparen(fun).(type) {
	case *ast.Ident:
		return a.info.Uses[fun]
	case *ast.SelectorExpr:
		return a.info.Uses[fun.Sel]
	case *ast.IndexExpr:
		return a.callee(fun.X)
	case *ast.IndexListExpr:
		return a.callee(fun.X)
	}
	return nil
}

// typeName returns the name of t or of what it points to, or nil.
func typeName(t types.Type) types.Object {
	if p, ok := t.(*types.Pointer); ok {
		t = p.Elem()
	}
	if named, ok := t.(interface{ Obj() *types.TypeName }); ok {
		return named.Obj()
	}
	return nil
}

func (a *analysis) explain(obj types.Object) string {
	parts := []string{a.signature(obj), a.doc(obj)}
	switch obj := obj.(type) {
	case *types.PkgName:
		parts = append(parts, a.listing(exports(obj.Imported()), obj.Imported()))
	case *types.TypeName:
		parts = append(parts, a.listing(a.members(obj.Type()), obj.Pkg()))
	case *types.Var:
		if t := typeName(obj.Type()); t != nil && t.Pkg() != nil && !obj.IsField() {
			parts = append(parts, a.explain(t))
		}
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), "\n\n")
}

func (a *analysis) signature(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.PkgName:
		return fmt.Sprintf("package %s // import %q", obj.Imported().Name(), obj.Imported().Path())
	case *types.Builtin:
		return "func " + obj.Name() + cmp.Or(builtinSignatures[obj.Name()], "(x)")
	case *types.Const:
		return types.ObjectString(obj, a.qualifier) + " = " + obj.Val().String()
	case *types.TypeName:
		// The members are listed below, without the private ones.
		switch obj.Type().Underlying().(type) {
		case *types.Struct:
			return "type " + types.TypeString(obj.Type(), a.qualifier) + " struct"
		case *types.Interface:
			if len(a.members(obj.Type())) > 0 {
				return "type " + types.TypeString(obj.Type(), a.qualifier) + " interface"
			}
		}
	}
	return types.ObjectString(obj, a.qualifier)
}

var builtinSignatures = map[string]string{
	"append": "(s []T, more ...T) []T", "cap": "(x T) int", "clear": "(x T)", "close": "(c chan<- T)",
	"complex": "(re, im F) C", "copy": "(dst, src []T) int", "delete": "(m map[K]V, key K)", "imag": "(z C) F",
	"len": "(x T) int", "make": "(T, size ...int) T", "max": "(x T, more ...T) T", "min": "(x T, more ...T) T",
	"new": "(T or value) *T", "panic": "(v any)", "print": "(values ...any)", "println": "(values ...any)",
	"real": "(z C) F", "recover": "() any",
}

// listing returns a line for each member of a package or a type. Fields come
// with their comments, which are what a literal is written from.
func (a *analysis) listing(members []types.Object, home *types.Package) string {
	qualifier := func(pkg *types.Package) string {
		if pkg == home {
			return ""
		}
		return a.qualifier(pkg)
	}
	var lines []string
	for _, obj := range members {
		line := obj.Name() + " " + types.TypeString(obj.Type(), qualifier)
		switch obj := obj.(type) {
		case *types.Func:
			line = "func " + obj.Name() + strings.TrimPrefix(types.TypeString(obj.Type(), qualifier), "func")
		case *types.TypeName:
			line = "type " + obj.Name()
		case *types.Const:
			line = "const " + obj.Name()
		case *types.Var:
			if !obj.IsField() {
				line = "var " + line
			} else if doc := a.doc(obj); doc != "" && !strings.HasPrefix(doc, "https://") {
				line += "\n        " + strings.ReplaceAll(doc, "\n", "\n        ")
			}
		}
		lines = append(lines, "    "+line)
	}
	return strings.Join(lines, "\n")
}

func (a *analysis) doc(obj types.Object) string {
	if imported, ok := obj.(*types.PkgName); ok {
		if path := imported.Imported().Path(); !stdlib.IsBundled(path) {
			return a.PackageComment(path)
		}
		return stdlib.Doc(imported.Imported().Path(), "")
	}
	switch pkg := obj.Pkg(); {
	case pkg == nil:
		return stdlib.Doc("builtin", obj.Name())
	case pkg == a.pkg:
		return a.files.Comment(obj.Pos())
	case pkg.Path() == a.Path || pkg.GoVersion() != "": // a bundled package has no version
		return a.Comment(obj.Pos())
	case pkg.Scope().Lookup(obj.Name()) == obj:
		return stdlib.Doc(pkg.Path(), obj.Name())
	}
	return stdlib.Doc(obj.Pkg().Path(), owner(obj)+"."+obj.Name())
}

// owner returns the name of the type that declares a field or a method.
func owner(member types.Object) string {
	switch member := member.(type) {
	case *types.Func:
		if recv := member.Signature().Recv(); recv != nil && typeName(recv.Type()) != nil {
			return typeName(recv.Type()).Name()
		}
	case *types.Var:
		scope := member.Pkg().Scope()
		for _, name := range scope.Names() {
			obj, ok := scope.Lookup(name).(*types.TypeName)
			if !ok {
				continue
			}
			if st, ok := obj.Type().Underlying().(*types.Struct); ok && slices.Contains(slices.Collect(st.Fields()), member.Origin()) {
				return name
			}
		}
	}
	return ""
}
