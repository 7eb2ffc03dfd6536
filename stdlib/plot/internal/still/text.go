package still

import (
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/typeset"
)

// A line is one line of text, with its size in pixels.
type line struct {
	typeset.Placed
	size float64
}

func newLine(words []typeset.Box, size float64) line {
	return line{typeset.Line(words).Place(measure), size}
}

func tickLabel(t scene.Tick) line { return newLine([]typeset.Box{{Text: t.Label, Size: 1}}, tickSize) }

func (l line) width() float64 { return l.Width * l.size }

// above and below return the room that a line takes on each side of its
// baseline. Scripts fit in the usual leading, and a fraction widens it.
func (l line) above() float64 { return math.Round(l.size * max(1, l.Ascent+0.06)) }
func (l line) below() float64 { return math.Round(l.size * max(0.35, l.Descent)) }

// A paragraph is lines of text, one below the other.
type paragraph []line

// wrap breaks text into lines at its newlines, and between words to fit the width.
func wrap(text string, size, width float64) (p paragraph) {
	space := measure(typeset.Run{Text: " ", Size: 1}) * size
	for _, words := range typeset.Parse(text).Paragraphs {
		first, used := 0, 0.0
		for i := range words {
			w := newLine(words[i:i+1], size).width()
			if i > first && used+w > width {
				p, first, used = append(p, newLine(words[first:i], size)), i, 0
			}
			used += w + space
		}
		p = append(p, newLine(words[first:], size))
	}
	return p
}

func (p paragraph) width() (w float64) {
	for _, l := range p {
		w = max(w, l.width())
	}
	return w
}

func (p paragraph) height() (h float64) {
	for _, l := range p {
		h += l.above() + l.below()
	}
	return h
}

// draw writes the lines below style.at, or to its right if they are upright.
func (p paragraph) draw(c canvas, style label) {
	down := pt(0, 1)
	if style.upright {
		down = pt(1, 0)
	}
	for _, style.line = range p {
		style.at = style.at.Add(down.Scale(vg.Length(style.above())))
		write(c, style)
		style.at = style.at.Add(down.Scale(vg.Length(style.below())))
	}
}

// write draws the letters of a label, and its rules and root signs.
func write(c canvas, l label) {
	c.text(l)
	for _, stroke := range l.Strokes {
		var points []point
		for _, at := range stroke {
			points = append(points, l.place(at[0], at[1]))
		}
		c.stroke(pen{color: l.color, width: typeset.Thickness * l.size}, points)
	}
}

// place returns the position that is x ems along the label and y above its baseline.
func (l label) place(x, y float64) point {
	x, y = (x-l.anchor*l.Width)*l.size, y*l.size
	if l.upright {
		return l.at.Add(pt(-y, -x))
	}
	return l.at.Add(pt(x, -y))
}
