package lab

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestUnpackNeverLosesAnEdit(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	step := func(version string, wantKept []string, want map[string]string) {
		t.Helper()
		bundle := fstest.MapFS{}
		for name := range want {
			bundle[name] = &fstest.MapFile{Data: []byte(version)}
		}
		kept, err := unpack(bundle, dir)
		if err != nil || !slices.Equal(kept, wantKept) {
			t.Fatalf("unpack(%s) = %q, %v; want %q", version, kept, err, wantKept)
		}
		for name, text := range want {
			if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != text {
				t.Errorf("after %s, %s holds %q (%v); want %q", version, name, got, err, text)
			}
		}
	}
	step("v1", nil, map[string]string{"edited": "v1", "untouched": "v1", "deleted": "v1"})
	write(t, filepath.Join(dir, "edited"), "mine")
	write(t, filepath.Join(dir, "namesake"), "mine")
	if err := os.Remove(filepath.Join(dir, "deleted")); err != nil {
		t.Fatal(err)
	}
	step("v1", nil, map[string]string{"edited": "mine", "untouched": "v1", "deleted": "v1"})
	later := map[string]string{"edited": "mine", "namesake": "mine", "untouched": "v2", "deleted": "v2"}
	step("v2", []string{"edited", "namesake"}, later)
	step("v2", nil, later)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
}

// fakePython has no JupyterLab outside an environment, and logs its installs.
const fakePython = `#!/bin/sh
PATH=/usr/bin:/bin
case "$2" in
venv) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
pip) echo "$@" >> "$HOME/log"; test ! -e "$HOME/offline" ;;
*jupyterlab*) test "${0##*/}" = python ;;
esac
`

func TestFindingJupyterLab(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in for Python is a shell script")
	}
	home, bin := t.TempDir(), t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("XDG_CACHE_HOME", filepath.Join(home, "cache"))
	t.Setenv("PATH", bin)
	try := func(answer string, yes bool, wantInstalls int, want string) {
		t.Helper()
		write(t, filepath.Join(home, "answer"), answer)
		stdin, err := os.Open(filepath.Join(home, "answer"))
		if err != nil {
			t.Fatal(err)
		}
		defer func(old *os.File) { os.Stdin = old; _ = stdin.Close() }(os.Stdin)
		os.Stdin = stdin
		command, err := jupyterLab(context.Background(), yes)
		got := strings.Join(command, " ")
		if err != nil {
			got = err.Error()
		}
		log, _ := os.ReadFile(filepath.Join(home, "log"))
		if n := strings.Count(string(log), "jupyterlab=="+version); !strings.Contains(got, want) || n != wantInstalls {
			t.Fatalf("got %q after %d installs; want %q after %d", got, n, want, wantInstalls)
		}
	}
	try("", true, 0, "needs Python 3.10")
	write(t, filepath.Join(bin, "python3"), fakePython)
	try("", false, 0, "--yes")
	try("n\n", false, 0, "--yes")
	write(t, filepath.Join(home, "offline"), "")
	try("", true, 1, "python -m pip: exit status 1")
	if err := os.Remove(filepath.Join(home, "offline")); err != nil {
		t.Fatal(err)
	}
	try("Y\n", false, 2, "bin/python -m jupyterlab")
	try("", false, 2, "bin/python -m jupyterlab")
	write(t, filepath.Join(bin, "jupyter-lab"), "")
	try("", false, 2, filepath.Join(bin, "jupyter-lab"))
}
