package lower

import (
	"go/ast"
	"go/constant"
	"go/types"
	"reflect"
	"runtime"

	"golang.org/x/tools/go/ssa"
)

// The types of compiled packages were recorded from one release of Go on one
// platform, and this binary may be from another. That does no harm to a field
// that is found by its name. Code that relies on the whole recorded layout is
// refused unless the binary has that layout.

func refuseLayout(t types.Type) {
	refuse("this tracerlab was built with %s for %s, where %v has other fields than cells know of; "+
		"use the type itself, or embed it in a struct of yours", runtime.Version(), runtime.GOOS, t)
}

// checkLayout refuses a compiled struct type whose fields are not the recorded ones.
func (l *Linker) checkLayout(t types.Type) {
	named, _ := types.Unalias(t).(*types.Named)
	fields, isStruct := t.Underlying().(*types.Struct)
	if named == nil || !isStruct {
		return
	}
	actual, ok := compiled(named)
	if !ok {
		return
	}
	if actual.Kind() != reflect.Struct || actual.NumField() != fields.NumFields() {
		refuseLayout(t)
	}
	recorded := numbered(fields, l.shape)
	for i := range actual.NumField() {
		a, r := actual.Field(i), recorded.Field(i)
		if a.Name != fields.Field(i).Name() || a.Offset != r.Offset ||
			a.Type.Size() != r.Type.Size() || a.Type.Kind() != r.Type.Kind() {
			refuseLayout(t)
		}
	}
}

// checkBorrowed checks the compiled type, if any, from which a declaration such as
// "type Cert x509.Certificate" has taken the struct t.
func (l *Linker) checkBorrowed(t *types.Struct) {
	if t.NumFields() == 0 || t.Field(0).Pkg() == nil || interpreted(t.Field(0).Pkg()) {
		return
	}
	scope := t.Field(0).Pkg().Scope()
	for _, name := range scope.Names() {
		if obj, ok := scope.Lookup(name).(*types.TypeName); ok && obj.Type().Underlying() == t {
			if named, ok := obj.Type().(*types.Named); ok && named.TypeParams() == nil {
				l.checkLayout(named)
			}
		}
	}
}

// checkConversion checks both sides of a conversion between two structs, or pointers to them.
func (l *Linker) checkConversion(c *ssa.ChangeType) {
	if from, to := pointee(c.X.Type()), pointee(c.Type()); !types.Identical(from, to) {
		l.checkLayout(from)
		l.checkLayout(to)
	}
}

// pointee returns what t points to, or else t.
func pointee(t types.Type) types.Type {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		return p.Elem()
	}
	return t
}

// checkMeasure checks a constant unsafe.Sizeof or Offsetof, which go/types has worked out from the recorded layouts.
func (l *Linker) checkMeasure(call *ast.CallExpr, info *types.Info) {
	name, _ := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	value := info.Types[call].Value
	if name == nil || value == nil || !info.Types[call.Fun].IsBuiltin() || name.Sel.Name == "Alignof" {
		return
	}
	l.pos = call.Pos()
	arg := ast.Unparen(call.Args[0])
	t, actual := info.TypeOf(arg), uintptr(0)
	if name.Sel.Name == "Sizeof" {
		actual = l.shape(t).Size()
	} else {
		selection := info.Selections[arg.(*ast.SelectorExpr)]
		t = pointee(selection.Recv())
		within := t
		for _, i := range selection.Index() {
			declared := within.Underlying().(*types.Struct).Field(i)
			f, ok := l.shape(within).FieldByName(declared.Name())
			if !ok { // the fields of an interpreted struct go by number
				f = l.shape(within).Field(i)
			}
			actual, within = actual+f.Offset, declared.Type()
		}
	}
	if recorded, _ := constant.Uint64Val(value); recorded != uint64(actual) {
		refuseLayout(t)
	}
}
