package difftest

import (
	"os"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/internal/testkit/testenv"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/randprog"
)

func TestMain(m *testing.M) {
	Serve()
	os.Exit(m.Run())
}

func TestVerdicts(t *testing.T) {
	good := Outcome{Output: "1\n2\n", Status: Finished}
	result := func(compiled Outcome, way int, interpreted Outcome) Result {
		r := Result{compiled, [...]Outcome{good, good, good, good, good}}
		r.Interpreted[way] = interpreted
		return r
	}
	for want, r := range map[string]Result{
		"same":                                   result(good, 0, good),
		"silent difference, whole, in line 2":    result(good, 0, Outcome{"1\n3\n", Finished, ""}),
		"silent difference, in cells, in line 2": result(good, 1, Outcome{"1\n", Finished, ""}),
		"silent difference, whole, in line 4":    result(Outcome{"1\n2\n", Panicked, ""}, 0, good),
		"refused, in cells, every other one":     result(good, 4, Outcome{"", Refused, "why"}),
		"invalid":                                result(Outcome{Status: Crashed}, 0, good),
	} {
		if got := r.String(); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCompiledProgramsFailOneByOne(t *testing.T) {
	var programs []string
	for _, body := range []string{`fmt.Print("a")`, `fmt.Print("b"); panic(1)`, `fmt.Print("c"); select {}`, `fmt.Print(id("d"))`} {
		programs = append(programs, "package main\nimport \"fmt\"\n"+randprog.CellMark+"\nfunc main() {"+body+"}")
	}
	outcomes, err := compileAndRun(t.Context(), programs)
	if err != nil {
		t.Fatal(err)
	}
	got := ""
	for _, o := range outcomes {
		got += o.Output + " " + o.Status + "; "
	}
	if want := "a finished; b panicked; c crashed; d finished; "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestReduceKeepsOnlyWhatMatters(t *testing.T) {
	const needle = "var g2_0 string"
	small, err := reduce(randprog.Generate(1), func(candidates []string) (keeps []bool, err error) {
		for _, c := range candidates {
			keeps = append(keeps, strings.Contains(c, needle))
		}
		return keeps, nil
	})
	if small = strings.ReplaceAll(small, randprog.CellMark+"\n", ""); err != nil || !strings.Contains(small, needle) || strings.Count(small, "\n") > 7 {
		t.Errorf("%v, reduced to:\n%s", err, small)
	}
}

func TestRandomPrograms(t *testing.T) {
	testenv.Program(t, "go")
	var programs []string
	for seed := range uint64(100) {
		programs = append(programs, randprog.Generate(1+seed))
	}
	results, err := Compare(t.Context(), programs)
	if err != nil {
		t.Fatal(err)
	}
	for i, r := range results {
		if r.Verdict() != Same {
			t.Errorf("go run ./kernel/internal/interp/difftest/fuzz -n 1 -seed %d\n%s", 1+i, r)
		}
	}
}
