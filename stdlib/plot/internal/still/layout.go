package still

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// Sizes, in pixels.
const (
	titleSize  = 13
	textSize   = 12 // 9 points
	tickSize   = 11
	noteSize   = 11
	tickHeight = 15 // of a line of tickSize

	margin       = 8
	barWidth     = 14 // of a colour bar
	leastFrame   = 40
	leastPicture = 310 // of height, with which a square picture fills a journal's column
	mostHeight   = 8000
)

// A page is a scene with a place for everything.
type page struct {
	width, height float64
	title         paragraph
	plots         []*plot
}

// A plot is a panel with its places.
type plot struct {
	scene.Panel
	box, frame rect // all of the panel, and the inside of its axes

	title, xLabel, yLabel, zLabel, notes paragraph
	xTicks, yTicks, zTicks               []scene.Tick

	unit   float64 // of a picture: the pixels for a length of 1
	legend legend
}

// A Layout holds the choices for one panel that its live chart follows.
type Layout struct {
	Width  float64      `json:"width"`  // of the frame
	Height float64      `json:"height"` // of the frame
	Legend legend       `json:"legend"`
	ZTicks []scene.Tick `json:"zTicks,omitempty"`
}

func (pg *page) layouts() (layouts []Layout) {
	for _, p := range pg.plots {
		layouts = append(layouts, Layout{p.frame.width(), p.frame.height(), p.legend, p.zTicks})
	}
	return layouts
}

func layOut(s *scene.Scene) (*page, error) {
	pg := &page{width: s.Width, title: wrap(s.Title, titleSize+1, s.Width-2*margin)}
	if pg.title != nil {
		pg.height = margin + pg.title.height()
	}
	width, height := s.Width/float64(s.Columns), s.Height/float64(s.Rows())
	if s.Sized {
		height -= pg.height / float64(s.Rows())
	}
	for panels := range slices.Chunk(s.Panels, s.Columns) {
		var row []*plot
		for i, panel := range panels {
			left := float64(i) * width
			row = append(row, newPlot(panel, rect{left, pg.height, left + width, pg.height + height}))
		}
		// A legend that finds no room inside moves above, which changes the frames of the row.
		for settled := false; !settled; {
			if !setFrames(row, height, s.Sized) {
				return nil, fmt.Errorf("the text leaves no room for the axes in %.3g × %.3g inches; choose a larger Size",
					s.Width/scene.PixelsPerInch, s.Height/scene.PixelsPerInch)
			}
			settled = true
			for _, p := range row {
				if p.legend.Side == scene.Inside && !p.placeLegend() {
					p.legend, settled = legendAbove(p.Legend, width-2*margin), false
				}
			}
		}
		pg.height = row[0].box.bottom
		pg.plots = append(pg.plots, row...)
	}
	if pg.height = math.Round(pg.height); pg.height > mostHeight {
		return nil, fmt.Errorf("the figure would be %.0f pixels high, and the limit is %d; use fewer rows, names or lines of text", pg.height, mostHeight)
	}
	return pg, nil
}

func newPlot(panel scene.Panel, box rect) *plot {
	room := box.width() - 2*margin
	p := &plot{
		Panel:  panel,
		box:    box,
		title:  wrap(panel.Title, titleSize, room),
		xLabel: wrap(panel.X.Label, textSize, 0.8*room),
		yLabel: wrap(panel.Y.Label, textSize, 0.75*box.height()),
	}
	if panel.Heat != nil {
		p.zLabel = wrap(panel.Heat.Name, textSize, 0.75*box.height())
	}
	for _, note := range panel.Notes {
		p.notes = append(p.notes, wrap(note, noteSize, room)...)
	}
	switch place := panel.Place; {
	case panel.Legend == nil || place.Side == scene.Hidden:
		p.legend.Side = scene.Hidden
	case place.Side == scene.Beside:
		p.legend = legendBeside(panel.Legend, room/2, 0.7*box.height())
	case place.Side == scene.Above, place.Side == scene.Anywhere && (panel.Picture || panel.Heat != nil):
		p.legend = legendAbove(panel.Legend, room)
	default:
		p.legend.Side = scene.Inside
	}
	return p
}

// setFrames lines up the frames of one row, and reports whether there is room.
// Unless its height is fixed, the row grows for its text, and shrinks around flat pictures.
func setFrames(row []*plot, height float64, fixed bool) bool {
	var above, below, needed float64
	for _, p := range row {
		above, below = max(above, p.above()), max(below, p.below())
	}
	for _, p := range row {
		frame := max(height-above-below, 0.72*height)
		if p.Picture {
			atFullWidth := (p.box.width() - 2*margin) * (p.Y.Max - p.Y.Min) / (p.X.Max - p.X.Min)
			frame = min(max(frame, 0.9*height, leastPicture), atFullWidth)
		}
		if p.legend.Side == scene.Beside {
			frame = max(frame, p.legend.Height)
		}
		needed = max(needed, frame, leastFrame)
	}
	if !fixed {
		height = math.Ceil(above + needed + below)
	}
	for _, p := range row {
		p.box.bottom = p.box.top + height
		if !p.setFrame(p.box.top+above, p.box.bottom-below) {
			return false
		}
	}
	return true
}

// above and below return the room that the text needs around the frame.
func (p *plot) above() float64 {
	room := margin + p.title.height() + 3
	if p.legend.Side == scene.Above {
		room += p.legend.Height + 2
	}
	return room
}

func (p *plot) below() float64 {
	axis := 5 + tickHeight + p.xLabel.height()
	if p.Picture {
		axis = 0
	}
	return axis + p.notes.height() + margin
}

// setFrame places the frame and its ticks, and reports whether there is room.
func (p *plot) setFrame(top, bottom float64) bool {
	f := rect{p.box.left + margin, top, p.box.right - margin, bottom}
	if p.legend.Side == scene.Beside {
		f.right -= p.legend.Width
	}
	if f.height() < leastFrame || p.legend.Side == scene.Beside && top+p.legend.Height > p.box.bottom {
		return false
	}
	if p.Picture {
		w, h := p.X.Max-p.X.Min, p.Y.Max-p.Y.Min
		p.unit = min(f.width()/w, f.height()/h)
		dx, dy := (f.width()-p.unit*w)/2, (f.height()-p.unit*h)/2
		p.frame = rect{f.left + dx, f.top + dy, f.right - dx, f.bottom - dy}
		return true
	}
	const labelPitch = 40 // on an upright axis
	p.yTicks = p.Y.Ticks(int(f.height() / labelPitch))
	f.left += p.yLabel.height() + widest(p.yTicks) + 9
	f.right -= 4
	if p.Heat != nil {
		p.zTicks = p.Heat.Scale.Ticks(int(f.height() / labelPitch))
		f.right -= 12 + barWidth + widest(p.zTicks) + p.zLabel.height()
	}
	p.xTicks = spread(p.X, f.width())
	if p.Heat == nil { // room for the last label
		for _, t := range p.xTicks {
			end := f.left + p.X.Fraction(t.Value)*f.width() + tickLabel(t).width()/2
			f.right -= max(0, end-(p.box.right-3))
		}
	}
	p.frame = rect{math.Round(f.left), math.Round(f.top), math.Round(f.right), math.Round(f.bottom)}
	return f.width() >= leastFrame
}

// spread returns as many ticks as a level axis has room for. Where even the
// fewest would touch, some lose their labels.
func spread(a scene.Axis, width float64) []scene.Tick {
	for n := int(width / 45); ; n-- {
		ticks, end, crowded := a.Ticks(n), math.Inf(-1), false
		for i, t := range ticks {
			x, half := a.Fraction(t.Value)*width, tickLabel(t).width()/2
			switch {
			case t.Label == "":
			case x-half < end+6:
				ticks[i].Label, crowded = "", true
			default:
				end = x + half
			}
		}
		if !crowded || n <= 3 {
			return ticks
		}
	}
}

func widest(ticks []scene.Tick) float64 {
	w := 0.0
	for _, t := range ticks {
		w = max(w, tickLabel(t).width())
	}
	return w
}

// x and y return the position of a value.
func (p *plot) x(v float64) float64 { return p.frame.left + far(p.X.Fraction(v))*p.frame.width() }
func (p *plot) y(v float64) float64 { return p.frame.bottom - far(p.Y.Fraction(v))*p.frame.height() }

// far keeps a position close enough for clipping to be accurate.
func far(fraction float64) float64 { return min(max(fraction, -1e9), 1e9) }
