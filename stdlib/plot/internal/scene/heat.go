package scene

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Grid is the data of a heat map, with both coordinates rising.
type Grid struct {
	Holes bool // a NaN is meant to stay blank, and needs no note

	name string
	x, y []float64
	z    []float64 // row after row
}

// A Heat is a heat map that is ready to be drawn.
type Heat struct {
	Name    string   `json:"name"`
	X       Values   `json:"x"` // the edges of the columns
	Y       Values   `json:"y"` // the edges of the rows
	CenterX Values   `json:"centerX"`
	CenterY Values   `json:"centerY"`
	Z       Values   `json:"z"` // row after row; NaN is left blank
	Scale   Axis     `json:"scale"`
	Ramp    []string `json:"ramp"`
}

// NewGrid checks and copies the values z[j][i] at (x[i], y[j]).
func NewGrid(name string, x, y []float64, z [][]float64) (*Grid, error) {
	if len(z) == 0 || len(z[0]) == 0 {
		return nil, errors.New("z is empty")
	}
	if x == nil {
		x = indexes(len(z[0]))
	}
	if y == nil {
		y = indexes(len(z))
	}
	if len(z) != len(y) {
		return nil, fmt.Errorf("z has %d rows but y has %d values; z[j][i] belongs to x[i] and y[j]", len(z), len(y))
	}
	for j, row := range z {
		if len(row) != len(x) {
			return nil, fmt.Errorf("z[%d] has %d values but x has %d", j, len(row), len(x))
		}
	}
	g := &Grid{name: name, x: slices.Clone(x), y: slices.Clone(y)}
	flipX, errX := rise("x", g.x)
	flipY, errY := rise("y", g.y)
	if err := errors.Join(errX, errY); err != nil {
		return nil, err
	}
	for j := range z {
		if flipY {
			j = len(z) - 1 - j
		}
		g.z = append(g.z, z[j]...)
		if flipX {
			slices.Reverse(g.z[len(g.z)-len(x):])
		}
	}
	return g, nil
}

func indexes(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(i)
	}
	return v
}

// rise reverses v if it falls.
func rise(name string, v []float64) (reversed bool, err error) {
	reversed = v[0] > v[len(v)-1]
	for i := range v {
		if !(Axis{}).holds(v[i]) {
			return false, fmt.Errorf("%s[%d] is %v", name, i, v[i])
		}
		if i > 0 && (v[i] == v[i-1] || v[i] < v[i-1] != reversed) {
			return false, fmt.Errorf("%s[%d] is %v after %v; %s must rise or fall throughout", name, i, v[i], v[i-1], name)
		}
	}
	if reversed {
		slices.Reverse(v)
	}
	return reversed, nil
}

// Fits returns why the axes cannot show the grid, or nil.
func (g *Grid) Fits(x, y Axis) error {
	if !x.holds(g.x[0]) {
		return fmt.Errorf("x holds %v, which a logarithmic axis cannot show", g.x[0])
	}
	if !y.holds(g.y[0]) {
		return fmt.Errorf("y holds %v, which a logarithmic axis cannot show", g.y[0])
	}
	return nil
}

func (p *Panel) setHeat(g *Grid) error {
	if err := g.Fits(p.X, p.Y); err != nil {
		return err
	}
	h := &Heat{Name: g.name, X: between(p.X, g.x), Y: between(p.Y, g.y), CenterX: g.x, CenterY: g.y, Z: slices.Clone(g.z), Ramp: Ramp[:]}
	var lost losses
	var zs extent
	for i, z := range h.Z {
		if !h.Scale.holds(z) && (!g.Holes || !math.IsNaN(z)) {
			lost.count(h.Scale, z)
			h.Z[i] = math.NaN()
		}
	}
	zs.add(h.Scale, h.Z...)
	h.Scale.fit(zs, 0)
	p.Heat = h
	p.Notes = append(p.Notes, lost.notes("heat map", len(h.Z))...)
	return nil
}

// between returns edges that lie halfway between the centres on the axis.
func between(a Axis, centers []float64) Values {
	n := len(centers)
	if n == 1 {
		a.FixedMin, a.FixedMax = false, false
		a.fit(extent{centers[0], centers[0], true}, 0)
		return Values{a.Min, a.Max}
	}
	at := func(i int) float64 { return a.scaled(centers[i]) }
	e := make(Values, n+1)
	for i := 1; i < n; i++ {
		e[i] = a.unscaled((at(i-1) + at(i)) / 2)
	}
	e[0], e[n] = a.unscaled(at(0)-(at(1)-at(0))/2), a.unscaled(at(n-1)+(at(n-1)-at(n-2))/2)
	return e
}

// Cell returns the index of the cell between the edges that holds v, or -1.
func Cell(edges Values, v float64) int {
	i := sort.SearchFloat64s(edges, v)
	if i == len(edges) {
		return -1
	}
	return i - 1
}
