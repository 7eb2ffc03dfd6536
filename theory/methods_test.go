package theory

import (
	"errors"
	"math"
	"testing"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/numeric"
	"github.com/tracerlab/tracerlab/theory/internal/torus"
	"github.com/tracerlab/tracerlab/theory/internal/zone"
)

// A large cell gets only the tori, so they must be right where rounding is worst:
// on pairs of sites that weak bonds join, at extreme rates.
func TestBothMethodsAgreeOnWeakBonds(t *testing.T) {
	for _, weak := range []float64{1e-3, 1e-8} {
		l, err := lattice.New(lattice.Spec{Cell: [][]float64{{1, 0}, {0, 1}}, Sites: [][]float64{{0, 0}, {0.3, 0.3}}, Shells: []float64{1, weak}})
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range [][2]float64{{0.5, 0}, {0.5, 1}, {0.5, 1e8}, {1 - 1e-12, 1}, {0.999, 0}} {
			gas := lattice.Gas{Lattice: l, Concentration: p[0], TracerRate: 1, CrowderRate: p[1]}
			m, err := prepare(gas, sameNetwork)
			if err != nil {
				t.Fatal(err)
			}
			want, _, err := m.zone.Tensor(t.Context(), network.NewRates(gas))
			if err != nil {
				t.Fatal(weak, p, err)
			}
			got, _, err := torus.FirstOrder(t.Context(), m.net, network.NewRates(gas), 1, func(float64) {})
			if err != nil || numeric.Distance(want, got) > 1e-5 {
				t.Errorf("rate %v, c and r %v: the tori give %v, %v; want %v", weak, p, got, err, want)
			}
		}
	}
}

// Here site energies leave half of the sites all but empty, or all but full. The share of the mean field that is left
// then no longer depends on the gap. The zone integrals take the narrower one, and the tori the wider.
func TestBothMethodsAgreeOnWideGaps(t *testing.T) {
	for i, c := range []float64{0.01, 0.2, 0.4, 0.6, 0.8, 0.999} {
		share := func(gap float64) float64 {
			gas := lattice.Gas{
				Lattice: lattice.Honeycomb(), Concentration: c, TracerRate: 1, CrowderRate: []float64{0.1, 30}[i%2],
				SiteEnergies: []float64{0, gap},
			}
			mean, _ := MeanField(gas)
			first, err := FirstOrder(gas)
			if err != nil {
				t.Fatal(c, gap, err)
			}
			return first / mean
		}
		if want, got := share(17), share(-math.Log(leastWeight)); !(math.Abs(got/want-1) < 1e-5) {
			t.Errorf("c = %v: got %v, want %v", c, got, want)
		}
	}
	_, err := FirstOrder(lattice.Gas{
		Lattice: lattice.Honeycomb(), Concentration: 0.3, TracerRate: 1, CrowderRate: 1, SiteEnergies: []float64{0, 60},
	})
	if !errors.Is(err, zone.ErrRounding) {
		t.Errorf("a gap of 60 kT gives the error %v", err)
	}
}
