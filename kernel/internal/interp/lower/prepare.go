package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// prepare readies a package's syntax for package ssa.
func (l *Linker) prepare(p Package) {
	for _, file := range p.Files {
		for n := range ast.Preorder(file) {
			switch n := n.(type) {
			case *ast.RangeStmt:
				rangeOverLength(n, p.Info)
			case *ast.CallExpr:
				l.checkMeasure(n, p.Info)
			}
		}
	}
}

// rangeOverLength makes a loop over the indices of an array one over its length.
// Go does not evaluate the array then, so "for i := range *p" takes a nil p, but package ssa would.
func rangeOverLength(loop *ast.RangeStmt, info *types.Info) {
	array, ok := pointee(info.TypeOf(loop.X)).Underlying().(*types.Array)
	if id, _ := loop.Value.(*ast.Ident); !ok || loop.Value != nil && (id == nil || id.Name != "_") {
		return
	}
	ast.Inspect(loop.X, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			ok = ok && (info.Types[n].Value != nil || info.Types[n.Fun].IsType())
		case *ast.UnaryExpr:
			ok = ok && n.Op != token.ARROW
		case *ast.FuncLit:
			return false
		}
		return ok
	})
	if ok {
		length := info.Types[loop.X]
		length.Type, length.Value = types.Typ[types.Int], constant.MakeInt64(array.Len())
		info.Types[loop.X], info.Types[ast.Unparen(loop.X)] = length, length
	}
}

// stackReaders lists compiled functions that would describe the interpreter and not the user's code.
// Libraries call them for the sake of their messages, and are told of no callers: see rt.Override.
var stackReaders = []string{"Caller", "Callers", "FuncForPC", "CallersFrames"}

func readsStack(f *ssa.Function) bool {
	return f.Pkg != nil && f.Pkg.Pkg.Path() == "runtime" && slices.Contains(stackReaders, f.Name())
}

// screen refuses what fn does that cannot be run faithfully, however it is translated.
func (l *Linker) screen(fn *ssa.Function) {
	pos, own, named := l.pos, inMain(fn), displayName(fn) != ""
	var operands []*ssa.Value
	for _, b := range fn.Blocks {
		for _, in := range b.Instrs {
			if in.Pos().IsValid() && named {
				l.pos = in.Pos()
			}
			if conversion, ok := in.(*ssa.ChangeType); ok {
				l.checkConversion(conversion)
			}
			operands = in.Operands(operands[:0])
			for _, v := range operands {
				if f, ok := (*v).(*ssa.Function); ok && own && readsStack(f) {
					refuse("runtime.%s would describe the interpreter's stack, not yours; "+
						"pass the name or place as an argument", f.Name())
				}
			}
		}
	}
	l.pos = pos
}

// inMain reports whether fn is written in a cell or a program, and not in a package that they import.
func inMain(fn *ssa.Function) bool {
	pkg := originOf(fn).Package
	return pkg != nil && pkg.Path() == "main"
}
