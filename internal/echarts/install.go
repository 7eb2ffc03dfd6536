// Package echarts finds the ECharts library and writes the HTML that brings a
// chart to life with it.
package echarts

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/tracerlab/tracerlab/internal/atomicfile"
)

const (
	// Version is the release of ECharts that go-echarts v2.6.0 is written for.
	Version = "5.4.3"
	// FileName is the library's name in the cache, and beside kernel.json.
	FileName = "echarts-" + Version + ".min.js"

	libraryPath   = "package/dist/echarts.min.js" // within the npm package
	librarySHA256 = "1156429a16a38cb8604dcc6518c19406d4226142d908f8edd2e3531443c54d19"
	libraryLimit  = 4 << 20 // bytes; the library has 1 MB
	npmTimeout    = 2 * time.Minute
)

// ErrNoNPM is the error of Install where npm is not on PATH.
var ErrNoNPM = errors.New("npm is not on PATH, so live figures will load ECharts from the network")

// cachePath returns where the library is kept.
func cachePath() (string, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	return filepath.Join(dir, "tracerlab", FileName), nil
}

// Cached returns the library, or nil if it is not installed or is damaged.
func Cached() []byte {
	path, err := cachePath()
	if err != nil {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close() //nolint:errcheck // only read
	js, err := readLibrary(f)
	if err != nil {
		return nil
	}
	return js
}

// readLibrary reads r, and checks that it holds the pinned library.
func readLibrary(r io.Reader) ([]byte, error) {
	js, err := io.ReadAll(io.LimitReader(r, libraryLimit))
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(js)
	if got := hex.EncodeToString(sum[:]); got != librarySHA256 {
		return nil, fmt.Errorf("echarts.min.js has SHA-256 %s, not %s", got, librarySHA256)
	}
	return js, nil
}

// Install puts ECharts in the user's cache, from where figures inline it and
// so work offline. It fetches the package with npm, runs none of its scripts,
// and checks the library's hash. It does nothing if the cache has a sound copy.
func Install(ctx context.Context) error {
	if Cached() != nil {
		return nil
	}
	npm, err := exec.LookPath("npm")
	if err != nil {
		return ErrNoNPM
	}
	if err := install(ctx, npm); err != nil {
		return fmt.Errorf("installing ECharts %s: %w", Version, err)
	}
	return nil
}

func install(ctx context.Context, npm string) error {
	path, err := cachePath()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "tracerlab-echarts-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // a temporary folder

	ctx, cancel := context.WithTimeout(ctx, npmTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, npm, "pack", "echarts@"+Version, "--ignore-scripts", "--loglevel=error", "--fetch-retries=0")
	cmd.Dir = scratch
	cmd.WaitDelay = time.Second
	if out, err := cmd.CombinedOutput(); err != nil {
		if ctx.Err() != nil {
			err = ctx.Err()
		}
		return fmt.Errorf("npm pack: %w\n%s", err, bytes.TrimSpace(out))
	}
	js, err := extract(filepath.Join(scratch, "echarts-"+Version+".tgz"))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return atomicfile.Write(path, js, 0o644)
}

// extract returns the library from the npm package at path.
func extract(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read
	unzipped, err := gzip.NewReader(f)
	if err != nil {
		return nil, fmt.Errorf("reading the package: %w", err)
	}
	archive := tar.NewReader(unzipped)
	for {
		header, err := archive.Next()
		if err != nil {
			return nil, fmt.Errorf("looking for %s in the package: %w", libraryPath, err)
		}
		if header.Name == libraryPath {
			return readLibrary(archive)
		}
	}
}
