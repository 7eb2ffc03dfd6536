package lab

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"golang.org/x/term"
)

// The package jupyterlab_widgets is the extension of JupyterLab that draws sliders. It is only
// JavaScript, so it can lie in a folder of its own and serve any JupyterLab, which stays as it was.
const (
	widgetsVersion   = "3.0.17"
	widgetsExtension = "@jupyter-widgets/jupyterlab-manager"
)

// widgetArguments returns the arguments with which the JupyterLab of command has the
// extension. It installs that if need be, and asks first unless JupyterLab is the private one.
func widgetArguments(ctx context.Context, command []string, yes bool) ([]string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(dataFolders(ctx, command), hasWidgets) {
		return nil, nil
	}
	folder := filepath.Join(cache, "tracerlab", "jupyterlab_widgets-"+widgetsVersion)
	data := filepath.Join(folder, "share", "jupyter")
	if !hasWidgets(data) {
		python, private := command[0], command[0] == privateEnvironment(cache).python()
		question := fmt.Sprintf("Sliders need jupyterlab_widgets. Install version %s from PyPI into %s?",
			widgetsVersion, folder)
		// A JupyterLab that needs no answer must not wait for one where nobody types.
		if !yes && !private && (!term.IsTerminal(int(os.Stdin.Fd())) || !agree(ctx, question)) {
			return nil, errors.New("jupyterlab_widgets is not installed; to add it, run tracerlab lab --yes")
		}
		if !private {
			if python = findPython(ctx, "import pip"); python == "" {
				return nil, errors.New("installing jupyterlab_widgets needs a Python with pip on PATH")
			}
		}
		if err := installWidgets(ctx, python, folder); err != nil {
			return nil, fmt.Errorf("installing jupyterlab_widgets: %w", err)
		}
	}
	return []string{"--LabApp.extra_labextensions_path=" + filepath.Join(data, "labextensions")}, nil
}

func hasWidgets(dataFolder string) bool {
	_, err := os.Stat(filepath.Join(dataFolder, "labextensions", filepath.FromSlash(widgetsExtension), "package.json"))
	return err == nil
}

// dataFolders returns where the JupyterLab of command looks for extensions, or nothing if it does not say.
func dataFolders(ctx context.Context, command []string) []string {
	ask := []string{command[0], "-m", "jupyter_core"}
	if len(command) == 1 { // the script jupyter-lab, which pipx links to from elsewhere
		script, err := filepath.EvalSymlinks(command[0])
		if err != nil {
			return nil
		}
		ask = []string{filepath.Join(filepath.Dir(script), "jupyter")}
	}
	out, _ := exec.CommandContext(ctx, ask[0], append(ask[1:], "--paths", "--json")...).Output()
	var paths struct{ Data []string }
	_ = json.Unmarshal(out, &paths)
	return paths.Data
}

// installWidgets makes the folder appear whole or not at all.
func installWidgets(ctx context.Context, python, folder string) error {
	say("Installing jupyterlab_widgets %s into %s.", widgetsVersion, folder)
	if err := os.MkdirAll(filepath.Dir(folder), 0o777); err != nil {
		return err
	}
	staging, err := os.MkdirTemp(filepath.Dir(folder), "incomplete-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(staging) }()
	cmd := exec.CommandContext(ctx, python, "-m", "pip", "install", "--quiet", "--no-input", "--no-deps",
		"--disable-pip-version-check", "--retries=1", "--target", staging, "jupyterlab_widgets=="+widgetsVersion)
	cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("python -m pip: %w", err)
	}
	if err := os.RemoveAll(folder); err != nil {
		return err
	}
	return os.Rename(staging, folder)
}
