package mathml

import (
	"strconv"
	"strings"
)

// maxExpansion bounds, in bytes, the text that one formula's macros produce.
const maxExpansion = 1 << 20

type macro struct {
	arguments int
	body      string
}

// define reads what follows \newcommand, \def or \DeclareMathOperator.
func (p *parser) define(command string) {
	name := strings.TrimSpace(p.rawArgument())
	var m macro
	if count, rest, ok := strings.Cut(p.rest, "]"); ok && len(count) == 2 && count[0] == '[' {
		m.arguments, p.rest = int(count[1]-'0'), rest
	}
	for ; strings.HasPrefix(p.rest, "#"+strconv.Itoa(m.arguments+1)); m.arguments++ {
		p.rest = p.rest[2:]
	}
	if m.body = p.verbatim(); command == `\DeclareMathOperator` {
		m.body = `\operatorname{` + m.body + "}"
	}
	if !strings.HasPrefix(name, `\`) || m.arguments > 9 {
		p.fail("cannot define %q", name)
	}
	if p.err == nil {
		if p.macros == nil {
			p.macros = map[string]macro{}
		}
		p.macros[name] = m
	}
}

// expand replaces a macro, whose name has been read, by its body.
func (p *parser) expand(m macro) {
	var pairs []string
	cost := len(m.body) + len(p.rest) + 1
	for i := range m.arguments {
		mark, value := "#"+strconv.Itoa(i+1), p.rawArgument()
		// The spaces keep a command from running into a letter.
		pairs = append(pairs, mark, " "+value+" ")
		cost += strings.Count(m.body, mark) * len(value)
	}
	if p.expanded += cost; p.expanded > maxExpansion {
		p.fail("the macros never end")
	}
	if p.err == nil {
		p.rest = strings.NewReplacer(pairs...).Replace(m.body) + " " + p.rest
	}
}

// rawArgument returns the source of a group or of one token, unexpanded.
func (p *parser) rawArgument() string {
	t := p.token()
	if t == "{" {
		return p.verbatim()
	}
	if p.rest = p.rest[len(t):]; t == "" {
		p.fail("an argument is missing")
	}
	return t
}
