package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine/internal/model"
	"github.com/tracerlab/tracerlab/engine/internal/walker"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

const (
	// leastSites and mostSites bound a box that the user did not ask for.
	leastSites, mostSites = 64, 1 << 21

	// headroom is how many times a chosen box holds the least box that it can be compared with.
	// One of ampleSites need hold none, as happens where a single cell is huge.
	headroom, ampleSites = 8, 1 << 15

	// margin is the share of the expected error that the first box may have as bias.
	margin = 0.7

	// A uniform gas mostly has less bias than the guess for it, and that is corrected twice as well.
	// Under a Precision its first box is for usualBias, the median K of docs/convergence.md.
	usualBias = 3
)

// FirstGuess returns the stage for a run of so many trajectories, or of at least so many if the
// options have a Precision.
func FirstGuess(ctx context.Context, gas lattice.Gas, opts *Options, trajectories int) (Stage, error) {
	dim := gas.Lattice.Dim()
	m, err := cellOf(gas)
	if err != nil {
		return Stage{}, err
	}
	cell := &m.Box
	f, scale := guessFactor(gas, cell), newTimeScale(gas)
	last := 10 * scale.Min
	if len(opts.Times) > 0 {
		last = opts.Times[len(opts.Times)-1]
	}
	expected := guessError(gas, last/scale.Start(), f) / math.Sqrt(float64(trajectories))
	g := Stage{Edges: opts.Box(dim), Stretch: 1, Tolerance: cmp.Or(opts.Precision, expected)}
	if opts.FixedBox() {
		return g, nil
	}
	walk, err := walker.Solve(ctx, &m)
	if err != nil {
		return Stage{}, err
	}
	tolerance := margin * g.Tolerance
	c, r := gas.Concentration, crowdOf(gas).mean/gas.TracerRate
	sites := guessBias(c, r, f) / tolerance
	if opts.Precision > 0 && len(gas.WhatIfs()) == 0 && r > 0 && cell.Periodic() == dim && uniformLattice(cell) {
		sites = min(sites, usualBias/tolerance) / 2
	}
	if cell.SingleFile() && c > 0 && !opts.Transport {
		// The MSD of a single file is that of the infinite chain until a disturbance has gone round.
		spread := cell.Spread()
		reach := math.Sqrt((spread[0] + spread[1] + spread[2]) * gas.TracerRate * max(r, 1-c) * last)
		sites = 6 * reach * float64(len(cell.Basis)) * cell.NetworkShare() / cell.Heights()[0]
	}
	g.Edges = chooseEdges(gas, &m, &walk, sites, f, tolerance)
	return g, nil
}

// Larger returns the edges of a box that is larger by at least a factor. In it, rounding changes
// an estimate by less than the relative tolerance, where correlations reduce it by the factor f.
func (p *Plan) Larger(gas lattice.Gas, factor, f, tolerance float64) [3]int {
	edges := chooseEdges(gas, &p.Job.Model, &p.Walk, factor*Explored(&p.Job.Model, &p.Walk), f, tolerance)
	for k, edge := range p.Job.Box.Edges {
		edges[k] = max(edges[k], edge)
	}
	return edges
}

// Elongated returns edges of which the one that a driven tracer crosses soonest is longer by at least
// a factor. The other arguments are those of Larger.
func (p *Plan) Elongated(gas lattice.Gas, edges [3]int, factor, f, tolerance float64) [3]int {
	inverse, axis := p.Job.Box.Cell.Inverse(), 0
	cells := inverse.Apply(p.Job.ForceDirection())
	for k := range p.Job.Box.Dim {
		if math.Abs(cells[k]) > 1.001*math.Abs(cells[axis]) {
			axis = k
		}
	}
	edges[axis] = int(math.Ceil(factor * float64(edges[axis])))
	for most := 2 * edges[axis]; edges[axis] < most; edges[axis]++ {
		census := CensusOf(gas, len(p.Job.Box.Basis)*edges[0]*edges[1]*edges[2])
		if census.Rounding(p.Job.CrowderRate/gas.TracerRate, f, true) <= tolerance/2 {
			break
		}
	}
	return edges
}

// Enlarged is Larger for a plan that has not yet run.
func (p *Plan) Enlarged(gas lattice.Gas, factor float64) [3]int {
	return p.Larger(gas, factor, guessFactor(gas, &p.Job.Box), margin*p.Tolerance)
}

// chooseEdges returns the least box in which the tracer explores so many sites, and which has room
// for smaller boxes to be compared with it.
func chooseEdges(gas lattice.Gas, m *model.Model, walk *walker.Walk, explored, f, tolerance float64) [3]int {
	b, aspect, least := m.Box, aspectOf(walk), leastEdges(m)
	r := crowdOf(gas).mean / gas.TracerRate
	// What is too rare to matter may be left out.
	common := gas
	if b.Dim > 1 && steepest*gas.BlockedFraction < tolerance {
		common.BlockedFraction = 0
	}
	if b.Dim > 1 && steepest*gas.Concentration < tolerance && len(gas.Species) == 0 {
		common.Concentration = 0
	}
	for size := 1; ; size += 1 + size/64 {
		for k := range b.Dim {
			b.Edges[k] = max(int(math.Ceil(aspect[k]*float64(size))), min(size, 2*least[k]))
			if b.Ends(k) {
				b.Edges[k] = least[k] // more layers would only repeat these
			}
		}
		census := CensusOf(gas, b.Sites())
		open := census.Crowders.Of + 1
		roomy := b.Cells() >= headroom*least[0]*least[1]*least[2] || b.Sites() >= ampleSites
		enough := roomy && open >= leastSites && CensusOf(common, b.Sites()).rarest() >= headroom &&
			open*b.NetworkShare()*walk.Share(b.Edges) >= explored
		if b.Sites() >= mostSites {
			return b.Edges
		} else if !enough {
			continue
		}
		for _, edges := range variations(&b) {
			if CensusOf(gas, len(b.Basis)*edges[0]*edges[1]*edges[2]).Rounding(r, f, true) <= tolerance/2 {
				return edges
			}
		}
	}
}

// variations returns the edges of a box, and then those of slightly larger ones, the least first.
//
// Boxes of one shape come in steps, and with a large cell the first that holds a nearly whole number
// of vacancies may be ten times too large. A cell of up to smallCell sites, as the built-in lattices
// have, keeps its shape, so that its box has a Size.
func variations(b *model.Box) [][3]int {
	const smallCell, reach = 3, 2
	all := [][3]int{b.Edges}
	for k := 0; k < b.Dim && len(b.Basis) > smallCell; k++ {
		for _, edges := range all {
			for more := 1; more <= reach && !b.Ends(k); more++ {
				edges[k]++
				all = append(all, edges)
			}
		}
	}
	slices.SortStableFunc(all, func(x, y [3]int) int { return x[0]*x[1]*x[2] - y[0]*y[1]*y[2] })
	return all
}

// aspectOf returns the edges of a box that the walker crosses about equally fast along each axis,
// as shares of the longest. Where they are within a factor of 2, all are 1.
func aspectOf(walk *walker.Walk) []float64 {
	d, shares := &walk.Tensor, []float64{1, 1, 1}
	for k := range shares {
		if share := math.Sqrt(d[k][k] / max(d[0][0], d[1][1], d[2][2])); walk.Widths[k] > 0 && share < 0.499 {
			shares[k] = float64(float32(share)) // its last bits must not depend on the processor
		}
	}
	return shares
}

// leastEdges returns the least box whose bias goes as 1/N. Where three jumps lead round the box,
// as on a cubic lattice of 3³ sites, it is over twice that. An interaction reaches a jump further
// at each end, and triples the bias of a square box of 5² sites. In three dimensions, a box that
// allowed for that would make each run five times as costly, so the error must.
//
// Across layers there is no such law. One cell is enough, or else twice the reach of the pairs.
func leastEdges(m *model.Model) [3]int {
	b, jumps := &m.Box, 3.0
	if !m.Has(model.NoInteraction) && (b.Dim < 3 || b.Periodic() < 3 && !b.Walled()) {
		jumps = 5
	}
	edges, step := edgesBeyond(b, jumps), edgesBeyond(b, 1)
	for k := range edges {
		if b.Ends(k) {
			edges[k] = 1
		}
	}
	inverse := b.Cell.Inverse()
	for _, p := range m.Partners {
		apart := geometry.Add(inverse.Apply(geometry.Sub(b.Basis[p.To], b.Basis[p.From])), geometry.Real(p.Shift))
		for k, cells := range apart {
			edges[k] = max(edges[k], int(2*math.Abs(cells)+1e-6)+step[k])
		}
	}
	return edges
}

// edgesBeyond returns the least box round which so many jumps do not lead.
func edgesBeyond(b *model.Box, jumps float64) [3]int {
	edges, inverse := [3]int{1, 1, 1}, b.Cell.Inverse()
	for _, s := range b.Slots {
		for k, cells := range inverse.Apply(s.Vector) {
			edges[k] = max(edges[k], int(jumps*math.Abs(cells)+1e-6)+1)
		}
	}
	return edges
}
