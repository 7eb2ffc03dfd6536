package still

import (
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/dejavu/dejavusansbold"
	"codeberg.org/go-fonts/dejavu/dejavusansboldoblique"
	"codeberg.org/go-fonts/dejavu/dejavusansoblique"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/typeset"
)

// A typeface is one style of DejaVu Sans, which has Greek, raised and lowered
// digits, and mathematical signs.
type typeface struct {
	style string // as PDF names it
	ttf   []byte
	font  func() *opentype.Font // parses it on first use
}

func newTypeface(style string, ttf []byte) *typeface {
	return &typeface{style, ttf, sync.OnceValue(func() *opentype.Font {
		f, err := opentype.Parse(ttf)
		if err != nil {
			panic(err)
		}
		return f
	})}
}

var (
	regular    = newTypeface("", dejavusans.TTF)
	italic     = newTypeface("I", dejavusansoblique.TTF)
	bold       = newTypeface("B", dejavusansbold.TTF)
	boldItalic = newTypeface("BI", dejavusansboldoblique.TTF)
)

func (t *typeface) lacks(r rune) bool {
	i, err := t.font().GlyphIndex(nil, r)
	return err != nil || i == 0
}

// faceOf returns the typeface of a run. The regular one stands in for those
// that lack a letter of it, as it has the most.
func faceOf(run typeset.Run) *typeface {
	face := regular
	switch {
	case run.Italic && run.Bold:
		face = boldItalic
	case run.Italic:
		face = italic
	case run.Bold:
		face = bold
	}
	if face != regular && strings.ContainsFunc(run.Text, face.lacks) {
		return regular
	}
	return face
}

// drawable replaces the characters that the typeface lacks.
func drawable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return ' '
		}
		if regular.lacks(r) || r > 0xffff || unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// measure returns the width of a run in ems.
func measure(run typeset.Run) float64 {
	face := font.Face{Font: font.Font{Size: font.Length(run.Size)}, Face: faceOf(run).font()}
	return float64(face.Width(drawable(run.Text)))
}
