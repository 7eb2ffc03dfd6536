package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// A label belongs to a loop, and is written only if it is used.
type label struct {
	name string
	used bool
}

type function struct {
	name            string
	params, results []*typ
	rest            *typ // of the variadic parameter
	pure            bool
}

func (g *generator) statement() string {
	if g.fuel <= 0 || g.level > 4 || g.chance(2) {
		return g.oneOf(g.simple, g.simple, g.simple, g.declaration, g.jump)
	}
	g.fuel--
	return g.oneOf(g.ifElse, g.loop, g.loop, g.switchOn, g.typeSwitch, g.closure, g.gotoLoop)
}

// block returns a few statements in a new scope, in which bind may declare variables first.
func (g *generator) block(bind func()) string {
	outer := g.context
	defer func() { g.context = outer }()
	g.level++
	g.guards = nil
	if bind != nil {
		bind()
	}
	var lines []string
	for range 1 + g.IntN(2) {
		lines = append(lines, g.statement())
	}
	if fresh := slices.DeleteFunc(slices.Clone(g.vars), func(v *variable) bool { return v.level < g.level }); len(fresh) > 0 {
		lines = append(lines, g.showAll(fresh))
	}
	return strings.Join(lines, "\n")
}

// funcBody returns what write makes as the body of a new function.
func (g *generator) funcBody(pure bool, write func() string) string {
	outer := g.context
	defer func() { g.context = outer }()
	g.context = context{vars: g.vars, level: g.level + 1, pure: g.pure, silent: g.silent}
	if pure {
		g.pure = g.level
	}
	return write()
}

func (g *generator) declaration() string {
	t, name := g.typeOf(every), g.name("v")
	if v := pick(g, g.vars...); v.level > 0 && v.level < g.level-1 && !v.frozen && v.name[0] == 'v' {
		name = v.name // shadow it
	}
	defer g.bind(name, t) // in scope only after its initial value
	switch g.IntN(6) {
	case 0:
		return fmt.Sprintf("var %s %s", name, t)
	case 1:
		return fmt.Sprintf("var %s %s = %s", name, t, g.value(t, 2))
	case 2:
		return fmt.Sprintf("var %s, _ = %s, %s", name, g.expr(t, 2), g.expr(g.typeOf(every), 1))
	}
	return name + " := " + g.expr(t, 2)
}

// test returns a condition for the head of a statement.
func (g *generator) test() string { return "(" + g.condition(1) + ")" }

func (g *generator) jump() string {
	var ways []string
	if len(g.loops) > 0 {
		ways = append(ways, "break", "continue", "labelled")
	}
	if g.inFunc {
		ways = append(ways, "return")
	}
	if g.rescued {
		ways = append(ways, "panic")
	}
	if ways == nil {
		return ""
	}
	code := pick(g, ways...)
	switch code {
	case "labelled":
		l := pick(g, g.loops...)
		l.used, code = true, g.word("break continue")+" "+l.name
	case "return":
		code = g.returning()
	case "panic":
		code = "panic(" + g.expr(g.typeWhere(fitsAny), 1) + ")"
	}
	return "if " + g.test() + " {\n" + code + "\n}"
}

func (g *generator) returning() string {
	var values []string
	for _, t := range g.results {
		values = append(values, g.value(t, 1))
	}
	return strings.TrimSpace("return " + strings.Join(values, ", "))
}

func (g *generator) ifElse() string {
	code := "if " + g.test() + " {\n" + g.block(nil) + "\n}"
	if g.chance(2) {
		t, name := g.typeOf(every), g.name("w")
		code += fmt.Sprintf(" else if %s := (%s); %s {\n%s\n}", name, g.expr(t, 1), g.test(), g.block(func() { g.bind(name, t) }))
	}
	if g.chance(2) {
		code += " else {\n" + g.block(nil) + "\n}"
	}
	return code
}

func (g *generator) loop() string {
	i, e := g.name("i"), g.name("e")
	index, elem := intType, (*typ)(nil)
	var head string
	frozen := false
	switch t := g.typeOf(text | array | slice | mapping); g.IntN(8) {
	case 0:
		index, frozen = g.typeOf(integer|float), true
		head = fmt.Sprintf("%s := %s(0); %[1]s < 3; %[1]s++", i, index)
	case 1:
		elem, frozen = g.typeOf(every), true
		head = fmt.Sprintf("%s, %s := 5, (%s); %[1]s > 0; %[1]s -= 2", i, e, g.expr(elem, 1))
	case 2:
		index = g.typeOf(integer)
		head = fmt.Sprintf("%s := range (%s %% 4)", i, g.expr(index, 1))
	case 3:
		elem = g.typeOf(every)
		head = fmt.Sprintf("%s, %s := range slices.%s([]%s{%s, %s})", i, e, g.word("All Backward"), elem, g.value(elem, 1), g.value(elem, 0))
	default:
		x := "(" + g.expr(t, 1) + ")"
		switch elem = t.elem; {
		case t.is(text):
			elem, x = numbers[2], "cut(string("+x+"))"
		case t.is(mapping) && !t.key.is(ordered):
			return ""
		case t.is(mapping):
			elem, x = t.key, "slices.Sorted(maps.Keys"+x+")"
		case t.is(array) && g.chance(2):
			if p, ok := g.find(address, ofType(t)); ok {
				x = "&" + p.code
			}
		}
		head = fmt.Sprintf("%s, %s := range %s", i, e, x)
	}
	l := &label{name: g.name("L")}
	code := "for " + head + " {\n" + g.block(func() {
		g.loops = append(slices.Clip(g.loops), l)
		g.bind(i, index).frozen = frozen
		if elem != nil {
			g.bind(e, elem)
		}
	}) + "\n}"
	if l.used {
		return l.name + ":\n" + code
	}
	return code
}

func (g *generator) gotoLoop() string {
	n, again, out := g.name("n"), g.name("L"), g.name("L")
	return fmt.Sprintf("{\n%s := 0\n%s:\n{\n%s\n}\nif %[1]s++; %[4]s {\ngoto %[5]s\n}\nif %[1]s < 3 {\ngoto %[2]s\n}\n%[5]s:\nfmt.Println(%[1]s)\n}",
		n, again, g.block(nil), g.test(), out)
}

func (g *generator) switchOn() string {
	t, tag := boolType, ""
	if g.chance(2) {
		t = g.typeWhere((*typ).comparable)
		tag = "(" + g.expr(t, 1) + ")"
	}
	code := "switch " + tag + " {\n"
	n := 2 + g.IntN(2)
	otherwise := g.IntN(n + 1)
	for i := range n {
		switch {
		case i == otherwise:
			code += "default:\n"
		case t.is(integer) && g.chance(2):
			code += fmt.Sprintf("case %d, %d:\n", i, i+n)
		case g.chance(2):
			code += fmt.Sprintf("case %s, %s:\n", g.expr(t, 1), g.expr(t, 1))
		default:
			code += fmt.Sprintf("case %s:\n", g.expr(t, 1))
		}
		if code += g.block(nil) + "\n"; i < n-1 && g.chance(3) {
			code += "fallthrough\n"
		}
	}
	return code + "}"
}

func (g *generator) typeSwitch() string {
	x, subject := g.name("x"), g.typeOf(every)
	code := fmt.Sprintf("switch %s := any(%s).(type) {\n", x, g.expr(subject, 1))
	other := g.typeOf(every)
	cases := []string{"case nil, error, fmt.Stringer:\nfmt.Printf(\"%T\\n\", " + x + ")\n", "default:\nfmt.Println(\"other\")\n"}
	for _, t := range slices.Compact([]*typ{subject, other}) {
		cases = append(cases, fmt.Sprintf("case %s:\n%s\n", t, g.block(func() {
			if !t.is(anything) { // it could hold an address
				g.bind(x, t)
			}
		})))
	}
	g.Shuffle(len(cases), func(i, j int) { cases[i], cases[j] = cases[j], cases[i] })
	return code + strings.Join(cases, "") + "}"
}

// closure returns a function literal that is called at once, or deferred.
func (g *generator) closure() string {
	f, code := g.function(false)
	f.name = "func" + code
	if g.inFunc && g.chance(3) {
		return "defer " + g.callOf(f, 1)
	}
	return "{\n" + g.receive(f.results, g.callOf(f, 1)) + "\n}"
}

func (g *generator) declareFunc() {
	g.fuel = 1
	f, code := g.function(g.chance(2))
	f.name = g.name("f") + Suffix
	g.declare("func %s%s", f.name, code)
	g.funcs = append(g.funcs, f)
}

// function returns a new function's signature and body.
func (g *generator) function(pure bool) (f function, code string) {
	f.pure = pure
	code = g.funcBody(pure, func() string {
		var params, results, lines []string
		for range g.IntN(3) {
			t, name := g.typeOf(every), g.name("p")
			f.params, params = append(f.params, t), append(params, name+" "+t.name)
			g.bind(name, t)
		}
		if t := g.typeWhere(func(t *typ) bool { return t.is(slice) && t.under == nil }); t != nil && g.chance(3) {
			name := g.name("p")
			f.rest, params = t.elem, append(params, name+" ..."+t.elem.name)
			g.bind(name, t)
		}
		named := g.chance(2)
		for range pick(g, 0, 1, 1, 2) {
			t, name := g.typeOf(every), ""
			if named {
				name = g.name("r")
				g.bind(name, t)
			}
			f.results, results = append(f.results, t), append(results, name+" "+t.name)
		}
		if g.chance(3) {
			lines = append(lines, "defer func() {\nfmt.Println(\"rescued\", recover())\n"+g.simple()+"\n}()")
			g.rescued = true
		}
		g.inFunc, g.results = true, f.results
		lines = append(lines, "{", g.block(nil), "}")
		if named && g.chance(2) {
			lines = append(lines, "return")
		} else if f.results != nil {
			lines = append(lines, g.returning())
		}
		return fmt.Sprintf("(%s) (%s) {\n%s\n}", strings.Join(params, ", "), strings.Join(results, ", "), strings.Join(lines, "\n"))
	})
	return f, code
}
