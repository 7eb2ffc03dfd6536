package randprog

import (
	"fmt"
	"strings"
)

// expr returns an expression of exactly the type t. It is not constant, and
// needs no parentheses as an operand.
func (g *generator) expr(t *typ, depth int) string {
	if depth <= 0 || g.chance(4) {
		if p, ok := g.find(read, ofType(t)); ok {
			return p.code
		}
		return fmt.Sprintf("id[%s](%s)", t, g.literal(t, depth))
	}
	depth--
	own := func() string { return g.operation(t, depth) }
	return g.oneOf(own, own, own, own, own, func() string { return g.call(t, depth) })
}

func (g *generator) operation(t *typ, depth int) string {
	switch {
	case t.is(number):
		return g.numeric(t, depth)
	case t.is(boolean):
		return convert(t, boolType, g.condition(depth))
	case t.is(text):
		return convert(t, stringType, g.stringOperation(depth))
	case t.is(slice) && g.chance(2):
		return g.sliceOperation(t, depth)
	case t.under != nil && g.chance(4):
		return fmt.Sprintf("%s((%s)(%s))", t, t.under, g.expr(t, depth))
	}
	return g.composite(t, depth)
}

func convert(to, from *typ, code string) string {
	if to.name == from.name || code == "" {
		return code
	}
	return to.name + "(" + code + ")"
}

// call returns a call that yields a t, or "".
func (g *generator) call(t *typ, depth int) string {
	if g.silent {
		return fmt.Sprintf("id(%s)", g.expr(t, depth))
	}
	for _, f := range g.funcs {
		if f.pure && len(f.results) == 1 && f.results[0] == t && g.chance(2) {
			return g.callOf(f, depth)
		}
	}
	// What a pure function reached through a value might be that function.
	if g.pure == 0 && g.guards != nil {
		if p, ok := g.find(read, func(f *typ) bool { return f.is(callable) && f.elem == t || f.is(valuer) && t == intType }); ok {
			if g.require(p.code + " != nil"); p.typ.is(valuer) {
				return p.code + ".Val()"
			}
			return p.code + "(" + g.value(p.typ.key, depth) + ")"
		}
	}
	if owner := g.typeWhere(isDefined); owner != nil && t == intType {
		return fmt.Sprintf(pick(g, "%[2]s.Val()", "%s.Val(%s)", "(*%s).Val(new(%s))", "id(%[2]s.Val)()"), owner, g.expr(owner, depth))
	}
	return fmt.Sprintf("trace(%d, %s)", g.IntN(100), g.expr(t, depth))
}

func (g *generator) callOf(f function, depth int) string {
	var args []string
	for _, t := range f.params {
		args = append(args, g.value(t, depth))
	}
	if f.rest != nil {
		for range g.IntN(3) {
			args = append(args, g.value(f.rest, depth))
		}
	}
	return f.name + "(" + strings.Join(args, ", ") + ")"
}

// operator returns an arithmetic operator for t, and a right operand with which it cannot panic.
func (g *generator) operator(t *typ, depth int) (op, right string) {
	if !t.is(integer) {
		if op = g.word("+ - * /"); op == "/" {
			return op, pick(g, "3", "0.1", g.expr(t, depth))
		}
		return op, g.value(t, depth)
	}
	switch op = g.word("+ - * + - * / % & | ^ &^ << >>"); op {
	case "/", "%":
		return op, pick(g, "2", "3", "8", "("+g.expr(t, depth)+" | 1)")
	case "<<", ">>":
		return op, g.shiftCount(depth)
	}
	return op, g.value(t, depth)
}

func (g *generator) shiftCount(depth int) string {
	if g.chance(2) {
		return g.word("0 1 3 7 8 31 32 63 64 2.0")
	}
	t := g.typeOf(integer)
	if t.is(unsigned) && g.chance(3) {
		return g.expr(t, depth)
	}
	return "(" + g.expr(t, depth) + " & " + g.word("7 15 63 127") + ")"
}

func (g *generator) numeric(t *typ, depth int) string {
	binary := func() string {
		left := g.expr(t, depth)
		op, right := g.operator(t, depth)
		if op == "*" && !t.is(integer) {
			return fmt.Sprintf("%s(%s * %s)", t, left, right) // the conversion forbids a fused multiply-add
		}
		if op == "-" && g.chance(2) {
			left, right = right, left
		}
		return fmt.Sprintf("(%s %s %s)", left, op, right)
	}
	return g.oneOf(binary, binary, binary,
		func() string { return g.conversion(t, depth) },
		func() string {
			if t.is(integer) && g.chance(2) {
				return "(^" + g.expr(t, depth) + ")"
			}
			return "(" + g.word("- - +") + g.expr(t, depth) + ")"
		},
		func() string {
			switch {
			case t.is(cmplx):
				return ""
			case g.chance(2):
				return fmt.Sprintf("%s(%s, %s)", g.word("min max"), g.expr(t, depth), g.value(t, depth))
			case t.is(float):
				return fmt.Sprintf("%s(math.%s(float64(%s)))", t, g.word("Sqrt Abs Floor Round Trunc"), g.expr(t, depth))
			case g.chance(2): // the constant takes the type t from its context
				return fmt.Sprintf("%s(%s << (%s & 15) >> 2)", t, g.word("1 3 127"), g.expr(intType, depth))
			}
			return convert(t, intType, "len("+g.expr(g.typeOf(text|slice|mapping), depth)+")")
		})
}

func (g *generator) conversion(t *typ, depth int) string {
	from := g.typeOf(number)
	x := g.expr(from, depth)
	switch {
	case from.is(cmplx) && !t.is(cmplx):
		x = g.word("real imag") + "(" + x + ")"
	case t.is(cmplx) && !from.is(cmplx):
		x = fmt.Sprintf("complex(float%d(%s), %s)", t.size/2, x, g.word("0 1 -2.5"))
	}
	if t.is(integer) && !from.is(integer) { // the result for a value out of range is not specified
		low := "-128"
		if t.is(unsigned) {
			low = "0"
		}
		x = fmt.Sprintf("clamp(float64(%s), %s)", x, low)
	}
	return t.name + "(" + x + ")"
}

// condition returns an expression of type bool.
func (g *generator) condition(depth int) string {
	var code string
	switch g.IntN(7) {
	case 0:
		return "(!" + g.expr(boolType, depth) + ")"
	case 1, 2:
		return fmt.Sprintf("(%s %s %s)", g.expr(boolType, depth), g.word("&& ||"), g.expr(boolType, depth))
	case 3:
		if t := g.typeOf(slice | mapping | pointer | callable | anything | valuer); t != nil {
			code = g.expr(t, depth) + " " + g.word("== !=") + " nil"
			break
		}
		fallthrough
	case 4:
		t := g.typeWhere((*typ).comparable)
		code = g.expr(t, depth) + " " + g.word("== !=") + " " + g.value(t, depth)
	default:
		t := g.typeOf(ordered)
		code = g.expr(t, depth) + " " + g.word("< <= > >=") + " " + g.value(t, depth)
	}
	return "bool(" + code + ")"
}

// stringOperation returns an expression of type string.
func (g *generator) stringOperation(depth int) string {
	s := g.expr(stringType, depth)
	switch g.IntN(8) {
	case 0:
		return "string(rune(" + g.expr(g.typeOf(integer), depth) + "))"
	case 1:
		return fmt.Sprintf("cut(string([]%s(%s)))", g.word("byte rune"), s)
	case 2:
		return fmt.Sprintf("cut(%s + \"αβ\")[%s]", s, g.word("1: :3 1:4 2:2"))
	case 3:
		return fmt.Sprintf("%s(%s, %s)", g.word("min max"), s, g.value(stringType, depth))
	case 4:
		if !g.silent {
			return "cut(fmt.Sprint(" + g.expr(g.typeWhere(fitsAny), depth) + "))"
		}
	case 5:
		return "string(" + g.expr(g.typeOf(text), depth) + ")"
	}
	return "cut(" + s + " + " + g.value(stringType, depth) + ")"
}

// sliceOperation returns a slice that may share an array with another, or "".
func (g *generator) sliceOperation(t *typ, depth int) string {
	if p, ok := g.find(address, func(a *typ) bool { return a.is(array) && a.elem == t.elem }); ok && g.chance(2) {
		return fmt.Sprintf("(%s)(%s[%d:])", t, p.code, g.IntN(2))
	}
	p, ok := g.find(read, ofType(t))
	if !ok {
		return ""
	}
	return fmt.Sprintf(pick(g, "%[1]s[len(%[1]s)/2:]", "%[1]s[:len(%[1]s)/2]", "%[1]s[:min(cap(%[1]s), 4)]",
		"%[1]s[:len(%[1]s)/2:len(%[1]s)]", "slices.Clone(%[1]s)"), p.code)
}
