// Package network puts a lattice into the form that the theory computes with:
// its smallest cell, on the axes that suit diffusion, with each bond listed once.
package network

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A Bond is a jump and its reverse.
type Bond struct {
	From, To int
	Shift    geometry.Shift // the cell of To, counted from the cell of From
	Rate     float64        // relative to the fastest bond
	Vector   geometry.Vec   // the Cartesian displacement

	// Step is the displacement in cells, once the sites have been moved to where
	// the jumps of each sum to zero. No long-time result depends on that move.
	Step geometry.Vec
}

// A Weight says how a site's mean occupation p differs from the mean c of all sites. Without site energies
// both numbers are 1.
type Weight struct {
	Tracer  float64 // p/c: how often the tracer is there
	Crowder float64 // p(1−p) / c(1−c): the variance of the occupation
}

// Even is the weight of each site if there are no site energies.
var Even = Weight{1, 1}

// A Net is a periodic network. Its Dim may be less than that of the space, as for a layer of a crystal.
type Net struct {
	Dim, Sites int
	Cell       geometry.Matrix
	Bonds      []Bond
	Unit       float64 // the rate of the fastest bond in the lattice's definition

	// Weights holds one for each site.
	Weights []Weight

	// Free is the diffusion tensor of a lone walker, in cells. Relax sets it.
	Free geometry.Matrix
}

// New returns the network of l, in the cell of its definition.
func New(l *lattice.Lattice) *Net {
	n := &Net{Dim: l.Dim(), Sites: len(l.Sites()), Cell: geometry.Rows(l.Cell())}
	n.Weights = slices.Repeat([]Weight{Even}, n.Sites)
	for _, j := range l.Jumps() {
		if forward(j.From, j.To, j.Shift) {
			n.Bonds = append(n.Bonds, Bond{From: j.From, To: j.To, Shift: j.Shift, Rate: j.Rate, Vector: j.Vector})
		}
	}
	n.normalise(1)
	return n
}

// normalise makes the rates, which are in the given unit, relative to the fastest.
func (n *Net) normalise(unit float64) {
	var fastest float64
	for _, b := range n.Bonds {
		fastest = max(fastest, b.Rate)
	}
	for i := range n.Bonds {
		n.Bonds[i].Rate /= fastest
	}
	n.Unit = unit * fastest
}

// Uniform reports whether all sites have the same mean occupation.
func (n *Net) Uniform() bool {
	return !slices.ContainsFunc(n.Weights, func(w Weight) bool { return w != Even })
}

// forward holds for exactly one of a jump and its reverse.
func forward(from, to int, shift geometry.Shift) bool {
	return from < to || from == to && slices.Compare(shift[:], []int{0, 0, 0}) > 0
}

// Reverse returns b in the other direction.
func (b Bond) Reverse() Bond {
	return Bond{b.To, b.From, geometry.Scale(-1, b.Shift), b.Rate, geometry.Scale(-1, b.Vector), geometry.Scale(-1, b.Step)}
}

// Jumps returns, for each site, the bonds that leave it.
func (n *Net) Jumps() [][]Bond {
	jumps := make([][]Bond, n.Sites)
	for _, b := range n.Bonds {
		jumps[b.From] = append(jumps[b.From], b)
		jumps[b.To] = append(jumps[b.To], b.Reverse())
	}
	return jumps
}

// Bare returns the Cartesian tensor ½⟨Σ w b b⟩, to which f = 1 refers.
func (n *Net) Bare() geometry.Matrix {
	return n.moment(func(b *Bond) geometry.Vec { return b.Vector })
}

func (n *Net) moment(vector func(*Bond) geometry.Vec) (m geometry.Matrix) {
	for i := range n.Bonds {
		v := vector(&n.Bonds[i])
		for k := range m {
			m[k] = geometry.Add(m[k], geometry.Scale(n.Bonds[i].Rate*v[k]/float64(n.Sites), v))
		}
	}
	return m
}

// Cartesian converts a tensor that is given in cells.
func (n *Net) Cartesian(t geometry.Matrix) (c geometry.Matrix) {
	columns := n.Cell.Transpose()
	for i := range c {
		for j := range i + 1 {
			c[i][j] = geometry.Dot(t.Apply(columns[i]), columns[j])
			c[j][i] = c[i][j]
		}
	}
	return c
}

// Trace returns the sum of the diagonal.
func Trace(m geometry.Matrix) float64 { return m[0][0] + m[1][1] + m[2][2] }

// Slowest returns the least rate.
func (n *Net) Slowest() float64 {
	least := 1.0
	for _, b := range n.Bonds {
		least = min(least, b.Rate)
	}
	return least
}

// SingleFile reports whether the network is a chain, on which no particle can
// pass another. It is connected, so that means two jumps from each site.
func (n *Net) SingleFile() bool {
	return n.Dim == 1 && !slices.ContainsFunc(n.Jumps(), func(j []Bond) bool { return len(j) != 2 })
}

// Relax sets Step and Free, and chooses the cell's axes so that a walker needs
// about the least time to cross each. Fast directions then lie along the axes,
// however skewed the definition was. It takes time of order Sites³.
func (n *Net) Relax() {
	n.relaxSteps()
	for range 4 {
		n.Free = n.moment(func(b *Bond) geometry.Vec { return b.Step })
		_, u := geometry.Reduce(n.metric(), n.Dim)
		if u == geometry.Rows(nil) {
			return
		}
		inverse := u.Inverse()
		for i := range n.Bonds {
			b := &n.Bonds[i]
			b.Shift = geometry.Round(inverse.Apply(geometry.Real(b.Shift)))
		}
		n.Cell = geometry.Matrix{n.Cell.Apply(u[0]), n.Cell.Apply(u[1]), n.Cell.Apply(u[2])}
		n.relaxSteps()
	}
	n.Free = n.moment(func(b *Bond) geometry.Vec { return b.Step })
}

// metric returns the cell's vectors in the coordinates that make Free the unit tensor.
func (n *Net) metric() geometry.Matrix {
	l := geometry.Rows(nil) // Free = l·lᵀ
	for i := range n.Dim {
		for j := range i + 1 {
			rest := n.Free[i][j]
			for k := range j {
				rest -= l[i][k] * l[j][k]
			}
			if j < i {
				l[i][j] = rest / l[j][j]
			} else {
				l[i][i] = math.Sqrt(max(rest, 1e-12*n.Free[i][i]))
			}
		}
	}
	inverse := l.Inverse()
	return inverse.Transpose()
}

// relaxSteps solves the cell's Laplace equation by eliminating one site after
// another. Each pivot is summed from the remaining conductances, never found by
// subtraction, so weak bonds keep their digits.
func (n *Net) relaxSteps() {
	conductance := make([][]float64, n.Sites) // to the sites of lower number
	for i := range conductance {
		conductance[i] = make([]float64, i)
	}
	// Number the cells along the fastest bonds, whose pull would otherwise drown the others'.
	cell := n.treeCells()
	pull := make([]geometry.Vec, n.Sites)
	for i := range n.Bonds {
		b := &n.Bonds[i]
		b.Step = geometry.Real(geometry.Sub(geometry.Add(cell[b.From], b.Shift), cell[b.To]))
		if b.From != b.To {
			conductance[max(b.From, b.To)][min(b.From, b.To)] += b.Rate
			pull[b.From] = geometry.Add(pull[b.From], geometry.Scale(b.Rate, b.Step))
			pull[b.To] = geometry.Sub(pull[b.To], geometry.Scale(b.Rate, b.Step))
		}
	}
	for k := n.Sites - 1; k > 0; k-- {
		pivot := floats.Sum(conductance[k])
		for i, c := range conductance[k] {
			if c != 0 {
				floats.AddScaled(conductance[i], c/pivot, conductance[k][:i])
				pull[i] = geometry.Add(pull[i], geometry.Scale(c/pivot, pull[k]))
			}
		}
	}
	place := make([]geometry.Vec, n.Sites)
	for k := 1; k < n.Sites; k++ {
		for i, c := range conductance[k] {
			pull[k] = geometry.Add(pull[k], geometry.Scale(c, place[i]))
		}
		place[k] = geometry.Scale(1/floats.Sum(conductance[k]), pull[k])
	}
	for i := range n.Bonds {
		b := &n.Bonds[i]
		b.Step = geometry.Add(b.Step, geometry.Sub(place[b.To], place[b.From]))
	}
}

// treeCells returns the cell in which the tree of fastest bonds from site 0 meets each site.
func (n *Net) treeCells() []geometry.Shift {
	jumps := n.Jumps()
	cell := make([]geometry.Shift, n.Sites)
	best := make([]float64, n.Sites) // the fastest bond from the tree; −1 once in it
	for site := 0; best[site] >= 0; site = floats.MaxIdx(best) {
		best[site] = -1
		for _, j := range jumps[site] {
			if best[j.To] >= 0 && j.Rate > best[j.To] {
				best[j.To], cell[j.To] = j.Rate, geometry.Add(cell[site], j.Shift)
			}
		}
	}
	return cell
}

// Rates are those of the tracer and the crowders, in the only combinations that matter.
type Rates struct {
	Tracer, Crowder float64 // r_T(1−c) and r_C, divided by their sum
	Odds            float64 // c/(1−c)
}

// NewRates returns the rates of g. Beyond a ratio of 1e100 nothing changes, so they stop there.
func NewRates(g lattice.Gas) Rates { return Filling{g.Concentration, 1 - g.Concentration}.Rates(g) }

// A Filling is a mean occupation c, and 1−c with all its digits.
type Filling struct{ Filled, Vacant float64 }

// Rates returns the rates of g at the filling f.
func (f Filling) Rates(g lattice.Gas) Rates {
	ratio := min(g.CrowderRate/g.TracerRate/f.Vacant, 1e100)
	return Rates{Tracer: 1 / (1 + ratio), Crowder: ratio / (1 + ratio), Odds: f.Filled / f.Vacant}
}
