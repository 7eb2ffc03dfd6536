package theory_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/testkit/reference"
	"github.com/tracerlab/tracerlab/theory"
)

func TestBeta(t *testing.T) {
	want := reference.Values().Beta
	want["linear"] = 0
	for name, beta := range want {
		near(t, name, must(theory.Beta(reference.Lattice(name))), beta, 1e-7)
	}
	near(t, "closed form", must(theory.Beta(lattice.Square())), 2/(math.Pi-2), 1e-8)
	for _, name := range []string{"honeycomb", "kagome", "diamond", "hcp", "rectangular", "square-diagonals"} {
		_, err := theory.Beta(reference.Lattice(name))
		refused(t, err, "no single β")
	}
}

func TestFirstOrder(t *testing.T) {
	for _, row := range reference.Values().FirstOrder {
		near(t, fmt.Sprint(row), must(theory.FirstOrder(row.Gas())), row.F, 2e-6)
	}
}

// The classical correlation factors of vacancy diffusion, along each axis.
var vacancyFactors = map[string][]float64{
	"square": {1 / (math.Pi - 1), 1 / (math.Pi - 1)}, "triangular": {0.56006, 0.56006}, "honeycomb": {1. / 3, 1. / 3},
	"cubic": {0.65310884, 0.65310884, 0.65310884}, "bcc": {0.72719414, 0.72719414, 0.72719414},
	"fcc": {0.78145142, 0.78145142, 0.78145142}, "diamond": {0.5, 0.5, 0.5}, "hcp": {0.781205, 0.781205, 0.781451},
}

func TestVacancyFactors(t *testing.T) {
	for name, axes := range vacancyFactors {
		tolerance := 1e-6
		if name == "triangular" { // known to five digits
			tolerance = 5e-6
		}
		d := must(theory.FirstOrderTensor(t.Context(), gas(reference.Lattice(name), math.Nextafter(1, 0), 1)))
		for k, want := range axes {
			near(t, fmt.Sprint(name, " axis ", k), d.Axes[k], want, tolerance)
		}
	}
}

func TestFirstOrderAt(t *testing.T) {
	for _, row := range reference.Values().FirstOrderInTime {
		near(t, fmt.Sprint(row), must(theory.FirstOrderAt(row.Gas(), row.T)), row.F, 1e-6)
	}
}

func TestSecondOrder(t *testing.T) {
	for _, row := range reference.Values().SecondOrder {
		e := must(theory.SecondOrderEstimate(t.Context(), row.Gas()))
		near(t, fmt.Sprint(row, e), e.Value, row.F, 2e-4)
		if !(e.Err > 0 && e.Err < 3e-4) {
			t.Errorf("%v: the error is %v", row, e.Err)
		}
	}
}

func TestExact(t *testing.T) {
	for _, row := range reference.Values().ExactTorus {
		name := fmt.Sprint(row.Lattice, " ", row.Size, " with ", row.Crowders)
		near(t, name, must(theory.Exact(t.Context(), row.Gas(), row.Size)), row.F, 1e-7)
		for i, msd := range must(theory.ExactMSD(t.Context(), row.Gas(), row.Size, row.T)) {
			near(t, fmt.Sprint(name, " at ", row.T[i]), msd, row.MSD[i], 1e-6)
		}
	}
}
