package lower

import (
	"fmt"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// real returns the form of t that compiled code sees, and arranges for its methods to be translated.
func (l *Linker) real(t types.Type) reflect.Type {
	t = types.Unalias(t)
	if r, ok := l.realCache[t]; ok {
		return r
	}
	switch u := t.(type) {
	case *types.Named:
		if r, ok := compiled(u); ok {
			return r
		}
		if latest := l.latestType(t); latest != t {
			return l.real(latest)
		}
		return l.construct(t, u.Obj().Pkg().Path(), l.underlying(u))
	case *types.Interface:
		if u.NumMethods() == 0 {
			return anyType
		}
		return l.construct(t, "main", u)
	case *types.Struct:
		for f := range u.Fields() {
			if f.Embedded() {
				return l.construct(t, "main", u)
			}
		}
		return l.composed(t, reflect.StructOf(fieldsOf(u, l.real)))
	case *types.Basic:
		return compose(t, l.real, true)
	}
	return l.composed(t, compose(t, l.real, true))
}

// composed records r as the form of a type literal, which changes when one of its parts gains a method.
func (l *Linker) composed(t types.Type, r reflect.Type) reflect.Type {
	l.realCache[t] = r
	l.recordVersion(t, r)
	return r
}

// construct makes a type that package reflect cannot, or finds the one that an earlier cell made.
func (l *Linker) construct(t types.Type, pkgPath string, underlying types.Type) reflect.Type {
	methods := l.methodsOf(t)
	version := l.version(t)
	made, known := l.versions[version]
	if !known {
		_, named := t.(*types.Named)
		spec := rtype.Spec{Text: typeText(t, false), PkgPath: pkgPath, Named: named, Shape: l.shape(t), PointerMethods: len(methods)}
		for _, m := range methods {
			if m.value != nil {
				spec.Methods++
			}
		}
		made = rtype.New(spec)
		l.versions[version] = made
		l.onFailure(func() { delete(l.versions, version) })
	}
	l.realCache[t] = made.Reflect()

	// For a known type this still visits the parts and methods, whose code may be new.
	switch u := underlying.(type) {
	case *types.Struct:
		if fields := fieldsOf(u, l.real); !known {
			made.DefineStruct(fields)
		}
	case *types.Interface:
		var list []rtype.Method
		for m := range u.Methods() {
			list = append(list, rtype.Method{Name: m.Name(), PkgPath: pathOf(m), Signature: l.real(m.Type())})
		}
		if !known {
			made.DefineInterface(list)
		}
	default:
		if r := l.real(u); !known {
			made.Define(r)
		}
	}
	l.later(func() {
		if table := each(methods, l.tableEntry); !known {
			made.SetMethods(table)
		}
	})
	l.noteInstance(t)
	l.recordVersion(t, made.Reflect())
	return made.Reflect()
}

// noteInstance remembers a named type whose methods have code, for redeclare.
func (l *Linker) noteInstance(t types.Type) {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		origin := l.originKey(named.Origin())
		if l.instances[origin] == nil {
			l.instances[origin] = map[string]*types.Named{}
		}
		l.instances[origin][l.Key(t)] = named
	}
}

// redeclare makes the values of an earlier, equal declaration of t use t's methods.
func (l *Linker) redeclare(t *types.Named) {
	for _, old := range slices.Collect(maps.Values(l.instances[l.originKey(t)])) {
		instance := types.Type(t)
		if old.TypeArgs().Len() > 0 {
			instance, _ = types.Instantiate(nil, t, slices.Collect(old.TypeArgs().Types()), false)
		}
		l.real(instance)
	}
}

// MethodsChanged reports whether a type has got other methods since it was last asked. See rt.UpdateInterfaces.
func (l *Linker) MethodsChanged() bool {
	defer func() { l.methodsChanged = false }()
	return l.methodsChanged
}

// recordVersion tells the runtime that r replaces the forms that t had with other methods.
func (l *Linker) recordVersion(t types.Type, r reflect.Type) {
	key := l.Key(t)
	l.onSuccess(func() {
		forms := l.forms[key]
		if forms == nil {
			forms = map[reflect.Type]bool{}
			l.forms[key] = forms
		}
		if forms[r] = true; len(forms) > 1 {
			l.methodsChanged = l.methodsChanged || l.latest[key] != r
			l.latest[key] = r
			for old := range forms {
				rt.ReplaceType(old, r)
				rt.ReplaceType(reflect.PointerTo(old), reflect.PointerTo(r))
			}
		}
	})
}

// A method is in the method set of a pointer and, if value is set, of what it points to.
type method struct{ value, pointer *types.Selection }

// methodsOf leaves out the unexported methods of compiled packages, whose code the linker may have dropped.
func (l *Linker) methodsOf(t types.Type) (methods []method) {
	if types.IsInterface(t) {
		return nil
	}
	values := l.prog.MethodSets.MethodSet(t)
	for s := range l.prog.MethodSets.MethodSet(types.NewPointer(t)).Methods() {
		if m := s.Obj(); m.Exported() || interpreted(m.Pkg()) {
			methods = append(methods, method{values.Lookup(m.Pkg(), m.Name()), s})
		}
	}
	return methods
}

func (l *Linker) tableEntry(m method) rtype.Method {
	entry := func(s *types.Selection) rtype.Entry {
		if s == nil {
			return rtype.Entry{}
		}
		f := l.function(l.prog.MethodValue(s))
		if f.entry == (rtype.Entry{}) {
			var err error
			if f.entry, err = rtype.NewEntry(f.value); err != nil {
				refuse("%v", err)
			}
		}
		return f.entry
	}
	return rtype.Method{
		Name: m.pointer.Obj().Name(), PkgPath: pathOf(m.pointer.Obj()), Signature: l.real(m.pointer.Type()),
		Value: entry(m.value), Pointer: entry(m.pointer),
	}
}

// pathOf returns the path of obj's package. The method of the type error has none.
func pathOf(obj types.Object) string {
	if obj.Pkg() == nil {
		return ""
	}
	return obj.Pkg().Path()
}

// iface returns the runtime's description of an interface type.
func (l *Linker) iface(t types.Type) *rt.Interface {
	r := l.real(t)
	if l.interfaces[r] == nil {
		l.interfaces[r] = &rt.Interface{Real: r, Erased: l.erased(t)}
	}
	return l.interfaces[r]
}

// typeText spells t as %T does. Within type arguments, packages go by their paths.
func typeText(t types.Type, paths bool) string {
	text := func(t types.Type) string { return typeText(t, paths) }
	braces := func(word string, items []string) string {
		if len(items) == 0 {
			return word + " {}"
		}
		return word + " { " + strings.Join(items, "; ") + " }"
	}
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		if t.Kind() == types.UnsafePointer {
			return "unsafe.Pointer"
		}
		return types.Typ[t.Kind()].Name()
	case *types.Named:
		name := t.Obj().Name()
		if p := t.Obj().Pkg(); p != nil && paths {
			name = p.Path() + "." + name
		} else if p != nil {
			name = p.Name() + "." + name
		}
		var args []string
		for arg := range t.TypeArgs().Types() {
			args = append(args, typeText(arg, true))
		}
		if args != nil {
			name += "[" + strings.Join(args, ",") + "]"
		}
		return name
	case *types.Pointer:
		return "*" + text(t.Elem())
	case *types.Slice:
		return "[]" + text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), text(t.Elem()))
	case *types.Map:
		return "map[" + text(t.Key()) + "]" + text(t.Elem())
	case *types.Chan:
		return []string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + text(t.Elem())
	case *types.Signature:
		in, out := each(typesOf(t.Params()), text), strings.Join(each(typesOf(t.Results()), text), ", ")
		if t.Variadic() {
			in[len(in)-1] = "..." + in[len(in)-1][2:]
		}
		if t.Results().Len() > 1 {
			out = "(" + out + ")"
		}
		return strings.TrimSpace("func(" + strings.Join(in, ", ") + ") " + out)
	case *types.Struct:
		var items []string
		for i := range t.NumFields() {
			f := t.Field(i)
			item := text(f.Type())
			if !f.Embedded() {
				item = f.Name() + " " + item
				if paths && !f.Exported() {
					item = f.Pkg().Path() + "." + item
				}
			}
			if t.Tag(i) != "" {
				item += fmt.Sprintf(" %q", t.Tag(i))
			}
			items = append(items, item)
		}
		return braces("struct", items)
	case *types.Interface:
		var items []string
		for m := range t.Methods() {
			item := m.Name() + strings.TrimPrefix(text(m.Type()), "func")
			if !m.Exported() {
				item = m.Pkg().Name() + "." + item
			}
			items = append(items, item)
		}
		return braces("interface", items)
	}
	return t.String()
}
