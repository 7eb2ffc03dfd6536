package lower

import (
	"crypto/sha256"
	"fmt"
	"go/types"
	"strings"
)

// Each cell is checked as a package of its own, so a type that a cell declares
// again is a new object. Keys say what stays the same across cells.

// Key returns a text that two types share if they have the same names and
// definitions, whatever their methods. A value of one is then a value of the other.
func (l *Linker) Key(t types.Type) string {
	var b strings.Builder
	describe(&b, t, func(n *types.Named) { b.WriteString(l.originKey(n)) })
	return b.String()
}

// originKey returns the key of a named type that is no instance.
func (l *Linker) originKey(n *types.Named) string {
	key, ok := l.originKeys[n]
	if !ok {
		key = l.digest(n, false)
		l.originKeys[n] = key
	}
	return key
}

// version returns a key that also covers the methods of all types that t leads to.
func (l *Linker) version(t types.Type) string { return l.digest(t, true) }

// digest hashes the definition of every named type that t leads to.
func (l *Linker) digest(t types.Type, methods bool) string {
	var b strings.Builder
	seen := map[*types.Named]int{}
	var named func(n *types.Named)
	named = func(n *types.Named) {
		obj := n.Obj()
		if !interpreted(obj.Pkg()) {
			b.WriteString(obj.Type().String())
			return
		}
		if i, ok := seen[n]; ok {
			fmt.Fprint(&b, "@", i)
			return
		}
		seen[n] = len(seen)
		fmt.Fprint(&b, obj.Pkg().Path(), ".", obj.Name(), "/", n.TypeParams().Len(), "=")
		if obj.Parent() != obj.Pkg().Scope() {
			fmt.Fprintf(&b, "%p", obj) // each declaration in a function is a type of its own
		}
		describe(&b, n.Underlying(), named)
		for i := 0; methods && i < n.NumMethods(); i++ {
			m := n.Method(i)
			_, pointer := types.Unalias(m.Signature().Recv().Type()).(*types.Pointer)
			fmt.Fprint(&b, ";", pointer, m.Name())
			describe(&b, m.Type(), named)
		}
	}
	describe(&b, t, named)
	return fmt.Sprintf("%x", sha256.Sum256([]byte(b.String())))[:32]
}

// describe writes the structure of t, and leaves named types to the caller.
func describe(b *strings.Builder, t types.Type, named func(*types.Named)) {
	list := func(prefix any, parts ...types.Type) {
		fmt.Fprint(b, prefix, "(")
		for _, p := range parts {
			describe(b, p, named)
			b.WriteByte(',')
		}
		b.WriteByte(')')
	}
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		b.WriteString(types.Typ[t.Kind()].Name())
	case *types.Named:
		named(t.Origin())
		for arg := range t.TypeArgs().Types() {
			list("of", arg)
		}
	case *types.TypeParam:
		fmt.Fprint(b, "$", t.Index())
	case *types.Pointer:
		list("*", t.Elem())
	case *types.Slice:
		list("[]", t.Elem())
	case *types.Array:
		list(t.Len(), t.Elem())
	case *types.Map:
		list("map", t.Key(), t.Elem())
	case *types.Chan:
		list(fmt.Sprint("chan", t.Dir()), t.Elem())
	case *types.Signature:
		list(fmt.Sprint("func", t.Variadic()), typesOf(t.Params())...)
		list("", typesOf(t.Results())...)
	case *types.Struct:
		b.WriteString("struct{")
		for i := range t.NumFields() {
			f := t.Field(i)
			list(fmt.Sprintf("%s %t %q", f.Id(), f.Embedded(), t.Tag(i)), f.Type())
		}
		b.WriteByte('}')
	case *types.Interface:
		b.WriteString("interface{")
		for m := range t.Methods() {
			list(m.Id(), m.Type())
		}
		b.WriteByte('}')
	}
}

func typesOf(t *types.Tuple) (list []types.Type) {
	for v := range t.Variables() {
		list = append(list, v.Type())
	}
	return list
}

// interpreted reports whether the package's code is ours to run, and not compiled in.
// The path does not tell, as an internal package of a library may be there in both
// forms. But only a package that was checked from source has a language version.
func interpreted(p *types.Package) bool { return p != nil && p.GoVersion() != "" }
