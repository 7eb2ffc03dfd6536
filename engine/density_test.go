package engine_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
)

func densityAgrees(t *testing.T, d *engine.Density, want, mostErr float64, offset ...float64) {
	t.Helper()
	got, err := d.At(offset...)
	if err != nil || !(math.Abs(got.Value-want) <= 4*got.Err && got.Err > 0 && got.Err <= mostErr) {
		t.Errorf("at %v: got %v, %v; want %.4f", offset, got, err, want)
	}
}

// The gap to a single crowder on a ring is a biased walk between two walls, so its chances fall geometrically.
func TestDensityOfOneCrowderOnARing(t *testing.T) {
	const sites, force, r = 9, 1.5, 0.6
	gas := lattice.Gas{
		Lattice: lattice.Linear(), Concentration: 1.0 / (sites - 1), TracerRate: 1, CrowderRate: r,
		Force: []float64{force},
	}
	d, err := engine.MeasureDensity(t.Context(), gas, 400, engine.Options{Size: sites, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	ratio := (math.Exp(-force/2) + r) / (math.Exp(force/2) + r)
	chance := func(gap float64) float64 {
		return math.Pow(ratio, gap-1) * (1 - ratio) / (1 - math.Pow(ratio, sites-1))
	}
	for _, x := range []float64{1, 2, 4} {
		densityAgrees(t, d, chance(x), 0.005, x)
		densityAgrees(t, d, chance(sites-x), 0.005, -x)
	}
	if len(d.Values) != sites-1 || d.Concentration != gas.Concentration {
		t.Errorf("got %v", d)
	}
}

// At half filling a chain with an interaction is Ising's at zero field, whose correlations are (−tanh(J/4))^x.
func TestDensityOfAnInteractingChain(t *testing.T) {
	gas := lattice.Gas{Lattice: lattice.Linear(), Concentration: 0.5, TracerRate: 1, CrowderRate: 1, Interaction: 2}
	d, err := engine.MeasureDensity(t.Context(), gas, 30, engine.Options{Seed: 1, Trajectories: 128})
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range []float64{-2, -1, 1, 3} {
		densityAgrees(t, d, (1+math.Pow(-math.Tanh(0.5), math.Abs(x)))/2, 0.03, x)
	}
	if len(d.Warnings) > 0 {
		t.Errorf("got %v", d)
	}
}

func TestDensityCountsOnlyOpenSites(t *testing.T) {
	gas := lattice.Gas{Lattice: lattice.Honeycomb(), Concentration: 0.3, TracerRate: 1, CrowderRate: 1,
		BlockedFraction: 0.1}
	opts := engine.Options{Edges: []int{12, 3}, Walls: []bool{false, true}, Seed: 1, Trajectories: 128}
	d, err := engine.MeasureDensity(t.Context(), gas, 60, opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, offset := range d.Offsets[:30] {
		densityAgrees(t, d, d.Concentration, 0.06, offset...)
	}
	if math.Abs(d.Concentration-0.3) > 0.01 {
		t.Errorf("got %v", d)
	}
	opts.Workers = 1
	if again, err := engine.MeasureDensity(t.Context(), gas, 60, opts); err != nil || !reflect.DeepEqual(d, again) {
		t.Errorf("one worker gives %v, %v", again, err)
	}
}

func TestDensityIsDoubted(t *testing.T) {
	gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 0.3, TracerRate: 1, CrowderRate: 0.3,
		Force: []float64{4, 0}}
	for _, c := range []struct {
		time  float64
		size  int
		doubt string
	}{{0.05, 24, "times too short"}, {8, 24, "times too short"}, {300, 8, "box too small"}} {
		d, err := engine.MeasureDensity(t.Context(), gas, c.time, engine.Options{Size: c.size, Seed: 1})
		if err != nil || d.Values[0].Doubt != c.doubt || !strings.Contains(d.String(), "Warning: "+c.doubt) {
			t.Errorf("%+v: got %v, %v", c, d, err)
		}
	}
	for words, opts := range map[string]engine.Options{
		"the limit is": {Size: 2000}, "Trajectories is 3": {Trajectories: 3}, "takes none": {Precision: 0.01},
	} {
		if _, err := engine.MeasureDensity(t.Context(), gas, 1, opts); err == nil ||
			!strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
