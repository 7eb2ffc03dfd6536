package notebooks_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
)

// less requires one simulated value to lie clearly below another.
func less(t *testing.T, what string, a, b engine.Estimate) {
	t.Helper()
	if !(b.Value-a.Value > 2*math.Hypot(a.Err, b.Err)) {
		t.Errorf("%s: %v is not clearly below %v", what, a, b)
	}
}

func TestWhatIf(t *testing.T) {
	var sweep, crowds, fs, collective, haven []engine.Estimate
	var comb engine.Estimate
	var bound, second float64
	run(t, "what-if", probes{
		"must(sweep.CorrelationFactors())": &sweep, "must(crowds.CorrelationFactors())": &crowds, "must(combRun.CorrelationFactor())": &comb,
		"must(theory.FirstOrder(model(0.5, 0.1)))": &bound, "must(theory.SecondOrder(ctx, model(0.5, 1)))": &second,
		"fs": &fs, "collective": &collective, "haven": &haven,
	})
	agrees(t, "f with diagonal hops at r = 1", sweep[2], second, 0.001, 0.02)
	less(t, "slow crowders against first order", sweep[7], engine.Estimate{Value: bound})

	// A lone walker on this comb spends half its time on the spine, where half its jumps count.
	less(t, "the comb against an empty one", comb, engine.Estimate{Value: 0.25})
	less(t, "half of that against the comb", engine.Estimate{Value: 0.125}, comb)

	plain := squarePoints[1]
	agrees(t, "f among equal crowders", crowds[0], plain.f, plain.err, 0.02)
	less(t, "two species", crowds[1], crowds[0])
	less(t, "log-normal rates", crowds[2], crowds[0])

	agrees(t, "the collective factor", collective[2], 1, 0, 0.05)
	agrees(t, "the Haven ratio", haven[2], plain.f, plain.err, 0.06)
	for _, i := range []int{0, 4} {
		less(t, "f with an interaction", fs[i], fs[2])
		less(t, "the collective factor with an interaction", collective[i], collective[2])
	}
}

func TestPercolation(t *testing.T) {
	var times, critical, trapped, cs []float64
	var regimes, fs, thaw []engine.Estimate
	var dilute float64
	run(t, "percolation", probes{
		"regimes[1].Times": &times, "regimes[1].MSD": &critical, "regimes[2].MSD": &trapped,
		"must(regimes.CorrelationFactors())": &regimes, "cs": &cs, "fs": &fs, "thaw": &thaw,
		"must(theory.SecondOrder(ctx, frozen(cs[0])))": &dilute,
	})
	exponent := func(msd []float64) float64 { return math.Log(msd[24]/msd[14]) / math.Log(times[24]/times[14]) }
	near(t, "the exponent at the threshold", exponent(critical), 0.66, 0.07)
	near(t, "the exponent past the threshold", exponent(trapped), 0, 0.07)
	if regimes[0].Doubt != "" || regimes[1].Doubt == "" || !strings.Contains(regimes[2].Doubt, "no long-time f") {
		t.Errorf("the three regimes give %v", regimes)
	}

	agrees(t, "f among few obstacles", fs[0], dilute, 0.001, 0.01) // the second order is exact to c²
	for i := 1; i < len(fs); i++ {
		less(t, fmt.Sprint("f at c = ", cs[i]), fs[i], fs[i-1])
		below(t, fmt.Sprint("f at c = ", cs[i]), fs[i], closedForm("square", cs[i], 0))
	}
	for i := 1; i < len(thaw); i++ {
		less(t, "f as the crowders slow", thaw[i-1], thaw[i])
	}
}

func TestDrivenTracer(t *testing.T) {
	var rest engine.Estimate
	var forces []float64
	var velocity, mobility, along, across []engine.Estimate
	run(t, "driven-tracer", probes{"rest": &rest, "forces": &forces, "velocity": &velocity, "mobility": &mobility, "along": &along, "across": &across})
	agrees(t, "the mobility under a weak force", mobility[1], rest.Value, rest.Err, 0.006)
	agrees(t, "D across a weak force", across[0], rest.Value, rest.Err, 0.03)
	for i, force := range forces {
		below(t, fmt.Sprint("the velocity at F = ", force), velocity[i], math.Sinh(force/2))
		if velocity[i].Doubt != "" {
			t.Errorf("the velocity at F = %v is %v", force, velocity[i])
		}
	}
	last := len(forces) - 1
	less(t, "the mobility under a strong force", mobility[last], rest)
	less(t, "D across and along a strong force", across[last], along[last])
}

func TestIonConductor(t *testing.T) {
	var energy, cold, repelled, free engine.Estimate
	var filled []engine.Estimate
	var factors []engine.Estimate
	var fermi, first float64
	run(t, "ion-conductor", probes{
		"factors": &factors, "firstOrder[3]": &first,
		"must(points.ActivationEnergy())": &energy, "filled": &filled, "fermi(700)": &fermi,
		"plain.Diffusion": &cold, "repelling.Diffusion": &repelled, "points[1].Diffusion": &free,
	}, "-p", "temperatures=[]float64{500, 700}")
	near(t, "the activation energy", energy.Value, 0.35, 0.04)
	agrees(t, "the occupancy of the octahedral sites", filled[1], fermi, 0, 0.003)
	agrees(t, "f at 700 K beside the first order", factors[1], 0.98*first, 0.005*first, 0.01)
	less(t, "D with repulsion", repelled, free)
	near(t, "D without energies", cold.Value, 4.7e-6, 0.5e-6)
}
