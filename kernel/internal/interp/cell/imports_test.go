package cell

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// newModule unpacks testdata/module.txtar, and returns its folder and its program.
func newModule(t *testing.T) (dir, program string) {
	dir = t.TempDir()
	archive, err := os.ReadFile("testdata/module.txtar")
	if err != nil {
		t.Fatal(err)
	}
	writeFiles(t, dir, string(archive))
	source, err := os.ReadFile(filepath.Join(dir, "main.go"))
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("GOFLAGS", "-tags=mine")
	return dir, string(source)
}

func TestModuleRunsAsCompiled(t *testing.T) {
	dir, program := newModule(t)
	// The tag "compiled" stands in for a processor with no assembly.
	compiled := exec.Command("go", "run", "-tags=mine,compiled", ".")
	compiled.Dir, compiled.Stderr = dir, os.Stderr
	want, err := compiled.Output()
	if err != nil || !strings.Contains(string(want), "[3 3 3] 5 mine") {
		t.Fatalf("compiled, it gives %v:\n%s", err, want)
	}
	for name, run := range map[string]func() error{
		"program": func() error { return RunProgram(t.Context(), filepath.Join(dir, "main.go"), program) },
		"cell":    func() error { _, err := NewSessionIn(dir).Run(t.Context(), Cell{Source: program}); return err },
	} {
		if got := printed(t, func() { err = run() }); err != nil || got != string(want) {
			t.Errorf("as a %s, it gives %v:\n%s\nwant:\n%s", name, err, got, want)
		}
	}
}

func TestProgramEmbedsFiles(t *testing.T) {
	dir, _ := newModule(t)
	const program = "package main\nimport (_ \"embed\"; \"fmt\")\n" +
		"//go:embed assets/name.txt\nvar name string\nfunc main() { fmt.Print(name) }"
	var err error
	got := printed(t, func() { err = RunProgram(t.Context(), filepath.Join(dir, "p.go"), program) })
	if got != "lab\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestOnlyAChangeOfContentsLoadsAgain(t *testing.T) {
	dir, _ := newModule(t)
	s := NewSessionIn(dir)
	mustRun(t, s, "import \"lab/assets\"\nassets.Name = \"set\"")
	source, _ := os.ReadFile(filepath.Join(dir, "assets", "assets.go"))
	for _, step := range [][2]string{
		{"-- assets/assets.go --\n" + string(source), "set"},
		{"-- go.sum --\n", "set"},
		{"-- assets/name.txt --\nedited", "edited\n"},
	} {
		writeFiles(t, dir, step[0])
		if got := mustRun(t, s, "assets.Name"); got[0] != step[1] {
			t.Errorf("after writing %.25q, the name is %q, want %q", step[0], got[0], step[1])
		}
	}
}

func TestAssistKnowsPackagesFromSource(t *testing.T) {
	dir, _ := newModule(t)
	s := NewSessionIn(dir)
	const imports = "import \"lab/shape\"\n"
	output := printed(t, func() {
		for src, want := range map[string]string{
			`import "lab/s`: "lab/shape lab/sum", `import "example.te`: "example.test/old",
			imports + "shape.De": "Describe", imports + "shape.Base{}.": "ID",
		} {
			matches, _, _ := s.Complete(src, len(src))
			var got []string
			for _, m := range matches {
				got = append(got, m.Text)
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%q completes to %q, want %q", src, got, want)
			}
		}
		for src, want := range map[string]string{
			"shape": "has figures", "shape.Describe(": "names the kind", "shape.Base": "counts from 1",
		} {
			if text, _ := s.Inspect(imports+src, len(imports+src)); !strings.Contains(text, want) {
				t.Errorf("help on %q lacks %q:\n%s", src, want, text)
			}
		}
	})
	if output != "" {
		t.Errorf("the package was initialised: %s", output)
	}
}
