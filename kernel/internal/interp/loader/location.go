package loader

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib"
)

// A location is where "go list" has found a package, in its field names.
type location struct {
	ImportPath, Dir string
	Standard        bool
	Module          *struct {
		Path, Version, GoVersion string
		Replace                  *struct{}
	}
	Error *struct{ Err string }

	editable bool // it is not in the module cache
}

// language returns the version of Go that the package is written in.
func (at *location) language() string {
	// A go.mod with no go line stands for 1.16, by the Go Modules Reference.
	v := version.Lang("go" + cmp.Or(at.Module.GoVersion, "1.16"))
	if v == "" || version.Compare(v, stdlib.GoVersion) > 0 { // it may well use nothing newer
		return stdlib.GoVersion
	}
	return v
}

// stamp returns a text that changes when the package must be checked again. It
// covers the contents, so that saving a file as it was does not reset the package's variables.
func (at *location) stamp(tags []string) string {
	hash := sha256.New()
	_, _ = fmt.Fprintln(hash, at.Dir, at.language(), tags)
	if at.editable {
		entries, _ := os.ReadDir(at.Dir) // the check reports what cannot be read
		for _, entry := range entries {
			name := entry.Name()
			if strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") &&
				name[0] != '.' && name[0] != '_' {
				source, _ := os.ReadFile(filepath.Join(at.Dir, name))
				_, _ = fmt.Fprintln(hash, name, len(source))
				hash.Write(source)
			}
		}
	}
	return string(hash.Sum(nil))
}

// embedStamp is stamp for embedded files, which may be too large to read before each cell.
func (at *location) embedStamp(patterns []string) string {
	if !at.editable {
		return ""
	}
	var stamp strings.Builder
	for _, pattern := range patterns {
		names, _ := matchEmbed(at.Dir, pattern) // the check reports what does not match
		for _, name := range names {
			stamp.WriteString(fileStamp(filepath.Join(at.Dir, name)))
		}
	}
	return stamp.String()
}

func fileStamp(name string) string {
	info, err := os.Stat(name)
	if err != nil {
		return ""
	}
	return fmt.Sprintln(name, info.Size(), info.ModTime().UnixNano())
}

// owner returns the start of the package's path up to its last element "internal",
// and how many elements follow. Only code under that start may import the package.
func (at *location) owner() (prefix string, depth int) {
	path := "/" + at.ImportPath + "/"
	i := strings.LastIndex(path, "/internal/")
	if i < 0 {
		return "/", 0
	}
	return path[:i+1], strings.Count(path[i+1:], "/")
}

// visibleTo reports whether another package may import this one.
func (at *location) visibleTo(other *location) bool {
	prefix, _ := at.owner()
	return strings.HasPrefix("/"+other.ImportPath+"/", prefix)
}

// visibleFrom reports whether a notebook in dir, which has no symbolic link in it, may import the package.
func (at *location) visibleFrom(dir string) bool {
	_, depth := at.owner()
	return depth == 0 || within(dir, filepath.Join(withoutLinks(at.Dir), strings.Repeat("../", depth)))
}

// within reports whether name is root or lies below it.
func within(name, root string) bool {
	rel, err := filepath.Rel(root, name)
	return err == nil && filepath.IsLocal(rel)
}

func withoutLinks(dir string) string {
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		return resolved
	}
	return dir
}
