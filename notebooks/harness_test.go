package notebooks_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/notebooks"
)

// scratch is the folder of the binary.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "tracerlab-notebooks"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	status := m.Run()
	if err := os.RemoveAll(scratch); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(status)
}

// binary builds the program, once for all tests.
var binary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(scratch, "tracerlab.exe") // Windows needs the ending
	if out, err := exec.Command("go", "build", "-o", path, "../cmd/tracerlab").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
})

// A document is as much of a notebook as the tests read.
type document struct {
	Cells []struct {
		Type    string `json:"cell_type"`
		Count   *int   `json:"execution_count"`
		Source  []string
		Outputs []struct {
			Type string `json:"output_type"`
			Name string
			Text []string
			Data map[string]json.RawMessage
		}
	}
	Metadata struct {
		Kernelspec struct{ Name, Language string }
	}
	Major int `json:"nbformat"`
	Minor int `json:"nbformat_minor"`
}

// figures fails the test on an error or a warning among the outputs, and counts the stills.
func (d *document) figures(t *testing.T) (count int) {
	t.Helper()
	for i, cell := range d.Cells {
		for _, out := range cell.Outputs {
			if out.Type == "error" || out.Name == "stderr" {
				t.Errorf("cell %d has an error or a warning: %s", i, strings.Join(out.Text, ""))
			}
			if out.Data["image/png"] != nil {
				count++
			}
		}
	}
	return count
}

func decode(t *testing.T, data []byte, into any) {
	t.Helper()
	if err := json.Unmarshal(data, into); err != nil {
		t.Fatal(err)
	}
}

// probes maps Go expressions to the pointers that receive their values, by way of JSON.
type probes map[string]any

// run runs a bundled notebook with "tracerlab run" and the further arguments, such
// as "-p", "seed=2". A cell added at its end evaluates the probes. The test fails
// on an error or a warning, and unless the notebook draws as many figures as were saved in it.
func run(t *testing.T, name string, values probes, args ...string) {
	t.Helper()
	program, err := binary()
	if err != nil {
		t.Fatal(err)
	}
	saved := read(t, name+".ipynb")
	dir := t.TempDir()
	var source strings.Builder
	source.WriteString("if err := os.WriteFile(\"probes.json\", must(json.Marshal(map[string]any{\n")
	for expression := range values {
		fmt.Fprintf(&source, "%q: %s,\n", expression, expression)
	}
	source.WriteString("})), 0o600); err != nil {\npanic(err)\n}")
	var whole map[string]any
	decode(t, saved, &whole)
	whole["cells"] = append(whole["cells"].([]any), map[string]any{
		"cell_type": "code", "id": "test-probes", "metadata": map[string]any{}, "execution_count": nil, "outputs": []any{}, "source": source.String(),
	})
	if err := os.WriteFile(filepath.Join(dir, "in.ipynb"), must(json.Marshal(whole)), 0o600); err != nil {
		t.Fatal(err)
	}

	command := exec.CommandContext(t.Context(), program, append([]string{"run", "in.ipynb", "-o", "out.ipynb", "--static"}, args...)...)
	command.Dir = dir
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("tracerlab run %s: %v\n%s", name, err, out)
	}
	var before, after document
	decode(t, saved, &before)
	decode(t, must(os.ReadFile(filepath.Join(dir, "out.ipynb"))), &after)
	if got, want := after.figures(t), before.figures(t); got != want {
		t.Errorf("%s draws %d figures, but was saved with %d", name, got, want)
	}
	var answers map[string]json.RawMessage
	decode(t, must(os.ReadFile(filepath.Join(dir, "probes.json"))), &answers)
	for expression, into := range values {
		decode(t, answers[expression], into)
	}
}

func read(t *testing.T, name string) []byte {
	t.Helper()
	data, err := fs.ReadFile(notebooks.Files(), name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// near requires a computed value to match.
func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.8g, want %.8g within %.2g", what, got, want, tolerance)
	}
}

// agrees requires a simulated value to match within 4 standard errors, its own
// and those of want. Its own must not exceed maxErr, or anything would agree.
func agrees(t *testing.T, what string, got engine.Estimate, want, wantErr, maxErr float64) {
	t.Helper()
	if !(got.Err > 0 && got.Err <= maxErr) {
		t.Errorf("%s is %v, want an error of at most %.2g", what, got, maxErr)
	}
	near(t, what, got.Value, want, 4*math.Hypot(got.Err, wantErr))
}

func TestNotebooksAreSavedWithStills(t *testing.T) {
	for _, name := range must(fs.Glob(notebooks.Files(), "*.ipynb")) {
		t.Run(name, func(t *testing.T) {
			data := read(t, name)
			var d document
			decode(t, data, &d)
			if spec := d.Metadata.Kernelspec; spec.Name != "tracerlab" || spec.Language != "go" || d.Major != 4 || d.Minor != 5 {
				t.Errorf("it has the format %d.%d and the kernel %+v", d.Major, d.Minor, spec)
			}
			if len(data) > 600_000 || bytes.Contains(data, []byte("<script")) || d.figures(t) == 0 {
				t.Errorf("it has %d bytes and %d stills; save it with: tracerlab run %s -o %[3]s --static", len(data), d.figures(t), name)
			}
			for i, cell := range d.Cells {
				if cell.Type == "code" && cell.Count == nil {
					t.Errorf("cell %d has not been run", i)
				}
			}
		})
	}
}
