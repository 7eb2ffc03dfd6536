package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// A kind is a set of kinds of type.
type kind uint

const (
	signed kind = 1 << iota
	unsigned
	float
	cmplx
	boolean
	text
	array
	slice
	mapping
	pointer
	structure
	callable // func(key) elem
	anything // any; it holds only printable values that hold no interface
	valuer   // an interface with the method Val

	integer = signed | unsigned
	number  = integer | float | cmplx
	ordered = integer | float | text
	scalar  = number | boolean | text
	every   = ^kind(0)
)

// A typ is a Go type. One with under is a defined type, and has the methods
// Val() int and, on its pointer, Bump(int).
type typ struct {
	name      string
	kind      kind
	size      int // the bits of a number, or the length of an array
	key, elem *typ
	fields    []field
	under     *typ
}

type field struct {
	name     string
	typ      *typ
	embedded bool
}

func (t *typ) String() string { return t.name }
func (t *typ) is(k kind) bool { return t.kind&k != 0 }

// holds reports whether t or any part of it is of one of the kinds.
func (t *typ) holds(k kind) bool {
	return t.is(k) || t.elem != nil && t.elem.holds(k) ||
		slices.ContainsFunc(t.fields, func(f field) bool { return f.typ.holds(k) })
}

// printable reports whether fmt shows a value of t without an address.
func (t *typ) printable() bool { return !t.holds(pointer | callable | valuer) }

// comparable reports whether == is defined for t and cannot panic.
func (t *typ) comparable() bool {
	return t.is(pointer) || !t.holds(slice|mapping|callable|anything|valuer)
}

// keyable reports whether fmt sorts map keys of type t in a fixed order.
func (t *typ) keyable() bool { return !t.holds(^(integer | boolean | text | array | structure)) }

var (
	intType    = &typ{name: "int", kind: signed, size: 64}
	boolType   = &typ{name: "bool", kind: boolean}
	stringType = &typ{name: "string", kind: text}
	anyType    = &typ{name: "any", kind: anything}
	numbers    = []*typ{
		{name: "int8", kind: signed, size: 8}, {name: "int16", kind: signed, size: 16},
		{name: "rune", kind: signed, size: 32}, {name: "int64", kind: signed, size: 64},
		{name: "byte", kind: unsigned, size: 8}, {name: "uint16", kind: unsigned, size: 16},
		{name: "uint32", kind: unsigned, size: 32}, {name: "uint64", kind: unsigned, size: 64},
		{name: "uint", kind: unsigned, size: 64}, {name: "uintptr", kind: unsigned, size: 64},
		{name: "float32", kind: float, size: 32}, {name: "float64", kind: float, size: 64},
		{name: "complex64", kind: cmplx, size: 64}, {name: "complex128", kind: cmplx, size: 128},
	}
)

// typeWhere picks one of the program's types, favouring later ones, or nil.
func (g *generator) typeWhere(ok func(*typ) bool) *typ {
	var found []*typ
	for _, t := range g.types {
		if ok(t) {
			found = append(found, t)
		}
	}
	if found == nil {
		return nil
	}
	return found[max(g.IntN(len(found)), g.IntN(len(found)))]
}

func (g *generator) typeOf(k kind) *typ { return g.typeWhere(func(t *typ) bool { return t.is(k) }) }

// chooseTypes draws the program's types, and declares a variable of each.
func (g *generator) chooseTypes() {
	for _, t := range []*typ{intType, stringType, boolType, pick(g, numbers...), pick(g, numbers[9:]...)} {
		g.addType(t)
	}
	for range 2 + g.IntN(3) {
		t := g.newType()
		if t.is(scalar) || t.is(structure) && !g.chance(5) || !t.is(pointer|anything|valuer) && g.chance(5) {
			t = g.define(t)
		}
		g.addType(t)
	}
}

func (g *generator) addType(t *typ) {
	if g.typeWhere(func(other *typ) bool { return other.name == t.name }) != nil {
		return
	}
	g.types = append(g.types, t)
	name := g.name("g") + Suffix
	g.silent = true // initialisers run before main
	g.declare("var %s %s = %s", name, t, g.literal(t, 2))
	g.silent = false
	g.bind(name, t)
}

func (g *generator) newType() *typ {
	elem := g.typeOf(every)
	switch g.IntN(12) {
	case 0:
		return g.typeWhere(func(t *typ) bool { return t.is(scalar) && t.under == nil })
	case 1:
		n := 1 + g.IntN(3)
		return &typ{name: fmt.Sprintf("[%d]%s", n, elem), kind: array, size: n, elem: elem}
	case 2, 3:
		return &typ{name: "[]" + elem.name, kind: slice, elem: elem}
	case 4:
		key := g.typeWhere((*typ).keyable)
		return &typ{name: fmt.Sprintf("map[%s]%s", key, elem), kind: mapping, key: key, elem: elem}
	case 5:
		return &typ{name: "*" + elem.name, kind: pointer, elem: elem}
	case 6:
		key := g.typeOf(every)
		return &typ{name: fmt.Sprintf("func(%s) %s", key, elem), kind: callable, key: key, elem: elem}
	case 7:
		return anyType
	case 8, 9:
		if g.typeWhere(isDefined) != nil && g.typeOf(valuer) == nil {
			g.declare("type Valuer_0 interface{ Val() int }")
			return &typ{name: "Valuer_0", kind: valuer}
		}
	}
	return g.newStruct()
}

func isDefined(t *typ) bool { return t.under != nil }

func (g *generator) newStruct() *typ {
	t := &typ{kind: structure}
	var parts []string
	if inner := g.typeWhere(isDefined); inner != nil && g.chance(2) {
		f := field{inner.name, inner, true}
		if g.chance(3) {
			f.typ = &typ{name: "*" + inner.name, kind: pointer, elem: inner}
		}
		t.fields, parts = append(t.fields, f), append(parts, f.typ.name)
	}
	for range 1 + g.IntN(3) {
		f := field{name: g.name(g.word("F F f")), typ: g.typeOf(every)}
		tag := ""
		if g.chance(4) {
			tag = fmt.Sprintf(" `json:%q`", g.word("x y,omitempty - ,string ,omitzero"))
		}
		t.fields, parts = append(t.fields, f), append(parts, f.name+" "+f.typ.name+tag)
	}
	t.name = "struct{ " + strings.Join(parts, "; ") + " }"
	return t
}

// define declares a new type with its methods.
func (g *generator) define(under *typ) *typ {
	t := *under
	t.name, t.under = g.name(g.word("T T t"))+Suffix, under
	decl := fmt.Sprintf("type %s %s", &t, under)
	inherits := under.is(structure) && under.fields[0].embedded && !under.fields[0].typ.is(pointer)
	if !inherits || g.chance(2) {
		decl += fmt.Sprintf("\nfunc (r %s) Val() int {\n%s\n}", &t, g.funcBody(true, func() string {
			g.bind("r", under).retype(&t)
			return "return " + g.digest("r", &t) + " + " + g.expr(intType, 1)
		}))
	}
	if !inherits || g.chance(2) {
		decl += fmt.Sprintf("\nfunc (r *%s) Bump(n int) {\n%s\n}", &t, g.funcBody(false, func() string {
			g.vars = nil
			g.bind("(*r)", under).retype(&t)
			g.bind("n", intType)
			return g.guarded(g.assignment)
		}))
	}
	if under.printable() && g.chance(2) {
		decl += fmt.Sprintf(pick(g,
			"\nfunc (r %s) String() string { return fmt.Sprint(\"S\", r.Val()) }",
			"\nfunc (r *%s) String() string { return \"pointer\" }",
			"\nfunc (r %s) Error() string { return fmt.Sprint(\"E\", r.Val()) }",
			"\nfunc (r %s) GoString() string { return \"go\" }",
			"\nfunc (r %s) Format(f fmt.State, verb rune) { fmt.Fprintf(f, \"%%c%%t%%d\", verb, f.Flag('+'), r.Val()) }",
			"\nfunc (r %s) MarshalJSON() ([]byte, error) { return json.Marshal(r.Val()) }",
		), &t)
	}
	g.declare("%s", decl)
	return &t
}

// digest returns an int expression that depends on x.
func (g *generator) digest(x string, t *typ) string {
	switch {
	case t.is(integer):
		return "int(" + x + ")"
	case t.is(text | slice | mapping):
		return "len(" + x + ")"
	case t.is(array):
		return g.digest(x+"[0]", t.elem)
	case t.is(structure):
		f := pick(g, t.fields...)
		return g.digest(x+"."+f.name, f.typ)
	}
	return "1"
}

// shown returns an expression that fmt prints the same in every run, and that shows all of x.
func (g *generator) shown(x string, t *typ) string {
	if t.printable() {
		return x
	}
	name := fmt.Sprintf("show%x%s", hash(t.name), Suffix)
	if g.declared[name] {
		return name + "(" + x + ")"
	}
	g.declared[name] = true
	var body string
	switch t.kind {
	case pointer:
		body = "if x != nil {\ns = append(s, " + g.shown("*x", t.elem) + ")\n}"
	case callable:
		body = "if x != nil {\ns = append(s, " + g.shown("x(*new("+t.key.name+"))", t.elem) + ")\n}"
	case valuer:
		body = "if x != nil {\ns = append(s, fmt.Sprintf(\"%T\", x), x.Val())\n}"
	case array, slice:
		body = "for _, e := range x {\ns = append(s, " + g.shown("e", t.elem) + ")\n}"
	case mapping:
		// Showing an element may print, so it cannot be done in the map's order.
		body = "s = append(s, len(x), " + g.shown("x[*new("+t.key.name+")]", t.elem) + ")"
	case structure:
		body = "s = append(s"
		for _, f := range t.fields {
			body += ", " + g.shown("x."+f.name, f.typ)
		}
		body += ")"
	}
	g.declare("func %s(x %s) (s []any) {\n%s\nreturn\n}", name, t, body)
	return name + "(" + x + ")"
}

func hash(s string) (h uint32) {
	for _, c := range []byte(s) {
		h = h*16777619 ^ uint32(c)
	}
	return h
}
