// Package zone computes the first order on the infinite lattice, from integrals
// over the Brillouin zone. It copes with any anisotropy, but its work grows as
// the fourth power of the number of sites in a cell.
package zone

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/numeric"
)

// Work is counted in multiplications, so that no result depends on the clock.
const (
	aim       = 1e-8 // the relative change between grids at which refining stops
	tolerance = 1e-6 // the change that is accepted once the work would pass easyWork
	easyWork  = 3e8
	maxWork   = 1.5e11

	// rounding is about the relative error of G. As an excess, it also keeps the
	// equations regular where frozen crowders cut off a dead end.
	rounding = 1e-15

	// Rounding grows as the inverse of a site's weight, unseen by the excess. Here it is still under the tolerance.
	leastWeight = 1e-8

	maxOrder  = 700     // of the Green function
	maxSpread = 300     // the same, where it is kept on many levels
	maxFine   = 100     // and where those are fine
	maxPhases = 1 << 23 // in the table of one axis
	maxKept   = 1 << 22 // numbers in the spectra that a Zone keeps
)

// ErrRounding is wrapped where no grid, and no other method, would do better.
var ErrRounding = errors.New("rounding errors swamp the result")

// A Zone integrates over the zone of one network, and keeps what it can reuse
// for other rates. It is safe for concurrent use.
type Zone struct {
	net *network.Net

	mu      sync.Mutex
	spectra map[grid]*spectrum
	kept    int
}

// New returns the zone of a relaxed network.
func New(n *network.Net) *Zone { return &Zone{net: n, spectra: map[grid]*spectrum{}} }

// Effort returns the share of the limit of work that the first grid takes. A
// result needs at least 5 times as much, and often 50.
func (z *Zone) Effort() float64 { return z.work(z.firstGrid()) / maxWork }

// Tensor returns the long-time diffusion tensor in cells, in units of r_T(1−c),
// and an estimate of its relative error.
func (z *Zone) Tensor(ctx context.Context, r network.Rates) (geometry.Matrix, float64, error) {
	if z.net.LeastWeight() < leastWeight {
		return geometry.Matrix{}, 0, errors.New("the site energies lie too far apart for the zone integrals")
	}
	g := z.firstGrid()
	g.traded = r.Crowder > r.Tracer && !z.net.Uniform()
	return z.refine(ctx, g, func(s *spectrum, excess float64) geometry.Matrix {
		return reals.contact(z.net, r, g, s.static(r), 0, excess)
	})
}

// At returns MSD(t)/2t in units of r_T(1−c), for t in units of 1/(r_T(1−c) + r_C).
func (z *Zone) At(ctx context.Context, r network.Rates, t float64) (float64, error) {
	g := z.firstGrid()
	g.timed = true
	g.a, g.b = pairRates(r)
	if z.net.Sites == 1 { // both are in the same mode, so one spectrum serves all rates
		g.a, g.b = 1, 0
	}
	v, _, err := z.refine(ctx, g, func(spectrum *spectrum, excess float64) geometry.Matrix {
		return geometry.Matrix{{numeric.MeanOverTime(t, func(s complex128) complex128 {
			tensor := complexes.contact(z.net, r, g, spectrum.at(s), s, excess)
			return tensor[0][0] + tensor[1][1] + tensor[2][2]
		})}}
	})
	return v[0][0], err
}

// V returns ∫ |Σ w b sin(k·b)|² / (s + λ(k)) over the zone, summed over the bonds
// of a network with one site per cell.
func (z *Zone) V(ctx context.Context, s float64) (float64, error) {
	g := z.firstGrid()
	g.timed, g.a = true, 1
	v, _, err := z.refine(ctx, g, func(spectrum *spectrum, excess float64) geometry.Matrix {
		green := spectrum.sum(func(decay float64) float64 { return decay / (s + decay) })
		var sum float64
		for i, a := range z.net.Bonds {
			for j, b := range z.net.Bonds {
				swaps := entry(green, 2*i, 2*j) - entry(green, 2*i, 2*j+1) - entry(green, 2*i+1, 2*j) + entry(green, 2*i+1, 2*j+1)
				sum += math.Sqrt(a.Rate*b.Rate) * geometry.Dot(a.Vector, b.Vector) * swaps / 4
			}
		}
		return geometry.Matrix{{sum / (1 + excess)}}
	})
	return v[0][0], err
}

// firstGrid has enough points for the longest jump along each axis.
func (z *Zone) firstGrid() grid {
	g := grid{points: geometry.Shift{1, 1, 1}, levels: coarseLevels}
	for k := range z.net.Dim {
		reach := 1.0
		for _, b := range z.net.Bonds {
			reach = max(reach, math.Abs(b.Step[k])-1e-6)
		}
		g.points[k] = [3]int{512, 16, 8}[z.net.Dim-1] + 8*int(math.Ceil(min(reach, 1e8)))
	}
	return g
}

// work estimates the cost of a spectrum, and is +Inf where it would not fit in memory.
func (z *Zone) work(g grid) float64 {
	m, sites := float64(order(z.net, g.timed)), float64(z.net.Sites)
	limit, passes := maxOrder, 1.0
	if g.timed || sites > 1 {
		limit, passes = maxSpread, 3
		if g.levels == fineLevels {
			limit = maxFine
		}
	}
	if m > float64(limit) || max(g.points[0], g.points[1], g.points[2])*len(z.net.Bonds) > maxPhases {
		return math.Inf(1)
	}
	nodes := float64(g.points[0]) * float64(g.points[1]) * float64(g.points[2]) / 2
	return nodes*sites*sites*passes*(m*m+200) + 3*m*m*m
}

// A value computes a result from a spectrum, with the excess of field.contact.
type value func(s *spectrum, excess float64) geometry.Matrix

// condition returns g with the levels that v needs, and the error that rounding
// leaves in v. Weak bonds nearly cut some states of the pair off, and an error of
// G then counts in proportion to the ratio of the rates.
func (z *Zone) condition(ctx context.Context, g grid, v value) (grid, float64, error) {
	s, err := z.spectrum(ctx, g)
	if err != nil {
		return g, 0, err
	}
	if numeric.Distance(v(s, rounding), v(s, coarseError)) < tolerance/10 {
		return g, 0, nil
	}
	if g.timed || z.net.Sites > 1 {
		g.levels = fineLevels
	}
	if z.work(g) > maxWork {
		return g, 0, nil // refine refuses it
	}
	if s, err = z.spectrum(ctx, g); err != nil {
		return g, 0, err
	}
	noise := numeric.Distance(v(s, rounding), v(s, 3*rounding))
	if noise > tolerance {
		return g, 0, z.swamped()
	}
	return g, noise, nil
}

func (z *Zone) swamped() error {
	return fmt.Errorf("%w: the slowest jump has %.1g of the rate of the fastest", ErrRounding, z.net.Slowest())
}

// refine tries half as many points again along each axis in turn, and keeps them
// where the value moves, until it moves along none.
func (z *Zone) refine(ctx context.Context, g grid, v value) (best geometry.Matrix, change float64, err error) {
	if z.net.Sites > 1 && z.net.Slowest() < 1e3*rounding { // too weak for condition to notice
		return best, 0, z.swamped()
	}
	var noise float64
	if z.work(g) < maxWork/4 {
		if g, noise, err = z.condition(ctx, g, v); err != nil {
			return best, 0, err
		}
	}
	known := map[grid]geometry.Matrix{}
	var spent float64
	var earlier geometry.Vec // the change along each axis before it was last refined
	change = math.Inf(1)
	for {
		grids := []grid{g}
		for k := range z.net.Dim {
			finer := g
			finer.points[k] += g.points[k] / 4 * 2
			grids = append(grids, finer)
		}
		fresh := slices.DeleteFunc(slices.Clone(grids), func(g grid) bool { _, ok := known[g]; return ok })
		var work float64
		for _, g := range fresh {
			work += z.work(g)
		}
		spent += work
		switch {
		case spent*float64(z.net.Sites) > easyWork && change <= tolerance:
			return best, max(change, noise), nil
		case spent > maxWork && len(known) == 0:
			return best, change, fmt.Errorf("the zone integrals for %d sites and %d bonds a cell, on %v points, are past the limit of work",
				z.net.Sites, len(z.net.Bonds), g.points[:z.net.Dim])
		case spent > maxWork:
			return best, change, fmt.Errorf("%w: the zone integrals still change by %.1g near %v points", numeric.ErrUnconverged, change, g.points[:z.net.Dim])
		}
		values, errs := make([]geometry.Matrix, len(fresh)), make([]error, len(fresh))
		numeric.Each(len(fresh), int(min(work, 1e9)/200), func(i int) {
			var s *spectrum
			if s, errs[i] = z.spectrum(ctx, fresh[i]); s != nil {
				values[i] = v(s, rounding)
			}
		})
		for i, g := range fresh {
			if errs[i] != nil {
				return best, change, errs[i]
			}
			known[g] = values[i]
		}
		coarse := known[g]
		best, change = coarse, 0
		var changes geometry.Vec
		for k, finer := range grids[1:] {
			changes[k] = numeric.Distance(known[finer], coarse)
			// best includes this step. If that is q times the one before, the steps
			// to come add up to about q times as much; ten times that is allowed for.
			if 10*changes[k] < earlier[k] {
				change = max(change, changes[k]*10*changes[k]/earlier[k])
			} else {
				change = max(change, changes[k])
			}
			for i := range best {
				best[i] = geometry.Add(best[i], geometry.Sub(known[finer][i], coarse[i]))
			}
		}
		if change <= max(aim, noise) {
			return best, max(change, noise), nil
		}
		for k, finer := range grids[1:] {
			if changes[k] >= slices.Max(changes[:])/10 {
				g.points[k], earlier[k] = finer.points[k], changes[k]
			}
		}
	}
}

func (z *Zone) spectrum(ctx context.Context, g grid) (*spectrum, error) {
	z.mu.Lock()
	s := z.spectra[g]
	z.mu.Unlock()
	if s != nil {
		return s, nil
	}
	s, err := newSpectrum(ctx, z.net, g)
	if err != nil {
		return nil, err
	}
	z.mu.Lock()
	defer z.mu.Unlock()
	size := len(s.levels) * len(s.matrices[0])
	if z.kept+size > maxKept {
		clear(z.spectra)
		z.kept = 0
	}
	if size <= maxKept {
		z.spectra[g] = s
		z.kept += size
	}
	return s, nil
}
