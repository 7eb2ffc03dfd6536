// Package scene is the model of a figure. It settles what the still and the
// live chart must agree on: colours, ranges, bins, and which values are left out.
//
// A Scene is also the JSON that the live chart's script reads.
package scene

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// PixelsPerInch relates a figure's size on paper to its size on a page.
const PixelsPerInch = 96

const maxPanels = 64

// A Scene is a figure that is ready to be drawn.
type Scene struct {
	Title   string  `json:"title,omitempty"` // above all panels
	Width   float64 `json:"width"`           // in pixels
	Height  float64 `json:"height"`          // in pixels
	Sized   bool    `json:"-"`               // by the user, so that the height must not grow
	Columns int     `json:"columns"`
	Panels  []Panel `json:"panels"`
}

// A Draft is a panel as the user has described it.
type Draft struct {
	Title   string
	X, Y    Axis
	Series  []Series
	Heat    *Grid
	Picture bool // equal scales and no axes
	Notes   []string
}

// A Panel is one set of axes. In its series NaN marks a gap, and every other
// value can be placed on its axis, but for the lower ends of bars and bands.
type Panel struct {
	Title   string   `json:"title,omitempty"`
	X       Axis     `json:"x"`
	Y       Axis     `json:"y"`
	Series  []Series `json:"series,omitempty"`
	Heat    *Heat    `json:"heat,omitempty"`
	Picture bool     `json:"picture,omitempty"`
	Notes   []string `json:"notes,omitempty"`
}

// A Kind is a way to draw a series.
type Kind string

// The kinds of series.
const (
	Line   Kind = "line"
	Points Kind = "points"
	Band   Kind = "band"  // between Y and Y2
	Bars   Kind = "bars"  // a draft has the values in X; a panel has edges in X and heights in Y
	HLine  Kind = "hline" // at Y[0]
	VLine  Kind = "vline" // at X[0]
)

// A Series is one set of data.
type Series struct {
	Kind   Kind    `json:"kind"`
	Name   string  `json:"name"`
	X      Values  `json:"x,omitempty"`
	Y      Values  `json:"y,omitempty"`
	Y2     Values  `json:"y2,omitempty"`
	Err    Values  `json:"err,omitempty"`
	Color  Color   `json:"color"`
	Marker string  `json:"marker,omitempty"` // circle, rect, triangle or diamond
	Size   float64 `json:"size,omitempty"`   // of a marker or the width of a line, in pixels
	Dash   string  `json:"dash,omitempty"`   // dashed, dotted or empty
	Open   bool    `json:"open,omitempty"`
	Joined bool    `json:"joined,omitempty"`

	// Diameter, in a picture, limits Size to this length on the axes, so that
	// markers shrink with the figure and do not run together.
	Diameter float64 `json:"diameter,omitempty"`

	// Doubts holds for each point why it may be off, or "". Such a point is hollow.
	Doubts []string `json:"doubts,omitempty"`

	SameColor bool `json:"-"`
	Density   bool `json:"-"`
	Bins      int  `json:"-"`
}

// Values are numbers whose JSON has null for NaN.
type Values []float64

// MarshalJSON implements json.Marshaler.
func (v Values) MarshalJSON() ([]byte, error) {
	b := []byte{'['}
	for i, x := range v {
		if i > 0 {
			b = append(b, ',')
		}
		if finite(x) {
			b = strconv.AppendFloat(b, x, 'g', -1, 64)
		} else {
			b = append(b, "null"...)
		}
	}
	return append(b, ']'), nil
}

// New makes a scene of the drafts, which it does not change. The size is in
// inches; zero chooses it.
func New(title string, drafts []Draft, columns int, width, height float64) (*Scene, error) {
	if len(drafts) > maxPanels {
		return nil, fmt.Errorf("the figure has %d panels; the limit is %d", len(drafts), maxPanels)
	}
	s := &Scene{Title: title, Columns: columns, Sized: width > 0}
	colors := painter{}
	for i, d := range drafts {
		p, err := resolve(d, colors)
		if err != nil && len(drafts) > 1 {
			err = fmt.Errorf("panel %d: %w", i+1, err)
		}
		if err != nil {
			return nil, err
		}
		s.Panels = append(s.Panels, p)
	}
	switch {
	case width > 0:
		s.Width, s.Height = math.Round(width*PixelsPerInch), math.Round(height*PixelsPerInch)
	case len(drafts) == 1:
		s.Width, s.Height = 640, 420
	case columns <= 2:
		s.Width, s.Height = 440*float64(columns), 340*float64(s.Rows())
	default:
		s.Width, s.Height = 320*float64(columns), 290*float64(s.Rows())
	}
	return s, nil
}

// Rows returns the number of rows of panels.
func (s *Scene) Rows() int { return (len(s.Panels) + s.Columns - 1) / s.Columns }

// Marks returns how many points, bars and cells the scene holds.
func (s *Scene) Marks() int {
	n := 0
	for _, p := range s.Panels {
		for _, series := range p.Series {
			n += len(series.X)
		}
		if p.Heat != nil {
			n += len(p.Heat.Z)
		}
	}
	return n
}

// String describes the scene: one line for each panel, and its notes.
func (s *Scene) String() string {
	var lines []string
	if s.Title != "" {
		lines = append(lines, s.Title)
	}
	for _, p := range s.Panels {
		var parts, names []string
		if p.Title != "" {
			parts = append(parts, p.Title)
		}
		if p.X.Label != "" && p.Y.Label != "" {
			parts = append(parts, p.Y.Label+" against "+p.X.Label)
		}
		if p.Heat != nil && p.Heat.Name != "" {
			names = append(names, p.Heat.Name)
		}
		for _, entry := range p.Legend() {
			names = append(names, entry[0].Name)
		}
		if names != nil {
			parts = append(parts, strings.Join(names, ", "))
		}
		lines = append(lines, strings.TrimSuffix("Figure: "+strings.Join(parts, "; "), ": "))
		lines = append(lines, p.Notes...)
	}
	return strings.Join(lines, "\n")
}

// Legend returns the named series, grouped by name in order of appearance.
func (p Panel) Legend() [][]Series {
	var entries [][]Series
	index := map[string]int{}
	for _, s := range p.Series {
		if s.Name == "" {
			continue
		}
		i, ok := index[s.Name]
		if !ok {
			i = len(entries)
			index[s.Name] = i
			entries = append(entries, nil)
		}
		entries[i] = append(entries[i], s)
	}
	return entries
}

// Round returns x to the given number of significant digits.
func Round(x float64, digits int) float64 {
	y, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return y
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
