package engine_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
)

func TestSnapshotsAreThoseOfOneTrajectory(t *testing.T) {
	times := []float64{0, 0.5, 0.5, 3, 10}
	for _, gas := range []lattice.Gas{
		{Lattice: lattice.Honeycomb(), Concentration: 0.5, TracerRate: 1, CrowderRate: 2, BlockedFraction: 0.1},
		{Lattice: lattice.FCC(), Concentration: 0.3, TracerRate: 1, CrowderRate: 0},
	} {
		for _, opts := range []engine.Options{{Size: 4, Seed: 5}, {Size: 4, FixedStep: true}} {
			all, err := engine.TakeSnapshots(t.Context(), gas, times, opts)
			if err != nil || len(all) != len(times) || len(all[4].Path) <= len(all[1].Path) {
				t.Fatalf("got %v, %v", all, err)
			}
			for i, time := range times {
				one, err := engine.TakeSnapshot(t.Context(), gas, time, opts)
				if err != nil || !reflect.DeepEqual(all[i], one) {
					t.Errorf("at %v, got %v; alone it is %v, %v", time, all[i], one, err)
				}
			}
		}
	}
}

func TestTimesOfSnapshotsAreChecked(t *testing.T) {
	gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 0.5, TracerRate: 1, CrowderRate: 1}
	for want, times := range map[string][]float64{
		"0 times": nil, "in order": {2, 1}, "NaN": {1, math.NaN(), 2},
		"from 1 to 2000": make([]float64, 2001), "at most 500 times": make([]float64, 501),
	} {
		_, err := engine.TakeSnapshots(t.Context(), gas, times, engine.Options{Size: 100})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q in it", err, want)
		}
	}
}
