package still

import (
	"image/color"
	"slices"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// Lengths in a legend, in pixels. live/legend.js has the same.
const (
	nameGap   = 4 // between a swatch and its name
	columnGap = 9
	padding   = 4 // inside the border
	inset     = 5 // between the border and the frame
)

// legendSizes are the sizes of a legend's text: the usual one, and the 7 points
// below which journals ask authors not to go.
var legendSizes = [...]float64{tickSize, 7 / pointsPerPixel}

// A legend is entries in columns, and its place.
type legend struct {
	scene.Place
	Rows   int     `json:"rows"`
	Size   float64 `json:"size"`
	Width  float64 `json:"width"`
	Height float64 `json:"height"`
	// Room is how wide a legend inside could be in its place. On a narrow page
	// the frame shrinks, and a live chart's legend takes a larger share of it.
	Room float64 `json:"room"`

	items []item
}

// An item is an entry, with its top left corner within the legend.
type item struct {
	samples []scene.Series
	name    paragraph
	x, y    float64
}

// itemsOf sets the names, in as many lines as they need to fit the width.
func itemsOf(entries []scene.Entry, size, width float64) (items []item) {
	for _, e := range entries {
		items = append(items, item{samples: e.Samples, name: wrap(e.Name, size, width-scene.Swatch-nameGap-2*padding)})
	}
	return items
}

// arrange fills columns of the given length, one after the other.
func arrange(items []item, rows int, size float64) legend {
	l := legend{Rows: rows, Size: size, items: slices.Clone(items)}
	x := float64(padding)
	for column := range slices.Chunk(l.items, rows) {
		y, width := padding/2.0, 0.0
		for i, it := range column {
			column[i].x, column[i].y = x, y
			y, width = y+it.name.height(), max(width, it.name.width())
		}
		x += scene.Swatch + nameGap + width + columnGap
		l.Height = max(l.Height, y+padding/2)
	}
	l.Width = x - columnGap + padding
	return l
}

// shapes returns the legends of one size that fit the width, from one column to the most.
func shapes(entries []scene.Entry, size, width float64) (legends []legend) {
	items := itemsOf(entries, size, width)
	for columns := 1; columns <= len(items) && float64(columns-1)*scene.Swatch < width; columns++ {
		rows := (len(items) + columns - 1) / columns
		if columns > 1 && rows == legends[len(legends)-1].Rows {
			continue
		}
		if l := arrange(items, rows, size); columns == 1 || l.Width <= width {
			legends = append(legends, l)
		}
	}
	return legends
}

// legendAbove returns the flattest legend. Its text is small if it is tall even so.
func legendAbove(entries []scene.Entry, width float64) (l legend) {
	const tall = 3*tickHeight + padding
	for _, size := range legendSizes {
		all := shapes(entries, size, width)
		if l = all[len(all)-1]; l.Height <= tall && l.Width <= width {
			break
		}
	}
	l.Side = scene.Above
	return l
}

func legendBeside(entries []scene.Entry, width, height float64) legend {
	l := narrowest(entries, width, height)
	l.Side = scene.Beside
	return l
}

// narrowest returns the first legend that fits, or else the flattest.
func narrowest(entries []scene.Entry, width, height float64) (l legend) {
	for _, size := range legendSizes {
		for _, l = range shapes(entries, size, width) {
			if l.Height <= height {
				return l
			}
		}
	}
	return l
}

// placeLegend puts the legend inside the frame, where the user said or else
// where it covers nothing. It reports whether there is such a place.
func (p *plot) placeLegend() bool {
	width, height := p.frame.width()-2*inset, p.frame.height()-2*inset
	if p.Place.Side == scene.Inside {
		p.legend = narrowest(p.Legend, width, height)
		p.legend.Place, p.legend.Room = p.Place, width
		return p.legend.Width <= width && p.legend.Height <= height
	}
	covered := newCoverage(p.frame)
	p.drawData(covered)
	// Corners come first, then the middles of the sides, then anywhere along them, and last the interior.
	tiers := make([][]scene.Place, 4)
	shares := []float64{0, 1, 0.5, 0.25, 0.75, 0.125, 0.875, 0.375, 0.625}
	for j, y := range shares {
		for i, x := range shares {
			tier := 3
			if min(i, j) < 2 {
				tier = min(max(i, j, 1)-1, 2)
			}
			tiers[tier] = append(tiers[tier], scene.Place{Side: scene.Inside, X: 1 - x, Y: y})
		}
	}
	for _, size := range legendSizes {
		all := shapes(p.Legend, size, width)
		for _, places := range tiers {
			for _, p.legend = range all {
				for _, p.legend.Place = range places {
					if p.legend.Width <= width && p.legend.Height <= height && covered.clear(p.legendBox()) {
						p.legend.Room = p.room(covered, width)
						return true
					}
				}
			}
		}
	}
	return false
}

// room returns how wide the legend could grow, up to the limit, and still cover nothing.
func (p *plot) room(covered *coverage, limit float64) float64 {
	wider := *p
	for wider.legend.Width <= limit && covered.clear(wider.legendBox()) {
		wider.legend.Width += cellSize
	}
	return wider.legend.Width - cellSize
}

func (p *plot) legendBox() rect {
	l, f := p.legend, p.frame
	x := f.left + inset + l.X*(f.width()-2*inset-l.Width)
	y := f.top + inset + l.Y*(f.height()-2*inset-l.Height)
	switch l.Side {
	case scene.Above:
		x, y = p.middle(l.Width)-l.Width/2, f.top-l.Height-3
	case scene.Beside:
		x, y = p.box.right-margin-l.Width+padding, f.top
	}
	return rect{x, y, x + l.Width, y + l.Height}
}

func (p *plot) drawLegend(c canvas) {
	box := p.legendBox()
	if p.legend.Side == scene.Inside { // the border keeps its markers from passing for data
		paper := white
		if p.Place.Side == scene.Inside {
			paper.A = 215 // what it covers shows through
		}
		c.fill(paper, box.outline())
		c.stroke(pen{color: color.NRGBA{0xbb, 0xbb, 0xbb, 255}, width: 0.6}, box.outline())
	}
	for _, it := range p.legend.items {
		x, y := box.left+it.x, box.top+it.y
		for _, s := range it.samples {
			sample(c, s, pt(x+scene.Swatch/2.0, y+0.68*p.legend.Size))
		}
		it.name.draw(c, label{at: pt(x+scene.Swatch+nameGap, y), color: ink})
	}
}

func sample(c canvas, s scene.Series, middle point) {
	var points []point
	for i := range s.X {
		points = append(points, middle.Add(pt(s.X[i], s.Y[i])))
	}
	switch s.Kind {
	case scene.Band:
		c.fill(tint(s), points)
	case scene.Line:
		c.stroke(penOf(s), points)
	default:
		for _, e := range s.Err {
			x, y := float64(points[0].X), float64(points[0].Y)
			c.stroke(pen{color: s.Color.RGB(), width: 1.1}, errorBar(x, y-e, y+e, s.Size)...)
		}
		marker(c, s, points[0])
	}
}
