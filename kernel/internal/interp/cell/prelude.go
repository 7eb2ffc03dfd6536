package cell

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"reflect"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// The names that only generated code uses. Messages show them without their prefix.
const (
	hidden      = lower.Hidden
	cellFunc    = hidden + "cell"
	reachedVar  = hidden + "reached"
	showFunc    = hidden + "show"
	droppedFunc = hidden + "dropped"
	brokenFunc  = hidden + "broken"
	failFunc    = hidden + "fail"
	mustNoValue = hidden + hidden + "must"
	mustTwo     = hidden + hidden + hidden + "must"
)

// prelude declares what every cell may use. A cell's own declarations win.
const prelude = `package main

import "context"

// ctx is cancelled when the cell is interrupted, and carries its progress bar.
var ctx context.Context

// must returns the value, or fails the cell if err is not nil.
// It also takes a call that returns only an error, or two values and an error.
func must[T any](value T, err error) T {
	` + mustNoValue + `(err)
	return value
}

func ` + mustTwo + `[A, B any](a A, b B, err error) (A, B) {
	` + mustNoValue + `(err)
	return a, b
}

func ` + mustNoValue + `(err error) {
	if err != nil {
		` + failFunc + `(err)
	}
}

func ` + failFunc + `(err error)
func ` + brokenFunc + `(text string)
func ` + showFunc + `(values ...any)
func ` + droppedFunc + `(err error, pos int)
`

// predeclared returns the scope of the prelude, which it loads when first asked.
func (s *Session) predeclared() *types.Scope {
	if s.prelude != nil {
		return s.prelude
	}
	s.linker.Externs = map[string]any{
		failFunc:   rt.Fail,
		brokenFunc: rt.Refuse,
		showFunc:   func(values ...any) { s.shown.Store(&values) },
		droppedFunc: func(err error, pos int) {
			if err != nil {
				(*s.warn.Load())(token.Pos(pos), "this error is never read: "+err.Error())
			}
		},
	}
	s.ctx = new(context.Context)
	file, err := parser.ParseFile(s.files.FileSet, "prelude", prelude, parser.SkipObjectResolution)
	if err != nil {
		panic(err)
	}
	p := lower.Package{Types: types.NewPackage("main", "main"), Files: []*ast.File{file}, Info: lower.NewInfo()}
	p.Storage = map[string]reflect.Value{"ctx": reflect.ValueOf(s.ctx)}
	if faults := s.typeCheck(p, nil, false); len(faults) > 0 {
		panic(faults[0])
	}
	if _, err := s.linker.Load(p); err != nil {
		panic(err)
	}
	s.linker.WarnUnread = true
	s.prelude = p.Types.Scope()
	return s.prelude
}

// overloadMust points each call of must at the form that takes its results, and reports whether it changed any.
func (c *check) overloadMust(p lower.Package) (changed bool) {
	for _, file := range p.Files {
		for n := range ast.Preorder(file) {
			call, ok := n.(*ast.CallExpr)
			if !ok || len(call.Args) != 1 {
				continue
			}
			if id, ok := call.Fun.(*ast.Ident); ok && id.Name == "must" && p.Info.Uses[id] == c.prelude.Lookup("must") {
				t := p.Info.TypeOf(call.Args[0])
				if tuple, ok := t.(*types.Tuple); ok && tuple.Len() == 3 {
					id.Name, changed = mustTwo, true
				} else if isError(t) || p.Info.Types[call.Args[0]].IsNil() {
					id.Name, changed = mustNoValue, true
				}
			}
		}
	}
	return changed
}

func isError(t types.Type) bool {
	return t != nil && types.Identical(t, types.Universe.Lookup("error").Type())
}
