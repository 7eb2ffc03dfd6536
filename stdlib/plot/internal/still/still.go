// Package still draws a scene as PNG, SVG or PDF. The same scene always gives
// the same bytes.
//
// It lays out the axes itself and takes only clipping and rasterising from
// gonum/plot, whose root package parses twelve fonts when a program starts and
// whose PDF text has no Greek.
package still

import (
	"image"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// A point is in pixels of the scene, from the top left corner.
type point = vg.Point

func pt(x, y float64) point { return point{X: vg.Length(x), Y: vg.Length(y)} }

type rect struct{ left, top, right, bottom float64 }

func (r rect) width() float64  { return r.right - r.left }
func (r rect) height() float64 { return r.bottom - r.top }

// outline returns the corners, ending with the first.
func (r rect) outline() []point {
	return []point{pt(r.left, r.top), pt(r.right, r.top), pt(r.right, r.bottom), pt(r.left, r.bottom), pt(r.left, r.top)}
}

type pen struct {
	color color.NRGBA
	width float64
	dash  []float64
}

// A label is one line of text, with the start of its baseline.
type label struct {
	line
	at      point
	anchor  float64 // the share of the text that comes before at: 0, 0.5 or 1
	upright bool    // reads from bottom to top
	color   color.NRGBA
}

// A canvas is one file format.
type canvas interface {
	stroke(p pen, lines ...[]point)
	fill(c color.NRGBA, polygon []point)
	disc(c color.NRGBA, center point, radius float64)
	// text draws the letters of a label, and write all of it.
	text(l label)
	image(r rect, img *image.NRGBA)
	// resolution is how many pixels an image should have for each of the scene.
	resolution() float64
	encode() ([]byte, error)
}

// A Picture is a file's contents, and its size in pixels of the scene.
type Picture struct {
	Data          []byte
	Width, Height int
	Layouts       []Layout // one for each panel
}

// PNG draws s with the given number of pixels to the inch.
func PNG(s *scene.Scene, dpi int) (Picture, error) {
	return render(s, func(w, h float64) canvas { return newRaster(w, h, dpi) })
}

// Preview is like PNG, but gives a smaller file for a notebook to hold. The
// edges of its shapes have fewer shades.
func Preview(s *scene.Scene, dpi int) (Picture, error) {
	if slices.ContainsFunc(s.Panels, func(p scene.Panel) bool { return p.Heat != nil }) {
		return PNG(s, dpi) // where every shade is a value
	}
	return render(s, func(w, h float64) canvas {
		r := newRaster(w, h, dpi)
		r.paletted = true
		return r
	})
}

// SVG draws s with its text as text.
func SVG(s *scene.Scene) (Picture, error) { return render(s, newSVG) }

// PDF draws s with the letters that it uses embedded.
func PDF(s *scene.Scene) (Picture, error) { return render(s, newPDF) }

func render(s *scene.Scene, newCanvas func(width, height float64) canvas) (Picture, error) {
	page, err := layOut(s)
	if err != nil {
		return Picture{}, err
	}
	c := newCanvas(s.Width, page.height)
	page.draw(c)
	data, err := c.encode()
	return Picture{data, int(s.Width), int(page.height), page.layouts()}, err
}
