package loader

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	gomodule "golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// A module is what the go command has told of the module around the loader's folder.
type module struct {
	stamp     string // see moduleStamp
	dir       string
	realDir   string   // dir without symbolic links
	cache     string   // GOMODCACHE
	flags     []string // GOFLAGS, less what lets the go command change go.mod
	tags      []string
	locations map[string]*location // by import path
}

// ancestors yields dir and the folders above it.
func ancestors(dir string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for yield(dir) && dir != filepath.Dir(dir) {
			dir = filepath.Dir(dir)
		}
	}
}

// InModule reports whether a go.mod or go.work is in dir or above it.
func InModule(dir string) bool {
	dir, _ = filepath.Abs(dir) // without a working folder, nothing is found
	for dir := range ancestors(dir) {
		if fileStamp(filepath.Join(dir, "go.mod"))+fileStamp(filepath.Join(dir, "go.work")) != "" {
			return true
		}
	}
	return false
}

// moduleStamp returns a text that changes when packages may have moved.
func moduleStamp(dir string) string {
	stamp := os.Getenv("GOFLAGS")
	for dir := range ancestors(dir) {
		for _, name := range []string{"go.mod", "go.sum", "go.work", "vendor/modules.txt"} {
			stamp += fileStamp(filepath.Join(dir, name))
		}
	}
	return stamp
}

// open asks the go command for its settings, unless that has been done.
func (l *Loader) open(ctx context.Context) error {
	if l.module != nil {
		return nil
	}
	m := &module{stamp: moduleStamp(l.dir), dir: l.dir, realDir: withoutLinks(l.dir), locations: map[string]*location{}}
	out, err := m.query(ctx, "env", "-json", "GOFLAGS", "GOMODCACHE")
	var env struct{ GOFLAGS, GOMODCACHE string }
	if err == nil {
		err = json.Unmarshal(out, &env)
	}
	if err != nil {
		return err
	}
	for flag := range strings.FieldsSeq(env.GOFLAGS) {
		switch name, value, _ := strings.Cut(strings.TrimLeft(flag, "-"), "="); {
		case name == "tags":
			m.tags = strings.Split(value, ",")
		case name == "mod" && value == "mod":
			flag = "-mod=readonly"
		}
		m.flags = append(m.flags, flag)
	}
	m.cache, l.module = env.GOMODCACHE, m
	return nil
}

// locate returns where a package is.
func (l *Loader) locate(ctx context.Context, path string) (*location, *Error) {
	notBundled := fmt.Sprintf("package %q is not bundled with TracerLab", path)
	switch {
	case path == "C":
		return nil, &Error{Msg: `import "C" needs cgo, which cells cannot run; ` + WayRound, native: true}
	case strings.HasPrefix(path, ".") || filepath.IsAbs(path):
		return nil, &Error{Msg: fmt.Sprintf("%q is a folder, and not an import path; "+
			"write the module's path, from the first line of go.mod, and then the package's folder within it", path)}
	case gomodule.CheckImportPath(path) != nil || slices.Contains([]string{"all", "cmd", "std", "tool", "work"}, path):
		return nil, &Error{Msg: notBundled, Missing: true} // "go list" would take it for a flag or a pattern
	}
	if err := l.open(ctx); err != nil {
		return nil, &Error{Msg: notBundled + ", and " + err.Error(), Missing: true}
	}
	at, err := l.module.locate(ctx, path)
	first, _, _ := strings.Cut(path, "/")
	remote := strings.Contains(first, ".")
	switch {
	case err == nil && at.Dir != "" && at.Module != nil:
		return at, nil
	case err == nil && at.Standard && at.Dir != "":
		return nil, &Error{Msg: notBundled + ", though it is part of Go; " + WayRound, native: true}
	case !InModule(l.dir) && remote:
		notBundled += fmt.Sprintf(", and there is no go.mod in %s or above it; "+
			"%%get %s in a cell makes one, and downloads the package", l.dir, path)
	case !InModule(l.dir):
		notBundled += fmt.Sprintf(", and there is no go.mod in %s or above it; "+
			"for packages of your own, run !go mod init %s", l.dir, first)
	case err != nil:
		return nil, &Error{Msg: fmt.Sprintf("cannot import %q: %v", path, err)}
	default:
		notBundled += whyMissing(at, remote)
	}
	return nil, &Error{Msg: notBundled, Missing: true}
}

// whyMissing puts the go command's complaint in terms of what to do in a notebook.
func whyMissing(at *location, remote bool) string {
	switch text := at.Error.Err; {
	case strings.Contains(text, "no required module provides") ||
		strings.Contains(text, "cannot find module providing"):
		return fmt.Sprintf(", and is in no module that go.mod names; "+
			"add it with %%get %s in a cell, or go get in a shell", at.ImportPath)
	case strings.Contains(text, "GOPROXY=off") || strings.Contains(text, "missing go.sum entry"):
		return ", and its module has not been downloaded; " + downloadAll
	case !remote && (strings.Contains(text, "is not in std") || strings.Contains(text, "is not in GOROOT")):
		return ", nor in your module"
	default:
		return ": " + text
	}
}

const downloadAll = "download what go.mod requires with %get in a cell, or go mod download all in a shell"

// locate lists a package, and with it those that it imports, which will be asked for next.
func (m *module) locate(ctx context.Context, path string) (*location, error) {
	if at := m.locations[path]; at != nil {
		return at, nil
	}
	tags := strings.Join(targets(m.tags)[0].BuildTags, ",")
	out, err := m.query(ctx, "list", "-e", "-deps", "-tags="+tags, "-json=ImportPath,Dir,Standard,Module,Error", path)
	if err != nil {
		return nil, err
	}
	var wanted *location
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		at := new(location)
		if err := decoder.Decode(at); err != nil {
			return nil, fmt.Errorf("go list: %w", err)
		}
		if at.Dir != "" && at.Module != nil { // what is missing may be there by the next cell
			at.editable = m.cache == "" || !within(at.Dir, m.cache)
			m.locations[at.ImportPath] = at
		}
		if at.ImportPath == path && (at.Error != nil || at.Dir != "" && (at.Standard || at.Module != nil)) {
			wanted = at
		}
	}
	if wanted == nil {
		return nil, fmt.Errorf("go list says nothing of %s", path)
	}
	return wanted, nil
}

// versionWarnings tells if go.mod asks for something newer than, or other than, a package that is bundled.
func (m *module) versionWarnings(path string) (warnings []string) {
	at := m.locations[path]
	info, ok := debug.ReadBuildInfo()
	if at == nil || !ok {
		return nil
	}
	for _, dep := range info.Deps {
		if dep.Path == at.Module.Path &&
			(at.Module.Replace != nil || semver.Compare(at.Module.Version, dep.Version) > 0) {
			warnings = append(warnings,
				fmt.Sprintf("go.mod asks for another %s, but the bundled %s is used", dep.Path, dep.Version))
		}
	}
	return warnings
}

// Paths returns import paths to offer for one that starts with prefix: the packages of the
// module, the modules that it requires, and the packages of one that prefix leads into.
func (l *Loader) Paths(ctx context.Context, prefix string) (paths []string) {
	if !InModule(l.dir) || l.open(ctx) != nil {
		return nil
	}
	var file struct {
		Module  struct{ Path string }
		Require []struct{ Path string }
	}
	out, err := l.module.query(ctx, "mod", "edit", "-json")
	if err != nil || json.Unmarshal(out, &file) != nil {
		return nil
	}
	const importable = `{{if and .Name (ne .Name "main")}}{{.ImportPath}}{{end}}`
	list := []string{"list", "-e", "-find", "-f", importable, file.Module.Path + "/..."}
	for _, required := range file.Require {
		if paths = append(paths, required.Path); strings.HasPrefix(prefix, required.Path) {
			list = append(list, required.Path+"/...")
		}
	}
	out, _ = l.module.query(ctx, list...) // the modules' paths are still of use
	for path := range strings.FieldsSeq(string(out)) {
		if !strings.Contains(path+"/", "/internal/") || strings.Contains(prefix, "internal") {
			paths = append(paths, path)
		}
	}
	return paths
}
