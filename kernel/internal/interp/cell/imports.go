package cell

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// A package that is not bundled comes from source. It is checked before the
// cell is, but is linked and initialised only once the cell has passed its own check.

// sourcePackages holds such packages by path.
type sourcePackages map[string]*loader.Package

// importerOf returns an importer of the given packages and the bundled ones.
func (s *Session) importerOf(packages sourcePackages) types.Importer {
	return loader.Importer{Bundled: s.bundled, Source: func(path string) *loader.Package { return packages[path] }}
}

// loadImports returns the packages from source that the specs name.
func (s *Session) loadImports(ctx context.Context, specs []*ast.ImportSpec) (list []*loader.Package, _ error) {
	for _, spec := range specs {
		if path := syntax.ImportPath(spec); !stdlib.IsBundled(path) {
			p, err := s.loader.Import(ctx, path)
			if err != nil {
				return nil, importFaults(spec.Path.Pos(), path, err)
			}
			list = append(list, p)
		}
	}
	return list, nil
}

// importFaults reports that the package which is needed at pos cannot be loaded.
func importFaults(pos token.Pos, path string, err *loader.Error) faults {
	if err.Pos.IsValid() {
		return faults{{Pos: err.Pos, Msg: err.Msg}, {Pos: pos, Msg: fmt.Sprintf("so %q cannot be imported", path)}}
	}
	// Among long paths, a third of the letters is no slip of the finger.
	near := slices.DeleteFunc(stdlib.Paths(), func(other string) bool {
		return distance([]rune(path), []rune(other)) > 2
	})
	switch hint := suggest(path, near); {
	case !err.Missing || hint == "":
	case strings.Contains(path, "."): // it may well exist
		return faults{{Pos: pos, Msg: err.Msg + hint}}
	default:
		return faults{{Pos: pos, Msg: fmt.Sprintf("package %q is not bundled with TracerLab%s", path, hint)}}
	}
	return faults{{Pos: pos, Msg: err.Msg}}
}

// resolveImports loads the cell's imports, and once more those of earlier cells that have been edited.
func (c *check) resolveImports(ctx context.Context, warn func(token.Pos, string)) error {
	c.loader.Refresh()
	roots, err := c.loadImports(ctx, c.cell.Imports)
	if err != nil {
		return err
	}
	c.packages, c.roots = maps.Clone(c.packages), maps.Clone(c.roots)
	for _, p := range roots {
		c.roots[p.Path()], c.packages[p.Path()] = true, p
	}
	for _, spec := range c.cell.Imports {
		path := syntax.ImportPath(spec)
		pkg, err := c.importerOf(c.packages).Import(path)
		if err != nil {
			return &syntax.Error{Pos: spec.Path.Pos(), Msg: err.Error()}
		}
		name := pkg.Name()
		if spec.Name != nil {
			name = spec.Name.Name
		}
		if name == "." {
			name += path
		}
		if name != "_" {
			c.imports[name], c.gone[name] = path, true
		}
	}
	for _, path := range slices.Sorted(maps.Keys(c.roots)) {
		if p, err := c.loader.Load(ctx, path); err == nil {
			roots = append(roots, p)
		} else if ctx.Err() != nil {
			return err
		} else if err := c.checkBroken(path, err, warn); err != nil {
			return err
		}
	}
	for _, p := range loader.InitOrder(roots) {
		if old := c.Session.packages[p.Path()]; old != nil && old != p {
			c.reloaded[p.Path()], c.changed[packageUse(p.Path())] = true, true
		}
		if c.packages[p.Path()] = p; c.initialized[p.Path()] != p {
			c.uninitialized = append(c.uninitialized, p)
		}
	}
	return nil
}

// linkPackages returns the functions that initialise the packages, which must be in their order.
func (s *Session) linkPackages(packages []*loader.Package) ([]func(), error) {
	var list []lower.Package
	for _, p := range packages {
		list = append(list, p.Package)
	}
	return s.linker.Import(list)
}

// initializePackages links and initialises the packages that are new. Each has a
// run of its own, so that the goroutines that it starts outlive a failure of the cell.
func (c *check) initializePackages(ctx context.Context, o rt.Options) error {
	if len(c.uninitialized) == 0 {
		return nil
	}
	initializers, err := c.linkPackages(c.uninitialized)
	if err != nil {
		return err
	}
	for i, p := range c.uninitialized {
		if failure := rt.Guard(ctx, o, initializers[i]); failure != nil {
			e := c.failure(failure)
			e.Detail = append(e.Detail,
				fmt.Sprintf("That was while %s was initialised. The cell has not run.", p.Path()))
			return e
		}
		c.initialized[p.Path()] = p
		for _, text := range p.Warnings {
			if note := (syntax.Error{Msg: text}); !c.warned[note] {
				c.warned[note] = true
				o.Warn(token.NoPos, text)
			}
		}
	}
	return nil
}
