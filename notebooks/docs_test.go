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

var example = regexp.MustCompile("(?ms)^```go\n(.*?)^```")

// The examples of a page are the cells of one notebook. One that starts with #! is a script of its own.
func TestExamplesOfTheManual(t *testing.T) {
	program, err := binary()
	if err != nil {
		t.Fatal(err)
	}
	var examples int
	for _, page := range append(must(filepath.Glob("../docs/*.md")), "../README.md") {
		files, cells := map[string]string{}, []any{}
		for _, match := range example.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
			if examples++; strings.HasPrefix(match[1], "#!") {
				files["script.go"] = match[1]
				continue
			}
			cells = append(cells, map[string]any{
				"cell_type": "code", "metadata": map[string]any{}, "execution_count": nil, "outputs": []any{}, "source": match[1],
			})
			files["page.ipynb"] = string(must(json.Marshal(map[string]any{
				"cells": cells, "metadata": map[string]any{}, "nbformat": 4, "nbformat_minor": 4,
			})))
		}
		for name, text := range files {
			t.Run(filepath.Base(page), func(t *testing.T) {
				dir := t.TempDir()
				if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
				command := exec.CommandContext(t.Context(), program, "run", name, "-o", "out.ipynb", "--static")
				command.Dir, command.Env = dir, exampleSetting(t, dir, text)
				if out, err := command.CombinedOutput(); err != nil {
					t.Errorf("%v\n%s", err, out)
				}
			})
		}
	}
	if examples < 30 {
		t.Errorf("only %d examples were found", examples)
	}
}

// exampleSetting puts the files that some examples need into dir, and returns their environment. It has no
// network, and no program but go: the example for Slurm finds all its batches in the checkpoint before it.
func exampleSetting(t *testing.T, dir, examples string) []string {
	t.Helper()
	if strings.Contains(examples, "LiCoO2.cif") {
		crystal := must(os.ReadFile(testenv.Shared(t, "samples/LiCoO2.cif")))
		if err := os.WriteFile(filepath.Join(dir, "LiCoO2.cif"), crystal, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	setting := func(name string) string {
		return strings.TrimSpace(string(must(exec.Command(testenv.Program(t, "go"), "env", name).Output())))
	}
	downloads := filepath.ToSlash(filepath.Join(setting("GOMODCACHE"), "cache", "download"))
	return append(os.Environ(), "PATH="+filepath.Join(setting("GOROOT"), "bin"),
		"GOPROXY=file:///"+strings.TrimPrefix(downloads, "/"), "GOSUMDB=off")
}
