package notebook

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// fields takes values of known types out of a JSON object. It keeps the first
// error, which names the field by its path, and afterwards returns zero values.
type fields struct {
	path string
	left Object // what has not been taken
	err  *error
}

func (f fields) name(key string) string {
	if f.path == "" || strings.HasPrefix(key, "[") {
		return f.path + key
	}
	return f.path + "." + key
}

func (f fields) fail(key string, v any, want string) {
	if *f.err == nil {
		*f.err = fmt.Errorf("%s is %s; want %s", f.name(key), describe(v), want)
	}
}

// require fails for the first of the keys that is absent or null.
func (f fields) require(keys ...string) {
	for _, key := range keys {
		if f.left[key] == nil && *f.err == nil {
			*f.err = fmt.Errorf("%s is missing", f.name(key))
		}
	}
}

func (f fields) take(key string) any {
	v := f.left[key]
	delete(f.left, key)
	return v
}

// as returns v, the value of key, as a T. Null gives the zero value.
func as[T any](f fields, key string, v any, want string) T {
	t, ok := v.(T)
	if !ok && v != nil {
		f.fail(key, v, want)
	}
	return t
}

func (f fields) text(key string) string { return as[string](f, key, f.take(key), "a string") }
func (f fields) list(key string) []any  { return as[[]any](f, key, f.take(key), "a list") }

// object never returns nil.
func (f fields) object(key string) Object { return f.within(key, f.take(key)).left }

// within returns the fields of v, which is the value of key.
func (f fields) within(key string, v any) fields {
	o := as[Object](f, key, v, "an object")
	if o == nil {
		o = Object{}
	}
	return fields{f.name(key), o, f.err}
}

// item returns the fields of v, which is element i of the list key.
func (f fields) item(key string, i int, v any) fields {
	return f.within(key+"["+strconv.Itoa(i)+"]", v)
}

func (f fields) count(key string) int {
	const want = "a whole number, 0 or more"
	v := f.take(key)
	if v == nil {
		return 0
	}
	n, err := strconv.Atoi(string(as[json.Number](f, key, v, want)))
	if err != nil || n < 0 {
		f.fail(key, v, want)
	}
	return n
}

func (f fields) strings(key string) []string {
	var all []string
	for i, v := range f.list(key) {
		s, ok := v.(string)
		if !ok {
			f.fail(fmt.Sprintf("%s[%d]", key, i), v, "a string")
		}
		all = append(all, s)
	}
	return all
}

// lines reads a string that may be stored as a list of its lines.
func (f fields) lines(key string) string {
	if _, ok := f.left[key].([]any); ok {
		return strings.Join(f.strings(key), "")
	}
	return as[string](f, key, f.take(key), "a string or a list of strings")
}

// describe shows a JSON value in a message.
func describe(v any) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case Object:
		return "an object"
	case []any:
		return "a list"
	case string:
		if short := fmt.Sprintf("%.70s", v); short != v {
			return strconv.Quote(short + "…")
		}
		return strconv.Quote(v)
	}
	return fmt.Sprintf("%.70s", fmt.Sprint(v))
}
