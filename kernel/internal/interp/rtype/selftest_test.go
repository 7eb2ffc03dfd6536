package rtype

import (
	"io/fs"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"
)

func TestSelfTestPasses(t *testing.T) {
	if err := SelfTest(); err != nil {
		t.Fatal(err)
	}
}

func TestSelfTestNamesWhatFails(t *testing.T) {
	type swapped struct {
		Flags uint8
		Size  uintptr
	}
	for name, holds := range map[string]func() bool{
		"other fields":  func() bool { return mirrors[value](reflect.TypeFor[swapped]()) },
		"other offsets": func() bool { return mirrors[words](reflect.TypeFor[swapped]()) },
		"missing field": func() bool { return fieldType(reflect.TypeFor[swapped](), "gone").Size() > 0 },
	} {
		if err := runProbes([]probe{probes[0], {name, holds}}); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestEmbedFSIsAFileSystem(t *testing.T) {
	// "a-b" and "a.txt" sort between "a" and "a/".
	fsys := EmbedFS(map[string]string{"a/x": "1", "a/b/y": "2", "a.txt": "3", "a-b/z": ""})
	if err := fstest.TestFS(fsys, "a/x", "a/b/y", "a.txt", "a-b/z"); err != nil {
		t.Error(err)
	}
	if text, err := fs.ReadFile(fsys, "a/b/y"); string(text) != "2" {
		t.Errorf("got %q, %v", text, err)
	}
}
