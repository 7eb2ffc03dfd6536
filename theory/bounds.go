package theory

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/bounds"
)

// An Interval holds a true value: Lower ≤ f ≤ Upper.
type Interval struct{ Lower, Upper float64 }

// String gives both bounds, rounded outwards, as in "[0.71053, 0.71092]".
func (b Interval) String() string {
	// Two digits of the width show, but no more than the bounds can be good to.
	decimals := int(1 - math.Floor(math.Log10(max(b.Upper-b.Lower, 1e-9*b.Upper))))
	if !(b.Upper > 0 && b.Lower <= b.Upper) || decimals < 0 || decimals > 22 { // 10²² is the last exact power
		return fmt.Sprintf("[%v, %v]", b.Lower, b.Upper)
	}
	scale := math.Pow10(decimals)
	format := func(x float64) string { return strconv.FormatFloat(x/scale, 'f', decimals, 64) }
	return "[" + format(math.Floor(b.Lower*scale)) + ", " + format(math.Ceil(b.Upper*scale)) + "]"
}

// boundsMemory is the limit of Bounds, in bytes.
const boundsMemory = 2e9

// Bounds encloses the long-time f on the infinite lattice, with the correlations
// of any number of crowders. It needs no simulation, box or fit, and the bounds
// are proved ones that allow for rounding. It stops when
//
//	Upper − Lower ≤ tolerance · Upper.
//
// A tolerance of 0.001 takes about a second where the crowders are as fast as the
// tracer. Slow crowders cost far more: at r = 0.05, try 0.1 first.
//
// Bounds reports progress. When ctx is cancelled, or at its limit of 2 GB of
// memory, it returns the bounds that it has reached together with an error. So it
// does for frozen crowders, whose lower bound is 0.
func Bounds(ctx context.Context, gas lattice.Gas, tolerance float64) (b Interval, err error) {
	defer blame("Bounds", &err)
	x, err := dissect(gas)
	if err != nil {
		return b, err
	}
	return x.enclose(ctx, []int{0, 1, 2}[:x.given.Dim], tolerance, boundsMemory)
}

// BoundsAlong is [Bounds] for the correlation factor along a Cartesian axis (0 for x).
func BoundsAlong(ctx context.Context, gas lattice.Gas, axis int, tolerance float64) (b Interval, err error) {
	defer blame("BoundsAlong", &err)
	x, err := dissect(gas)
	switch {
	case err != nil:
		return b, err
	case axis < 0 || axis >= x.given.Dim:
		return b, fmt.Errorf("the axis is %d, but the lattice has the axes 0 to %d", axis, x.given.Dim-1)
	case !x.moves(axis):
		return b, fmt.Errorf("no jump has a part along the axis %d, so there is no f along it", axis)
	}
	return x.enclose(ctx, []int{axis}, tolerance, boundsMemory)
}

// enclose bounds the factor for the displacements along some Cartesian axes.
func (x *crystal) enclose(ctx context.Context, axes []int, tolerance float64, memory int) (Interval, error) {
	if !(tolerance > 0 && tolerance <= 1) {
		return Interval{},
			fmt.Errorf("the tolerance is %v; it is the width over f, such as 0.001, and must be in (0, 1]",
				tolerance)
	}
	var bare float64
	var units []geometry.Vec
	for _, k := range axes {
		bare, units = bare+x.given.Bare()[k][k], append(units, geometry.Rows(nil)[k])
	}
	var sum bounds.Sum
	for _, p := range x.parts {
		if odds := p.rates.Odds; odds > 0 && odds < leastConcentration {
			return Interval{}, fmt.Errorf("the Concentration is %.3g; it must be 0 or at least %g", odds,
				leastConcentration)
		} else if !p.stuck(p.rates) {
			sum.Add(p.net, p.rates, p.weight/bare, units)
		}
	}
	report, done := track(ctx, "bounds")
	defer done()
	err := sum.Narrow(ctx, tolerance, memory, report)
	lower, upper := sum.Bounds()
	b := Interval{lower, min(upper, 1)}
	if err != nil {
		return b, fmt.Errorf("%w; the bounds reached are %v, a width of %.2g where %.3g was asked",
			err, b, 1-b.Lower/b.Upper, tolerance)
	}
	return b, nil
}
