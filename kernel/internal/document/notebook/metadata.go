package notebook

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Metadata are free-form but for the keys checked here, to which the schema of
// nbformat 4.5 gives types. A null counts as absent, and is removed.

// check fails unless each of the keys is absent or a T.
func check[T any](f fields, want string, keys ...string) {
	for _, key := range keys {
		if v := f.left[key]; v == nil {
			delete(f.left, key)
		} else {
			as[T](f, key, v, want)
		}
	}
}

func checkNotebookMetadata(f fields) {
	check[Object](f, "an object", "kernelspec", "language_info")
	check[string](f, "a string", "title")
	check[[]any](f, "a list", "authors")
	// Jupyter never stores these, and a signature would no longer hold.
	f.take("orig_nbformat")
	f.take("orig_nbformat_minor")
	f.take("signature")

	if v := f.left["kernelspec"]; v != nil {
		spec := f.within("kernelspec", v)
		check[string](spec, "a string", "name", "display_name")
		if spec.left["name"] == nil {
			spec.left["name"] = "tracerlab"
		}
		if spec.left["display_name"] == nil {
			spec.left["display_name"] = spec.left["name"]
		}
	}
	if v := f.left["language_info"]; v != nil {
		info := f.within("language_info", v)
		check[string](info, "a string", "name", "file_extension", "mimetype", "pygments_lexer")
		if _, ok := info.left["codemirror_mode"].(Object); !ok {
			check[string](info, "a string or an object", "codemirror_mode")
		}
		if info.left["name"] == nil {
			info.left["name"] = "go"
		}
	}
}

func checkCellMetadata(f fields, cellType string) {
	check[Object](f, "an object", "jupyter")
	check[string](f, "a string", "name")
	if name, ok := f.left["name"].(string); ok && (name == "" || strings.Contains(name, "\n")) {
		f.fail("name", name, "one line of text")
	}
	check[[]any](f, "a list of strings", "tags")
	if tags, ok := f.left["tags"].([]any); ok {
		unique, seen := []any{}, map[string]bool{}
		for i, v := range tags {
			tag, _ := v.(string)
			if tag == "" || strings.Contains(tag, ",") {
				f.fail(fmt.Sprintf("tags[%d]", i), v, "a string with no comma")
			}
			if !seen[tag] {
				unique, seen[tag] = append(unique, tag), true
			}
		}
		f.left["tags"] = unique
	}
	switch cellType {
	case Raw:
		check[string](f, "a string", "format")
	case Code:
		check[bool](f, "true or false", "collapsed")
		if f.left["scrolled"] != "auto" {
			check[bool](f, `true, false or "auto"`, "scrolled")
		}
		check[Object](f, "an object", "execution")
		times := f.within("execution", f.left["execution"])
		check[string](times, "a string", slices.Sorted(maps.Keys(times.left))...)
	}
}
