// Command gen writes the symbols, type data and help of the packages that cells
// can import. Run it with "go generate ./stdlib".
//
// It reads declarations from source and compiles nothing, so it works while the
// files that it wrote earlier are broken. A package of Go or of a library is
// generated again only when its version or this command changes, and a package
// of this module only when its declarations do. Another patch release of Go
// therefore changes no file.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib/internal/bundle"
)

// own lists this module's bundled packages.
var own = []string{
	"engine", "engine/lattice", "engine/material", "theory", "stdlib/plot", "stdlib/display", "stdlib/curve",
	"stdlib/internal/native",
}

// libraries lists the other modules' bundled packages. Those that their
// signatures mention are added.
var libraries = map[string][]string{
	"gonum.org/v1/gonum": {
		"cmplxs", "cmplxs/cscalar", "diff/fd", "dsp/fourier", "dsp/transform", "dsp/window", "floats", "floats/scalar",
		"graph", "graph/coloring", "graph/community", "graph/encoding/dot", "graph/flow", "graph/graphs/gen",
		"graph/iterator", "graph/layout", "graph/multi", "graph/network", "graph/path",
		"graph/product", "graph/simple", "graph/spectral", "graph/topo",
		"graph/traverse", "integrate", "integrate/quad", "interp", "mat", "mathext", "mathext/prng",
		"num/dual", "num/hyperdual", "num/quat", "optimize", "optimize/convex/lp",
		"spatial/kdtree", "spatial/r2", "spatial/r3", "spatial/vptree",
		"stat", "stat/combin", "stat/distmat", "stat/distmv", "stat/distuv", "stat/mds",
		"stat/samplemv", "stat/sampleuv", "stat/spatial", "unit", "unit/constant",
	},
	"github.com/go-echarts/go-echarts/v2": {"charts", "components", "opts", "render", "types"},
}

// omitted lists the public packages of Go that are left out.
var omitted = []string{
	// These need the compiler, the linker or "go test".
	"crypto/mlkem/mlkemtest", "plugin", "runtime/cgo", "runtime/coverage", "runtime/race",
	"testing/cryptotest", "testing/synctest", "unsafe",
	// This is missing on Windows.
	"log/syslog",
	// Linking these would add debugging pages to every user's HTTP server.
	"expvar", "net/http/pprof",
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("gen: ")
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

// run generates into ./internal; the working folder is that of package stdlib.
func run() error {
	var roots []string
	for _, dir := range own {
		if files, _ := filepath.Glob(filepath.Join("..", dir, "*.go")); len(files) > 0 {
			roots = append(roots, bundle.Module+"/"+dir)
		}
	}
	for module, dirs := range libraries {
		for _, dir := range dirs {
			roots = append(roots, module+"/"+dir)
		}
	}
	l, err := newLoader(append([]string{"std"}, roots...))
	if err != nil {
		return err
	}
	for path, p := range l.listed {
		if p.Standard && isPublic(path) && !slices.Contains(omitted, path) {
			roots = append(roots, path)
		}
	}
	g, err := newGenerator(l)
	if err != nil {
		return err
	}
	done := map[string]*listed{}
	for len(roots) > 0 {
		p := l.listed[roots[0]]
		roots = roots[1:]
		if done[p.ImportPath] != nil {
			continue
		}
		done[p.ImportPath] = p
		needs, err := g.generate(p)
		if err != nil {
			return fmt.Errorf("%s: %w", p.ImportPath, err)
		}
		for _, path := range needs {
			if isPublic(path) && !l.listed[path].Standard {
				roots = append(roots, path)
			}
		}
	}
	groups := map[string][]*listed{}
	for _, path := range slices.Sorted(maps.Keys(done)) {
		groups[done[path].group()] = append(groups[done[path].group()], done[path])
	}
	for group, members := range groups {
		if g.files[symbolFile(group, "index")], err = indexSource(group, members, g.files); err != nil {
			return err
		}
	}
	return write(g.files)
}

func isPublic(path string) bool {
	parts := strings.Split(path, "/")
	return !slices.Contains(parts, "internal") && !slices.Contains(parts, "vendor")
}

func symbolFile(group, name string) string {
	return filepath.Join("internal", "symbols", group, name+".gen.go")
}

// write makes the generated folders hold exactly the given files.
func write(files map[string][]byte) error {
	var errs []error
	for _, pattern := range []string{"internal/symbols/*/*.gen.go", "internal/data/*"} {
		old, _ := filepath.Glob(filepath.FromSlash(pattern)) // the patterns are valid
		for _, name := range old {
			if files[name] == nil {
				errs = append(errs, os.Remove(name))
			}
		}
	}
	for name, data := range files {
		if old, err := os.ReadFile(name); err != nil || !bytes.Equal(old, data) {
			errs = append(errs, os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, data, 0o666))
		}
	}
	return errors.Join(errs...)
}
