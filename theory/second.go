package theory

import (
	"context"
	"fmt"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/theory/internal/numeric"
	"github.com/tracerlab/tracerlab/theory/internal/torus"
)

// An Estimate is a computed value and its numerical error.
type Estimate struct{ Value, Err float64 }

// String gives the value and its error, as in "0.337881 ± 2e-05".
func (e Estimate) String() string { return fmt.Sprintf("%.6g ± %.1g", e.Value, e.Err) }

// SecondOrder returns the long-time f on the infinite lattice, with the
// correlations between the tracer and up to two crowders. It lies between
// [FirstOrder] and the true f, and gains most where the crowders are slow.
//
// It gives an error unless the numerical error is below 5e-4, and below 1% of f.
// It reports progress, and stops when ctx is cancelled. It needs three tori of
// at most 18 million unknowns, which allows about 36 sites in the smallest cell.
func SecondOrder(ctx context.Context, gas lattice.Gas) (f float64, err error) {
	defer blame("SecondOrder", &err)
	e, err := secondOrder(ctx, gas)
	if err == nil && e.Err > min(5e-4, 0.01*e.Value) {
		return 0, fmt.Errorf("%w: the largest torus within the limit gives %v; SecondOrderEstimate returns that", numeric.ErrUnconverged, e)
	}
	return e.Value, err
}

// SecondOrderEstimate is [SecondOrder] with an estimate of its numerical error,
// from the extrapolation in the size of the torus. It accepts errors up to 5% of f.
func SecondOrderEstimate(ctx context.Context, gas lattice.Gas) (e Estimate, err error) {
	defer blame("SecondOrderEstimate", &err)
	return secondOrder(ctx, gas)
}

func secondOrder(ctx context.Context, gas lattice.Gas) (Estimate, error) {
	if err := check(gas); err != nil {
		return Estimate{}, err
	}
	x, err := dissect(gas)
	if err != nil {
		return Estimate{}, err
	}
	m := x.parts[0] // the lattice is connected
	first, err := x.firstOrder(ctx, gas)
	if err != nil {
		return Estimate{}, err
	}
	ratio, spread := 1.0, 0.0
	if gas.Concentration > 0 && !m.stuck(m.rates) {
		report, done := track(ctx, "second order")
		defer done()
		if ratio, spread, err = torus.SecondOrder(ctx, m.net, m.rates, first.F, report); err != nil {
			return Estimate{}, err
		}
		if !(spread <= 0.05) {
			return Estimate{}, fmt.Errorf("%w: the largest torus within the limit leaves a relative error of %.1g", numeric.ErrUnconverged, spread)
		}
		spread = max(spread, 1e-5)
	}
	f := first.F * min(ratio, 1)
	return Estimate{f, f*spread + first.Err}, nil
}
