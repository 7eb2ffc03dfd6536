// Package torus minimises the variational form on periodic boxes of growing
// size, and extrapolates to the infinite lattice. It gives the second order, and
// the first where a cell has too many sites for the zone integrals.
package torus

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/numeric"
)

const (
	maxUnknowns = 18e6   // on one torus: about 1 GB
	maxTable    = 6e7    // entries of the box's tables
	maxWork     = 1.5e11 // of one series, in about nanoseconds
	maxRatio    = 1e12   // of the fastest bond to the slowest
)

// A plan says when a series of tori stops. Errors are relative.
type plan struct {
	order     int
	aim       float64 // the error at which it stops
	tolerance float64 // the error that will do once a torus has more than easy unknowns
	easy      float64

	// excess is how far the first order on the latest torus is above the infinite lattice's.
	excess float64
}

// mostExcess tells a torus that is shorter than the crowders' disturbance reaches. Values on
// such tori can agree well with each other, and be far from the limit.
const mostExcess = 0.25

// FirstOrder returns the diffusion tensor in cells, in units of r_T(1−c), and an
// estimate of its relative error, which is at most 1e-5. It gives up after the
// share effort of the limit of work.
func FirstOrder(ctx context.Context, n *network.Net, r network.Rates, effort float64, report func(float64)) (geometry.Matrix, float64, error) {
	p := plan{order: 1, aim: 1e-7, tolerance: 1e-5, easy: 4e5}
	budget := effort * maxWork
	t, spread, err := p.run(n, r, report, func(box *network.Box, report func(float64)) (geometry.Matrix, error) {
		return newForm(box, r, 1, &budget).tensor(ctx, report)
	})
	if err == nil && spread > p.tolerance {
		err = fmt.Errorf("%w: the largest torus within the limit leaves an error of %.1g", numeric.ErrUnconverged, spread)
	}
	return t, spread, err
}

// SecondOrder returns the ratio of the second order to the first, and an
// estimate of its relative error, which the caller must judge. The ratio
// depends less on the size of the torus than either order does. The first order
// on the infinite lattice has the correlation factor f.
func SecondOrder(ctx context.Context, n *network.Net, r network.Rates, f float64, report func(float64)) (ratio, spread float64, err error) {
	p := plan{order: 2, aim: 5e-5, easy: [3]float64{1e5, 1e5, 6e5}[n.Dim-1]}
	budget := maxWork
	t, spread, err := p.run(n, r, report, func(box *network.Box, report func(float64)) (geometry.Matrix, error) {
		first, err := newForm(box, r, 1, &budget).tensor(ctx, func(float64) {})
		if err != nil {
			return first, err
		}
		second, err := newForm(box, r, 2, &budget).trace(ctx, report)
		p.excess = network.Trace(n.Cartesian(first))/network.Trace(n.Bare())/f - 1
		p.tolerance = min(5e-3, 2.5e-4*network.Trace(n.Bare())/second) // the second term is 2.5e-4 in f
		return geometry.Matrix{{second / network.Trace(n.Cartesian(first))}}, err
	})
	return t[0][0], spread, err
}

// A stage is one torus of a series.
type stage struct {
	size     geometry.Shift
	scale    float64 // the size, in multiples of the series' shape
	unknowns float64
}

// stages lists the tori within the limits. All have one shape, which a walker
// takes about the same time to cross along each axis. Where too few of those fit,
// a shape up to three times shorter will do.
func (p *plan) stages(n *network.Net) (stages []stage) {
	for _, shorter := range []float64{1, 1.5, 2, 3} {
		if stages = p.shaped(n, shorter); len(stages) >= minStages {
			break
		}
	}
	return stages
}

func (p *plan) shaped(n *network.Net, shorter float64) (stages []stage) {
	slowest := math.Inf(1)
	for k := range n.Dim {
		slowest = min(slowest, n.Free[k][k])
	}
	for scale := 1; ; scale += max(1, scale/4) {
		size, cells := geometry.Shift{1, 1, 1}, 1.0
		for k := range n.Dim {
			size[k] = scale * max(1, int(math.Round(min(math.Sqrt(n.Free[k][k]/slowest)/shorter, maxUnknowns))))
			cells *= float64(size[k])
		}
		sites := cells * float64(n.Sites)
		unknowns := float64(n.Sites) * sites
		if p.order == 2 {
			unknowns *= (sites + 1) / 2
		}
		if unknowns > maxUnknowns || cells*float64(2*len(n.Bonds))+sites*float64(n.Shifts()) > maxTable {
			return stages
		}
		if !folds(n, size) {
			stages = append(stages, stage{size, float64(scale), unknowns})
		}
	}
}

// folds reports whether, on a torus of the given size, a jump leads back to its
// start or two jumps from one site have the same end.
func folds(n *network.Net, size geometry.Shift) bool {
	type end struct {
		site int
		cell geometry.Shift
	}
	for from, jumps := range n.Jumps() {
		seen := map[end]bool{{site: from}: true}
		for _, j := range jumps {
			e := end{j.To, network.Wrap(j.Shift, size)}
			if seen[e] {
				return true
			}
			seen[e] = true
		}
	}
	return false
}

// minStages is the least number of tori that shows the error of an extrapolation.
const minStages = 3

func (p *plan) run(n *network.Net, r network.Rates, report func(float64), solve func(*network.Box, func(float64)) (geometry.Matrix, error)) (limit geometry.Matrix, spread float64, err error) {
	if n.Slowest() < 1/maxRatio {
		return limit, 0, fmt.Errorf("the fastest jump has %.2g times the rate of the slowest; the limit on tori is %g", 1/n.Slowest(), maxRatio)
	}
	stages := p.stages(n)
	if len(stages) < minStages {
		return limit, 0, fmt.Errorf("the cell (sites: %d) is too large or too anisotropic: %d tori must fit in the limit of %.0f million unknowns",
			n.Sites, minStages, maxUnknowns/1e6)
	}
	series := series{dim: n.Dim, slowness: r.Crowder / r.Tracer / n.Variance()}
	spread = math.Inf(1)
	var done, expected float64
	for k, s := range stages {
		if s.unknowns <= p.easy || k < minStages {
			expected += s.unknowns
		}
	}
	for k, s := range stages {
		if spread <= p.aim && k > minStages+1 || spread <= p.tolerance && s.unknowns > p.easy {
			break
		}
		expected = max(expected, done+s.unknowns)
		value, err := solve(network.NewBox(n, s.size), func(share float64) { report((done + share*s.unknowns) / expected) })
		if errors.Is(err, numeric.ErrUnconverged) && k >= minStages {
			break // the smaller tori stand, with their error
		} else if err != nil {
			return limit, 0, err
		}
		done += s.unknowns
		if limit, spread = series.add(s.scale, value); p.excess > mostExcess {
			spread = math.Inf(1)
			if k >= minStages && p.excess*math.Pow(s.scale/stages[len(stages)-1].scale, float64(n.Dim)) > mostExcess {
				return limit, 0, fmt.Errorf("%w: the tracer disturbs the crowders over a longer distance than any torus within the limit spans", numeric.ErrUnconverged)
			}
		}
	}
	return limit, spread, nil
}
