package scene

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/typeset"
)

// A Side says where a legend is, in relation to the axes.
type Side string

// The sides.
const (
	Anywhere Side = "" // inside if there is room, and else above
	Inside   Side = "inside"
	Above    Side = "above"
	Beside   Side = "beside"
	Hidden   Side = "hidden"
)

// A Place is where a legend is. Inside the axes, X runs from 0 at the left to 1
// at the right, and Y from 0 at the top to 1 at the bottom.
type Place struct {
	Side Side    `json:"side"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
}

var places = map[string]Place{
	"best": {}, "above": {Side: Above}, "beside": {Side: Beside}, "none": {Side: Hidden},
	"top left": {Inside, 0, 0}, "top": {Inside, 0.5, 0}, "top right": {Inside, 1, 0},
	"left": {Inside, 0, 0.5}, "center": {Inside, 0.5, 0.5}, "right": {Inside, 1, 0.5},
	"bottom left": {Inside, 0, 1}, "bottom": {Inside, 0.5, 1}, "bottom right": {Inside, 1, 1},
}

// ParsePlace reads the name of a place. It also knows those of Matplotlib, such as "upper center".
func ParsePlace(name string) (Place, error) {
	synonyms := strings.NewReplacer("upper", "top", "lower", "bottom", "centre", "center", "-", " ")
	usual := synonyms.Replace(strings.ToLower(name))
	if place, ok := places[strings.TrimSuffix(strings.TrimPrefix(usual, "center "), " center")]; ok {
		return place, nil
	}
	return Place{}, fmt.Errorf(`the place %q is unknown; use one such as "top left", "bottom" or "right", `+
		`or "above", "beside", "none" or "best"`, name)
}

// Swatch is the width of a legend's samples in pixels: three dashes.
const Swatch = 25

// An Entry is one name in a legend.
type Entry struct {
	Name string `json:"name"`
	// Samples show how the series of that name are drawn. Their X and Y are
	// pixels from the middle of the swatch, and a Band is a polygon.
	Samples []Series `json:"samples"`
}

// key returns what names have in common that read alike, as "r = 1" and "$r=1$" do.
func key(name string) string { return strings.ReplaceAll(typeset.Plain(name), "−", "-") }

// unifyNames spells each name as the first series does whose name reads alike.
func unifyNames(series []Series) {
	first := map[string]string{}
	for i, s := range series {
		k := key(s.Name)
		if _, ok := first[k]; !ok {
			first[k] = s.Name
		}
		series[i].Name = first[k]
	}
}

// entries returns the legend: the named series, grouped by name in order of appearance.
func (p *Panel) entries() (entries []Entry) {
	named := map[string][]Series{}
	for _, s := range p.Series {
		if s.Name == "" {
			continue
		}
		if named[s.Name] == nil {
			entries = append(entries, Entry{Name: s.Name})
		}
		named[s.Name] = append(named[s.Name], s)
	}
	for i, e := range entries {
		entries[i].Samples = samples(named[e.Name])
	}
	return entries
}

// samples returns each look among the series once. Lines that differ lie above
// each other, and markers side by side, so that none hides another.
func samples(series []Series) []Series {
	const (
		half, high = Swatch / 2.0, 4.5
		mostLooks  = 3 // of lines or of markers, for which a swatch has room
	)
	var areas, lines, markers []Series
	include := func(looks *[]Series, s Series) {
		if len(*looks) < mostLooks && !slices.ContainsFunc(*looks, func(o Series) bool {
			return o.Color == s.Color && o.Dash == s.Dash && o.Marker == s.Marker && o.Open == s.Open
		}) {
			*looks = append(*looks, s)
		}
	}
	line := func(s Series, width float64, x, y Values) Series {
		return Series{Kind: Line, Color: s.Color, Dash: s.Dash, Size: width, X: x, Y: y}
	}
	for _, s := range series {
		switch s.Kind {
		case Band, Bars:
			x, y := Values{-half, half, half, -half, -half}, Values{-high, -high, high, high, -high}
			if slices.ContainsFunc(areas, func(o Series) bool { return o.Color == s.Color }) {
				continue
			}
			areas = append(areas, Series{Kind: Band, Color: s.Color, X: x, Y: y})
			if s.Kind == Bars {
				areas = append(areas, line(s, s.Size, x, y))
			} else if s.Edged {
				areas = append(areas, line(s, s.Size, x[:2], y[:2]), line(s, s.Size, x[2:4], y[2:4]))
			}
		case Points:
			if s.Joined {
				include(&lines, line(s, JoinWidth, nil, nil))
			}
			look := Series{Kind: Points, Color: s.Color, Marker: s.Marker, Open: s.hollow()}
			look.Size = min(max(s.Size, 3), 7.5) // visible, and within a line of the legend
			if slices.ContainsFunc(s.Err, func(e float64) bool { return e > 0 }) {
				look.Err = Values{high + 0.5}
			}
			include(&markers, look)
		default:
			include(&lines, line(s, s.Size, nil, nil))
		}
	}
	offset := func(i, n int, pitch float64) float64 { return (float64(i) - float64(n-1)/2) * pitch }
	for i := range lines {
		y := offset(i, len(lines), high)
		lines[i].X, lines[i].Y = Values{-half, half}, Values{y, y}
	}
	for i := range markers {
		markers[i].X, markers[i].Y = Values{offset(i, len(markers), 2*high)}, Values{0}
	}
	return slices.Concat(areas, lines, markers)
}

// JoinWidth is the width in pixels of the line through markers that are Joined.
const JoinWidth = 1.2

// hollow reports whether every marker that is drawn is hollow.
func (s Series) hollow() bool {
	for i, doubt := range s.Doubts {
		if doubt == "" && !math.IsNaN(s.X[i]) {
			return s.Open
		}
	}
	return s.Open || s.Doubts != nil
}
