// Package imports_test enforces the direction of imports that docs/architecture.md draws.
package imports_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/internal/testkit/testenv"
)

// layers lists folders from the top down. A package belongs to the longest folder that holds it.
// It may import the packages of its own folder and of lower layers, but not its layer's others.
var layers = [][]string{
	{"cmd"},
	{"notebooks", "internal/testkit"},
	{"kernel"},
	{"kernel/internal/batch"},
	{"kernel/internal/jupyter"},
	{"kernel/internal/process"},
	{"kernel/internal/interp", "kernel/internal/document"},
	{"stdlib"},
	{"engine/material"},
	{"engine", "theory"},
	{"engine/internal/study", "engine/internal/density"},
	{"engine/internal/resultfile"},
	{"engine/internal/analysis"},
	{"engine/internal/execute"},
	{"engine/internal/measure", "engine/internal/jobschema"},
	{"engine/internal/plan"},
	{"engine/internal/method"},
	{"engine/internal/job"},
	{"engine/internal/equilibrium", "engine/internal/walker"},
	{"engine/internal/model"},
	{"engine/internal/master", "engine/internal/memory", "engine/internal/random", "engine/internal/tally"},
	{"engine/lattice", "engine/internal/reach"},
	{"engine/internal/structure"},
	{"internal"},
}

// locate returns the folder of a package, and its layer. That is −1 for a package that has none.
func locate(pkg string) (folder string, layer int) {
	layer = -1
	for i, folders := range layers {
		for _, f := range folders {
			if strings.HasPrefix(pkg+"/", f+"/") && len(f) > len(folder) {
				folder, layer = f, i
			}
		}
	}
	if folder == "engine" && pkg != folder { // each part of the engine needs a layer of its own
		return pkg, -1
	}
	return folder, layer
}

func allowed(from, to string) bool {
	a, above := locate(from)
	b, below := locate(to)
	return above >= 0 && (a == b || above < below)
}

func TestImportsPointDown(t *testing.T) {
	list := exec.Command(testenv.Program(t, "go"), "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	list.Dir = testenv.Root(t)
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	const module = "github.com/tracerlab/tracerlab/"
	checked := 0
	for line := range strings.Lines(string(out)) {
		paths := slices.DeleteFunc(strings.Fields(line), func(p string) bool { return !strings.HasPrefix(p, module) })
		for _, imported := range paths[1:] {
			from, to := strings.TrimPrefix(paths[0], module), strings.TrimPrefix(imported, module)
			if checked++; !allowed(from, to) {
				t.Errorf("%s imports %s, which is not below it", from, to)
			}
		}
	}
	if checked < 100 {
		t.Errorf("only %d imports were found", checked)
	}
}

func TestWrongImportsAreSeen(t *testing.T) {
	for _, pair := range [][2]string{
		{"theory/internal/zone", "engine"},
		{"engine/internal/model", "engine/internal/method/stirring"},
		{"internal/table", "engine/lattice"},
		{"kernel", "internal/testkit/testenv"},
		{"kernel/internal/interp/cell", "kernel/internal/process/magic"},
		{"engine/internal/unlisted", "internal/table"},
	} {
		if allowed(pair[0], pair[1]) {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}
