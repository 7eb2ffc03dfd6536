package lab

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tracerlab/tracerlab/internal/atomicfile"
)

// ledgerName is the file that lists, in the form of sha256sum, the notebooks as
// they were last unpacked. Without it, no notebook is ever replaced.
const ledgerName = ".bundled.sha256"

// unpack copies the files at the top of bundle into dir. It replaces a file
// only if that is still just what an earlier call wrote. It returns the files
// that the user has changed and of which bundle has a newer version.
func unpack(bundle fs.FS, dir string) (kept []string, err error) {
	entries, err := fs.ReadDir(bundle, ".")
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	old, _ := os.ReadFile(filepath.Join(dir, ledgerName))
	listed := func(line string) bool { return strings.Contains(string(old), line) }
	var ledger strings.Builder
	for _, e := range entries {
		data, err := fs.ReadFile(bundle, e.Name())
		if err != nil {
			return nil, err
		}
		path, bundled := filepath.Join(dir, e.Name()), ledgerLine(e.Name(), data)
		ledger.WriteString(bundled)
		present, err := os.ReadFile(path)
		switch found := ledgerLine(e.Name(), present); {
		case err == nil && found == bundled:
		case errors.Is(err, fs.ErrNotExist), err == nil && listed(found):
			if err := atomicfile.Write(path, data, 0o666); err != nil {
				return nil, err
			}
		case !listed(bundled):
			kept = append(kept, e.Name())
		}
	}
	if ledger.String() == string(old) {
		return kept, nil
	}
	return kept, atomicfile.Write(filepath.Join(dir, ledgerName), []byte(ledger.String()), 0o666)
}

func ledgerLine(name string, data []byte) string {
	return fmt.Sprintf("%x  %s\n", sha256.Sum256(data), name)
}
