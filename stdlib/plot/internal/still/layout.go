package still

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// Sizes, in pixels.
const (
	titleSize = 14
	textSize  = 12 // 9 points
	tickSize  = 11
	noteSize  = 11
	leading   = 1.35 // the height of a line, over the size of its text

	margin     = 8
	swatch     = 24 // the width of a legend's sample
	barWidth   = 14 // of a colour bar
	leastFrame = 40
	mostHeight = 8000
)

// A page is a scene with a place for everything.
type page struct {
	width, height float64
	title         []string
	plots         []*plot
}

// A plot is a panel with its places.
type plot struct {
	scene.Panel
	box, frame rect // all of the panel, and the inside of its axes

	title, xLabel, yLabel, notes []string
	legend                       [][]entry // in rows
	xTicks, yTicks, zTicks       []scene.Tick
}

// An entry is one name in the legend.
type entry struct {
	series []scene.Series
	width  float64
}

func lines(n int, size float64) float64 { return float64(n) * math.Round(size*leading) }

func layOut(s *scene.Scene) (*page, error) {
	pg := &page{width: s.Width, title: wrap(s.Title, titleSize+1, s.Width-2*margin)}
	if pg.title != nil {
		pg.height = margin + lines(len(pg.title), titleSize+1)
	}
	width, height := s.Width/float64(s.Columns), s.Height/float64(s.Rows())
	if s.Sized {
		height -= pg.height / float64(s.Rows())
	}
	for first := 0; first < len(s.Panels); first += s.Columns {
		// The frames of one row line up.
		var row []*plot
		var above, below float64
		for i, panel := range s.Panels[first:min(first+s.Columns, len(s.Panels))] {
			p := newPlot(panel, width, height)
			p.box.left, p.box.right = float64(i)*width, float64(i+1)*width
			above, below = max(above, p.above()), max(below, p.below())
			row = append(row, p)
		}
		rowHeight := height
		if !s.Sized {
			rowHeight = max(height, math.Ceil(0.72*height+above+below))
		}
		for _, p := range row {
			p.box.top, p.box.bottom = pg.height, pg.height+rowHeight
			if !p.setFrame(p.box.top+above, p.box.bottom-below) {
				return nil, fmt.Errorf("the text leaves no room for the axes in %.3g × %.3g inches; choose a larger Size",
					s.Width/scene.PixelsPerInch, s.Height/scene.PixelsPerInch)
			}
		}
		pg.height += rowHeight
		pg.plots = append(pg.plots, row...)
	}
	if pg.height = math.Round(pg.height); pg.height > mostHeight {
		return nil, fmt.Errorf("the figure would be %.0f pixels high, and the limit is %d; use fewer rows, names or lines of text", pg.height, mostHeight)
	}
	return pg, nil
}

func newPlot(panel scene.Panel, width, height float64) *plot {
	room := width - 2*margin
	p := &plot{
		Panel:  panel,
		title:  wrap(panel.Title, titleSize, room),
		xLabel: wrap(panel.X.Label, textSize, 0.8*room),
		yLabel: wrap(panel.Y.Label, textSize, 0.75*height),
	}
	for _, note := range panel.Notes {
		p.notes = append(p.notes, wrap(note, noteSize, room)...)
	}
	used := room
	for _, series := range panel.Legend() {
		e := entry{series, swatch + 5 + textWidth(series[0].Name, textSize) + 14}
		if used+e.width > room {
			p.legend, used = append(p.legend, nil), 0
		}
		used += e.width
		p.legend[len(p.legend)-1] = append(p.legend[len(p.legend)-1], e)
	}
	return p
}

// above and below return the room that the text needs around the frame.
func (p *plot) above() float64 {
	return margin + lines(len(p.title), titleSize) + lines(len(p.legend), textSize+1) + 5
}

func (p *plot) below() float64 { return p.axisHeight() + lines(len(p.notes), noteSize) + margin }

func (p *plot) axisHeight() float64 {
	if p.Picture {
		return 4
	}
	return 5 + lines(1, tickSize) + lines(len(p.xLabel), textSize)
}

// setFrame places the frame and its ticks, and reports whether there is room.
func (p *plot) setFrame(top, bottom float64) bool {
	f := rect{p.box.left + margin, top, p.box.right - margin, bottom}
	if f.height() < leastFrame {
		return false
	}
	if p.Picture {
		w, h := p.X.Max-p.X.Min, p.Y.Max-p.Y.Min
		scale := min(f.width()/w, f.height()/h)
		dx, dy := (f.width()-scale*w)/2, (f.height()-scale*h)/2
		p.frame = rect{f.left + dx, f.top + dy, f.right - dx, f.bottom - dy}
		p.Series = slices.Clone(p.Series)
		for i, s := range p.Series {
			if s.Diameter > 0 {
				p.Series[i].Size = min(s.Size, s.Diameter*scale)
			}
		}
		return true
	}
	p.yTicks = p.Y.Ticks(int(f.height() / 48))
	f.left += lines(len(p.yLabel), textSize) + widest(p.yTicks) + 9
	f.right -= 8
	if p.Heat != nil {
		p.zTicks = p.Heat.Scale.Ticks(int(f.height() / 48))
		f.right -= 12 + barWidth + widest(p.zTicks)
		if p.Heat.Name != "" {
			f.right -= lines(1, textSize)
		}
	}
	for n := int(f.width() / 65); ; n-- {
		p.xTicks = p.X.Ticks(n)
		if n <= 3 || float64(labelled(p.xTicks))*(widest(p.xTicks)+10) <= f.width() {
			break
		}
	}
	if p.Heat == nil { // room for the last label
		for _, t := range p.xTicks {
			end := f.left + p.X.Fraction(t.Value)*f.width() + textWidth(t.Label, tickSize)/2
			f.right -= max(0, end-(p.box.right-3))
		}
	}
	p.frame = rect{math.Round(f.left), math.Round(f.top), math.Round(f.right), math.Round(f.bottom)}
	return f.width() >= leastFrame
}

func widest(ticks []scene.Tick) float64 {
	w := 0.0
	for _, t := range ticks {
		w = max(w, textWidth(t.Label, tickSize))
	}
	return w
}

func labelled(ticks []scene.Tick) int {
	n := 0
	for _, t := range ticks {
		if t.Label != "" {
			n++
		}
	}
	return n
}

// x and y return the position of a value.
func (p *plot) x(v float64) float64 { return p.frame.left + far(p.X.Fraction(v))*p.frame.width() }
func (p *plot) y(v float64) float64 { return p.frame.bottom - far(p.Y.Fraction(v))*p.frame.height() }

// far keeps a position close enough for clipping to be accurate.
func far(fraction float64) float64 { return min(max(fraction, -1e9), 1e9) }
