package difftest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/tracerlab/tracerlab/internal/testkit/testenv"
)

// Each program in testdata is a difference that was once found, cut down.
func TestFormerDifferences(t *testing.T) {
	testenv.Program(t, "go")
	names, _ := filepath.Glob("testdata/*.go") // the pattern is valid
	var programs []string
	for _, name := range names {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		programs = append(programs, string(source))
	}
	results, err := Compare(t.Context(), programs)
	if err != nil || len(results) == 0 {
		t.Fatal("no results:", err)
	}
	for i, r := range results {
		if r.Verdict() != Same || r.Compiled.Output == "" {
			t.Errorf("%s: %s; compiled, it prints %q", names[i], r, r.Compiled.Output)
		}
	}
}
