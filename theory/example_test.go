package theory_test

import (
	"context"
	"fmt"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/theory"
)

func Example() {
	gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 0.5, TracerRate: 1, CrowderRate: 0.05}
	mean := must(theory.MeanField(gas))
	first := must(theory.FirstOrder(gas))
	second := must(theory.SecondOrder(context.Background(), gas))
	fmt.Printf("%.4f ≥ %.4f ≥ %.4f ≥ f\n", mean, first, second)
	// Output: 1.0000 ≥ 0.4907 ≥ 0.3379 ≥ f
}

func ExampleBeta() {
	fmt.Printf("%.6f\n", must(theory.Beta(lattice.BCC())))
	_, err := theory.Beta(lattice.Honeycomb())
	fmt.Println(err)
	// Output:
	// 5.331221
	// theory.Beta: honeycomb (2D, 2 sites per cell, 3 neighbours) has no single β, since its sites are not all alike under translation; use FirstOrder
}

// Near c = 1 the factors along the axes are the classical ones of vacancy diffusion.
func ExampleFirstOrderTensor() {
	gas := lattice.Gas{Lattice: lattice.HCP(), Concentration: 1 - 1e-9, TracerRate: 1, CrowderRate: 1}
	d := must(theory.FirstOrderTensor(context.Background(), gas))
	fmt.Printf("%.4f\n", d.Axes)
	// Output: [0.7812 0.7812 0.7815]
}

func ExampleFirstOrderAt() {
	gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 0.5, TracerRate: 1, CrowderRate: 0.05}
	for _, t := range []float64{0.1, 10, 1000} {
		fmt.Printf("f(%v) = %.5f\n", t, must(theory.FirstOrderAt(gas, t)))
	}
	// Output:
	// f(0.1) = 0.95411
	// f(10) = 0.54825
	// f(1000) = 0.49201
}

func ExampleExact() {
	gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 7.0 / 15, TracerRate: 1, CrowderRate: 0.05}
	fmt.Printf("f = %.6f\n", must(theory.Exact(context.Background(), gas, 4)))
	fmt.Printf("MSD = %.4f\n", must(theory.ExactMSD(context.Background(), gas, 4, []float64{2, 50})))
	// Output:
	// f = 0.437495
	// MSD = [2.7356 47.7693]
}

func ExampleMeanFieldDensity() {
	gas := lattice.Gas{Lattice: lattice.Linear(), Concentration: 0.5, TracerRate: 1, CrowderRate: 1}
	density := must(theory.MeanFieldDensity(gas, 1))
	fmt.Printf("%.4f %.4f\n", density.At(0), density.At(1))
	// Output: 0.4658 0.2079
}

func ExampleBounds() {
	gas := lattice.Gas{Lattice: lattice.Cubic(), Concentration: 0.5, TracerRate: 1, CrowderRate: 1}
	b := must(theory.Bounds(context.Background(), gas, 0.0005))
	fmt.Printf("%.3f ≤ f ≤ %.3f\n", b.Lower, b.Upper)
	// Output: 0.845 ≤ f ≤ 0.845
}

// On the honeycomb, one of the two sites of each cell lies 1 kT higher.
func ExampleFirstOrder_siteEnergies() {
	gas := lattice.Gas{Lattice: lattice.Honeycomb(), Concentration: 0.5, TracerRate: 1, CrowderRate: 1}
	gas.SiteEnergies = []float64{0, 1}
	fmt.Printf("%.4f ≥ %.4f ≥ f\n", must(theory.MeanField(gas)), must(theory.FirstOrder(gas)))
	// Output: 0.5701 ≥ 0.3388 ≥ f
}
