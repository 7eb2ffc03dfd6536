// Package typeset reads the text of a figure, with maths between dollar signs,
// and arranges it in boxes as TeX does.
//
// Heights are settled here, as they differ little from font to font. Widths are
// left to [Box.Place] and its twin in the live chart's script, since a browser
// draws in a font of its own.
package typeset

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// A Text is a title, a label or a name, ready to be broken into lines.
type Text struct {
	// Paragraphs holds the words between newlines. A formula is never broken.
	Paragraphs [][]Box `json:"paragraphs"`
	// Plain is the text with its maths in Unicode, such as ⟨r²⟩ or r_C/r_T.
	Plain string `json:"plain"`
	// Problems says why something that looks like maths is shown as it was typed.
	Problems []string `json:"-"`
}

// Parse reads a text. Whatever is not maths stays as it is, but that \$ gives $.
func Parse(source string) Text {
	var t Text
	var plain strings.Builder
	for line := range strings.Lines(source) {
		var words, word []Box
		endWord := func() {
			if word != nil {
				words, word = append(words, row(word...)), nil
			}
		}
		for _, p := range t.split(line) {
			plain.WriteString(p.plain)
			if p.maths != nil {
				word = append(word, *p.maths)
				continue
			}
			for rest := p.plain; rest != ""; {
				end := strings.IndexFunc(rest, breaks)
				if end < 0 {
					end = len(rest)
				}
				if end > 0 {
					word = append(word, leaf(rest[:end], 1))
				}
				if end < len(rest) {
					endWord()
				}
				rest = strings.TrimLeftFunc(rest[end:], breaks)
			}
		}
		endWord()
		t.Paragraphs = append(t.Paragraphs, words)
	}
	t.Plain = plain.String()
	return t
}

// Plain returns a text with its maths in Unicode.
func Plain(source string) string {
	if !strings.Contains(source, "$") {
		return source
	}
	return Parse(source).Plain
}

func breaks(r rune) bool { return unicode.IsSpace(r) && r != '\u00a0' }

// A piece is a formula, or the text between two.
type piece struct {
	plain string
	maths *Box
}

// split finds the formulas in one line.
func (t *Text) split(line string) (pieces []piece) {
	text := func(s string) { pieces = append(pieces, piece{plain: strings.ReplaceAll(s, `\$`, "$")}) }
	done := 0
	for open := dollar(line, 0); open >= 0; {
		end := dollar(line, open+1)
		if end < 0 {
			break
		}
		tex := line[open+1 : end]
		if !isMaths(tex, line[end+1:]) {
			open = end // which may open a formula itself
			continue
		}
		if box, plain, err := formula(tex); err == nil {
			text(line[done:open])
			pieces, done = append(pieces, piece{plain, &box}), end+1
		} else if command.MatchString(tex) {
			t.Problems = append(t.Problems, fmt.Sprintf("a formula is shown as it was typed: %v", err))
		}
		open = dollar(line, end+1)
	}
	text(line[done:])
	return pieces
}

// dollar returns the index of the first $ from start on that has no backslash before it, or -1.
func dollar(line string, start int) int {
	for i := start; i < len(line); i++ {
		if line[i] == '$' && (i == 0 || line[i-1] != '\\') {
			return i
		}
	}
	return -1
}

var (
	command = regexp.MustCompile(`\\[a-zA-Z]`)
	script  = regexp.MustCompile(`[_^]\S`)
	// prose matches what no formula does: it starts by closing a bracket, or
	// starts or ends with a sign that needs something on that side.
	prose = regexp.MustCompile(`^[)\]/,;:.?!]|[(\[/,;:]$|[^_^][-–]$`)
)

// isMaths reports whether what stands between two dollar signs is meant as a
// formula. With nothing in it that only TeX has, it must meet Pandoc's rule: no
// space just inside either sign, and no digit after the second. That leaves
// "from $5 to $10" alone, as prose does "cost ($) and gain ($)".
func isMaths(tex, after string) bool {
	trimmed := strings.TrimSpace(tex)
	opensTight, endsTight := strings.HasPrefix(tex, trimmed), strings.HasSuffix(tex, trimmed)
	switch {
	case trimmed == "":
		return false
	case command.MatchString(tex):
		return opensTight == endsTight
	case prose.MatchString(trimmed):
		return false
	case script.MatchString(tex):
		return opensTight == endsTight
	}
	return trimmed == tex && (after == "" || after[0] < '0' || after[0] > '9')
}
