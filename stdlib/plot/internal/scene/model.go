package scene

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A Model is a picture of balls and sticks, which can be turned if it is solid and
// played if it has frames. A still shows it as series, and viewer.js draws the same from its JSON.
type Model struct {
	Looks  []Look  `json:"looks"`
	Balls  []Ball  `json:"balls"`
	Sticks []Stick `json:"sticks"`
	Frames []Frame `json:"frames,omitempty"`
	Rate   float64 `json:"rate,omitempty"` // frames a second

	// A solid model has three dimensions. It is seen with the third row of Upright upwards, turned about
	// that by Azimuth and from Elevation above, in radians. A flat one is seen along z.
	Solid     bool            `json:"solid,omitempty"`
	Upright   geometry.Matrix `json:"upright"`
	Azimuth   float64         `json:"azimuth"`
	Elevation float64         `json:"elevation"`
}

// A Look is what the balls or the sticks of one kind have in common.
type Look struct {
	Name     string  `json:"name,omitempty"`
	Color    Color   `json:"color"`
	Marker   string  `json:"marker,omitempty"`   // of a ball: circle or rect
	Diameter float64 `json:"diameter,omitempty"` // of a ball, on the axes
	Width    float64 `json:"width,omitempty"`    // of a stick, in pixels
	Dash     string  `json:"dash,omitempty"`
	Open     bool    `json:"open,omitempty"`
	// Layer puts it over all of lower layers, however far it is. Only layer 0 fades with distance.
	Layer int `json:"layer"`
}

// A Ball is a site or a particle.
type Ball struct {
	At   geometry.Vec
	Look int
}

// A Stick is a straight line.
type Stick struct {
	From, To geometry.Vec
	Look     int
}

// MarshalJSON implements json.Marshaler.
func (b Ball) MarshalJSON() ([]byte, error) { return packed(b.Look, b.At).MarshalJSON() }

// MarshalJSON implements json.Marshaler.
func (s Stick) MarshalJSON() ([]byte, error) { return packed(s.Look, s.From, s.To).MarshalJSON() }

// packed returns a look and coordinates, with no more digits than a screen can use.
func packed(look int, points ...geometry.Vec) Values {
	values := Values{float64(look)}
	for _, p := range points {
		values = append(values, Round(p[0], 6), Round(p[1], 6), Round(p[2], 6))
	}
	return values
}

// A Frame is one moment of a film.
type Frame struct {
	Caption string `json:"caption"`
	Looks   string `json:"looks"`  // a digit for each ball, in place of its own look
	Sticks  int    `json:"sticks"` // how many of the first are there
}

// Add appends a look, and returns its number.
func (m *Model) Add(l Look) int {
	m.Looks = append(m.Looks, l)
	return len(m.Looks) - 1
}

// at returns the model as it is in frame i.
func (m *Model) at(i int) *Model {
	moment := *m
	moment.Frames, moment.Sticks, moment.Balls = nil, m.Sticks[:m.Frames[i].Sticks], slices.Clone(m.Balls)
	for k := range moment.Balls {
		moment.Balls[k].Look = int(m.Frames[i].Looks[k] - '0')
	}
	return &moment
}

// view returns the matrix that takes a position to how far right, up and near it is.
func (m *Model) view() geometry.Matrix {
	if !m.Solid {
		return geometry.Rows(nil)
	}
	sinA, cosA := math.Sincos(m.Azimuth)
	sinE, cosE := math.Sincos(m.Elevation)
	view := geometry.Matrix{
		m.Upright.Apply(geometry.Vec{cosA, sinA, 0}),
		m.Upright.Apply(geometry.Vec{-sinA * sinE, cosA * sinE, cosE}),
		m.Upright.Apply(geometry.Vec{sinA * cosE, -cosA * cosE, sinE}),
	}
	return view.Transpose()
}

// A mark is a ball or a stick as it is seen. Both ends of a ball are its centre.
type mark struct {
	from, to geometry.Vec
	look     int
}

func (k mark) nearness() float64 { return (k.from[2] + k.to[2]) / 2 }

const (
	// mostSlabs bounds the series of a model. Marks are painted from far to near in
	// this many groups, and within a group by their look.
	mostSlabs = 120
	// fading is how far the colour of the farthest mark has gone towards that of the paper.
	fading = 0.55
)

// addTo puts the model, or its last frame, under the series of p. If p has
// no series or ranges of its own, it keeps the model for the viewer.
func (m *Model) addTo(p *Panel) {
	free := func(a Axis) bool { return !a.FixedMin && !a.FixedMax && !a.Log }
	if p.Series == nil && free(p.X) && free(p.Y) {
		p.Model = m
	}
	if last := len(m.Frames) - 1; last >= 0 {
		p.Notes = slices.Insert(p.Notes, 0, m.Frames[last].Caption)
		m = m.at(last)
	}
	view := m.view()
	var marks []mark
	for _, s := range m.Sticks {
		marks = append(marks, mark{view.Apply(s.From), view.Apply(s.To), s.Look})
	}
	for _, b := range m.Balls {
		marks = append(marks, mark{view.Apply(b.At), view.Apply(b.At), b.Look})
	}
	lo, hi := marks[0].from, marks[0].from
	for _, k := range marks {
		for i := range lo {
			lo[i], hi[i] = min(lo[i], k.from[i], k.to[i]), max(hi[i], k.from[i], k.to[i])
		}
	}
	var series []Series
	radius := 0.0
	for _, l := range m.Looks {
		radius = max(radius, l.Diameter/2)
	}
	for _, l := range m.Looks {
		if l.Name != "" { // for the legend alone, which shows the colour unfaded
			s := l.series(l.Color, 1)
			s.Name, s.X, s.Y = l.Name, Values{math.NaN()}, Values{math.NaN()}
			if l.Marker != "" {
				s.Size = 2 + 3*l.Diameter/radius
			}
			series = append(series, s)
		}
	}
	if p.Model != nil { // with room for whole balls
		p.X.Fix(lo[0]-1.2*radius, hi[0]+1.2*radius)
		p.Y.Fix(lo[1]-1.2*radius, hi[1]+1.2*radius)
	}

	slices.SortStableFunc(marks, func(a, b mark) int {
		if above, below := m.Looks[a.look].Layer, m.Looks[b.look].Layer; above != 0 || below != 0 {
			return above - below
		}
		return cmp.Compare(a.nearness(), b.nearness())
	})
	size := len(marks)
	if m.Solid {
		size = (size + mostSlabs - 1) / mostSlabs
	}
	for len(marks) > 0 {
		n, layer := 1, m.Looks[marks[0].look].Layer
		for n < min(size, len(marks)) && m.Looks[marks[n].look].Layer == layer {
			n++
		}
		faded := 0.0
		if layer == 0 && hi[2] > lo[2] {
			faded = fading * (hi[2] - marks[n/2].nearness()) / (hi[2] - lo[2])
		}
		for i, l := range m.Looks {
			own := slices.DeleteFunc(slices.Clone(marks[:n]), func(k mark) bool { return k.look != i })
			series = append(series, l.draw(own, faded, m.Solid)...)
		}
		marks = marks[n:]
	}
	p.Series = append(series, p.Series...)
}

// series returns an empty series of this look, with the balls at a share of their size.
func (l Look) series(c Color, share float64) Series {
	if l.Marker == "" {
		return Series{Kind: Line, Color: c, Size: l.Width, Dash: l.Dash}
	}
	const largest = 60 // pixels
	return Series{
		Kind: Points, Color: c, Marker: l.Marker, Open: l.Open, Size: largest * share, Diameter: l.Diameter * share,
	}
}

// draw returns the series of some marks. A solid ball has a dark rim, which sets it off from those behind.
func (l Look) draw(marks []mark, faded float64, solid bool) []Series {
	if len(marks) == 0 {
		return nil
	}
	paper := Color{"#ffffff", "#111111"}
	all := []Series{l.series(l.Color.mix(paper, faded), 1)}
	if solid && l.Marker != "" && !l.Open {
		rim := l.Color.mix(Color{"#000000", "#000000"}, 0.45)
		all = []Series{l.series(rim.mix(paper, faded), 1), l.series(all[0].Color, 0.88)}
	}
	var x, y Values
	for _, k := range marks {
		if last := len(x) - 1; l.Marker == "" && (last < 0 || x[last] != k.from[0] || y[last] != k.from[1]) {
			x, y = append(x, math.NaN(), k.from[0]), append(y, math.NaN(), k.from[1])
		}
		x, y = append(x, k.to[0]), append(y, k.to[1])
	}
	for i := range all {
		all[i].X, all[i].Y = x, y
	}
	return all
}

// mix returns the colour that lies a share of the way from c to other.
func (c Color) mix(other Color, share float64) Color {
	between := func(from, to string) string {
		a, b := parseHex(from), parseHex(to)
		channel := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
		return fmt.Sprintf("#%02x%02x%02x", channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B))
	}
	return Color{between(c.Light, other.Light), between(c.Dark, other.Dark)}
}
