// Package randprog writes random Go programs whose output the language fixes,
// to compare the cell interpreter with the compiler.
//
// The programs end, and do not depend on an order of evaluation that the
// specification leaves open, because of three rules:
//
//   - An expression changes no variable. It may print, since the order of calls is fixed.
//   - An expression does not panic. What it needs, such as p != nil, is tested
//     before its statement. A statement that is meant to panic can do so in one way only.
//   - Loops have fixed bounds, functions call only earlier ones, and strings and
//     slices stay short.
//
// Each program draws a few types and uses only those, so that it is short and
// its statements act on each other's data.
package randprog

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

const (
	// Suffix ends every package-level name but main and Helpers. With another suffix for
	// each, many programs can be compiled as one package.
	Suffix = "_0"

	// CellMark is a line at which a program can be cut into cells.
	CellMark = "// %%"

	// imports lists the packages that a program may import.
	imports = "bytes cmp container/heap encoding/json errors fmt io iter maps math math/bits " +
		"reflect runtime slices sort strconv strings sync sync/atomic time"
)

// Generate returns the program for a seed.
func Generate(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x7261636572)), declared: map[string]bool{}}
	g.chooseTypes()
	for range g.IntN(2) {
		g.declareFunc()
	}
	var body []string
	g.level++
	for i, n := 0, 4+g.IntN(3); i < n; i++ {
		if g.fuel = 2; i == n/2 && !g.chance(3) {
			body = append(body, g.scenario())
		} else {
			body = append(body, g.statement())
		}
	}
	body = append(body, g.showAll(g.vars))

	code := g.joinCells(g.decls) + "\n" + CellMark + "\nfunc main() {\n" + g.joinCells(body) + "\n}\n"
	code = helpersOf(code) + code
	return "package main\n\n" + importsOf(code) + code
}

// Cells cuts a generated program into cells that print the same when run in order.
func Cells(program string) []string {
	program = strings.TrimPrefix(program, "package main\n")
	decls, body, _ := strings.Cut(program, "func main() {")
	return strings.Split(decls+strings.TrimSuffix(strings.TrimSpace(body), "}"), CellMark+"\n")
}

type generator struct {
	*rand.Rand
	context
	types    []*typ
	funcs    []function
	decls    []string        // each uses only earlier ones
	declared map[string]bool // the scenarios and printing functions in decls
	names    int
	fuel     int // how many more compound statements may be written
}

// context is what may be written at the current point of the program.
type context struct {
	vars    []*variable
	level   int       // of nested blocks; main's is 1
	guards  *[]string // collects the current statement's preconditions; nil if it can have none
	pure    int       // if not 0, only variables of this level or deeper may change
	silent  bool      // no call that might print
	loops   []*label  // of the current function
	inFunc  bool      // return and defer are allowed
	results []*typ
	rescued bool // a deferred call of the current function recovers
}

func (g *generator) joinCells(parts []string) string {
	var text strings.Builder
	for i, part := range parts {
		if i > 0 {
			text.WriteString("\n")
			if g.chance(4) {
				text.WriteString(CellMark + "\n")
			}
		}
		text.WriteString(part)
	}
	return text.String()
}

// chance is true one time in n.
func (g *generator) chance(n int) bool { return g.IntN(n) == 0 }

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

// word picks one of the space-separated words.
func (g *generator) word(words string) string { return pick(g, strings.Fields(words)...) }

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

// declare adds declarations, of which each that starts a line may start a cell.
func (g *generator) declare(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	for i, part := range strings.Split(text, "\nfunc ") {
		if i > 0 {
			part = "func " + part
		}
		g.decls = append(g.decls, part)
	}
}

// oneOf runs random makers until one returns text. One of them must always do so.
func (g *generator) oneOf(makers ...func() string) string {
	for {
		mark := 0
		if g.guards != nil {
			mark = len(*g.guards)
		}
		if text := pick(g, makers...)(); text != "" {
			return text
		}
		if g.guards != nil {
			*g.guards = (*g.guards)[:mark]
		}
	}
}

// Helpers declares the functions that all programs share. A program has those
// that it uses between its imports and its first CellMark.
const Helpers = `func id[T any](x T) T { return x }

func trace[T any](n int, x T) T { fmt.Print("<", n, ">"); return x }

func cut(s string) string { return s[:min(len(s), 14)] }

func clamp(x, low float64) float64 {
	if x > low && x < 127 {
		return x
	}
	return 7.9
}

func try(f func()) {
	defer func() {
		if r := recover(); r != nil {
			_, fault := r.(runtime.Error)
			fmt.Println("recovered:", r, fault)
		}
	}()
	f()
}`

func helpersOf(code string) (text string) {
	for helper := range strings.SplitSeq(Helpers, "\n\n") {
		if name := helper[len("func "):strings.IndexAny(helper, "[(")]; mentions(code, name+"(") || mentions(code, name+"[") {
			text += helper + "\n"
		}
	}
	return text + CellMark + "\n"
}

func importsOf(code string) string {
	text := "import (\n"
	for _, path := range strings.Fields(imports) {
		if mentions(code, path[strings.LastIndex(path, "/")+1:]+".") {
			text += "\"" + path + "\"\n"
		}
	}
	return text + ")\n"
}

// mentions reports whether a word of code starts with prefix.
func mentions(code, prefix string) bool {
	for {
		before, after, found := strings.Cut(code, prefix)
		if !found {
			return false
		}
		if last := len(before) - 1; last < 0 || before[last] < 'a' || before[last] > 'z' {
			return true
		}
		code = after
	}
}
