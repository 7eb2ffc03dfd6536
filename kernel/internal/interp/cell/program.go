package cell

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// RunProgram runs an ordinary package main program, which may start with a #!
// line. It is held to the compiler's rules: it has no ctx, no must and no
// automatic imports. name is its file, from whose [ModuleDir] it imports. Any error is an *Error.
func RunProgram(ctx context.Context, name, source string) error {
	s := NewSessionIn(ModuleDir(name))
	steps, err := s.loadProgram(ctx, name, source)
	if err != nil && ctx.Err() != nil {
		return s.failure(&rt.Failure{Cause: rt.Interrupted})
	} else if err != nil {
		return s.refusal(err)
	}
	failure := rt.Guard(ctx, rt.Options{Program: true, Missed: s.missWatcher(ctx)}, func() {
		for _, step := range steps {
			step()
		}
	})
	if failure != nil {
		return s.failure(failure)
	}
	return nil
}

// loadProgram returns the functions that initialise the program's packages, and then its main.
func (s *Session) loadProgram(ctx context.Context, name, source string) (steps []func(), _ error) {
	if err := rtype.SelfTest(); err != nil {
		return nil, err
	}
	p, imported, err := s.checkProgram(ctx, name, source)
	if err != nil {
		return nil, err
	}
	embedded, fault := loader.Embedded(filepath.Dir(name), p)
	if fault != nil {
		return nil, &syntax.Error{Pos: fault.Pos, Msg: fault.Msg}
	}
	if steps, err = s.linkPackages(imported); err != nil {
		return nil, err
	}
	if len(embedded) > 0 {
		p.Storage = map[string]reflect.Value{}
	}
	entries, err := s.linker.Load(p, "init", "main")
	if err != nil {
		return nil, err
	}
	for obj, value := range embedded {
		if storage, ok := p.Storage[obj.Name()]; ok {
			storage.Elem().Set(reflect.ValueOf(value))
		}
	}
	for _, dep := range imported {
		for _, text := range dep.Warnings {
			if note := (syntax.Error{Msg: text}); !s.warned[note] {
				s.warned[note] = true
				fmt.Fprintln(os.Stderr, "warning:", text)
			}
		}
	}
	return append(steps, func() { entries[0].Call(nil) }, func() { entries[1].Call(nil) }), nil
}

// checkProgram returns the program's package, and those from source that it needs, in their order.
func (s *Session) checkProgram(ctx context.Context, name, source string) (lower.Package, []*loader.Package, error) {
	file, err := s.files.ParseFile(name, source)
	if err != nil {
		return lower.Package{}, nil, err
	}
	p := lower.Package{Types: types.NewPackage("main", "main"), Files: []*ast.File{file}, Info: lower.NewInfo()}
	if file.Name.Name != "main" {
		return p, nil, &syntax.Error{Pos: file.Name.Pos(), Msg: "only package main can be run"}
	}
	if pos := directive(file.Comments, "debug"); pos.IsValid() {
		return p, nil, &syntax.Error{Pos: pos, Msg: "//go:debug needs the linker; set GODEBUG in the environment"}
	}
	roots, err := s.loadImports(ctx, file.Imports)
	if err != nil {
		return p, nil, err
	}
	for _, root := range roots {
		s.packages[root.Path()] = root
	}
	if faults := s.typeCheck(p, s.packages, true); len(faults) > 0 {
		return p, nil, s.explain(p, faults)
	}
	if _, ok := p.Types.Scope().Lookup("main").(*types.Func); !ok {
		return p, nil, &syntax.Error{Pos: file.Name.Pos(), Msg: "function main is undeclared in the main package"}
	}
	return p, loader.InitOrder(roots), nil
}

// directive returns the place of the first //go: directive of the given name, if there is one.
func directive(comments []*ast.CommentGroup, name string) token.Pos {
	for _, group := range comments {
		for _, comment := range group.List {
			if strings.HasPrefix(comment.Text, "//go:"+name+" ") {
				return comment.Pos()
			}
		}
	}
	return token.NoPos
}
