package theory_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory"
)

// pairSlope returns the long-time slope of the tracer's MSD along x, in a plane box that holds one crowder or one
// vacancy. It solves the master equation of the pair with the rate law as lattice.Gas states it.
func pairSlope(g lattice.Gas, size int, vacancy bool) float64 {
	type place struct{ x, y, index int }
	type state struct {
		tracer int
		other  place
	}
	type flow struct {
		from, to   int
		flux, step float64
	}
	at := func(x, y, index int) place { return place{(x + size) % size, (y + size) % size, index} }
	e, jumps := g.SiteEnergies, g.Lattice.Jumps()
	numbers, states := map[state]int{}, []state{}
	for n := range size * size * len(e) * len(e) {
		s := state{n % len(e), at(n/len(e)/len(e)%size, n/len(e)/len(e)/size, n/len(e)%len(e))}
		if s.other != at(0, 0, s.tracer) {
			numbers[s], states = len(states), append(states, s)
		}
	}
	var flows []flow
	var total float64
	for n, s := range states {
		weight, o := math.Exp(-e[s.tracer]-e[s.other.index]), s.other
		if vacancy {
			weight = math.Exp(e[o.index])
		}
		total += weight
		for _, j := range jumps {
			dx, dy := j.Shift[0], j.Shift[1]
			there, back := min(1, math.Exp(e[j.From]-e[j.To])), min(1, math.Exp(e[j.To]-e[j.From]))
			if j.From == s.tracer && (o == at(dx, dy, j.To)) == vacancy {
				next := state{j.To, at(o.x-dx, o.y-dy, o.index)}
				if vacancy {
					next.other = at(-dx, -dy, j.From)
				}
				flows = append(flows, flow{n, numbers[next], weight * g.TracerRate * j.Rate * there, j.Vector[0]})
			}
			if next, ok := numbers[state{s.tracer, at(o.x+dx, o.y+dy, j.To)}]; ok && j.From == o.index {
				if vacancy {
					there = back
				}
				flows = append(flows, flow{n, next, weight * g.CrowderRate * j.Rate * there, 0})
			}
		}
	}
	// The slope is the least Σ flux·(step + F(to) − F(from))², by conjugate gradients.
	var slope float64
	residual := make([]float64, len(states))
	for _, f := range flows {
		slope, residual[f.from] = slope+f.flux*f.step*f.step, residual[f.from]+2*f.flux*f.step
	}
	direction := append([]float64(nil), residual...)
	for square := floats.Dot(residual, residual); square > 1e-20; {
		image := make([]float64, len(states))
		for _, f := range flows {
			image[f.from] += 2 * f.flux * (direction[f.from] - direction[f.to])
		}
		length, before := square/floats.Dot(direction, image), square
		slope -= length * square
		floats.AddScaled(residual, -length, image)
		square = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, square/before, direction)
	}
	return slope / total
}

// hillyGas draws a gas with site energies of up to 3 kT.
func hillyGas(rng *rand.Rand, dim, sites int) lattice.Gas {
	g := gas(randomLattice(rng, dim, sites), 0.1+0.8*rng.Float64(), math.Exp(1.5-3*rng.Float64()))
	for range sites {
		g.SiteEnergies = append(g.SiteEnergies, 3*rng.Float64())
	}
	return g
}

func TestEnergiesWithOneVacancyAndOneCrowder(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 0))
	for i := range 4 {
		g := hillyGas(rng, 2, 2+i/2)
		g.CrowderRate = []float64{0.3, 4}[i%2] // the faster particle takes the tracer's place in the integrals
		slope := func(c float64) float64 {
			g.Concentration = c
			return 2 * must(theory.FirstOrderTensor(t.Context(), g)).D[0][0]
		}
		// A box errs as 1/sites.
		limit := func(vacancy bool, lone float64) float64 {
			scaled := func(size int) float64 {
				return (pairSlope(g, size, vacancy) - lone) * float64(size*size*len(g.SiteEnergies))
			}
			return (4*scaled(40) - scaled(20)) / 3
		}
		const few = 0x1p-24
		want := limit(true, 0)
		near(t, "one vacancy", slope(1-few)/few, want, 2e-4*want)
		want = limit(false, slope(0))
		near(t, "one crowder", (slope(1e-5)-slope(0))/1e-5, want, 1e-3*math.Abs(want))
	}
}

// The lone walker's resistances add up along a chain.
func TestMeanFieldOfAChainWithEnergies(t *testing.T) {
	const gap = 40
	g := gas(lattice.Linear(), 0.5, 1)
	g.Energy = func(s lattice.Site) float64 { return gap * float64(s.Cell[0]%2) }
	defects := 1 / (1 + math.Exp(gap/2)) // the Fermi level lies midway
	want := defects * defects / 0.25
	near(t, "a wide gap", must(theory.MeanField(g)), want, 1e-12*want)
	near(t, "single file", must(theory.FirstOrder(g)), 0, 0)
	g.Concentration = 0
	want = 2 / (1 + math.Exp(gap))
	near(t, "no crowders", must(theory.FirstOrder(g)), want, 1e-12*want)
}

// A disguised supercell is solved on tori, and its small cell by zone integrals.
func TestBothMethodsAgreeWithEnergies(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 0))
	for _, r := range []float64{0, 0.2, 5} {
		g := hillyGas(rng, 2, 2)
		g.CrowderRate = r
		spec := recell(g.Lattice, rows{{4, 0}, {0, 4}})
		large := on(g, disguise(spec))
		large.SiteEnergies = nil
		for i := range spec.Sites {
			// The slight slope keeps the cell from being reduced.
			large.SiteEnergies = append(large.SiteEnergies, g.SiteEnergies[i%2]+1e-9*float64(i))
		}
		want, got := must(theory.FirstOrderTensor(t.Context(), g)), must(theory.FirstOrderTensor(t.Context(), large))
		near(t, fmt.Sprint("r = ", r), got.D[0][0], want.D[0][0], 1e-5*want.D[0][0])
	}
}

func TestBlockedSitesLeaveAnotherLattice(t *testing.T) {
	// Without every third site, the triangular lattice is the honeycomb, with half of the jumps from a site.
	g := gas(lattice.Triangular(), 0.5, 0.05)
	cell := g.Lattice.Cell()
	turn := int(math.Copysign(1, geometry.Dot(geometry.Pad(cell[0]), geometry.Pad(cell[1]))))
	g.Blocked = func(s lattice.Site) bool { return (s.Cell[0]-turn*s.Cell[1])%3 == 0 }
	near(t, "mean field", must(theory.MeanField(g)), 0.5, 1e-12)
	honeycomb := must(theory.FirstOrder(gas(lattice.Honeycomb(), 0.5, 0.05)))
	near(t, "first order", must(theory.FirstOrder(g)), honeycomb/2, 1e-7)

	// Blocked planes leave square layers, and a third of the jumps is lost.
	square := must(theory.FirstOrder(gas(lattice.Square(), 0.5, 1)))
	g = gas(lattice.Cubic(), 0.5, 1)
	g.Blocked = func(s lattice.Site) bool { return s.Cell[1]%2 == 0 }
	d := must(theory.FirstOrderTensor(t.Context(), g))
	near(t, "layers", d.F, 2*square/3, 1e-7)
	near(t, "along them", d.Axes[2], square, 1e-7)
	near(t, "across them", d.Axes[1], 0, 0)

	// Layers of two energies hold Fermi's shares of the particles.
	g = gas(axial3D(1, 1, 0), 0.5, 1)
	g.Energy = func(s lattice.Site) float64 { return math.Log(3) * math.Cos(math.Pi*s.Z) }
	layer := func(c float64) float64 { return c * (1 - c) * must(theory.FirstOrder(gas(lattice.Square(), c, 1))) }
	near(t, "unequal layers", must(theory.FirstOrder(g)), (layer(0.25)+layer(0.75))/2/0.25, 1e-7)

	g = gas(lattice.Square(), 0.5, 1)
	g.Blocked = func(s lattice.Site) bool { return (s.Cell[0]+s.Cell[1])%2 == 0 }
	near(t, "pockets", must(theory.FirstOrder(g)), 0, 0)
}

func TestLandscapesThatAreRefused(t *testing.T) {
	table := make([]float64, 8)
	for words, energy := range map[string]func(lattice.Site) float64{
		"is not periodic":  func(s lattice.Site) float64 { return 0.01 * s.X },
		"more than":        func(s lattice.Site) float64 { return float64(s.Cell[1] % 300 / 299) },
		"every cell":       func(s lattice.Site) float64 { return table[s.Cell[0]] },
		"must be finite":   func(lattice.Site) float64 { return math.NaN() },
		"the limit is 300": func(s lattice.Site) float64 { return 1000 * float64(s.Cell[0]%2) },
	} {
		g := gas(lattice.Square(), 0.5, 1)
		g.Energy = energy
		_, err := theory.FirstOrder(g)
		refused(t, err, words)
		_, err = theory.Bounds(t.Context(), g, 0.1)
		refused(t, err, "sets Energy, which only MeanField")
	}
	g := gas(lattice.Square(), 0.5, 1)
	g.Blocked = func(lattice.Site) bool { return true }
	_, err := theory.MeanField(g)
	refused(t, err, "every site")
}
