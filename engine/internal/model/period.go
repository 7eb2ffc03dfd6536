package model

import (
	"math"
	"slices"
)

// Periods returns, for each axis, the least number of cells after which the blocked sites and the
// site energies repeat. It divides the edge of the box.
func (m *Model) Periods() (periods [3]int) {
	for k, edge := range m.Box.Edges {
		for periods[k] = 1; periods[k] < edge; periods[k]++ {
			if edge%periods[k] == 0 && m.repeats(k, periods[k]) {
				break
			}
		}
	}
	return periods
}

func (m *Model) repeats(axis, period int) bool {
	b := &m.Box
	if b.Blocked == nil && m.Energies == nil {
		return true
	}
	for site := range b.Sites() {
		cell, s := b.Locate(site)
		cell[axis] %= period
		image := b.Index(cell, s)
		// An energy such as cos(2πx/8) repeats only up to rounding.
		if b.IsBlocked(site) != b.IsBlocked(image) || m.Energies != nil && math.Abs(m.Energies[site]-m.Energies[image]) > 1e-9 {
			return false
		}
	}
	return true
}

// Seam returns a periodic axis along which the blocked sites and the site energies repeat at least three times,
// with a period that does not divide the edge. The pattern then breaks where the box wraps round.
func (m *Model) Seam() (axis, period int, found bool) {
	b := &m.Box
	if b.Blocked == nil && m.Energies == nil {
		return 0, 0, false
	}
	for axis, edge := range b.Edges[:b.Dim] {
		// Layers of cells are told apart by a sum over their sites, with weights that no pattern will match.
		sums := make([]float64, edge)
		for site := range b.Sites() {
			cell, s := b.Locate(site)
			layer, value := cell[axis], 0.0
			if cell[axis] = 0; b.IsBlocked(site) {
				value = math.Pi
			} else if m.Energies != nil {
				value = m.Energies[site]
			}
			_, weight := math.Modf(math.Sqrt2 * math.Sqrt(float64(b.Index(cell, s))+math.E))
			sums[layer] += (1 + weight) * value
		}
		same := func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*float64(b.Sites()/edge) }
		for period := 1; 3*period <= edge && !b.Walls[axis]; period++ {
			if !slices.EqualFunc(sums[period:], sums[:edge-period], same) {
				continue
			} else if edge%period != 0 {
				return axis, period, true
			}
			break
		}
	}
	return 0, 0, false
}
