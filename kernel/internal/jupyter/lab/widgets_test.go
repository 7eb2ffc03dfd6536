package lab

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// pythonWithPip has its extensions in $HOME/own, and logs its installs.
const pythonWithPip = `#!/bin/sh
PATH=/usr/bin:/bin
case "$2" in
jupyter_core) echo "{\"data\": [\"$HOME/own\"]}" ;;
pip)
	echo install >> "$HOME/log"
	while [ "$1" != --target ]; do shift; done
	extension="$2/share/jupyter/labextensions/@jupyter-widgets/jupyterlab-manager"
	mkdir -p "$extension" && touch "$extension/package.json" && test ! -e "$HOME/offline" ;;
esac
`

func TestSettingUpWidgets(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in for Python is a shell script")
	}
	for _, c := range []struct {
		name                         string
		private, yes, own, offline   bool
		wantInstalls, wantExtensions int // after two starts
	}{
		{name: "the private JupyterLab of an earlier release", private: true, wantInstalls: 1, wantExtensions: 2},
		{name: "the same, offline", private: true, offline: true, wantInstalls: 2},
		{name: "the user's, with nobody to ask"},
		{name: "the user's, with --yes", yes: true, wantInstalls: 1, wantExtensions: 2},
		{name: "the user's, which has the extension", yes: true, own: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			home := t.TempDir()
			t.Setenv("HOME", home)
			t.Setenv("XDG_CACHE_HOME", filepath.Join(home, "cache"))
			t.Setenv("PATH", home)
			cache, _ := os.UserCacheDir()
			python := filepath.Join(home, "python3")
			if c.private {
				python = privateEnvironment(cache).python()
			}
			for path, wanted := range map[string]bool{
				python: true, filepath.Join(home, "offline"): c.offline,
				filepath.Join(home, "own", "labextensions", widgetsExtension, "package.json"): c.own,
			} {
				if wanted && os.MkdirAll(filepath.Dir(path), 0o777) == nil {
					write(t, path, pythonWithPip)
				}
			}
			extensions := 0
			for range 2 {
				arguments, err := widgetArguments(t.Context(), []string{python, "-m", "jupyterlab"}, c.yes)
				if has := c.own || len(arguments) > 0; has != (err == nil) {
					t.Errorf("got %q, %v", arguments, err)
				}
				extensions += len(arguments)
			}
			log, _ := os.ReadFile(filepath.Join(home, "log"))
			if n := strings.Count(string(log), "install"); n != c.wantInstalls || extensions != c.wantExtensions {
				t.Errorf("%d installs and %d extensions; want %d and %d",
					n, extensions, c.wantInstalls, c.wantExtensions)
			}
		})
	}
}

func TestFirstPage(t *testing.T) {
	with := fstest.MapFS{firstNotebook: {}}
	if got := firstPage(with, nil); !slices.Equal(got, []string{"--LabApp.default_url=/lab/tree/start-here.ipynb"}) {
		t.Errorf("got %q", got)
	}
	got := append(firstPage(fstest.MapFS{}, nil), firstPage(with, []string{"--LabApp.default_url=/lab"})...)
	if got != nil {
		t.Errorf("with no such notebook, or the user's own choice, got %q", got)
	}
}
