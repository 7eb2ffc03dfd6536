package theory

import (
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
)

// A crystal is a gas as the endless networks that its open sites form. Each is a gas of its own, and the
// tracer's diffusion tensor is their mean, weighted by the particles that they hold.
type crystal struct {
	parts []part
	given *network.Net
	even  bool // all sites are filled alike, so f is at most 1
}

// A part is one network of a crystal, with those that are the same.
type part struct {
	*model
	rates network.Rates

	// weight takes its tensor from its own unit to r_T(1−c) times the fastest rate of the whole lattice.
	weight float64
}

// periodic lists the what-ifs that leave the occupations of the sites independent.
var periodic = []string{"Blocked", "Energy", "SiteEnergies"}

// dissect checks gas, which may have the given what-ifs, and returns its networks.
func dissect(gas lattice.Gas, whatIfs ...string) (*crystal, error) {
	if err := checkWhatIfs(gas, whatIfs...); err != nil {
		return nil, err
	}
	given, err := networkOf(gas)
	if err != nil {
		return nil, err
	}
	land, err := newLandscape(gas, given)
	if err != nil {
		return nil, err
	}
	c := max(gas.Concentration, leastConcentration)
	fillings, open, err := land.occupy(c)
	if err != nil {
		return nil, err
	}
	blocked := make([]bool, len(fillings))
	x := &crystal{given: given, even: true}
	for i, f := range fillings {
		blocked[i] = f == network.Filling{}
		x.even = x.even && (blocked[i] || f.Filled == c)
	}
	for _, p := range given.Repeat(land.period, blocked).Parts() {
		var sites []network.Filling
		for _, i := range p.Origin {
			sites = append(sites, fillings[i])
		}
		mean := p.Occupy(sites)
		weight := float64(p.Sites) / float64(open) * (mean.Filled / c) * (mean.Vacant / (1 - c)) * (p.Unit / given.Unit)
		m, err := modelOf(p.Net, sameNetwork)
		if err != nil {
			return nil, err
		}
		rates := mean.Rates(gas)
		rates.Odds *= gas.Concentration / c
		if i := slices.IndexFunc(x.parts, func(q part) bool { return q.key == m.key && q.rates == rates }); i >= 0 {
			x.parts[i].weight += weight
		} else {
			x.parts = append(x.parts, part{m, rates, weight})
		}
	}
	return x, nil
}

// add adds a part's tensor, which is in its cells, to the crystal's Cartesian one.
func (p part) add(sum *geometry.Matrix, tensor geometry.Matrix) {
	for i, row := range p.net.Cartesian(tensor) {
		sum[i] = geometry.Add(sum[i], geometry.Scale(p.weight, row))
	}
}

// factor returns the ratio of a diffusion constant to that for which f is 1.
func (x *crystal) factor(d, bare float64) float64 {
	if f := d / bare; f < 1-1e-14 || !x.even {
		return f
	}
	return 1 // but for rounding
}

func (x *crystal) meanField() float64 {
	var sum geometry.Matrix
	for _, p := range x.parts {
		p.add(&sum, p.net.Free)
	}
	return x.factor(network.Trace(sum), network.Trace(x.given.Bare()))
}

// moves reports whether any jump of the lattice has a part along a Cartesian axis, beyond rounding.
func (x *crystal) moves(axis int) bool {
	return slices.ContainsFunc(x.given.Bonds, func(b network.Bond) bool {
		return math.Abs(b.Vector[axis]) > sameShape*geometry.Norm(b.Vector)
	})
}
