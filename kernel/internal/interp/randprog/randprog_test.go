package randprog

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/stdlib"
)

func TestProgramsAreValidAndRepeatable(t *testing.T) {
	fset := token.NewFileSet()
	config := types.Config{Importer: stdlib.NewImporter(fset)}
	for seed := range uint64(300) {
		src := Generate(seed)
		file, err := parser.ParseFile(fset, "p.go", src, 0)
		if err == nil {
			_, err = config.Check("main", fset, []*ast.File{file}, nil)
		}
		if e, ok := err.(types.Error); ok {
			t.Errorf("seed %d: %v\n%s", seed, err, strings.Split(src, "\n")[fset.Position(e.Pos).Line-1])
		} else if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if seed%10 == 0 && Generate(seed) != src {
			t.Errorf("seed %d gives two programs", seed)
		}
	}
}
