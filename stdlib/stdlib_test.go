package stdlib

import (
	"go/constant"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func isGeneric(obj types.Object) bool {
	switch t := obj.Type().(type) {
	case *types.Signature:
		return t.TypeParams().Len() > 0
	case *types.Named:
		return t.TypeParams().Len() > t.TypeArgs().Len()
	}
	return false
}

// The two halves of the generated data must describe the same things.
func TestEveryDeclarationHasItsSymbol(t *testing.T) {
	im := NewImporter(token.NewFileSet())
	for _, path := range Paths() {
		pkg, err := im.Import(path)
		if err != nil || !pkg.Complete() {
			t.Fatalf("Import(%q) = %v, %v", path, pkg, err)
		}
		for _, other := range pkg.Imports() {
			if again, err := im.Import(other.Path()); !other.Complete() || err == nil && again != other {
				t.Errorf("%s reaches an incomplete or second %s", path, other.Path())
			}
		}
		for _, name := range pkg.Scope().Names() {
			obj := pkg.Scope().Lookup(name)
			if iface, ok := obj.Type().Underlying().(*types.Interface); ok && !iface.IsMethodSet() ||
				!obj.Exported() || isGeneric(obj) || path == "unsafe" {
				continue
			}
			v, ok := Symbol(path, name)
			switch obj := obj.(type) {
			case *types.Const:
				ok = !ok
			case *types.Func:
				ok = ok && v.Kind() == reflect.Func && v.Type().NumIn() == obj.Signature().Params().Len()
			case *types.Var:
				ok = ok && v.CanSet()
			case *types.TypeName:
				ok = ok && v.IsNil() && (obj.IsAlias() || v.Type().Elem().Name() == name)
			}
			if !ok {
				t.Errorf("%s has the symbol %v", obj, v)
			}
		}
	}
}

func TestTypesThatCannotBeNamed(t *testing.T) {
	for _, c := range [][2]string{{"encoding/binary", "littleEndian"}, {"internal/poll", "FD"}, {"syscall", "SysProcAttr"}} {
		if v, ok := Symbol(c[0], c[1]); !ok || v.Type().Elem().Name() != c[1] {
			t.Errorf("Symbol(%q, %q) = %v, %v", c[0], c[1], v, ok)
		}
	}
}

func TestImportOfAPackageThatIsNotBundled(t *testing.T) {
	im := NewImporter(token.NewFileSet())
	if _, err := im.Import("os"); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"", "plugin", "internal/poll", "example.com/x", "math-rand"} {
		if _, err := im.Import(path); err == nil || !strings.Contains(err.Error(), "not bundled") {
			t.Errorf("Import(%q): %v", path, err)
		}
	}
}

func TestConstantsAreThoseOfTheRunningPlatform(t *testing.T) {
	p := find("runtime")
	defer func(old func() []any) { p.Constants = old }(p.Constants)
	if list := p.Constants(); list[slices.Index(list, any("GOOS"))+1] != runtime.GOOS {
		t.Errorf("constants of runtime: %v", list)
	}
	p.Constants = func() []any { return []any{"GOOS", "plan10"} }
	im := NewImporter(token.NewFileSet())
	for _, c := range []struct {
		path, name string
		want       any
	}{{"runtime", "GOOS", "plan10"}, {"os", "O_CREATE", int64(os.O_CREATE)}, {"path/filepath", "Separator", int64(os.PathSeparator)}} {
		pkg, err := im.Import(c.path)
		if err != nil {
			t.Fatal(err)
		}
		if got := constant.Val(pkg.Scope().Lookup(c.name).(*types.Const).Val()); got != c.want {
			t.Errorf("%s.%s = %v, want %v", c.path, c.name, got, c.want)
		}
	}
}

func TestPathOf(t *testing.T) {
	for name, want := range map[string]string{
		"rand": "math/rand/v2", "template": "text/template", "json": "encoding/json", "interp": "gonum.org/v1/gonum/interp",
		"lattice": "github.com/tracerlab/tracerlab/engine/lattice", "native": "", "v2": "",
		"path": "path", "constant": "go/constant", "encoding": "encoding", "fd": "gonum.org/v1/gonum/diff/fd",
	} {
		if got, ok := PathOf(name); got != want || ok != (want != "") {
			t.Errorf("PathOf(%q) = %q, %v", name, got, ok)
		}
	}
}

func TestDataIsSmallAndHoldsNoSourcePath(t *testing.T) {
	err := fs.WalkDir(data, ".", func(name string, _ fs.DirEntry, err error) error {
		if text, _ := data.ReadFile(name); strings.HasSuffix(name, ".types") && (len(text) > 600_000 || strings.Contains(string(text), ".go\x00") || strings.Contains(string(text), "/src/")) {
			t.Errorf("%s has %d bytes, or names a source file", name, len(text))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
