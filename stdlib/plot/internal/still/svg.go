package still

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
)

// An svg anchors its text, which so stays in place with any font.
type svg struct {
	bytes.Buffer
	err error
}

func newSVG(width, height float64) canvas {
	s := new(svg)
	fmt.Fprintf(&s.Buffer, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%gpt" height="%gpt" viewBox="0 0 %g %g"`+
		` font-family="'DejaVu Sans', Verdana, Helvetica, Arial, sans-serif" stroke-linejoin="round">
<rect width="100%%" height="100%%" fill="#ffffff"/>
`, width*pointsPerPixel, height*pointsPerPixel, width, height)
	return s
}

func paint(property string, c color.NRGBA) string {
	text := fmt.Sprintf(`%s="#%02x%02x%02x"`, property, c.R, c.G, c.B)
	if c.A < 255 {
		text += fmt.Sprintf(` %s-opacity="%.2f"`, property, float64(c.A)/255)
	}
	return text
}

func pathData(lines ...[]point) string {
	var b strings.Builder
	for _, line := range lines {
		command := 'M'
		for _, p := range line {
			fmt.Fprintf(&b, "%c%.2f %.2f", command, p.X, p.Y)
			command = 'L'
		}
	}
	return b.String()
}

func (s *svg) stroke(p pen, lines ...[]point) {
	if len(lines) == 0 {
		return
	}
	fmt.Fprintf(&s.Buffer, `<path d="%s" fill="none" %s stroke-width="%g"`, pathData(lines...), paint("stroke", p.color), p.width)
	if p.dash != nil {
		fmt.Fprintf(&s.Buffer, ` stroke-dasharray="%g %g"`, p.dash[0], p.dash[1])
	}
	s.WriteString("/>\n")
}

func (s *svg) fill(c color.NRGBA, polygon []point) {
	if len(polygon) > 2 {
		fmt.Fprintf(&s.Buffer, "<path d=\"%sZ\" %s/>\n", pathData(polygon), paint("fill", c))
	}
}

func (s *svg) disc(c color.NRGBA, center point, radius float64) {
	fmt.Fprintf(&s.Buffer, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\"%.2f\" %s/>\n", center.X, center.Y, radius, paint("fill", c))
}

func (s *svg) text(l label) {
	// A viewer would anchor the letters alone, and so part them from their rules.
	if l.Strokes != nil {
		l.at, l.anchor = l.place(0, 0), 0
	}
	anchor := [...]string{"start", "middle", "end"}[int(2*l.anchor)]
	fmt.Fprintf(&s.Buffer, `<text x="%.2f" y="%.2f" font-size="%g" text-anchor="%s" %s`, l.at.X, l.at.Y, l.size, anchor, paint("fill", l.color))
	if l.upright {
		fmt.Fprintf(&s.Buffer, ` transform="rotate(-90 %.2f %.2f)"`, l.at.X, l.at.Y)
	}
	s.WriteString(` xml:space="preserve">`)
	// Each run is placed from the end of the last, so that the line holds together in any font.
	var x, y float64
	for _, run := range l.Runs {
		var attributes string
		if dx, dy := (run.X-x)*l.size, (y-run.Y)*l.size; math.Hypot(dx, dy) > 0.005 {
			attributes = fmt.Sprintf(` dx="%.2f" dy="%.2f"`, dx, dy)
		}
		if run.Size != 1 {
			attributes += fmt.Sprintf(` font-size="%.2f"`, run.Size*l.size)
		}
		if run.Italic {
			attributes += ` font-style="italic"`
		}
		if run.Bold {
			attributes += ` font-weight="bold"`
		}
		if attributes != "" {
			s.WriteString("<tspan" + attributes + ">")
		}
		_ = xml.EscapeText(s, []byte(run.Text)) // a buffer takes everything
		if attributes != "" {
			s.WriteString("</tspan>")
		}
		x, y = run.X+run.Width, run.Y
	}
	s.WriteString("</text>\n")
}

func (s *svg) image(r rect, img *image.NRGBA) {
	var b bytes.Buffer
	if err := png.Encode(&b, img); err != nil {
		s.err = err
	}
	fmt.Fprintf(&s.Buffer, "<image x=\"%g\" y=\"%g\" width=\"%g\" height=\"%g\" preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,%s\"/>\n",
		r.left, r.top, r.width(), r.height(), base64.StdEncoding.EncodeToString(b.Bytes()))
}

func (s *svg) resolution() float64 { return 4 }

func (s *svg) encode() ([]byte, error) {
	s.WriteString("</svg>\n")
	return s.Bytes(), s.err
}
