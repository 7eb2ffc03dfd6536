package lab

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

const (
	version       = "4.6.6" // of JupyterLab in the private environment
	oldestPython  = "3.10"  // that this version supports
	hasJupyterLab = "import importlib.util, sys; sys.exit(importlib.util.find_spec('jupyterlab') is None)"
)

var pythons = []string{"python3", "python", "py"}

// jupyterLab returns the command of the user's JupyterLab or, failing that, of
// a private one, which it installs if the user agrees.
func jupyterLab(ctx context.Context, yes bool) ([]string, error) {
	if path, err := exec.LookPath("jupyter-lab"); err == nil {
		return []string{path}, nil
	}
	if python := findPython(ctx, hasJupyterLab); python != "" {
		return []string{python, "-m", "jupyterlab"}, nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	env := privateEnvironment(cache)
	if !env.ready(ctx) {
		python := findPython(ctx, "import sys; sys.exit(sys.version_info < ("+strings.ReplaceAll(oldestPython, ".", ",")+"))")
		if python == "" {
			return nil, fmt.Errorf("JupyterLab is not installed, and installing it needs Python %s or later on PATH; tracerlab run needs neither", oldestPython)
		}
		if !yes && !agree(ctx, fmt.Sprintf("JupyterLab is not installed. Install version %s from PyPI into %s?", version, env)) {
			return nil, errors.New("JupyterLab is not installed; to install it in a private environment, run tracerlab lab --yes")
		}
		if err := env.install(ctx, python); err != nil {
			return nil, fmt.Errorf("installing JupyterLab: %w", err)
		}
	}
	return []string{env.python(), "-m", "jupyterlab"}, nil
}

// findPython returns the first Python on PATH in which the code succeeds.
func findPython(ctx context.Context, code string) string {
	for _, name := range pythons {
		if path, err := exec.LookPath(name); err == nil && exec.CommandContext(ctx, path, "-c", code).Run() == nil {
			return path
		}
	}
	return ""
}

func agree(ctx context.Context, question string) bool {
	fmt.Fprint(os.Stderr, question, " [y/N] ")
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n') // no input is no
		answer <- line
	}()
	line := ""
	select {
	case line = <-answer:
	case <-ctx.Done():
	}
	if !strings.HasSuffix(line, "\n") {
		say("")
	}
	line = strings.ToLower(strings.TrimSpace(line))
	return line == "y" || line == "yes"
}

// An environment is the folder of a Python virtual environment.
type environment string

func privateEnvironment(cache string) environment {
	return environment(filepath.Join(cache, "tracerlab", "jupyterlab-"+version))
}

func (e environment) python() string {
	if runtime.GOOS == "windows" {
		return filepath.Join(string(e), "Scripts", "python.exe")
	}
	return filepath.Join(string(e), "bin", "python")
}

// mark is the file whose presence says that pip ran to its end.
func (e environment) mark() string { return filepath.Join(string(e), "complete") }

// ready is false too where an upgrade of the system's Python broke the environment.
func (e environment) ready(ctx context.Context) bool {
	_, err := os.Stat(e.mark())
	return err == nil && exec.CommandContext(ctx, e.python(), "-c", hasJupyterLab).Run() == nil
}

func (e environment) install(ctx context.Context, python string) error {
	say("Installing JupyterLab %s into %s. This takes a minute or two.", version, e)
	for _, step := range [][]string{
		{python, "-m", "venv", "--clear", string(e)},
		{e.python(), "-m", "pip", "install", "--quiet", "--no-input", "--disable-pip-version-check", "jupyterlab==" + version},
	} {
		cmd := exec.CommandContext(ctx, step[0], step[1:]...)
		cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
		if err := cmd.Run(); err != nil {
			_ = os.RemoveAll(string(e)) // a rest does no harm: it has no mark
			return fmt.Errorf("python -m %s: %w", step[2], err)
		}
	}
	return os.WriteFile(e.mark(), nil, 0o666)
}
