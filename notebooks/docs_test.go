package notebooks_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/internal/testkit/testenv"
)

// The examples of a page are the cells of one notebook. One that starts with #! is a script of its own.
func TestExamplesOfTheManual(t *testing.T) {
	program, err := binary()
	if err != nil {
		t.Fatal(err)
	}
	var count int
	for _, path := range manual() {
		examples := readPage(path).examples
		if count += len(examples); len(examples) == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			var cells []any
			for _, source := range examples {
				if strings.HasPrefix(source, "#!") {
					runExamples(t, program, "script.go", []byte(source))
					continue
				}
				cells = append(cells, map[string]any{
					"cell_type": "code", "source": source, "metadata": map[string]any{},
					"execution_count": nil, "outputs": []any{},
				})
			}
			if cells != nil {
				runExamples(t, program, "page.ipynb", must(json.Marshal(map[string]any{
					"cells": cells, "metadata": map[string]any{}, "nbformat": 4, "nbformat_minor": 4,
				})))
			}
		})
	}
	if count < 30 {
		t.Errorf("only %d examples were found", count)
	}
}

// doubt matches what an estimate, a result or a figure says if it is in doubt.
var doubt = regexp.MustCompile(`(?i)doubtful|warning:`)

// runExamples runs a notebook or script in a folder of its own. The test fails on an error or a warning,
// and on a doubt in a cell that does not speak of one.
func runExamples(t *testing.T, program, name string, content []byte) {
	t.Helper()
	dir := t.TempDir()
	files := map[string][]byte{name: content}
	if strings.Contains(string(content), "LiCoO2.cif") {
		files["LiCoO2.cif"] = must(os.ReadFile(testenv.Shared(t, "samples/LiCoO2.cif")))
	}
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), program, "run", name, "-o", "out.ipynb", "--static")
	command.Dir, command.Env = dir, offline(t)
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Logf("CPU time: %v", command.ProcessState.UserTime()+command.ProcessState.SystemTime())

	var saved document
	decode(t, must(os.ReadFile(filepath.Join(dir, "out.ipynb"))), &saved)
	for _, cell := range saved.Cells {
		source := strings.Join(cell.Source, "")
		for _, out := range cell.Outputs {
			text := strings.Join(out.Text, "") + string(out.Data["text/plain"])
			// The go command reports on standard error what it has added to go.mod.
			warns := out.Name == "stderr" && !strings.Contains(source, "%get")
			if warns || doubt.MatchString(text) && !strings.Contains(source, "doubt") {
				t.Errorf("this example gives a warning or a doubt:\n%s\n%s", source, text)
			}
		}
	}
}

// offline returns an environment that reaches neither the network nor a cluster. Modules come from the
// module cache, and the only programs on PATH are Go's. The example for Slurm needs no sbatch, since it
// finds all its batches in the checkpoint of an example before it.
func offline(t *testing.T) []string {
	t.Helper()
	setting := func(name string) string {
		return strings.TrimSpace(string(must(exec.Command(testenv.Program(t, "go"), "env", name).Output())))
	}
	downloads := filepath.ToSlash(filepath.Join(setting("GOMODCACHE"), "cache", "download"))
	return append(os.Environ(), "PATH="+filepath.Join(setting("GOROOT"), "bin"),
		"GOPROXY=file:///"+strings.TrimPrefix(downloads, "/"), "GONOPROXY=none", "GOSUMDB=off")
}
