package randprog

import (
	_ "embed"
	"fmt"
	"regexp"
	"strings"
)

// scenarios holds templates for what random statements would seldom reach.
// The file's head describes their form.
//
//go:embed scenarios.txt
var scenarios string

// scenario returns a statement that runs a template, filled in with the program's types and values.
func (g *generator) scenario() string {
	title, template, _ := strings.Cut(pick(g, strings.Split(scenarios, "\n== ")[1:]...), "\n")
	if g.declared[title] {
		return g.simple()
	}
	g.declared[title] = true
	types := map[string]*typ{
		"A": g.typeOf(every),
		"P": g.typeWhere(fitsAny),
		"K": g.typeWhere((*typ).keyable),
		"O": g.typeOf(ordered),
		"N": g.typeOf(integer | float),
		"I": g.typeOf(integer),
	}
	hole := regexp.MustCompile(`\$(?:show\((\w+)\)|v?[APKONI]|do|if|[0-9])`)
	fill := func(text string) string {
		return hole.ReplaceAllStringFunc(text, func(h string) string {
			switch h = h[1:]; {
			case h == "do":
				return "{\n" + g.funcBody(false, func() string { return g.block(nil) }) + "\n}"
			case h == "if":
				return g.test()
			case h[0] == 's':
				return g.shown(h[len("show("):len(h)-1], types["A"])
			case h[0] == 'v':
				return g.expr(types[h[1:]], 1)
			case types[h] != nil:
				return types[h].name
			}
			return fmt.Sprint(g.IntN(int(h[0]-'0') + 1))
		})
	}
	decls, body, found := strings.Cut(template, "--\n")
	if found {
		g.declare("%s", strings.TrimSpace(fill(decls)))
	} else {
		body = decls
	}
	return "try(func() {\n" + strings.TrimSpace(fill(body)) + "\n})"
}
