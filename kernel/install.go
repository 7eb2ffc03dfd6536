package kernel

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/tracerlab/tracerlab/internal/atomicfile"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/core"
)

// Install registers this executable with Jupyter as the kernel "tracerlab", and
// returns the folder that it wrote. That is below prefix/share/jupyter or, for
// an empty prefix, among the user's own Jupyter data.
//
// If ECharts is in the cache, it is copied there too, for Jupyter to serve.
// An executable of "go run", which Go deletes, is copied into that folder.
func Install(prefix string) (dir string, err error) {
	data := filepath.Join(prefix, "share", "jupyter")
	if prefix == "" {
		if data, err = userDataDir(); err != nil {
			return "", fmt.Errorf("finding Jupyter's data folder: %w", err)
		}
	}
	if dir, err = filepath.Abs(filepath.Join(data, "kernels", core.Name)); err != nil {
		return "", err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	exe, err := lastingExecutable(dir)
	if err != nil {
		return "", err
	}
	for name, content := range core.Files() {
		if err := atomicfile.Write(filepath.Join(dir, name), content, 0o644); err != nil {
			return "", err
		}
	}
	spec, err := json.MarshalIndent(core.Spec([]string{exe, "kernel", "{connection_file}"}), "", " ")
	if err != nil {
		return "", err
	}
	return dir, atomicfile.Write(filepath.Join(dir, "kernel.json"), append(spec, '\n'), 0o644)
}

// lastingExecutable returns the path of this executable, or of a copy in dir.
func lastingExecutable(dir string) (string, error) {
	exe, err := os.Executable()
	if err != nil || !isTemporary(exe) {
		return exe, err
	}
	program, err := os.ReadFile(exe)
	if err != nil {
		return "", err
	}
	copied := filepath.Join(dir, filepath.Base(exe))
	return copied, atomicfile.Write(copied, program, 0o755)
}

// isTemporary reports whether exe is in the go command's work folder
// (b001/exe/NAME) or its cache (HASH-d/NAME).
func isTemporary(exe string) bool {
	const hashDigits = 64
	parent := filepath.Base(filepath.Dir(exe))
	return parent == "exe" && strings.Contains(exe, "go-build") ||
		len(parent) == hashDigits+len("-d") && strings.HasSuffix(parent, "-d")
}

// userDataDir returns what "jupyter --data-dir" prints.
func userDataDir() (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	if dir := os.Getenv("APPDATA"); dir != "" && runtime.GOOS == "windows" {
		return filepath.Join(dir, "jupyter"), nil
	}
	home, err := os.UserHomeDir()
	switch runtime.GOOS {
	case "windows":
		return filepath.Join(home, ".jupyter", "data"), err
	case "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	}
	share := os.Getenv("XDG_DATA_HOME")
	if share != "" {
		err = nil
	}
	return filepath.Join(cmp.Or(share, filepath.Join(home, ".local", "share")), "jupyter"), err
}
