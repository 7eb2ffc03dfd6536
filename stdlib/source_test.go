package stdlib

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"testing"
)

// shape describes a generic declaration without the names of its parameters.
func shape(obj types.Object) (text []string) {
	name := func(p *types.Package) string { return p.Name() }
	signature := func(sig *types.Signature) {
		for param := range sig.TypeParams().TypeParams() {
			text = append(text, param.String())
		}
		for _, v := range slices.Concat(slices.Collect(sig.Params().Variables()), slices.Collect(sig.Results().Variables())) {
			text = append(text, types.TypeString(v.Type(), name))
		}
	}
	switch t := obj.Type().(type) {
	case *types.Signature:
		signature(t)
	case *types.Named:
		for method := range t.Methods() {
			text = append(text, method.Name())
			signature(method.Signature())
		}
	}
	return text
}

func TestSourcesCoverTheGenericAPI(t *testing.T) {
	// The generic API of these is refused in cells.
	without := []string{"crypto/hkdf", "crypto/pbkdf2", "database/sql", "runtime", "weak"}
	fset := token.NewFileSet()
	im := NewImporter(fset)
	for _, path := range Paths() {
		real, err := im.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		shadow := types.NewPackage(path, real.Name())
		if src, ok := Source(path); ok {
			file, err := parser.ParseFile(fset, path, src, 0)
			if err != nil {
				t.Fatal(err)
			}
			if shadow, err = (&types.Config{Importer: im}).Check("shadow/"+path, fset, []*ast.File{file}, nil); err != nil {
				t.Fatal(err)
			}
		}
		for _, name := range real.Scope().Names() {
			obj := real.Scope().Lookup(name)
			if !obj.Exported() || !isGeneric(obj) || shape(obj) == nil || slices.Contains(without, path) {
				continue
			}
			if twin := shadow.Scope().Lookup(name); twin == nil || !slices.Equal(shape(twin), shape(obj)) {
				t.Errorf("%s has the shadow %v", obj, twin)
			}
		}
	}
}
