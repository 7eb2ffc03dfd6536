package still

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// clipper cuts shapes to the frame.
func (p *plot) clipper() *draw.Canvas {
	const slack = 0.01 // keeps what lies on the frame
	f := p.frame
	return &draw.Canvas{Rectangle: vg.Rectangle{Min: pt(f.left-slack, f.top-slack), Max: pt(f.right+slack, f.bottom+slack)}}
}

// drawData draws the areas, the lines and markers over them, and the text over all.
func (p *plot) drawData(c canvas) {
	layers := map[scene.Kind]int{scene.Band: -1, scene.Bars: -1, scene.Text: 1}
	for layer := -1; layer <= 1; layer++ {
		for _, s := range p.Series {
			if layers[s.Kind] == layer {
				p.drawSeries(c, s)
			}
		}
	}
}

func (p *plot) drawSeries(c canvas, s scene.Series) {
	clip, f := p.clipper(), p.frame
	if s.Diameter > 0 {
		s.Size = min(s.Size, s.Diameter*p.unit)
	}
	line := func(pen pen, lines ...[]point) { c.stroke(pen, clip.ClipLinesXY(lines...)...) }
	switch s.Kind {
	case scene.HLine:
		if y := p.y(s.Y[0]); !math.IsNaN(y) {
			line(penOf(s), []point{pt(f.left, y), pt(f.right, y)})
		}
	case scene.VLine:
		if x := p.x(s.X[0]); !math.IsNaN(x) {
			line(penOf(s), []point{pt(x, f.top), pt(x, f.bottom)})
		}
	case scene.Line:
		for _, run := range p.runs(s.X, s.Y) {
			if len(run) == 1 && clip.Contains(run[0]) { // between two gaps
				c.disc(s.Color.RGB(), run[0], s.Size)
			}
			line(penOf(s), thin(run))
		}
	case scene.Band:
		upper := p.runs(s.X, s.Y2)
		for i, lower := range p.runs(s.X, s.Y) {
			if len(lower) == 1 {
				line(pen{color: tint(s), width: 3}, []point{lower[0], upper[i][0]})
			}
			slices.Reverse(upper[i])
			c.fill(tint(s), clip.ClipPolygonXY(append(thin(lower), thin(upper[i])...)))
			if s.Edged {
				line(penOf(s), thin(lower), thin(upper[i]))
			}
		}
	case scene.Text:
		p.annotate(c, s)
	case scene.Bars:
		if len(s.Y) == 0 {
			return
		}
		steps := []point{pt(p.x(s.X[0]), p.y(0))}
		for i, height := range s.Y {
			steps = append(steps, pt(p.x(s.X[i]), p.y(height)), pt(p.x(s.X[i+1]), p.y(height)))
		}
		steps = append(steps, pt(p.x(s.X[len(s.Y)]), p.y(0)))
		c.fill(tint(s), clip.ClipPolygonXY(steps))
		line(penOf(s), steps)
	case scene.Points:
		var bars [][]point
		for i, e := range s.Err {
			if e > 0 && clip.ContainsX(vg.Length(p.x(s.X[i]))) {
				bars = append(bars, errorBar(p.x(s.X[i]), p.y(s.Y[i]-e), p.y(s.Y[i]+e), s.Size)...)
			}
		}
		line(pen{color: s.Color.RGB(), width: 1.1}, bars...)
		if s.Joined {
			for _, run := range p.runs(s.X, s.Y) {
				line(penOf(s), thin(run))
			}
		}
		drawn := map[[2]int]bool{} // markers that would hide each other
		for i := range s.X {
			at, doubtful := pt(p.x(s.X[i]), p.y(s.Y[i])), s.Doubts != nil && s.Doubts[i] != ""
			if key := [2]int{int(2 * at.X), int(2 * at.Y)}; clip.Contains(at) && (!drawn[key] || doubtful) {
				drawn[key] = true
				look := s
				look.Open = s.Open || doubtful
				marker(c, look, at)
			}
		}
	}
}

// runs returns the positions of the points, split at the gaps.
func (p *plot) runs(xs, ys []float64) [][]point {
	var runs [][]point
	for i := range xs {
		if math.IsNaN(xs[i]) {
			continue
		}
		if i == 0 || math.IsNaN(xs[i-1]) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], pt(p.x(xs[i]), p.y(ys[i])))
	}
	return runs
}

// thin keeps the first, lowest, highest and last of consecutive points within a
// quarter of a pixel in x. The line looks the same, spikes included.
func thin(line []point) []point {
	var kept []point
	for first := 0; first < len(line); {
		last, low, high := first, first, first
		for last+1 < len(line) && math.Abs(float64(line[last+1].X-line[first].X)) < 0.25 {
			last++
			if line[last].Y < line[low].Y {
				low = last
			}
			if line[last].Y > line[high].Y {
				high = last
			}
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), last}) {
			kept = append(kept, line[i])
		}
		first = last + 1
	}
	return kept
}

func errorBar(x, from, to, markerSize float64) [][]point {
	w := 0.45 * markerSize
	return [][]point{{pt(x, from), pt(x, to)}, {pt(x-w, from), pt(x+w, from)}, {pt(x-w, to), pt(x+w, to)}}
}

func penOf(s scene.Series) pen {
	p := pen{color: s.Color.RGB(), width: s.Size}
	if s.Kind == scene.Points {
		p.width = scene.JoinWidth
	}
	switch s.Dash {
	case "dashed":
		p.dash = []float64{6, 3.5}
	case "dotted":
		p.dash = []float64{1.8, 2.6}
	}
	return p
}

func tint(s scene.Series) color.NRGBA {
	c := s.Color.RGB()
	c.A = 70
	return c
}

func marker(c canvas, s scene.Series, at point) {
	const rim = 1.3 // the width of a hollow marker's line
	radius, color := s.Size/2, s.Color.RGB()
	corners := scene.Corners[s.Marker]
	if corners == nil {
		if s.Open {
			c.disc(color, at, 1.12*radius)
			radius, color = max(1.12*radius-rim, radius/2), white
		}
		c.disc(color, at, radius)
		return
	}
	var polygon []point
	for _, corner := range corners {
		polygon = append(polygon, at.Add(pt(radius*corner[0], radius*corner[1])))
	}
	if !s.Open {
		c.fill(color, polygon)
		return
	}
	c.fill(white, polygon)
	c.stroke(pen{color: color, width: min(rim, radius/2)}, append(polygon, polygon[:2]...))
}

// annotate writes a text beside its point, and moves it to stay within the frame.
func (p *plot) annotate(c canvas, s scene.Series) {
	const distance = 5 // from the point, which clears a marker
	x, y, f := p.x(s.X[0]), p.y(s.Y[0]), p.frame
	if !p.clipper().Contains(pt(x, y)) {
		return
	}
	text := wrap(s.Text, tickSize, f.width()-2*distance)
	w, h := text.width(), text.height()
	x += float64(s.Side[0]) * (w/2 + distance)
	y -= float64(s.Side[1]) * (h/2 + distance/2)
	x, y = max(f.left+w/2+3, min(x, f.right-w/2-3)), max(f.top+h/2, min(y, f.bottom-h/2))
	text.draw(c, label{at: pt(x, y-h/2), anchor: 0.5, color: s.Color.RGB()})
}
