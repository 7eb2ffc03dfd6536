package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// A Style changes how one series looks. It is one of the constants below, or a
// colour: "blue", "red", "green", "purple", "orange", "sky", "black", "grey"
// or "#rrggbb". The named colours are safe for colour-blind readers, and adapt
// to a dark page.
type Style string

// The styles other than colours.
const (
	Dashed    Style = "dashed"
	Dotted    Style = "dotted"
	Open      Style = "open"       // hollow markers
	Joined    Style = "joined"     // a line through the points
	SameColor Style = "same color" // as the series before
	Density   Style = "density"    // a histogram of area 1, in place of counts
)

// The sides of its point on which a Text can stand. Two may be combined.
const (
	Above Style = "above"
	Below Style = "below"
	Left  Style = "left"
	Right Style = "right"
)

// Line adds straight segments through the points (x[i], y[i]), in their order.
// The name goes in the legend, unless it is empty.
func (f *Figure) Line(name string, x, y []float64, styles ...Style) *Figure {
	return f.add("Line", scene.Series{Kind: scene.Line, Name: name, X: x, Y: y}, styles, column{"y", y})
}

// Curve adds the graph of y from x = lo to hi, both included. It calls y at
// once, at 201 points. They are evenly spaced, but in the logarithm if lo is
// positive and hi is over 50 times as large.
func (f *Figure) Curve(name string, lo, hi float64, y func(x float64) float64, styles ...Style) *Figure {
	if y == nil {
		return f.reject(call("Curve", name), "the function is nil")
	}
	if !(lo < hi) || math.IsInf(hi-lo, 0) {
		return f.reject(call("Curve", name),
			"x runs from %v to %v; both must be finite and the first the smaller", lo, hi)
	}
	const points = 201
	xs := Linspace(lo, hi, points)
	if lo > 0 && hi > 50*lo {
		xs = Logspace(lo, hi, points)
	}
	ys := make([]float64, points)
	for i, x := range xs {
		ys[i] = y(x)
	}
	return f.add("Curve", scene.Series{Kind: scene.Line, Name: name, X: xs, Y: ys}, styles)
}

// Points adds a marker at each (x[i], y[i]).
func (f *Figure) Points(name string, x, y []float64, styles ...Style) *Figure {
	return f.add("Points", scene.Series{Kind: scene.Points, Name: name, X: x, Y: y}, styles, column{"y", y})
}

// ErrorBars adds markers with bars from y[i] − err[i] to y[i] + err[i].
func (f *Figure) ErrorBars(name string, x, y, err []float64, styles ...Style) *Figure {
	if i := slices.IndexFunc(err, func(e float64) bool { return e < 0 }); i >= 0 {
		return f.reject(call("ErrorBars", name), "err[%d] is %v; it must not be negative", i, err[i])
	}
	s := scene.Series{Kind: scene.Points, Name: name, X: x, Y: y, Err: err}
	return f.add("ErrorBars", s, styles, column{"y", y}, column{"err", err})
}

// Band shades the region between the curves lo and hi.
func (f *Figure) Band(name string, x, lo, hi []float64, styles ...Style) *Figure {
	s := scene.Series{Kind: scene.Band, Name: name, X: x, Y: lo, Y2: hi}
	return f.add("Band", s, styles, column{"lo", lo}, column{"hi", hi})
}

// HLine adds a horizontal line across the axes, grey and dashed by default.
func (f *Figure) HLine(name string, y float64, styles ...Style) *Figure {
	return f.add("HLine", scene.Series{Kind: scene.HLine, Name: name, Y: []float64{y}}, styles)
}

// VLine adds a vertical line across the axes, grey and dashed by default.
func (f *Figure) VLine(name string, x float64, styles ...Style) *Figure {
	return f.add("VLine", scene.Series{Kind: scene.VLine, Name: name, X: []float64{x}}, styles)
}

// Text writes on the axes, centred on the point (x, y), or beside it with the
// styles Above, Below, Left and Right. It is black unless it is given a colour.
func (f *Figure) Text(text string, x, y float64, styles ...Style) *Figure {
	return f.add("Text", scene.Series{Kind: scene.Text, Text: text, X: []float64{x}, Y: []float64{y}}, styles)
}

// Histogram adds the counts of values in bins of equal width on the x axis,
// linear or logarithmic. With bins = 0 it chooses their number, and centres
// them on whole numbers if all values are whole.
func (f *Figure) Histogram(name string, values []float64, bins int, styles ...Style) *Figure {
	if bins < 0 || bins > scene.MaxBins {
		return f.reject(call("Histogram", name), "bins is %d; it must be from 0 to %d", bins, scene.MaxBins)
	}
	return f.add("Histogram", scene.Series{Kind: scene.Bars, Name: name, X: values, Bins: bins}, styles)
}

// HeatMap colours the cell around each (x[i], y[j]) by z[j][i]: z has one row
// for each y. The name labels the colour bar. x and y must each rise or fall
// throughout; nil stands for 0, 1, 2 and so on. A figure holds one heat map.
func (f *Figure) HeatMap(name string, x, y []float64, z [][]float64) *Figure {
	if f.panel.Heat != nil {
		return f.reject(call("HeatMap", name), "the figure already has a heat map; use Panels to show two")
	}
	if f.panels != nil {
		return f.reject(call("HeatMap", name), "add data to a figure before it becomes a panel")
	}
	grid, err := scene.NewGrid(name, x, y, z)
	if err == nil {
		err = grid.Fits(f.panel.X, f.panel.Y)
	}
	if err != nil {
		return f.reject(call("HeatMap", name), "%w", err)
	}
	f.panel.Heat = grid
	return f.changed().corrected(call("HeatMap", name))
}

// A column is an argument that must be as long as x.
type column struct {
	name   string
	values []float64
}

func (f *Figure) add(method string, s scene.Series, styles []Style, columns ...column) *Figure {
	what := call(method, s.Name+s.Text)
	if f.panels != nil {
		return f.reject(what, "add data to a figure before it becomes a panel")
	}
	for _, c := range columns {
		if len(c.values) != len(s.X) {
			return f.reject(what, "x has %d values but %s has %d", len(s.X), c.name, len(c.values))
		}
	}
	for _, style := range styles {
		if err := style.apply(&s); err != nil {
			return f.reject(what, "%w", err)
		}
	}
	s.X, s.Y, s.Y2, s.Err = slices.Clone(s.X), slices.Clone(s.Y), slices.Clone(s.Y2), slices.Clone(s.Err)
	f.panel.Series = append(f.panel.Series, s)
	return f.changed().corrected(what)
}

func (style Style) apply(s *scene.Series) error {
	switch style {
	case Dashed, Dotted:
		s.Dash = string(style)
	case Open:
		s.Open = true
	case Joined:
		s.Joined = true
	case SameColor:
		s.SameColor = true
	case Density:
		if s.Kind != scene.Bars {
			return fmt.Errorf("the style Density is for histograms")
		}
		s.Density = true
	case Above, Below, Left, Right:
		if s.Kind != scene.Text {
			return fmt.Errorf("the style %q is for Text", string(style))
		}
		side := map[Style][2]int{Above: {0, 1}, Below: {0, -1}, Left: {-1, 0}, Right: {1, 0}}[style]
		s.Side = [2]int{cmp.Or(side[0], s.Side[0]), cmp.Or(side[1], s.Side[1])}
	default:
		color, ok := scene.ParseColor(string(style))
		if !ok {
			return fmt.Errorf("the style %q is unknown; use Dashed, Dotted, Open, Joined, SameColor, Density, or a colour: %s or #rrggbb",
				string(style), scene.ColorNames())
		}
		s.Color = color
	}
	return nil
}

// Linspace returns n evenly spaced numbers from lo to hi, both included. They
// are rounded to 15 digits, so that Linspace(0.1, 0.9, 9) holds exactly 0.3.
// It panics if n is negative.
func Linspace(lo, hi float64, n int) []float64 {
	return spaced("Linspace", lo, hi, n, func(t float64) float64 { return between(lo, hi, t) })
}

// Logspace returns n numbers from lo to hi, both included, that are evenly
// spaced on a logarithmic axis: Logspace(1, 100, 3) is 1, 10, 100. It panics if
// n is negative, or if lo or hi is not positive.
func Logspace(lo, hi float64, n int) []float64 {
	if !(lo > 0 && hi > 0) {
		panic(fmt.Sprintf("plot.Logspace: the ends are %v and %v; they must be positive values, not exponents", lo, hi))
	}
	a, b := math.Log10(lo), math.Log10(hi)
	return spaced("Logspace", lo, hi, n, func(t float64) float64 { return scene.Round(math.Pow(10, between(a, b, t)), 15) })
}

// between returns the value at the share t of the way from a to b, without the
// digits that are noise beside the larger of them.
func between(a, b, t float64) float64 {
	x := a*(1-t) + b*t
	digits := 15 + math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(max(math.Abs(a), math.Abs(b))))
	switch {
	case x == 0 || digits < 1:
		return 0
	case digits <= 15:
		return scene.Round(x, int(digits))
	}
	return x
}

func spaced(name string, lo, hi float64, n int, at func(t float64) float64) []float64 {
	if n < 0 {
		panic(fmt.Sprintf("plot.%s: n is %d; it must not be negative", name, n))
	}
	xs := make([]float64, n)
	for i := range xs {
		switch i {
		case 0:
			xs[i] = lo
		case n - 1:
			xs[i] = hi
		default:
			xs[i] = at(float64(i) / float64(n-1))
		}
	}
	return xs
}
