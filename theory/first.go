package theory

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/numeric"
	"github.com/tracerlab/tracerlab/theory/internal/torus"
	"github.com/tracerlab/tracerlab/theory/internal/zone"
)

// MeanField returns the long-time f of a tracer that sees only the mean
// concentration. It is 1 if the jumps from each site sum to zero, as on all
// built-in lattices, and less otherwise. At c = 0 it is exact.
//
// It takes the same site energies, blocked sites and lattices as [FirstOrder].
func MeanField(gas lattice.Gas) (f float64, err error) {
	defer blame("MeanField", &err)
	x, err := dissect(gas, periodic...)
	if err != nil {
		return 0, err
	}
	return x.meanField(), nil
}

func (m *model) meanField() float64 {
	if f := m.factor(m.net.Free); f < 1-1e-14 {
		return f
	}
	return 1
}

// FirstOrder returns the long-time f on the infinite lattice, with the
// correlations between the tracer and one crowder at a time. It is an upper
// bound on the true f, and exact as c → 0 and as c → 1. Where [Beta] exists,
//
//	f = 1 − 2c / (2c + (r + 1 − c) β),  r = CrowderRate/TracerRate.
//
// It is 0 in a single file, and on any one-dimensional lattice with frozen
// crowders. Elsewhere the bound is far too high for slow crowders: it knows
// nothing of percolation.
//
// The gas may have SiteEnergies, and an Energy and Blocked sites that repeat from
// cell to cell, or after a few cells. The lattice may fall into layers, channels
// and pockets. As in a simulation, f then includes all that slows the tracer.
//
// The relative error is below 1e-6 for a few sites per cell, and below 1e-5 for
// more. Supercells are reduced first; the smallest cell may have 800 sites.
// Hundreds take a minute: [FirstOrderTensor] can be cancelled.
func FirstOrder(gas lattice.Gas) (f float64, err error) {
	defer blame("FirstOrder", &err)
	d, err := firstOrder(context.Background(), gas)
	return d.F, err
}

// A Diffusion is the tracer's long-time motion: ⟨x_i x_j⟩ = 2 D[i][j] t.
type Diffusion struct {
	F    float64     // the correlation factor
	Err  float64     // an estimate of the numerical error of F
	Axes []float64   // the correlation factor along each Cartesian axis; 0 if no jump has a part along it
	D    [][]float64 // the Cartesian diffusion tensor
}

// FirstOrderTensor is [FirstOrder] with the diffusion tensor and the factor along
// each axis. It reports progress, and stops when ctx is cancelled.
func FirstOrderTensor(ctx context.Context, gas lattice.Gas) (d Diffusion, err error) {
	defer blame("FirstOrderTensor", &err)
	if d, err = firstOrder(ctx, gas); err != nil {
		return d, err
	}
	for i, row := range d.D {
		if math.IsInf(row[i], 0) {
			return Diffusion{}, fmt.Errorf("with the TracerRate %v, the tensor is too large for a float64", gas.TracerRate)
		}
	}
	return d, nil
}

func firstOrder(ctx context.Context, gas lattice.Gas) (Diffusion, error) {
	x, err := dissect(gas, periodic...)
	if err != nil {
		return Diffusion{}, err
	}
	return x.firstOrder(ctx, gas)
}

func (x *crystal) firstOrder(ctx context.Context, gas lattice.Gas) (Diffusion, error) {
	var sum, errs geometry.Matrix
	for _, p := range x.parts {
		tensor, spread, err := p.firstOrder(ctx, gas.Lattice, p.rates)
		if err != nil {
			return Diffusion{}, err
		}
		p.add(&sum, tensor)
		p.weight *= spread
		p.add(&errs, tensor)
	}
	bare := x.given.Bare()
	d := Diffusion{
		F:   min(x.factor(network.Trace(sum), network.Trace(bare)), x.meanField()),
		Err: network.Trace(errs) / network.Trace(bare),
	}
	d.Axes = make([]float64, x.given.Dim)
	for i, row := range sum[:x.given.Dim] {
		if x.moves(i) {
			d.Axes[i] = x.factor(row[i], bare[i][i])
		}
		row = geometry.Scale(gas.TracerRate, geometry.Scale((1-gas.Concentration)*x.given.Unit, row))
		d.D = append(d.D, row[:x.given.Dim])
	}
	return d, nil
}

// stuck reports whether the crowders keep the tracer from diffusing.
func (m *model) stuck(r network.Rates) bool {
	return r.Odds > 0 && (m.singleFile || m.net.Dim == 1 && r.Crowder == 0)
}

// leastWeight is that down to which TestBothMethodsAgreeOnWideGaps checks the tori.
const leastWeight = 1e-12

// firstOrder returns the tensor in cells and in units of r_T(1−c), and its relative error.
// The model is that of l, or of a part of it.
func (m *model) firstOrder(ctx context.Context, l *lattice.Lattice, rates network.Rates) (
	tensor geometry.Matrix, spread float64, err error,
) {
	switch {
	case ctx.Err() != nil:
		return tensor, 0, ctx.Err()
	case rates.Odds == 0:
		return m.net.Free, 0, nil
	case m.stuck(rates):
		return tensor, 0, nil
	case m.net.LeastWeight() < leastWeight:
		return tensor, 0, fmt.Errorf("%w: the site energies leave some site filled, or vacant, under %g as often as "+
			"the mean; mark such sites as Blocked", zone.ErrRounding, leastWeight)
	}
	type method func() (geometry.Matrix, float64, error)
	integrals := func() (geometry.Matrix, float64, error) { return m.zone.Tensor(ctx, rates) }
	tori := func(effort float64) method {
		return func() (geometry.Matrix, float64, error) {
			report, done := track(ctx, "first order")
			defer done()
			return torus.FirstOrder(ctx, m.net, rates, effort, report)
		}
	}
	// Tori are often the quicker for middling cells, but the integrals are surer.
	methods := []method{tori(1), integrals}
	if effort := m.zone.Effort(); effort < 1.0/600 {
		methods = []method{integrals, tori(1)}
	} else if effort < 1.0/20 {
		methods = []method{tori(0.03), integrals, tori(1)}
	}
	var previous, last error
	for _, method := range methods {
		previous = last
		switch tensor, spread, last = method(); {
		case last == nil:
			return tensor, max(spread, 1e-8), nil
		case ctx.Err() != nil:
			return tensor, 0, ctx.Err()
		case errors.Is(last, zone.ErrRounding):
			return tensor, 0, last
		}
	}
	return tensor, 0, fmt.Errorf("neither method can solve %v: %w; %w", l, previous, last)
}

// Beta returns the structure factor β of the closed form in [FirstOrder], from
// the integral over the Brillouin zone: 2/(π−2) for the square lattice, and 0
// for the chain. One vacancy gives the correlation factor β/(β+2).
//
// It gives an error where no single β exists, which is so for most lattices with
// several sites per cell or several kinds of jump. FirstOrder needs none.
func Beta(lat *lattice.Lattice) (beta float64, err error) {
	defer blame("Beta", &err)
	gas := lattice.Gas{Lattice: lat, Concentration: 0.5, TracerRate: 1, CrowderRate: 0.5}
	m, err := prepare(gas, sameNetwork)
	if err != nil {
		return 0, err
	}
	refuse := func(why string) (float64, error) {
		return 0, fmt.Errorf("%v has no single β, since %s; use FirstOrder", lat, why)
	}
	switch {
	case m.meanField() < 1-1e-9:
		return refuse("the jumps from a site do not sum to zero")
	case m.singleFile:
		return 0, nil
	case m.net.Sites > 1:
		return refuse("its sites are not all alike under translation")
	}
	// With one site per cell, f is a sum of terms βx/(βx+2), with x = (r+1−c)/c.
	// Each is concave in β, so one β fits two values of x only if all are equal.
	for _, c := range []float64{0.5, 0.99, 0.05} {
		gas.Concentration, gas.CrowderRate = c, (1-c)/2
		tensor, spread, err := m.firstOrder(context.Background(), lat, network.NewRates(gas))
		if err != nil {
			return 0, err
		}
		x := 1.5 * (1 - c) / c
		if f := m.factor(tensor); beta == 0 {
			beta = 2 * f / (1 - f) / x
		}
		closed := m.net.Free
		for i := range closed {
			closed[i] = geometry.Scale(beta*x/(beta*x+2), closed[i])
		}
		if numeric.Distance(tensor, closed) > 10*spread {
			return refuse("its jumps are not all alike")
		}
	}
	return beta, nil
}
