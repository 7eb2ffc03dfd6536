package cell

import (
	"context"
	"go/ast"
	"go/types"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// RunProgram runs an ordinary package main program, which may start with a #!
// line. It is held to the compiler's rules: it has no ctx, no must and no
// automatic imports. Any error is an *Error.
func RunProgram(ctx context.Context, name, source string) error {
	s := NewSession()
	entries, err := s.loadProgram(name, source)
	if err != nil {
		return s.refusal(err)
	}
	if f := rt.Execute(ctx, rt.Options{Program: true}, entries...); f != nil {
		return s.failure(f)
	}
	return nil
}

func (s *Session) loadProgram(name, source string) ([]*rt.Func, error) {
	if err := rtype.SelfTest(); err != nil {
		return nil, err
	}
	file, err := s.files.ParseFile(name, source)
	if err != nil {
		return nil, err
	}
	p := lower.Package{Types: types.NewPackage("main", "main"), Files: []*ast.File{file}, Info: lower.NewInfo()}
	if file.Name.Name != "main" {
		return nil, &syntax.Error{Pos: file.Name.Pos(), Msg: "only package main can be run"}
	}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if strings.HasPrefix(comment.Text, "//go:debug ") {
				return nil, &syntax.Error{Pos: comment.Pos(), Msg: "//go:debug needs the linker; set GODEBUG in the environment"}
			}
		}
	}
	if faults := s.typeCheck(p, true); len(faults) > 0 {
		return nil, s.explain(p, faults)
	}
	if _, ok := p.Types.Scope().Lookup("main").(*types.Func); !ok {
		return nil, &syntax.Error{Pos: file.Name.Pos(), Msg: "function main is undeclared in the main package"}
	}
	return s.linker.Load(p, "init", "main")
}
