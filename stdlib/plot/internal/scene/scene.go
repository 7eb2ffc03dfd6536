// Package scene is the model of a figure. It settles what the still and the
// live chart must agree on: colours, ranges, bins, and which values are left out.
//
// A Scene is also the JSON that the live chart's script reads.
package scene

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/typeset"
)

// PixelsPerInch relates a figure's size on paper to its size on a page.
const PixelsPerInch = 96

// PanelShape is the width of a well-shaped panel over its height.
const PanelShape = 4.0 / 3

const maxPanels = 64

// A Scene is a figure that is ready to be drawn.
type Scene struct {
	Title   string  `json:"title,omitempty"` // above all panels
	Width   float64 `json:"width"`           // in pixels
	Height  float64 `json:"height"`          // in pixels
	Sized   bool    `json:"-"`               // by the user, so that the height must not grow
	Columns int     `json:"columns"`
	Panels  []Panel `json:"panels"`

	// Maths holds each text of the scene that is not drawn as it was typed.
	Maths map[string]typeset.Text `json:"maths,omitempty"`
	// Markers holds the corners of the markers in use.
	Markers map[string][][2]float64 `json:"markers,omitempty"`
}

// A Draft is a panel as the user has described it.
type Draft struct {
	Title   string
	X, Y    Axis
	Series  []Series
	Heat    *Grid
	Picture bool // equal scales and no axes
	Notes   []string
	Legend  Place
	Model   *Model // under the series of a picture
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
	Legend  []Entry  `json:"legend,omitempty"`
	Place   Place    `json:"-"` // of the legend
	Model   *Model   `json:"-"` // if the series show that and nothing else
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
	Text   Kind = "text"  // at (X[0], Y[0])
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
	Marker string  `json:"marker,omitempty"` // circle, or a key of Corners
	Size   float64 `json:"size,omitempty"`   // of a marker or the width of a line, in pixels
	Dash   string  `json:"dash,omitempty"`   // dashed, dotted or empty
	Open   bool    `json:"open,omitempty"`
	Joined bool    `json:"joined,omitempty"`
	Edged  bool    `json:"edged,omitempty"` // a band with lines along its edges

	// Text is what a series of that kind says. Side is where it stands beside
	// its point: −1, 0 or 1 along x, and along y.
	Text string `json:"text,omitempty"`
	Side [2]int `json:"side,omitzero"`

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
// inches; zero chooses it, or only the height.
func New(title string, drafts []Draft, columns int, width, height float64) (*Scene, error) {
	if len(drafts) > maxPanels {
		return nil, fmt.Errorf("the figure has %d panels; the limit is %d", len(drafts), maxPanels)
	}
	s := &Scene{Title: title, Columns: columns, Sized: height > 0}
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
	s.collect()
	switch {
	case height > 0:
		s.Width, s.Height = math.Round(width*PixelsPerInch), math.Round(height*PixelsPerInch)
	case width > 0:
		s.Width = math.Round(width * PixelsPerInch)
		s.Height = math.Round(s.Width/float64(columns)/PanelShape) * float64(s.Rows())
	case len(drafts) == 1:
		s.Width, s.Height = 640, 420
	case columns <= 2:
		s.Width, s.Height = 440*float64(columns), 340*float64(s.Rows())
	default:
		s.Width, s.Height = 320*float64(columns), 290*float64(s.Rows())
	}
	return s, nil
}

// collect fills in Maths and Markers, and notes the formulas that cannot be set.
func (s *Scene) collect() {
	s.Maths, s.Markers = map[string]typeset.Text{}, map[string][][2]float64{}
	for i := range s.Panels {
		p := &s.Panels[i]
		texts := append([]string{p.Title, p.X.Label, p.Y.Label}, p.Notes...)
		if i == 0 {
			texts = append(texts, s.Title)
		}
		if p.Heat != nil {
			texts = append(texts, p.Heat.Name)
		}
		for _, series := range p.Series {
			texts = append(texts, series.Name, series.Text)
			if corners := Corners[series.Marker]; corners != nil {
				s.Markers[series.Marker] = corners
			}
		}
		for _, source := range texts {
			if !strings.Contains(source, "$") {
				continue
			}
			text := typeset.Parse(source)
			if text.Plain != source {
				s.Maths[source] = text
			}
			for _, problem := range text.Problems {
				if !slices.Contains(p.Notes, problem) {
					p.Notes = append(p.Notes, problem)
				}
			}
		}
	}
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
		lines = append(lines, typeset.Plain(s.Title))
	}
	for _, p := range s.Panels {
		var parts, names []string
		if p.Title != "" {
			parts = append(parts, typeset.Plain(p.Title))
		}
		if p.X.Label != "" && p.Y.Label != "" {
			parts = append(parts, typeset.Plain(p.Y.Label)+" against "+typeset.Plain(p.X.Label))
		}
		if p.Heat != nil && p.Heat.Name != "" {
			names = append(names, typeset.Plain(p.Heat.Name))
		}
		for _, entry := range p.Legend {
			names = append(names, typeset.Plain(entry.Name))
		}
		if names != nil {
			parts = append(parts, strings.Join(names, ", "))
		}
		lines = append(lines, strings.TrimSuffix("Figure: "+strings.Join(parts, "; "), ": "))
		for _, note := range p.Notes {
			lines = append(lines, typeset.Plain(note))
		}
	}
	return strings.Join(lines, "\n")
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
