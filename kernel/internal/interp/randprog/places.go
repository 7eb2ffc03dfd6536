package randprog

import (
	"fmt"
	"slices"
	"strings"
)

// A variable is a name in scope.
type variable struct {
	name   string
	level  int
	frozen bool    // it must not change, as a loop's counter
	places []place // itself first, then its parts
}

// A place is a variable, or a part of what it holds or points to.
type place struct {
	code        string
	typ         *typ
	guards      []string // must hold for code not to panic
	mapCode     string   // the map, if the place is an element of one
	addressable bool
	indirect    bool // others may see a change to it
}

// bind brings a variable into scope.
func (g *generator) bind(name string, t *typ) *variable {
	v := &variable{name: name, level: g.level}
	g.addPlaces(v, place{code: name, typ: t, addressable: true}, 3)
	g.vars = append(slices.DeleteFunc(slices.Clone(g.vars), func(old *variable) bool { return old.name == name }), v)
	return v
}

// retype gives a method's receiver its defined type, which is not yet among
// the program's: the method must not call itself.
func (v *variable) retype(t *typ) { v.places[0].typ = t }

func (g *generator) addPlaces(v *variable, p place, depth int) {
	v.places = append(v.places, p)
	if depth == 0 {
		return
	}
	part := func(code string, t *typ, guard string) place {
		q := place{code: code, typ: t, guards: p.guards, addressable: p.addressable, indirect: p.indirect}
		if guard != "" {
			q.guards, q.addressable, q.indirect = append(slices.Clip(p.guards), guard), true, true
		}
		return q
	}
	switch t := p.typ; t.kind {
	case array:
		g.addPlaces(v, part(fmt.Sprintf("%s[%d]", p.code, g.IntN(t.size)), t.elem, ""), depth-1)
	case slice:
		i := g.IntN(2)
		g.addPlaces(v, part(fmt.Sprintf("%s[%d]", p.code, i), t.elem, fmt.Sprintf("len(%s) > %d", p.code, i)), depth-1)
		g.addPlaces(v, part(fmt.Sprintf("%s[len(%[1]s)-1]", p.code), t.elem, fmt.Sprintf("len(%s) > 0", p.code)), 0)
	case mapping:
		q := part(fmt.Sprintf("%s[%s]", p.code, g.key(t.key, g.IntN(2))), t.elem, "")
		q.mapCode, q.addressable, q.indirect = p.code, false, true
		g.addPlaces(v, q, depth-1)
	case pointer:
		g.addPlaces(v, part("(*"+p.code+")", t.elem, p.code+" != nil"), depth-1)
	case structure:
		// Mostly leave out what Go fills in: a pointer's star, an embedded field's name.
		base := p.code
		if strings.HasPrefix(base, "(*") && strings.HasSuffix(base, ")") && !strings.HasPrefix(base, "(*(*") && !g.chance(4) {
			base = base[2 : len(base)-1]
		}
		if dot := strings.LastIndex(base, "."); dot > 0 && strings.HasSuffix(base, "."+t.name) && !g.chance(4) {
			base = base[:dot]
		}
		for _, f := range t.fields {
			g.addPlaces(v, part(base+"."+f.name, f.typ, ""), depth-1)
		}
	}
}

// key returns the i-th of a few distinct map keys.
func (g *generator) key(t *typ, i int) string {
	switch t.kind {
	case boolean:
		return fmt.Sprint(i > 0)
	case text:
		return []string{`""`, `"k"`, `"é"`}[i]
	case array:
		return fmt.Sprintf("(%s{%s})", t, g.key(t.elem, i))
	case structure:
		return fmt.Sprintf("(%s{%s: %s})", t, t.fields[0].name, g.key(t.fields[0].typ, i))
	}
	return fmt.Sprint(i)
}

type access int

const (
	read access = iota
	write
	address // to keep a pointer
	mutate  // through a pointer, at once
)

// find picks a place that allows the access, and notes its guards.
func (g *generator) find(how access, ok func(*typ) bool) (place, bool) {
	var chosen place
	total := 0
	for _, v := range g.vars {
		for _, p := range v.places {
			changes := how == write || how == mutate
			needsGuard := len(p.guards) > 0 || how == write && p.mapCode != ""
			if !ok(p.typ) || needsGuard && g.guards == nil ||
				how != read && (v.frozen || !p.addressable && (how != write || p.mapCode == "")) ||
				changes && g.pure > 0 && (v.level < g.pure || p.indirect) {
				continue
			}
			weight := 1 + 2*v.level
			if total += weight; g.IntN(total) < weight {
				chosen = p
			}
		}
	}
	g.require(chosen.guards...)
	if how == write && chosen.mapCode != "" {
		g.require(chosen.mapCode + " != nil")
	}
	return chosen, total > 0
}

func (g *generator) require(guards ...string) {
	for _, guard := range guards {
		if !slices.Contains(*g.guards, guard) {
			*g.guards = append(*g.guards, guard)
		}
	}
}

func ofType(t *typ) func(*typ) bool { return func(other *typ) bool { return other.name == t.name } }
func ofKind(k kind) func(*typ) bool { return func(t *typ) bool { return t.is(k) } }

// guarded returns the statement that write makes, under the test of its preconditions.
func (g *generator) guarded(write func() string) string {
	var guards []string
	outer := g.guards
	g.guards = &guards
	code := write()
	g.guards = outer
	if len(guards) == 0 || code == "" {
		return code
	}
	return "if " + strings.Join(guards, " && ") + " {\n" + code + "\n}"
}
