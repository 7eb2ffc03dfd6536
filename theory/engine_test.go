package theory_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/theory"
)

var long = flag.Bool("long", false, "draw more lattices, and ask for narrower bounds and longer simulations")

// count returns quick, or thorough with the flag -long.
func count[T any](quick, thorough T) T {
	if *long {
		return thorough
	}
	return quick
}

// within checks that a simulation is within four of its errors of an interval, unless it is in doubt.
func within(t *testing.T, f engine.Estimate, b theory.Interval) {
	t.Helper()
	z := (f.Value - min(max(f.Value, b.Lower), b.Upper)) / f.Err
	t.Logf("%v is %+.1fσ from %v", f, z, b)
	if f.Doubt != "" && *long {
		t.Skip("the simulation is in doubt")
	} else if !(math.Abs(z) <= 4) {
		t.Errorf("the simulation gives %v, which is %.1fσ from %v", f, z, b)
	}
}

func TestEngineLiesWithinTheBounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 0))
	for i := range count(2, 24) {
		g := gas(randomLattice(rng, 2+i%2, 1+i%3), 0.2+0.7*rng.Float64(), []float64{1, 1, 1, 0.4, 2.5}[i%5])
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			precision := count(0.01, 0.004)
			run := must(engine.Simulate(t.Context(), g, engine.Options{Precision: precision, Seed: 1}))
			within(t, must(run.CorrelationFactor()), must(theory.Bounds(t.Context(), g, 2*precision)))
		})
	}
}

func TestEngineLiesUnderTheFirstOrderWithEnergies(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 0))
	for i := range count(1, 8) {
		g := gas([]*lattice.Lattice{lattice.Kagome(), lattice.Diamond(), lattice.Honeycomb(), lattice.HCP()}[i%4], 0, 1)
		for range g.Lattice.Sites() {
			g.SiteEnergies = append(g.SiteEnergies, 2*rng.Float64())
		}
		// The first order errs as the square of the fewer kind's concentration.
		for _, c := range []float64{0.005, 0.15 + 0.7*rng.Float64(), 0.998} {
			t.Run(fmt.Sprintf("%s at %.3f", g.Lattice.Name(), c), func(t *testing.T) {
				g.Concentration = c
				first := must(theory.FirstOrder(g))
				b := theory.Interval{Lower: first, Upper: first}
				if c > 0.1 && c < 0.9 {
					b.Lower = 0.7 * first
				}
				run := must(engine.Simulate(t.Context(), g, engine.Options{Precision: count(0.02, 0.005), Seed: 1}))
				within(t, must(run.CorrelationFactor()), b)
			})
		}
	}
}
