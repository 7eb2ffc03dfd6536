package mathml

import "strings"

// command reads the arguments of a command that gives structure.
func (p *parser) command(name string) atom {
	var xml string
	switch name {
	case `\frac`:
		xml = element("mfrac", p.argument(), p.argument())
	case `\dfrac`, `\cfrac`:
		xml = element(`mfrac displaystyle="true"`, p.argument(), p.argument())
	case `\tfrac`:
		xml = element(`mfrac displaystyle="false"`, p.argument(), p.argument())
	case `\binom`:
		xml = fenced("(", element(`mfrac linethickness="0"`, p.argument(), p.argument()), ")")
	case `\sqrt`:
		if !p.accept("[") {
			return atom{xml: element("msqrt", p.argument())}
		}
		index := p.row("]")
		p.expect("]")
		xml = element("mroot", p.argument(), index)
	case `\overset`, `\stackrel`:
		above := p.argument()
		xml = element("mover", p.argument(), above)
	case `\underset`:
		below := p.argument()
		xml = element("munder", p.argument(), below)
	case `\xrightarrow`:
		xml = element("mover", leaf("mo", `stretchy="true"`, "⟶"), p.argument())
	case `\overline`:
		xml = element(`mrow style="border-top:0.06em solid;padding-top:0.12em"`, p.argument())
	case `\underline`:
		xml = element(`mrow style="border-bottom:0.06em solid;padding-bottom:0.12em"`, p.argument())
	case `\boxed`:
		xml = element(`mrow style="border:0.06em solid;padding:0.3em"`, p.argument())
	case `\phantom`:
		xml = element("mphantom", p.argument())
	case `\not`:
		t := p.next()
		if s := symbols()[t]; s.class == operator {
			t = s.text
		} else if len(t) != 1 {
			p.fail(`\not needs a relation`)
		}
		xml = leaf("mo", `lspace="0.28em" rspace="0.28em"`, t+"\u0338")
	case `\operatorname`:
		limits := p.accept("*")
		return atom{xml: p.symbol(symbol{font, "normal"}).xml, limits: limits, word: true}
	case `\pmod`:
		xml = element("mrow", gap("0.5em"), fenced("(", leaf("mtext", "", "mod\u00a0")+p.argument(), ")"))
	case `\tag`:
		xml = element("mrow", gap("2em"), leaf("mtext", "", "("+p.verbatim()+")"))
	case `\substack`:
		p.expect("{")
		xml = p.table("}", "c", "")
	case `\left`:
		xml = p.delimiter("") + p.row(`\middle`)
		for p.accept(`\middle`) {
			xml += p.delimiter("") + p.row(`\middle`)
		}
		p.expect(`\right`)
		xml = element("mrow", xml, p.delimiter(""))
	case `\ket`:
		xml = fenced("|", p.argument(), "⟩")
	case `\bra`:
		xml = fenced("⟨", p.argument(), "|")
	case `\newcommand`, `\renewcommand`, `\def`, `\DeclareMathOperator`:
		p.define(name)
		xml = "<mrow></mrow>"
	case `\begin`:
		xml = p.environment()
	default:
		p.fail("unknown command %s", name)
	}
	return atom{xml: xml}
}

// delimiter reads the fence after \left or \big.
func (p *parser) delimiter(attributes string) string {
	t := p.next()
	switch s := symbols()[t]; {
	case t == ".":
		return "<mrow></mrow>"
	case s.class == fence:
		t = s.text
	case t == "<", t == ">":
		t = strings.NewReplacer("<", "⟨", ">", "⟩").Replace(t)
	case len(t) != 1 || !strings.Contains("()[]|/", t):
		p.fail("%q is not a delimiter", t)
	}
	return leaf("mo", stretchy+attributes, t)
}

const stretchy = `stretchy="true" symmetric="true" ` + tight

func fenced(left, body, right string) string {
	if left != "" {
		body = leaf("mo", stretchy, left) + body
	}
	if right != "" {
		body += leaf("mo", stretchy, right)
	}
	return element("mrow", body)
}

// verbatim returns the source within the next braces.
func (p *parser) verbatim() string {
	p.expect("{")
	for i, depth := 0, 1; i < len(p.rest); i++ {
		switch p.rest[i] {
		case '\\':
			i++
		case '{':
			depth++
		case '}':
			if depth--; depth == 0 {
				text := p.rest[:i]
				p.rest = p.rest[i+1:]
				return text
			}
		}
	}
	p.fail("} is missing")
	return ""
}

// words reads the argument of \text, in which $ returns to mathematics.
func (p *parser) words(alphabet string) string {
	plain := strings.NewReplacer(`\ `, "\u00a0", " ", "\u00a0", "~", "\u00a0", `\,`, "\u2009",
		`\%`, "%", `\&`, "&", `\_`, "_", `\#`, "#", `\{`, "{", `\}`, "}", `\AA`, "Å", "{", "", "}", "")
	var xml string
	for i, part := range strings.Split(p.verbatim(), "$") {
		if i%2 == 0 {
			xml += leaf("mtext", "", inAlphabet(alphabet, plain.Replace(part)))
			continue
		}
		inner := &parser{Document: p.Document, rest: part, expanded: p.expanded, depth: p.depth}
		xml += inner.table("", "c", "")
		if p.expanded = inner.expanded; inner.err != nil {
			p.fail("%w", inner.err)
		}
	}
	return element("mrow", xml)
}

func (p *parser) environment() string {
	name := p.verbatim()
	columns, attributes, left, right := "c", "", "", ""
	switch strings.TrimSuffix(name, "*") {
	case "equation", "displaymath", "gather", "gathered", "multline":
		attributes = ` displaystyle="true"`
	case "align", "aligned", "split":
		columns, attributes = "rl", ` displaystyle="true" class="aligned"`
	case "eqnarray":
		columns, attributes = "rcl", ` displaystyle="true" class="aligned"`
	case "array":
		if columns = strings.NewReplacer("|", "", " ", "").Replace(p.verbatim()); columns == "" || strings.Trim(columns, "lcr") != "" {
			p.fail("unknown columns %q", columns)
			return ""
		}
	case "cases":
		columns, left = "l", "{"
	case "matrix", "smallmatrix":
	case "pmatrix":
		left, right = "(", ")"
	case "bmatrix":
		left, right = "[", "]"
	case "Bmatrix":
		left, right = "{", "}"
	case "vmatrix":
		left, right = "|", "|"
	default:
		p.fail("unknown environment %s", name)
	}
	body := p.table(`\end`, columns, attributes)
	if end := p.verbatim(); end != name {
		p.fail(`\begin{%s} ends with \end{%s}`, name, end)
	}
	return fenced(left, body, right)
}

// table reads cells divided by & and \\, and then the token end. The letters of
// columns, repeated as needed, align the cells. One cell alone needs no table.
func (p *parser) table(end, columns, attributes string) string {
	var rows, cells strings.Builder
	for column := 0; ; {
		cell := p.row()
		if column == 0 && p.peek() == end && rows.Len() == 0 {
			p.next()
			return cell
		}
		if column > 0 || p.peek() != end || cell != "<mrow></mrow>" {
			// An empty first term makes a leading = or + an infix operator.
			align := string(columns[column%len(columns)])
			if column > 0 && strings.Contains(attributes, "aligned") {
				cell = "<mrow><mi></mi>" + strings.TrimPrefix(cell, "<mrow>")
			}
			cells.WriteString(element(`mtd class="`+align+`"`, cell))
		}
		if column++; p.accept("&") {
			continue
		}
		if cells.Len() > 0 {
			rows.WriteString(element("mtr", cells.String()))
		}
		cells.Reset()
		if column = 0; !p.accept(`\\`) {
			p.expect(end)
			return element("mtable"+attributes, rows.String())
		}
		if strings.HasPrefix(p.rest, "[") { // extra height, as in \\[2mm]
			if height, rest, ok := strings.Cut(p.rest[1:], "]"); ok && isLength(height) {
				p.rest = rest
			}
		}
	}
}

func isLength(s string) bool {
	unit := strings.TrimLeft(s, "-0123456789. ")
	return unit != s && len(unit) == 2 && strings.Contains("pt mm cm em ex", unit)
}

// Style is the CSS that the elements rely on.
const Style = `
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", "Noto Sans Math", math, serif; }
math[display=block] { margin: 0.8em 0; }
mtd.l { text-align: left; text-align: -webkit-left; }
mtd.r { text-align: right; text-align: -webkit-right; }
mtable.aligned > mtr > mtd { padding-left: 0; padding-right: 0; }
mo.accent { font-size: 80%; }
`
