package network

import (
	"math"
	"slices"
)

// Fermi returns the mean occupation of sites with the given energies, in kT, at the mean concentration c.
func Fermi(energies []float64, c float64) []Filling {
	fillings := slices.Repeat([]Filling{{c, 1 - c}}, len(energies))
	least, most := slices.Min(energies), slices.Max(energies)
	if least == most {
		return fillings
	}
	// The Fermi level lies between those that the lowest and the highest energy would have alone.
	low, high := math.Log(c/(1-c)), math.Log(c/(1-c))+most-least
	for range 64 {
		// Vacancies and particles are summed where they are the few, so a wide gap keeps its thermal defects.
		level, full, excess := (low+high)/2, 0.0, 0.0
		for i, e := range energies {
			f := Filling{1 / (1 + math.Exp(e-least-level)), 1 / (1 + math.Exp(level-(e-least)))}
			if fillings[i] = f; f.Filled > f.Vacant {
				full, excess = full+1, excess-f.Vacant
			} else {
				excess += f.Filled
			}
		}
		if excess > math.FMA(c, float64(len(energies)), -full) {
			high = level
		} else {
			low = level
		}
	}
	return fillings
}

// Occupy gives the sites their mean occupations, and returns the mean of those. Each bond's rate becomes that
// at which particles cross it, over what that would be at the mean.
func (n *Net) Occupy(sites []Filling) (mean Filling) {
	if !slices.ContainsFunc(sites, func(f Filling) bool { return f != sites[0] }) {
		return sites[0]
	}
	for _, f := range sites {
		mean.Filled += f.Filled / float64(n.Sites)
		mean.Vacant += f.Vacant / float64(n.Sites)
	}
	flux := func(from, to int) float64 { return sites[from].Filled / mean.Filled * (sites[to].Vacant / mean.Vacant) }
	for i, f := range sites {
		n.Weights[i] = Weight{Tracer: f.Filled / mean.Filled, Crowder: flux(i, i)}
	}
	for i := range n.Bonds {
		// Downhill every attempt succeeds, and that direction has the fewer attempts.
		b := &n.Bonds[i]
		b.Rate *= min(flux(b.From, b.To), flux(b.To, b.From))
	}
	n.normalise(n.Unit)
	return mean
}

// Variance returns the mean of the crowders' weights. A change of their density spreads faster than a lone
// walker by the inverse of this.
func (n *Net) Variance() (mean float64) {
	for _, w := range n.Weights {
		mean += w.Crowder
	}
	return mean / float64(n.Sites)
}

// LeastWeight returns the least of any site, for the tracer or the crowders.
func (n *Net) LeastWeight() float64 {
	least := 1.0
	for _, w := range n.Weights {
		least = min(least, w.Tracer, w.Crowder)
	}
	return least
}
