package theory

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
)

// A landscape is the energies and blocked sites of a gas, in the least box of cells that repeats them.
type landscape struct {
	period   geometry.Shift
	energies []float64 // numbered as in a network.Box; +Inf on a blocked site
}

// Blocked and Energy are functions of a site, so their period can only be found by asking. These numbers keep
// that to a few hundredths of a second in a cell, and see any pattern that touches one site in 500.
const (
	nearSites = 20_000 // about as many are asked in a block at the origin
	farSites  = 4096   // and as many at random, in cells up to this number along each edge

	sameEnergy = 1e-9 // in kT: over the rounding of a function of the position, and under any error of a result
)

// newLandscape finds the period of the gas's energies and blocked sites.
func newLandscape(gas lattice.Gas, n *network.Net) (land landscape, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("the gas's Blocked or Energy must hold for every cell of the infinite lattice, "+
				"but one of them failed: %v", p)
		}
	}()
	block := network.Box{Net: n, Size: geometry.Shift{1, 1, 1}}
	functions := gas.Blocked != nil || gas.Energy != nil
	for k := 0; functions && k < n.Dim; k++ {
		block.Size[k] = max(3, int(math.Pow(nearSites/float64(n.Sites), 1/float64(n.Dim))))
	}
	energy := siteEnergy(gas)
	near := make([]float64, cells(block.Size)*n.Sites)
	for x := range near {
		if near[x], err = energy(block.Cell(x), x%n.Sites); err != nil {
			return land, err
		}
	}
	for k := range land.period {
		if land.period[k] = period(&block, near, k); land.period[k] == 0 {
			return land, errAperiodic(block.Size[k] / 2)
		}
	}
	box := network.Box{Net: n, Size: land.period}
	for x := range cells(land.period) * n.Sites {
		land.energies = append(land.energies, near[block.Site(box.Cell(x), x%n.Sites)])
	}
	random := rand.New(rand.NewPCG(0, 0))
	for i := 0; functions && i < farSites; i++ {
		var cell geometry.Shift
		for k := range n.Dim {
			cell[k] = random.IntN(farSites)
		}
		site := random.IntN(n.Sites)
		if e, err := energy(cell, site); err != nil {
			return land, err
		} else if !same(e, land.energies[box.Site(cell, site)]) {
			return land, errAperiodic(block.Size[0] / 2)
		}
	}
	return land, nil
}

func cells(size geometry.Shift) int { return size[0] * size[1] * size[2] }

func same(a, b float64) bool { return a == b || math.Abs(a-b) <= sameEnergy }

func errAperiodic(longest int) error {
	return fmt.Errorf("the gas's Blocked or Energy is not periodic, or repeats only after more than %d cells; "+
		"the theory needs a pattern that repeats, so simulate it instead", longest)
}

// period returns the least shift along an edge that keeps the values of a block, or 0 if the block does not
// show one twice.
func period(block *network.Box, values []float64, edge int) int {
shifts:
	for p := 1; p <= max(1, block.Size[edge]/2); p++ {
		for x, v := range values {
			cell := block.Cell(x)
			if cell[edge] -= p; cell[edge] >= 0 && !same(v, values[block.Site(cell, x%block.Net.Sites)]) {
				continue shifts
			}
		}
		return p
	}
	return 0
}

// siteEnergy returns a function that gives the whole energy of a site, or +Inf if it is blocked.
func siteEnergy(gas lattice.Gas) func(cell geometry.Shift, index int) (float64, error) {
	vectors, places, labels := geometry.Rows(gas.Lattice.Cell()), gas.Lattice.Sites(), gas.Lattice.Labels()
	return func(cell geometry.Shift, index int) (energy float64, err error) {
		at := geometry.Add(vectors.Apply(geometry.Real(cell)), vectors.Apply(geometry.Pad(places[index])))
		site := lattice.Site{Cell: cell, Index: index, Label: labels[index], X: at[0], Y: at[1], Z: at[2]}
		if gas.Blocked != nil && gas.Blocked(site) {
			return math.Inf(1), nil
		}
		if gas.Energy != nil {
			energy = gas.Energy(site)
		}
		if math.IsNaN(energy) || math.IsInf(energy, 0) {
			return 0, fmt.Errorf("the Energy of site %d in the cell %v is %v; it must be finite", index, cell, energy)
		}
		if len(gas.SiteEnergies) > 0 {
			energy += gas.SiteEnergies[index]
		}
		return energy, nil
	}
}

// Within these limits no occupation leaves the range of a float64. Under the least concentration, each site's
// share of the particles is Boltzmann's to all digits.
const (
	widestEnergies     = 300 // in kT
	leastConcentration = 1e-100
)

// occupy returns the mean occupation of each site, which is the zero value on a blocked one.
func (land landscape) occupy(c float64) (sites []network.Filling, open int, err error) {
	energies := slices.DeleteFunc(slices.Clone(land.energies), func(e float64) bool { return math.IsInf(e, 1) })
	if len(energies) == 0 {
		return nil, 0, errors.New("every site is Blocked")
	}
	if spread := slices.Max(energies) - slices.Min(energies); !(spread <= widestEnergies) {
		return nil, 0, fmt.Errorf("the site energies span %.4g kT, and the limit is %d; use Blocked for sites that "+
			"are never filled", spread, widestEnergies)
	}
	fillings := network.Fermi(energies, c)
	sites = make([]network.Filling, len(land.energies))
	for i, e := range land.energies {
		if !math.IsInf(e, 1) {
			sites[i], fillings = fillings[0], fillings[1:]
		}
	}
	return sites, len(energies), nil
}
