// Metropolis steps in a sum of potentials that share an interface.
package main

import (
	"fmt"
	"math"
	"math/rand/v2"
)

type Potential interface{ Energy(x float64) float64 }

type Spring struct{ K float64 }

func (s Spring) Energy(x float64) float64 { return s.K * x * x / 2 }

type Field struct{ Force float64 }

func (f *Field) Energy(x float64) float64 { return -f.Force * x }

func total(terms []Potential, x float64) (sum float64) {
	for _, p := range terms {
		sum += p.Energy(x)
	}
	return sum
}

func main() {
	r := rand.New(rand.NewPCG(1, 2))
	terms := []Potential{Spring{1}, &Field{0.5}, Spring{2}}
	x, mean := 0.0, 0.0
	for range 1_500_000 {
		y := x + r.Float64() - 0.5
		if r.Float64() < math.Exp(total(terms, x)-total(terms, y)) {
			x = y
		}
		mean += x / 1_500_000
	}
	fmt.Printf("%.4f\n", mean)
}
