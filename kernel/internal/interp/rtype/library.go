package rtype

import (
	"cmp"
	"embed"
	"go/types"
	"path"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// private returns a field of a struct variable, or of what a pointer points to, for reading and writing.
func private(v reflect.Value, name string) reflect.Value {
	f := reflect.Indirect(v).FieldByName(name)
	return reflect.NewAt(f.Type(), unsafe.Pointer(f.UnsafeAddr())).Elem()
}

// InsertAs puts obj in scope under another name. go/types has no way to ask for
// that, and a built-in function cannot be declared again.
func InsertAs(scope *types.Scope, name string, obj types.Object) {
	v := reflect.ValueOf(obj).Elem()
	if obj.Parent() == types.Universe { // which other sessions share
		clone := reflect.New(v.Type())
		clone.Elem().Set(v)
		v, obj = clone.Elem(), clone.Interface().(types.Object)
	}
	field := private(v, "name")
	defer field.SetString(obj.Name())
	field.SetString(name)
	scope.Insert(obj)
}

// EmbedFS returns what the compiler makes of a //go:embed directive, given the
// files' contents by their slash-separated names.
func EmbedFS(contents map[string]string) (fsys embed.FS) {
	// Folders are entries too, with a final slash. Package embed searches by folder, then by name.
	var names []string
	for name := range contents {
		names = append(names, name)
		for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
			names = append(names, dir+"/")
		}
	}
	slices.SortFunc(names, func(a, b string) int {
		a, b = strings.TrimSuffix(a, "/"), strings.TrimSuffix(b, "/")
		return cmp.Or(cmp.Compare(path.Dir(a), path.Dir(b)), cmp.Compare(path.Base(a), path.Base(b)))
	})
	names = slices.Compact(names)

	files := private(reflect.ValueOf(&fsys), "files")
	files.Set(reflect.New(files.Type().Elem()))
	files.Elem().Set(reflect.MakeSlice(files.Type().Elem(), len(names), len(names)))
	for i, name := range names {
		private(files.Elem().Index(i), "name").SetString(name)
		private(files.Elem().Index(i), "data").SetString(contents[name])
	}
	return fsys
}
