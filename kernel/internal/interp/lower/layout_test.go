package lower

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/stdlib"
)

// loadWithPoint loads a program against type data in which image.Point has the given fields, all ints.
func loadWithPoint(t *testing.T, body string, names ...string) error {
	fset := token.NewFileSet()
	importer := stdlib.NewImporter(fset)
	image, err := importer.Import("image")
	if err != nil {
		t.Fatal(err)
	}
	var fields []*types.Var
	for _, name := range names {
		fields = append(fields, types.NewField(token.NoPos, image, name, types.Typ[types.Int], false))
	}
	image.Scope().Lookup("Point").Type().(*types.Named).SetUnderlying(types.NewStruct(fields, nil))

	source := `package main; import ("image"; "unsafe"); var _ unsafe.Pointer; func f(p *image.Point) { ` + body + ` }`
	file, err := parser.ParseFile(fset, "main.go", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	p := Package{Files: []*ast.File{file}, Info: NewInfo()}
	config := types.Config{Importer: importer, GoVersion: stdlib.GoVersion}
	if p.Types, err = config.Check("main", fset, p.Files, p.Info); err != nil {
		t.Fatal(err)
	}
	_, err = NewLinker(fset, importer).Load(p)
	return err
}

func TestRecordedLayoutMustBeThatOfTheBinary(t *testing.T) {
	for _, c := range []struct {
		body    string
		fields  []string
		refused bool
	}{
		{"type P image.Point; println((*P)(p).Y)", []string{"X", "Y"}, false},
		{"type P image.Point; println((*P)(p).Y)", []string{"Y", "X"}, true},
		{"type P image.Point; println((*P)(unsafe.Pointer(p)).Y)", []string{"Y"}, true},
		{"println(struct{ Y, X int }(*p).Y)", []string{"Y", "X"}, true},
		{"println(unsafe.Sizeof([2]image.Point{}))", []string{"X", "Y"}, false},
		{"println(unsafe.Sizeof([2]image.Point{}))", []string{"Y"}, true},
		{"println(unsafe.Offsetof(p.Y))", []string{"X", "Y"}, false},
		{"println(unsafe.Offsetof(p.Y))", []string{"Y", "X"}, true},
		{"type P struct{ image.Point }; println(P{*p}.Y, p.Y)", []string{"Y"}, false}, // by name
	} {
		err := loadWithPoint(t, c.body, c.fields...)
		if (err != nil) != c.refused || c.refused && !strings.Contains(err.Error(), "has other fields") {
			t.Errorf("%s with the fields %v: got %v", c.body, c.fields, err)
		}
	}
}
