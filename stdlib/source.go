package stdlib

import "embed"

//go:embed internal/shadow/*/shadow.go
var shadows embed.FS

// Source returns one Go file that gives bodies to the generic API of a bundled
// package, which compiled code cannot supply for types that it never saw.
//
// The file declares the package's generic functions, and its generic types that
// have methods, under the same names and with the same type parameters. It may
// import any bundled package, the one at path included. The generic API of a
// package that has no such file cannot be run.
func Source(path string) (src string, ok bool) {
	switch path {
	case "cmp", "errors", "hash/maphash", "iter", "maps", "math/rand/v2", "reflect", "slices",
		"sync", "sync/atomic", "unique":
		text, err := shadows.ReadFile("internal/shadow/" + find(path).Name + "/shadow.go")
		return string(text), err == nil
	}
	return "", false
}
