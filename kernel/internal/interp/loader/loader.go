// Package loader finds the packages that are not bundled, and checks them from
// source. They are those of the Go module around a folder, and of the modules
// that its go.mod requires.
//
// The go command says where a package is. It is never allowed to download
// anything or to change a file, except in [Get].
package loader

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// A Package has passed the type check. It never changes: after an edit of its
// files, or of those of a package that it imports, the loader makes another.
type Package struct {
	lower.Package
	Imports  []*Package // those that are not bundled
	Warnings []string
	LacksCgo bool // files that need cgo have been left out

	patterns []string // of its //go:embed directives
	stamp    string   // see location.stamp
}

// Path returns the import path.
func (p *Package) Path() string { return p.Types.Path() }

// An Error is why a package cannot be imported.
type Error struct {
	Pos token.Pos // in the source of a package, if it has a place there
	Msg string

	Missing bool // no module has the package
	native  bool // it needs more than Go, which another choice of its files may avoid
}

func (e *Error) Error() string { return e.Msg }

// A Loader loads packages for the code in one folder. It is not safe for concurrent use.
type Loader struct {
	dir     string
	files   *syntax.Files
	bundled types.Importer

	module   *module             // nil until the go command is needed
	packages map[string]*Package // the latest that passed the check, by path
	results  map[string]result   // since the last call of Refresh
}

type result struct {
	pkg *Package
	err *Error
}

// New returns a loader for code in dir, which parses into files.
func New(dir string, files *syntax.Files, bundled types.Importer) *Loader {
	if abs, err := filepath.Abs(dir); err == nil { // a cell may change the working folder
		dir = abs
	}
	return &Loader{
		dir: dir, files: files, bundled: bundled, packages: map[string]*Package{}, results: map[string]result{},
	}
}

// Refresh makes later calls look at the files again.
func (l *Loader) Refresh() {
	clear(l.results)
	if l.module != nil && l.module.stamp != moduleStamp(l.dir) {
		l.module = nil
	}
}

// Import loads a package that is not bundled, if code in the loader's folder may import it.
func (l *Loader) Import(ctx context.Context, path string) (*Package, *Error) {
	p, err := l.Load(ctx, path)
	if err == nil && !l.module.locations[path].visibleFrom(l.module.realDir) {
		return nil, &Error{Msg: fmt.Sprintf("use of internal package %s is not allowed here", path)}
	}
	return p, err
}

// Load returns a package as its files were at the last call of Refresh, or later.
func (l *Loader) Load(ctx context.Context, path string) (*Package, *Error) {
	r, known := l.results[path]
	if !known {
		l.results[path] = result{err: &Error{Msg: "import cycle: " + path + " imports itself by way of this package"}}
		r.pkg, r.err = l.load(ctx, path)
		if l.results[path] = r; r.err == nil {
			l.packages[path] = r.pkg
		}
	}
	return r.pkg, r.err
}

// Loaded returns the latest form of a package that has passed the check, or nil.
func (l *Loader) Loaded(path string) *Package { return l.packages[path] }

func (l *Loader) load(ctx context.Context, path string) (*Package, *Error) {
	if ctx.Err() != nil {
		return nil, &Error{Msg: "interrupted"}
	}
	at, err := l.locate(ctx, path)
	if err != nil {
		return nil, err
	}
	if old := l.packages[path]; old != nil && old.stamp == at.stamp(l.module.tags)+at.embedStamp(old.patterns) {
		changed := func(dep *Package) bool {
			now, _ := l.Load(ctx, dep.Path())
			return now != dep
		}
		if !slices.ContainsFunc(old.Imports, changed) {
			return old, nil
		}
	}
	var first *Error
	for _, target := range targets(l.module.tags) {
		p, err := l.check(ctx, at, target)
		if err == nil || !err.native && first == nil {
			return p, err
		}
		if first == nil {
			first = err
		}
	}
	return nil, first
}

// importAll loads what the files of the package at the given location import.
func (l *Loader) importAll(ctx context.Context, p *Package, from *location, files []*ast.File) *Error {
	for _, file := range files {
		for _, spec := range file.Imports {
			path := syntax.ImportPath(spec)
			if stdlib.IsBundled(path) {
				p.Warnings = append(p.Warnings, l.module.versionWarnings(path)...)
				continue
			}
			dep, err := l.Load(ctx, path)
			if err == nil && !l.module.locations[path].visibleTo(from) {
				err = &Error{Msg: fmt.Sprintf("use of internal package %s is not allowed", path)}
			}
			if err != nil && err.Pos.IsValid() {
				return err
			} else if err != nil {
				return &Error{Pos: spec.Path.Pos(), Msg: err.Msg, native: err.native}
			}
			if !slices.Contains(p.Imports, dep) {
				p.Imports = append(p.Imports, dep)
			}
		}
	}
	return nil
}

// An Importer gives go/types the bundled packages, and those that Source returns.
type Importer struct {
	Bundled types.Importer
	Source  func(path string) *Package // nil if it has none
}

// Import implements [types.Importer].
func (im Importer) Import(path string) (*types.Package, error) {
	if stdlib.IsBundled(path) {
		return im.Bundled.Import(path)
	}
	if p := im.Source(path); p != nil {
		return p.Types, nil
	}
	return nil, errors.New("it has not been loaded")
}

// InitOrder returns the packages and all that they import, in the order in which Go
// initialises them: again and again, the first by path whose imports are done.
func InitOrder(roots []*Package) (order []*Package) {
	waiting := map[*Package]bool{}
	var visit func(list []*Package)
	visit = func(list []*Package) {
		for _, p := range list {
			if !waiting[p] {
				waiting[p] = true
				visit(p.Imports)
			}
		}
	}
	visit(roots)
	rest := slices.SortedFunc(maps.Keys(waiting), func(a, b *Package) int {
		return strings.Compare(a.Path(), b.Path())
	})
	for len(rest) > 0 {
		i := slices.IndexFunc(rest, func(p *Package) bool {
			return !slices.ContainsFunc(p.Imports, func(dep *Package) bool { return waiting[dep] })
		})
		delete(waiting, rest[i])
		order, rest = append(order, rest[i]), slices.Delete(rest, i, i+1)
	}
	return order
}
