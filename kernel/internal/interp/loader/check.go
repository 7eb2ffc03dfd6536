package loader

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/token"
	"go/types"
	"go/version"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// WayRound ends each error about code that only the compiler can build.
const WayRound = "use a package in pure Go, or call this one from a compiled program, " +
	"which a cell can start with !go run"

// A target is a choice among a package's files.
type target struct {
	build.Context
	sandbox string // the platform, if the files for it may do less than the usual ones
}

// targets returns those that are tried in turn, until one gives pure Go.
func targets(tags []string) []target {
	own := build.Context{GOOS: runtime.GOOS, GOARCH: runtime.GOARCH, Compiler: "gc"}
	own.BuildTags = append([]string{"purego", "noasm"}, tags...) // by convention, these ask for no assembly
	for minor := 1; version.Compare(fmt.Sprint("go1.", minor), stdlib.GoVersion) <= 0; minor++ {
		own.ReleaseTags = append(own.ReleaseTags, fmt.Sprint("go1.", minor))
	}
	// This processor has the word size and byte order of ours, and hardly anyone writes assembly for it.
	portable := own
	portable.GOARCH = "mips64le"
	// These two allow next to no system calls, and many packages have files for one of them.
	appEngine, wasm := own, own
	appEngine.BuildTags = append([]string{"appengine"}, own.BuildTags...)
	wasm.GOOS, wasm.GOARCH = "wasip1", "wasm"
	return []target{{own, ""}, {portable, ""}, {appEngine, "App Engine"}, {wasm, "WebAssembly"}}
}

// check loads the files of a package that target selects.
func (l *Loader) check(ctx context.Context, at *location, target target) (*Package, *Error) {
	p := &Package{stamp: at.stamp(l.module.tags)}
	listed, listErr := target.ImportDir(at.Dir, 0)
	if len(listed.IgnoredGoFiles) > 0 {
		target.CgoEnabled = true
		withCgo, _ := target.ImportDir(at.Dir, 0) // it has the names even after an error
		p.LacksCgo = len(withCgo.CgoFiles) > 0
	}
	needsCgo := &Error{native: true, Msg: fmt.Sprintf(
		"package %s needs cgo, which cells cannot run; %s", at.ImportPath, WayRound)}
	var err *Error
	if p.Files, err = l.parse(at, slices.Concat(listed.GoFiles, listed.InvalidGoFiles)); err != nil {
		return nil, err
	}
	switch {
	case p.LacksCgo && len(p.Files) == 0:
		return nil, needsCgo
	case listErr != nil:
		return nil, &Error{Msg: fmt.Sprintf("package %s: %v", at.ImportPath, listErr)}
	case len(p.Files) == 0:
		return nil, &Error{Msg: fmt.Sprintf("package %s has only tests", at.ImportPath)}
	case listed.Name == "main":
		return nil, &Error{Msg: fmt.Sprintf(
			"%s is a program, and cannot be imported; start it with !go run", at.ImportPath)}
	}
	if pos, what := nativeCode(p.Files, len(listed.SFiles) > 0); what != "" {
		return nil, &Error{Pos: pos, native: true, Msg: fmt.Sprintf(
			"package %s needs %s, which cells cannot run, and has no pure Go form; %s", at.ImportPath, what, WayRound)}
	}
	if err := l.importAll(ctx, p, at, p.Files); err != nil {
		return nil, err
	}
	if err := l.typeCheck(p, at); err != nil {
		if p.LacksCgo && strings.Contains(err.Msg, "undefined") {
			return nil, needsCgo
		}
		return nil, err
	}
	if target.sandbox != "" {
		p.Warnings = append(p.Warnings, fmt.Sprintf(
			"%s needs more than Go here, so its files for %s are used, "+
				"which may leave out what needs the system", at.ImportPath, target.sandbox))
	}
	p.patterns = listed.EmbedPatterns
	p.stamp += at.embedStamp(p.patterns)
	if p.Embedded, err = Embedded(at.Dir, p.Package); err != nil {
		return nil, err
	}
	return p, nil
}

func (l *Loader) parse(at *location, names []string) (files []*ast.File, _ *Error) {
	slices.Sort(names) // which gives init functions their order
	for _, name := range slices.Compact(names) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		full, shown := filepath.Join(at.Dir, name), path.Join(at.ImportPath, name)
		if near, err := filepath.Rel(l.dir, full); err == nil && at.editable {
			shown = near
		}
		source, err := os.ReadFile(full)
		if err != nil {
			return nil, &Error{Msg: err.Error()}
		}
		file, err := l.files.ParseFile(shown, string(source))
		if fault, ok := errors.AsType[*syntax.Error](err); ok {
			return nil, &Error{Pos: fault.Pos, Msg: fault.Msg}
		}
		files = append(files, file)
	}
	return files, nil
}

// nativeCode returns the first thing in the files that needs the assembler or the linker.
func nativeCode(files []*ast.File, hasAssembly bool) (token.Pos, string) {
	for _, file := range files {
		for _, group := range file.Comments {
			for _, c := range group.List {
				if strings.HasPrefix(c.Text, "//go:linkname ") && len(strings.Fields(c.Text)) > 2 {
					return c.Pos(), "//go:linkname"
				}
			}
		}
		for _, d := range file.Decls {
			if f, ok := d.(*ast.FuncDecl); ok && f.Body == nil && hasAssembly {
				return f.Name.Pos(), "assembly"
			}
		}
	}
	return token.NoPos, ""
}

func (l *Loader) typeCheck(p *Package, at *location) *Error {
	config := types.Config{Importer: Importer{l.bundled, l.Loaded}, GoVersion: at.language()}
	p.Info = lower.NewInfo()
	var err error
	p.Types, err = config.Check(at.ImportPath, l.files.FileSet, p.Files, p.Info)
	fault, failed := errors.AsType[types.Error](err)
	switch {
	case failed && strings.HasPrefix(fault.Msg, "undefined: syscall."):
		return &Error{Pos: fault.Pos, native: true, Msg: fmt.Sprintf(
			"package %s needs %s, but cells have only the portable part of package syscall; %s",
			at.ImportPath, strings.TrimPrefix(fault.Msg, "undefined: "), WayRound)}
	case failed:
		return &Error{Pos: fault.Pos, Msg: fault.Msg}
	case err != nil:
		return &Error{Msg: err.Error()}
	}
	return nil
}
