// Package stdlib holds what cells can import: Go's standard library, TracerLab's
// own packages, parts of gonum, and go-echarts.
//
// For each package it has the types ([NewImporter]), the compiled functions,
// variables and types ([Symbol]), bodies for the generic functions ([Source])
// and the help ([Doc]). Nothing is loaded before it is asked for.
package stdlib

//go:generate go run ./internal/gen

import (
	"embed"
	"iter"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib/internal/bundle"
	"github.com/tracerlab/tracerlab/stdlib/internal/symbols/libs"
	"github.com/tracerlab/tracerlab/stdlib/internal/symbols/own"
	"github.com/tracerlab/tracerlab/stdlib/internal/symbols/std"
)

// GoVersion is the release whose language and standard library cells have.
const GoVersion = "go1.26"

//go:embed internal/data
var data embed.FS

func readData(path, extension string) ([]byte, error) {
	return data.ReadFile("internal/data/" + bundle.FileName(path) + extension)
}

// packages yields every bundled package: ours, then Go's, then the libraries'.
func packages() iter.Seq[*bundle.Package] {
	return func(yield func(*bundle.Package) bool) {
		for _, group := range [...][]bundle.Package{own.Packages[:], std.Packages[:], libs.Packages[:]} {
			for i := range group {
				if !yield(&group[i]) {
					return
				}
			}
		}
	}
}

// find returns the bundled package with the given path, or nil.
func find(path string) *bundle.Package {
	for p := range packages() {
		if p.Path == path {
			return p
		}
	}
	return nil
}

func isHidden(p *bundle.Package) bool { return strings.Contains(p.Path, "/internal/") }

// IsBundled reports whether [NewImporter] has the package.
func IsBundled(path string) bool { return path == "unsafe" || find(path) != nil }

// Paths returns the import paths of the bundled packages, sorted.
func Paths() []string {
	paths := []string{"unsafe"}
	for p := range packages() {
		if !isHidden(p) {
			paths = append(paths, p.Path)
		}
	}
	slices.Sort(paths)
	return paths
}

// PathOf returns the path to import for a package name that a cell uses without
// importing it. Where packages share a name it gives the everyday one:
// math/rand/v2 for rand, and text/template for template.
func PathOf(name string) (path string, ok bool) {
	switch name {
	case "rand":
		return "math/rand/v2", true
	case "template", "scanner":
		return "text/" + name, true
	case "types":
		return "github.com/go-echarts/go-echarts/v2/types", true
	case "unsafe":
		return name, true
	}
	for p := range packages() {
		if p.Name == name && !isHidden(p) {
			return p.Path, true
		}
	}
	return "", false
}
