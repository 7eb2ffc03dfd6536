package echarts

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// emptyCache gives the test a cache of its own, and returns the library's path in it.
func emptyCache(t *testing.T) string {
	dir := t.TempDir()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, dir)
	}
	path, err := cachePath()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func write(t *testing.T, path string, data []byte) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, data, 0o755); err != nil {
		t.Fatal(err)
	}
}

// fakeNPM puts first on PATH an npm that runs the given shell commands.
func fakeNPM(t *testing.T, commands string) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in for npm is a shell script")
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "npm"), []byte("#!/bin/sh\n"+commands+"\n"))
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func TestDamagedCopyWithoutNPM(t *testing.T) {
	write(t, emptyCache(t), []byte("damaged"))
	t.Setenv("PATH", t.TempDir())
	if Cached() != nil {
		t.Error("a damaged copy was accepted")
	}
	if err := Install(t.Context()); !errors.Is(err, ErrNoNPM) {
		t.Errorf("got %v, want ErrNoNPM", err)
	}
}

func TestOtherContentIsRefused(t *testing.T) {
	path := emptyCache(t)
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	archive := tar.NewWriter(zipper)
	err := archive.WriteHeader(&tar.Header{Name: libraryPath, Size: 5})
	_, written := archive.Write([]byte("other"))
	if err := errors.Join(err, written, archive.Close(), zipper.Close()); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PACKAGE", filepath.Join(t.TempDir(), "package.tgz"))
	write(t, os.Getenv("PACKAGE"), packed.Bytes())
	fakeNPM(t, `cp "$PACKAGE" echarts-`+Version+".tgz")

	if err := Install(t.Context()); err == nil || !strings.Contains(err.Error(), "SHA-256") {
		t.Errorf("got %v, want an error about the hash", err)
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("the refused library was kept")
	}
}

func TestFailureOfNPMIsPassedOn(t *testing.T) {
	emptyCache(t)
	fakeNPM(t, "echo no route to the registry >&2; exit 1")
	if err := Install(t.Context()); err == nil || !strings.Contains(err.Error(), "no route to the registry") {
		t.Errorf("got %v, want npm's message", err)
	}
}
