package theory_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/progress"
	"github.com/tracerlab/tracerlab/internal/testkit/reference"
	"github.com/tracerlab/tracerlab/theory"
)

// meets checks that b has the width that was asked, and reaches into the interval from low to high.
func meets(t *testing.T, what string, b theory.Interval, tolerance, low, high float64) {
	t.Helper()
	t.Logf("%s: %v", what, b)
	if !(b.Lower <= high && b.Upper >= low && b.Lower <= b.Upper && b.Upper-b.Lower <= tolerance*b.Upper) {
		t.Errorf("%s: got %v, want a width of %g that meets [%v, %v]", what, b, tolerance, low, high)
	}
}

func TestBoundsOverlapTheReference(t *testing.T) {
	for _, row := range append(reference.Bounds(), reference.SlowBounds()...) {
		tolerance := 3 * (1 - row.Lower/row.Upper)
		if *long {
			tolerance /= 3
		}
		meets(t, fmt.Sprint(row), must(theory.Bounds(t.Context(), row.Gas(), tolerance)), tolerance,
			row.Lower, row.Upper)
	}
}

func TestBoundsHoldTheVacancyFactors(t *testing.T) {
	const tolerance, lastDigit = 2e-4, 5e-6
	for name, axes := range vacancyFactors {
		g := gas(reference.Lattice(name), math.Nextafter(1, 0), 1)
		for _, k := range []int{0, len(axes) - 1} {
			b := must(theory.BoundsAlong(t.Context(), g, k, tolerance))
			meets(t, fmt.Sprint(name, " axis ", k), b, tolerance, axes[k]-lastDigit, axes[k]+lastDigit)
		}
	}
}

// With one vacancy or one crowder the first order is exact, and it comes from integrals over the zone.
// These lattices have few symmetries or none, and axes that lie askew.
func TestBoundsHoldTheFirstOrderWhereItIsExact(t *testing.T) {
	randomGases(t, 6, count(9, 60), 3, func(t *testing.T, g lattice.Gas) {
		for _, c := range []float64{1e-5, 1 - 1e-12} {
			g.Concentration = c
			d, tolerance := must(theory.FirstOrderTensor(t.Context(), g)), min(0.1*c, 0.01)
			if g.Lattice.Dim() == 1 && (c < 0.5 || d.F < 1e-6) {
				continue // these are the limits that docs/theory.md gives for a tracer that can block the line
			}
			meets(t, "f", must(theory.Bounds(t.Context(), g, tolerance)), tolerance, d.F-d.Err, d.F+d.Err)
			f := d.Axes[0]
			meets(t, "along x", must(theory.BoundsAlong(t.Context(), g, 0, tolerance)), tolerance, f-d.Err, f+d.Err)
		}
	})
}

func TestBoundsNestAndEndUnderTheSecondOrder(t *testing.T) {
	randomGases(t, 7, count(3, 30), 1, func(t *testing.T, g lattice.Gas) {
		second := must(theory.SecondOrderEstimate(t.Context(), g))
		b := theory.Interval{Upper: 1}
		for tolerance := 0.3; tolerance > 0.05 || b.Upper > second.Value+second.Err; tolerance /= 2 {
			next := must(theory.Bounds(t.Context(), g, tolerance))
			meets(t, "under the second order", next, tolerance, 0, second.Value+second.Err)
			if next.Lower < b.Lower || next.Upper > b.Upper {
				t.Errorf("%v is not within %v", next, b)
			}
			b = next
		}
	})
}

// A disguised cell has lost its translations, and a slight change of one rate takes all symmetry away.
func TestBoundsDoNotDependOnTheSymmetriesFound(t *testing.T) {
	const tolerance = 0.03
	for _, l := range []*lattice.Lattice{lattice.Triangular(), lattice.Honeycomb(), lattice.Kagome(),
		lattice.Diamond()} {
		want := must(theory.Bounds(t.Context(), gas(l, 0.6, 0.7), tolerance/4))
		k := l.Dim() - 1
		uneven := recell(l, otherCells[k])
		uneven.Jumps = must(lattice.New(uneven)).Jumps()
		for i, j := range uneven.Jumps {
			uneven.Jumps[i].Rate *= 1 + 1e-7*math.Cos(float64(j.From+j.To)+math.Abs(j.Vector[0]+2.3*j.Vector[1]))
		}
		for name, other := range map[string]*lattice.Lattice{
			"disguised": disguise(recell(l, doubled[k])), "uneven": must(lattice.New(uneven)),
		} {
			got := must(theory.Bounds(t.Context(), gas(other, 0.6, 0.7), tolerance))
			meets(t, l.Name()+", "+name, got, tolerance, want.Lower, want.Upper)
		}
	}
}

func TestBoundsInLimitingCases(t *testing.T) {
	ctx := t.Context()
	uneven := must(lattice.New(bonded(unitCell(1), rows{{0}, {0.2}}, bond{[5]int{0, 1}, 1}, bond{[5]int{1, 0, 1}, 1})))
	const lone = 0.25 / ((0.04 + 0.64) / 2) // the mean jump squared, over the mean of the squares
	meets(t, "no crowders", must(theory.Bounds(ctx, gas(uneven, 0, 1), 1e-8)), 1e-8, lone, lone)
	meets(t, "single file", must(theory.Bounds(ctx, gas(uneven, 0.5, 1), 1e-8)), 0, 0, 0)
	meets(t, "fast crowders", must(theory.Bounds(ctx, gas(lattice.Square(), 0.5, 1e200), 1e-8)), 1e-8, 1, 1)

	square := reference.Bounds()[0]
	layers := gas(axial3D(1, 1, 0), square.C, square.R)
	meets(t, "layers", must(theory.Bounds(ctx, layers, 0.005)), 0.005, square.Lower, square.Upper)
	_, err := theory.BoundsAlong(ctx, layers, 2, 0.005)
	refused(t, err, "no jump has a part along the axis 2")

	frozen := gas(lattice.Square(), 0.2, 0)
	b, err := theory.Bounds(ctx, frozen, 0.02)
	refused(t, err, "frozen crowders")
	// Frozen crowders are fixed obstacles, among which the engine gives f = 0.667(5).
	if b.Lower != 0 || b.Upper < 0.65 || b.Upper > must(theory.SecondOrder(ctx, frozen)) {
		t.Errorf("frozen crowders: got %v", b)
	}
}

// axial3D returns the cubic lattice with only the bonds whose rate is not 0.
func axial3D(rates ...float64) *lattice.Lattice {
	var bonds []bond
	for k, rate := range rates {
		if b := (bond{rate: rate}); rate > 0 {
			b.ends[2+k] = 1
			bonds = append(bonds, b)
		}
	}
	return must(lattice.New(bonded(unitCell(3), rows{{0, 0, 0}}, bonds...)))
}

// On pairs of sites that weak bonds join, f falls in proportion to the weak rate.
func TestBoundsWithWeakBonds(t *testing.T) {
	dimers := func(rate float64) theory.Interval {
		l := must(lattice.New(bonded(unitCell(2), rows{{0, 0}, {0.3, 0.3}},
			bond{[5]int{0, 1}, 1}, bond{[5]int{1, 0, 1}, rate}, bond{[5]int{1, 0, 0, 1}, rate})))
		b := must(theory.Bounds(t.Context(), gas(l, 0.5, 1), 0.06))
		return theory.Interval{Lower: b.Lower / rate, Upper: b.Upper / rate}
	}
	want := dimers(1e-5)
	for _, rate := range []float64{1e-8, 1e-11} {
		meets(t, fmt.Sprint(rate), dimers(rate), 0.06, want.Lower, want.Upper)
	}
}

func TestInterruptedBoundsAreReturned(t *testing.T) {
	row := reference.Bounds()[0]
	var reports []progress.Report
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	b, err := theory.Bounds(progress.With(ctx, func(r progress.Report) {
		if reports = append(reports, r); len(reports) == 6 {
			cancel()
		}
	}), row.Gas(), 1e-6)
	if !errors.Is(err, context.Canceled) || len(reports) != 7 || !reports[6].Done {
		t.Fatalf("got the error %v after the reports %v", err, reports)
	}
	refused(t, err, "the bounds reached are "+b.String())
	meets(t, "interrupted", b, 0.05, row.Lower, row.Upper)
}

func TestBoundsRefuseBadInput(t *testing.T) {
	g := gas(lattice.Square(), 0.5, 1)
	for _, tolerance := range []float64{0, -1, 5, math.NaN()} {
		_, err := theory.Bounds(t.Context(), g, tolerance)
		refused(t, err, "the tolerance is")
	}
	_, err := theory.BoundsAlong(t.Context(), g, 2, 0.1)
	refused(t, err, "the axis is 2")
	_, err = theory.Bounds(t.Context(), gas(g.Lattice, 1e-200, 1), 0.1)
	refused(t, err, "at least 1e-100")
	_, err = theory.Bounds(t.Context(), gas(g.Lattice, 0, 1), 1e-15)
	refused(t, err, "hardly narrow")
}

func TestIntervalsPrintOutwards(t *testing.T) {
	for want, b := range map[string]theory.Interval{
		"[0.71053, 0.71092]": {Lower: 0.710537, Upper: 0.710915}, "[0.00, 0.34]": {Upper: 0.331}, "[0, 0]": {},
		"[0.9999999989, 1.0000000000]": {Lower: 0.99999999895, Upper: 1}, "[1e-30, 2e-30]": {Lower: 1e-30,
			Upper: 2e-30},
	} {
		if b.String() != want {
			t.Errorf("got %v, want %v", b, want)
		}
	}
}
