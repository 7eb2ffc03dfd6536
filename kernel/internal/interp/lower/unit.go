package lower

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/yaegi"
)

// A unit is source for yaegi, and the types, values and variables that it
// names. Each unit gets an interpreter of its own, since all that lasts lives
// outside it: no cell is slowed or misled by an earlier one.
type unit struct {
	source    strings.Builder
	symbols   map[string]reflect.Value
	variables map[string]reflect.Value
	names     map[any]string // of types, and of variables by their pointers
	hooks     map[reflect.Type]rt.Hook
	codes     []*rt.Code
}

func newUnit() *unit {
	return &unit{symbols: map[string]reflect.Value{}, variables: map[string]reflect.Value{}, names: map[any]string{}, hooks: map[reflect.Type]rt.Hook{}}
}

// variable returns a name for what p points to.
func (u *unit) variable(p reflect.Value) string {
	if u.names[p] == "" {
		u.names[p] = fmt.Sprint("G", len(u.variables))
		u.variables[u.names[p]] = p.Elem()
		fmt.Fprintf(&u.source, "var %s %s\n", u.names[p], u.typ(p.Type().Elem()))
	}
	return u.names[p]
}

// value returns an expression for v, which must not be a nil pointer.
func (u *unit) value(v reflect.Value) string {
	name := fmt.Sprint("S", len(u.symbols))
	u.symbols[name] = v
	return name
}

// typ returns an expression for t.
func (u *unit) typ(t reflect.Type) string {
	if t.PkgPath() == "" && (t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String) {
		return t.Name()
	}
	if u.names[t] == "" {
		u.names[t] = u.value(reflect.Zero(reflect.PointerTo(t)))
	}
	return u.names[t]
}

// hook returns a type to which a frame is converted in order to run h. Struct
// tags make as many such types as are needed, and conversions ignore them.
func (u *unit) hook(h rt.Hook) string {
	field := frameType.Elem().Field(0)
	field.Tag = reflect.StructTag(fmt.Sprint(len(u.hooks)))
	t := reflect.PointerTo(reflect.StructOf([]reflect.StructField{field}))
	u.hooks[t] = h
	return u.typ(t)
}

func (u *unit) conversion(from, to reflect.Type) func(src, dest reflect.Value) {
	if h := u.hooks[to]; h != nil {
		return h
	}
	return rt.ConvertNumber(from.Kind(), to.Kind())
}

// load has yaegi compile the unit, and gives each of its codes a body.
func (u *unit) load() {
	if len(u.codes) == 0 {
		return
	}
	names := make([]string, len(u.codes))
	for i := range names {
		names[i] = fmt.Sprint("F", i)
	}
	functions, err := yaegi.Compile(yaegi.Source{
		Text: u.source.String(), Functions: names, Symbols: u.symbols, Variables: u.variables, Convert: u.conversion,
	})
	if err != nil {
		panic(err)
	}
	for i, code := range u.codes {
		code.Body = functions[i]
	}
}
