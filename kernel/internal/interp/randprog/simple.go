package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// simple returns a statement that holds no others and declares nothing.
func (g *generator) simple() string {
	return g.guarded(func() string {
		return g.oneOf(g.assignment, g.assignment, g.assignment, g.tuple, g.builtin, g.commaOK, g.effect, g.print, g.print, g.risk)
	})
}

func (g *generator) assignment() string {
	p, ok := g.find(write, ofKind(every))
	switch {
	case !ok:
		return "_ = " + g.expr(g.typeOf(every), 2)
	case p.typ.is(number) && g.chance(5):
		return p.code + g.word("++ --")
	case p.typ.is(number) && g.chance(2):
		op, right := g.operator(p.typ, 2)
		return fmt.Sprintf("%s %s= %s", p.code, op, right)
	case p.typ.is(text) && g.chance(3):
		g.require("len(" + p.code + ") < 12")
		return p.code + " += " + g.value(p.typ, 1)
	case !slices.Contains(g.types, p.typ) && p.typ.under != nil: // a method's receiver
		return p.code + " = " + convert(p.typ, p.typ.under, g.expr(p.typ.under, 1))
	}
	return p.code + " = " + g.value(p.typ, 2)
}

func (g *generator) tuple() string {
	a, ok := g.find(write, ofKind(every))
	if !ok {
		return ""
	}
	b, _ := g.find(write, ofType(a.typ))
	c, _ := g.find(write, ofKind(every))
	switch g.IntN(3) {
	case 0:
		return fmt.Sprintf("%s, %s, %s = %[2]s, %[1]s, %[4]s", a.code, b.code, c.code, g.value(c.typ, 1))
	case 1:
		return fmt.Sprintf("%s, _, %s = %s, %s, %s", a.code, c.code, g.value(a.typ, 1), g.expr(c.typ, 1), g.value(c.typ, 1))
	}
	return fmt.Sprintf("%s, %s, %s = %s, %s, %s", c.code, a.code, b.code, g.value(c.typ, 1), g.value(a.typ, 2), a.code)
}

func (g *generator) builtin() string {
	p, ok := g.find(write, ofKind(slice|mapping))
	if !ok || g.pure > 0 {
		return ""
	}
	t := p.typ
	switch {
	case g.chance(8):
		return "clear(" + p.code + ")"
	case t.is(mapping) && g.chance(3):
		return fmt.Sprintf("delete(%s, %s)", p.code, pick(g, g.key(t.key, g.IntN(2)), g.value(t.key, 1)))
	case t.is(mapping):
		g.require(p.code+" != nil", "len("+p.code+") < 6")
		return fmt.Sprintf("%s[%s] = %s", p.code, g.value(t.key, 1), g.value(t.elem, 1))
	case g.chance(4):
		return fmt.Sprintf("fmt.Println(copy(%s, %s))", p.code, g.expr(t, 1))
	}
	from, _ := g.find(read, ofType(t))
	g.require("len(" + from.code + ") < 6")
	if other, _ := g.find(read, ofType(t)); g.chance(3) {
		g.require("len(" + other.code + ") < 6")
		return fmt.Sprintf("%s = append(%s, %s...)", p.code, from.code, other.code)
	}
	return fmt.Sprintf("%s = append(%s, %s)", p.code, from.code, g.value(t.elem, 1))
}

func (g *generator) commaOK() string {
	from := g.typeOf(mapping | anything | valuer)
	if from == nil {
		return ""
	}
	var t *typ
	code := g.expr(from, 0)
	switch from.kind {
	case mapping:
		t, code = from.elem, code+"["+g.key(from.key, g.IntN(2))+"]"
	case anything:
		t = g.typeOf(every)
		code += ".(" + t.name + ")"
	default:
		t = g.typeWhere(isDefined)
		code += ".(" + t.name + ")"
	}
	value, found := g.find(write, ofType(t))
	ok, foundOK := g.find(write, ofKind(boolean))
	if !found || !foundOK {
		return ""
	}
	return fmt.Sprintf("%s, %s = %s", value.code, ok.code, code)
}

// effect returns a call that changes variables, or "".
func (g *generator) effect() string {
	if g.pure > 0 {
		return ""
	}
	prefix := ""
	if g.inFunc && g.chance(3) {
		prefix = "defer "
	}
	if len(g.funcs) == 0 || g.chance(2) {
		p, ok := g.find(mutate, isDefined)
		if !ok {
			return ""
		}
		return prefix + fmt.Sprintf(pick(g, "%[2]s.Bump(%[3]s)", "(*%s).Bump(&%s, %s)", "id(%[2]s.Bump)(%[3]s)",
			"interface{ Bump(int) }(&%[2]s).Bump(%[3]s)"), p.typ, p.code, g.value(intType, 1))
	}
	f := pick(g, g.funcs...)
	if prefix != "" || len(f.results) == 0 {
		return prefix + g.callOf(f, 1)
	}
	return "{\n" + g.receive(f.results, g.callOf(f, 1)) + "\n}"
}

// receive returns statements that make a call and show its results.
func (g *generator) receive(results []*typ, call string) string {
	if len(results) == 0 {
		return call
	}
	var names, shown []string
	for _, t := range results {
		name := g.name("r")
		names, shown = append(names, name), append(shown, g.shown(name, t))
	}
	return fmt.Sprintf("%s := %s\nfmt.Println(%s)", strings.Join(names, ", "), call, strings.Join(shown, ", "))
}

func (g *generator) print() string {
	t := g.typeOf(every)
	x := g.expr(t, 2)
	switch {
	case g.pure > 0 && !t.printable():
		return fmt.Sprintf("fmt.Printf(\"%%T\\n\", %s)", x)
	case g.pure == 0 && !t.holds(valuer) && g.chance(5):
		return fmt.Sprintf("{\ndata, err := json.Marshal(%s)\nvar back %s\nfmt.Println(string(data), err, json.Unmarshal(data, &back))\n"+
			"fmt.Println(%s)\n}", x, t, g.shown("back", t))
	case !t.printable():
		return "fmt.Println(" + g.shown(x, t) + ")"
	case g.inFunc && g.chance(4):
		return "defer fmt.Println(\"deferred\", " + x + ")"
	}
	verb := g.word("%v %+v %#v %+v %#v %d %s %q %x %6.2f %g %08b %-5v| %t %c %e")
	return fmt.Sprintf("fmt.Printf(\"%s %%[1]T\\n\", %s)", verb, x)
}

// showAll returns a statement that uses every one of the variables.
func (g *generator) showAll(vars []*variable) string {
	var args []string
	for _, v := range vars {
		if t := v.places[0].typ; g.pure > 0 && !t.printable() {
			args = append(args, "fmt.Sprintf(\"%T\", "+v.name+")")
		} else {
			args = append(args, g.shown(v.name, t))
		}
	}
	return "fmt.Println(" + strings.Join(args, ", ") + ")"
}

// risk returns a statement that recovers from one operation that may panic.
func (g *generator) risk() string {
	outer := g.context
	defer func() { g.context = outer }()
	g.silent, g.guards = true, nil
	operand := func(k kind) (string, *typ) {
		t := g.typeOf(k)
		if t == nil {
			return "", nil
		}
		return g.expr(t, 0), t
	}
	index := func() string { return fmt.Sprintf("(%s %% 6)", g.expr(g.typeOf(integer), 1)) }
	return "try(func() { " + g.oneOf(
		func() string {
			x, t := operand(integer)
			return fmt.Sprintf("fmt.Println(%s %s (%s %% 2))", x, g.word("/ % << >>"), g.expr(t, 1))
		},
		func() string {
			x, t := operand(text | slice | array)
			if t.is(array) {
				return fmt.Sprintf("_ = %s[%s]", x, index())
			}
			return "_ = " + x + "[" + pick(g, index(), index()+":", ":"+index(), index()+":"+index()) + "]"
		},
		func() string { // the guards of a chain fail in the chain's order
			g.guards = new([]string)
			p, ok := g.find(write, ofKind(every))
			unguarded := len(*g.guards) == 0
			if g.guards = nil; !ok || unguarded {
				return ""
			}
			return p.code + " = " + g.value(p.typ, 0)
		},
		func() string {
			x, _ := operand(every)
			y, _ := operand(every)
			if g.chance(2) {
				return fmt.Sprintf("fmt.Println(any(%s) == any(%s))", x, pick(g, x, y))
			}
			return fmt.Sprintf(pick(g, "_ = any(%s).(%s)", "_ = any(%[1]s).(fmt.Stringer)", "_ = map[any]int{%[1]s: 1}"), x, g.typeOf(every))
		},
	) + " })"
}
