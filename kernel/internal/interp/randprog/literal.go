package randprog

import (
	"fmt"
	"go/token"
	"go/types"
	"strings"
)

// value returns an expression assignable to t, which may be untyped.
func (g *generator) value(t *typ, depth int) string {
	if g.chance(3) {
		return g.literal(t, depth)
	}
	return g.expr(t, depth)
}

// literal returns a constant, nil, or a newly made value, assignable to t.
func (g *generator) literal(t *typ, depth int) string {
	if t.is(scalar) {
		return g.constant(t)
	}
	if !t.is(array|structure) && g.chance(12) {
		return "nil"
	}
	return g.composite(t, depth)
}

// composite returns a newly made value of a type that is not scalar.
func (g *generator) composite(t *typ, depth int) string {
	element := func(t *typ) string {
		if t.is(array|slice|mapping|structure) && g.chance(2) {
			if code := g.composite(t, depth-1); strings.HasPrefix(code, t.name+"{") {
				return code[len(t.name):]
			}
		}
		return g.value(t, depth-1)
	}
	var parts []string
	switch t.kind {
	case array, slice:
		n := t.size
		if t.is(slice) {
			if n = 1 + g.IntN(3); g.chance(6) {
				return fmt.Sprintf("make(%s, %d, %d)", t, n, n+g.IntN(4))
			}
		}
		if depth < 0 || g.chance(6) {
			return fmt.Sprintf("%s{%d: %s}", t, n-1, element(t.elem))
		}
		for range n {
			parts = append(parts, element(t.elem))
		}
	case mapping:
		for i := range g.IntN(3) {
			parts = append(parts, g.key(t.key, i)+": "+element(t.elem))
		}
	case structure:
		keyed := g.chance(2)
		for _, f := range t.fields {
			if !keyed {
				parts = append(parts, g.value(f.typ, depth-1))
			} else if !g.chance(4) {
				parts = append(parts, f.name+": "+g.value(f.typ, depth-1))
			}
		}
		g.Shuffle(len(parts), func(i, j int) {
			if keyed {
				parts[i], parts[j] = parts[j], parts[i]
			}
		})
	case pointer:
		if g.chance(2) {
			if p, ok := g.find(address, ofType(t.elem)); ok {
				return "(&" + p.code + ")"
			}
		}
		if t.elem.is(structure) {
			return "(&" + g.composite(t.elem, depth-1) + ")"
		}
		return "new(" + pick(g, t.elem.name, g.expr(t.elem, depth-1)) + ")"
	case callable:
		param := g.name("a")
		return fmt.Sprintf("(%s)(func(%s %s) %s { return %s })", t, param, t.key, t.elem, g.funcBody(true, func() string {
			g.bind(param, t.key)
			return g.value(t.elem, depth-1)
		}))
	case anything:
		return "any(" + g.expr(g.typeWhere(fitsAny), depth-1) + ")"
	case valuer:
		inner := g.typeWhere(func(t *typ) bool { return isDefined(t) && !t.holds(valuer) })
		if g.chance(2) {
			return t.name + "(" + g.composite(&typ{kind: pointer, elem: inner}, depth-1) + ")"
		}
		return t.name + "(" + g.expr(inner, depth-1) + ")"
	}
	return t.name + "{" + strings.Join(parts, ", ") + "}"
}

func fitsAny(t *typ) bool { return t.printable() && !t.holds(anything) }

// constant returns an untyped constant that t can represent.
func (g *generator) constant(t *typ) string {
	switch {
	case t.is(boolean):
		return g.word("true false (1<2)")
	case t.is(text):
		return pick(g, `""`, `"a"`, `"go"`, `"héllo"`, `"世界"`, `"x\xffy"`, "`<\\n>`", `"a b\t"`, `("z" + "0")`)
	case g.chance(6):
		code := g.arithmetic(2)
		base := t
		if t.under != nil {
			base = t.under
		}
		got, err := types.Eval(token.NewFileSet(), nil, token.NoPos, "[]"+base.name+"{"+code+"}")
		if err == nil && got.IsValue() {
			return code
		}
	case t.is(cmplx):
		return g.word("1i (1+2i) (-0.5-1.25i) 3 0 (0.1+1e3i)")
	case t.is(float):
		return g.word("0 1 (-1) 0.1 2.5 (-3.75) 1e-3 1e21 16777217 0x1p-2 math.Pi math.MaxFloat32 1e-42 (1.0/3)")
	case t.is(signed) && g.chance(3):
		return fmt.Sprintf(g.word("(1<<%d-1) (-1<<%d) (-1<<%d+1) (1<<%d/3)"), t.size-1)
	case t.is(unsigned) && g.chance(3):
		return fmt.Sprintf(g.word("(1<<%d-1) (1<<%d/2) (1<<%d/3)"), t.size)
	case t.is(signed) && g.chance(4):
		return g.word("(-1) (-2) (-7) (-100)")
	}
	return g.word("0 1 2 3 5 7 10 0x1f 0b101 0o17 'a' 100")
}

// arithmetic returns a constant expression, which may be invalid.
func (g *generator) arithmetic(depth int) string {
	if depth == 0 {
		return g.word("1 2 3 7 20 2.0 0.5 'a' 1e2 (1<<70>>68) (-5) (^2)")
	}
	return "(" + g.arithmetic(depth-1) + " " + g.word("+ - * / / % & | &^") + " " + g.arithmetic(g.IntN(depth)) + ")"
}
