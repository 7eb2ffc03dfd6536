package page

import (
	"html"
	"strings"
)

// A formula is TeX within Markdown.
type formula struct {
	source  string // with its delimiters
	tex     string
	display bool
}

// typeset returns MathML or, where the TeX is not understood, the TeX itself.
func (p *writer) typeset(f formula) string {
	xml, err := p.math.Convert(f.tex, f.display)
	if err != nil {
		return `<code class="tex" title="` + html.EscapeString(err.Error()) + `">` + html.EscapeString(f.source) + "</code>"
	}
	return xml
}

// formulaAt returns the formula at the start of s, with the delimiters that
// Jupyter knows. A formula does not cross a blank line.
func formulaAt(s string) (formula, bool) {
	const longest = 1 << 14 // bytes; bounds the search from each lone delimiter
	var open, end string
	for _, d := range [][2]string{{"$$", "$$"}, {"$", "$"}, {`\\[`, `\\]`}, {`\\(`, `\\)`}, {`\begin{`, ""}} {
		if strings.HasPrefix(s, d[0]) {
			open, end = d[0], d[1]
			break
		}
	}
	if open == "" {
		return formula{}, false
	}
	s = s[:min(len(s), longest)]
	if end == "" {
		name, _, _ := strings.Cut(s[len(open):], "}")
		end = `\end{` + name + "}"
	}
	for i, depth := len(open), 0; i < len(s); i++ {
		switch rest := s[i:]; {
		case strings.HasPrefix(rest, end) && depth <= 0:
			f := formula{source: s[:i+len(end)], tex: s[len(open):i], display: open != "$" && open != `\\(`}
			if open == `\begin{` {
				f.tex = f.source
			}
			return f, strings.TrimSpace(f.tex) != ""
		case rest[0] == '\\':
			i++
		case rest[0] == '{':
			depth++
		case rest[0] == '}':
			depth = max(depth-1, 0)
		case rest[0] == '`', rest[0] == '\n' && strings.HasPrefix(strings.TrimLeft(rest[1:], " \t"), "\n"):
			return formula{}, false
		}
	}
	return formula{}, false
}

// latex shows a text/latex output: a formula, or text that holds formulas.
func (p *writer) latex(s string) string {
	s = strings.TrimSpace(s)
	for open, end := range map[string]string{`\[`: `\]`, `\(`: `\)`} {
		if tex, ok := strings.CutPrefix(s, open); ok && strings.HasSuffix(tex, end) {
			return p.typeset(formula{s, strings.TrimSuffix(tex, end), open == `\[`})
		}
	}
	if !strings.Contains(s, "$") {
		return p.typeset(formula{s, s, true})
	}
	return p.markdown(s, nil)
}
