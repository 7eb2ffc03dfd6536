// Package mathml turns the TeX of notebook formulas into MathML Core, which
// browsers draw with no script and no network.
package mathml

import (
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	maxLength = 1 << 16 // bytes
	maxDepth  = 64
)

// A Document converts the formulas of one notebook, in order, and keeps the
// macros that they define. The zero Document is ready to use.
type Document struct{ macros map[string]macro }

// Convert returns a math element for the formula, set on a line of its own if
// display is true. TeX that it does not know is an error, never left out.
func (d *Document) Convert(tex string, display bool) (string, error) {
	if len(tex) > maxLength {
		return "", fmt.Errorf("the formula has %d bytes; the limit is %d", len(tex), maxLength)
	}
	p := &parser{Document: d, rest: tex}
	body := p.table("", "c", "")
	if p.err != nil {
		return "", p.err
	}
	open := "<math>"
	if display {
		open = `<math display="block">`
	}
	return open + body + "</math>", nil
}

// A parser keeps its first error, and then sees the end of the input.
type parser struct {
	*Document
	rest     string
	expanded int // bytes that macros have cost
	font     string
	depth    int
	err      error
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.rest = ""
}

// peek returns the next token that is not a macro.
func (p *parser) peek() string {
	for {
		t := p.token()
		m, isMacro := p.macros[t]
		if !isMacro {
			return t
		}
		p.rest = p.rest[len(t):]
		p.expand(m)
	}
}

// token returns the next command or character, or "" at the end.
func (p *parser) token() string {
	for p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace); strings.HasPrefix(p.rest, "%"); {
		_, p.rest, _ = strings.Cut(p.rest, "\n")
		p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	}
	name, isCommand := strings.CutPrefix(p.rest, `\`)
	_, n := utf8.DecodeRuneInString(name)
	if !isCommand {
		return name[:n]
	}
	letters := len(name) - len(strings.TrimLeftFunc(name, isASCIILetter))
	return p.rest[:1+max(n, letters)]
}

func isASCIILetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

func (p *parser) next() string {
	t := p.peek()
	p.rest = p.rest[len(t):]
	return t
}

func (p *parser) accept(t string) bool {
	if p.peek() != t {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(t string) {
	if got := p.next(); got != t && t == "" {
		p.fail("%s is out of place", got)
	} else if got != t {
		p.fail("%s is missing", t)
	}
}

// row reads up to the end of a group, or up to one of the further stops.
func (p *parser) row(stops ...string) string {
	defer func(font string) { p.font = font }(p.font)
	var b strings.Builder
	closing := "</mrow>"
	for {
		t := p.peek()
		if slices.Contains(stops, t) || slices.Contains([]string{"", "}", "&", `\\`, `\end`, `\right`}, t) {
			return "<mrow>" + b.String() + closing
		}
		switch s := symbols()[t]; s.class {
		case fontSwitch:
			p.next()
			p.font = s.text
		case style:
			p.next()
			b.WriteString("<mstyle " + s.text + ">")
			closing = "</mstyle>" + closing
		default:
			b.WriteString(p.scripted())
		}
	}
}

// An atom is one element, to which scripts may attach.
type atom struct {
	xml    string
	limits bool // scripts go above and below
	word   bool // a function's name, set off by thin spaces
}

// scripted reads an atom with its subscript, superscript and primes.
func (p *parser) scripted() string {
	a := atom{xml: "<mrow></mrow>"}
	if t := p.peek(); t != "_" && t != "^" && t != "'" {
		a = p.atom(true)
	}
	var sub, sup, primes string
	for more := true; more; {
		switch {
		case p.accept(`\limits`):
			a.xml, a.limits = strings.Replace(a.xml, `movablelimits="true"`, `movablelimits="false"`, 1), true
		case p.accept(`\nolimits`):
			a.limits = false
		case p.accept("'"):
			primes += "′"
		case sub == "" && p.accept("_"):
			sub = p.argument()
		case sup == "" && p.accept("^"):
			sup = p.argument()
		default:
			more = false
		}
	}
	if t := p.peek(); t == "_" || t == "^" {
		p.fail("double %s", t)
	}
	if primes != "" {
		sup = element("mrow", leaf("mo", `lspace="0" rspace="0"`, primes), sup)
	}
	tags := [3]string{"msub", "msup", "msubsup"}
	if a.limits {
		tags = [3]string{"munder", "mover", "munderover"}
	}
	switch {
	case sub != "" && sup != "":
		a.xml = element(tags[2], a.xml, sub, sup)
	case sub != "":
		a.xml = element(tags[0], a.xml, sub)
	case sup != "":
		a.xml = element(tags[1], a.xml, sup)
	}
	if t := p.peek(); a.word && t != "(" && t != "[" {
		a.xml += gap("0.17em")
	}
	if a.word {
		a.xml = gap("0.11em") + a.xml
	}
	return a.xml
}

// argument reads a group or a single token, so that x^23 raises only the 2.
func (p *parser) argument() string { return p.atom(false).xml }

func (p *parser) atom(wholeNumber bool) atom {
	defer func() { p.depth-- }()
	if p.depth++; p.depth > maxDepth {
		p.fail("the formula is nested more than %d deep", maxDepth)
	}
	t := p.next()
	r, _ := utf8.DecodeRuneInString(t)
	if s, ok := symbols()[t]; ok {
		return p.symbol(s)
	}
	switch {
	case t == "{":
		body := p.row()
		p.expect("}")
		return atom{xml: body}
	case t == "" || strings.Contains("}&_^#$", t):
		p.fail("an argument is missing before %q", t)
	case r == '\\':
		return p.command(t)
	case unicode.IsDigit(r):
		if wholeNumber {
			digits := p.rest[:len(p.rest)-len(strings.TrimLeft(p.rest, "0123456789."))]
			digits = strings.TrimRight(digits, ".")
			t, p.rest = t+digits, p.rest[len(digits):]
		}
		return atom{xml: leaf("mn", "", inAlphabet(p.font, t))}
	case unicode.IsLetter(r):
		return p.symbol(symbol{letter, t})
	case strings.Contains("()[]|/.!", t):
		return p.symbol(symbol{fence, t})
	}
	return p.symbol(symbol{operator, strings.NewReplacer("-", "−", "*", "∗").Replace(t)})
}

const tight = `lspace="0" rspace="0"`

func (p *parser) symbol(s symbol) atom {
	switch s.class {
	case letter, upright:
		if s.class == upright || p.font == "normal" {
			return atom{xml: leaf("mi", `mathvariant="normal"`, inAlphabet(p.font, s.text))}
		}
		return atom{xml: leaf("mi", "", inAlphabet(p.font, s.text))}
	case operator:
		return atom{xml: leaf("mo", `stretchy="false"`, s.text)}
	case fence:
		return atom{xml: leaf("mo", `stretchy="false" `+tight, s.text)}
	case integral:
		return atom{xml: leaf("mo", "", s.text)}
	case sum:
		return atom{xml: leaf("mo", `movablelimits="true"`, s.text), limits: true}
	case function:
		return atom{xml: leaf("mi", `mathvariant="normal"`, s.text), word: true}
	case limit:
		return atom{xml: leaf("mo", `movablelimits="true" `+tight, s.text), limits: true, word: true}
	case space:
		return atom{xml: gap(s.text)}
	case accent:
		return atom{xml: element(`mover accent="true"`, p.argument(), leaf("mo", `stretchy="false" class="accent"`, s.text))}
	case wideAccent:
		return atom{xml: element(`mover accent="true"`, p.argument(), leaf("mo", `stretchy="true"`, s.text)), limits: s.text == "⏞"}
	case underAccent:
		return atom{xml: element(`munder accentunder="true"`, p.argument(), leaf("mo", `stretchy="true"`, s.text)), limits: true}
	case size:
		return atom{xml: p.delimiter(fmt.Sprintf(` minsize="%s" maxsize="%[1]s"`, s.text))}
	case font:
		defer func(outer string) { p.font = outer }(p.font)
		p.font = s.text
		return atom{xml: p.argument()}
	case words:
		return atom{xml: p.words(s.text)}
	case ignoredWithIt:
		p.verbatim()
	case style, fontSwitch:
		p.fail("an argument is missing before a change of style")
	}
	return atom{xml: "<mrow></mrow>"}
}

// element wraps children in a tag, which may have attributes.
func element(tag string, children ...string) string {
	name, _, _ := strings.Cut(tag, " ")
	return "<" + tag + ">" + strings.Join(children, "") + "</" + name + ">"
}

// leaf is the one place where the formula's own text enters the result.
func leaf(name, attributes, text string) string {
	return element(strings.TrimSpace(name+" "+attributes), html.EscapeString(text))
}

func gap(width string) string { return element(`mspace width="` + width + `"`) }
