package stdlib

import (
	"bytes"
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"sync"

	"golang.org/x/tools/go/gcexportdata"
)

// NewImporter returns an importer of the bundled packages, which needs no Go
// toolchain and is safe for concurrent use. It makes one [types.Package] for a
// path. A bundled package is complete even if it was only reached through
// another. Objects have no positions.
//
// The private fields of Go's own types are those of linux/amd64 in the release
// that generated the data, so find a field at run time by name, not by index.
func NewImporter(fset *token.FileSet) types.Importer {
	return &importer{fset: fset, loaded: map[string]bool{}, packages: map[string]*types.Package{"unsafe": types.Unsafe}}
}

type importer struct {
	mu       sync.Mutex
	fset     *token.FileSet
	loaded   map[string]bool
	packages map[string]*types.Package
}

func (im *importer) Import(path string) (*types.Package, error) {
	im.mu.Lock()
	defer im.mu.Unlock()
	if !IsBundled(path) {
		return nil, fmt.Errorf("package %q is not bundled with TracerLab", path)
	}
	if err := im.load(path); err != nil {
		return nil, fmt.Errorf("reading the types of %s: %w", path, err)
	}
	return im.packages[path], nil
}

// load reads a bundled package, after those that it reaches: export data
// repeats parts of them, and the first declaration read is the one that counts.
func (im *importer) load(path string) error {
	p := find(path)
	if p == nil || im.loaded[path] {
		return nil
	}
	file, err := readTypes(path)
	if err != nil {
		return err
	}
	for _, other := range file.Reaches {
		if err := im.load(other); err != nil {
			return err
		}
	}
	pkg, err := gcexportdata.Read(bytes.NewReader(file.Export), im.fset, im.packages, path)
	if err != nil {
		return err
	}
	for _, other := range pkg.Imports() {
		if !other.Complete() {
			other.MarkComplete() // an internal package: there is no more to read
		}
	}
	if p.Constants != nil {
		list := p.Constants()
		for i := 0; i < len(list); i += 2 {
			c := pkg.Scope().Lookup(list[i].(string)).(*types.Const)
			*c = *types.NewConst(token.NoPos, pkg, c.Name(), c.Type(), constant.Make(list[i+1]))
		}
	}
	im.loaded[path] = true
	return nil
}
