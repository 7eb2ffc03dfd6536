package network

import (
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// Repeat returns n in a cell that holds size of its cells, less the bonds of the sites that are blocked.
// The sites are numbered as in a Box.
func (n *Net) Repeat(size geometry.Shift, blocked []bool) *Net {
	box := Box{Net: n, Size: size}
	large := &Net{Dim: n.Dim, Sites: len(blocked), Unit: n.Unit}
	for k, row := range n.Cell {
		large.Cell[k] = geometry.Scale(float64(size[k]), row)
	}
	for first := 0; first < large.Sites; first += n.Sites {
		large.Weights = append(large.Weights, n.Weights...)
		for _, b := range n.Bonds {
			cell := geometry.Add(box.Cell(first), b.Shift)
			b.From, b.To = first+b.From, box.Site(cell, b.To)
			for k, whole := range geometry.Sub(cell, Wrap(cell, size)) {
				b.Shift[k] = whole / size[k]
			}
			if !blocked[b.From] && !blocked[b.To] {
				large.Bonds = append(large.Bonds, b)
			}
		}
	}
	return large
}

// A Part is one of the endless networks into which a lattice falls: a layer, a channel, or the whole.
type Part struct {
	*Net
	Origin []int // the number that each site has in the lattice
}

// Parts returns the endless networks of n, each with as many dimensions as it spans. Copies of a network
// that are whole cells apart count as one, and closed pockets are left out.
func (n *Net) Parts() (parts []Part) {
	jumps := n.Jumps()
	place := make([]int, n.Sites) // in its part, from 1
	cell := make([]geometry.Shift, n.Sites)
	for first := range n.Sites {
		if place[first] != 0 {
			continue
		}
		var bonds []Bond
		var loops geometry.Span
		sites := []int{first}
		place[first] = 1
		for k := 0; k < len(sites); k++ {
			for _, j := range jumps[sites[k]] {
				reached := geometry.Add(cell[j.From], j.Shift)
				if place[j.To] == 0 {
					sites = append(sites, j.To)
					place[j.To], cell[j.To] = len(sites), reached
				}
				j.From, j.To, j.Shift = k, place[j.To]-1, geometry.Sub(reached, cell[j.To])
				if forward(j.From, j.To, j.Shift) {
					bonds = append(bonds, j)
					loops.Include(j.Shift)
				}
			}
		}
		if rank, _ := loops.Rank(); rank > 0 {
			parts = append(parts, Part{n.part(sites, bonds, &loops), sites})
		}
	}
	return parts
}

// part returns the network of some sites, whose cell has the vectors that the loops of its bonds span.
func (n *Net) part(sites []int, bonds []Bond, loops *geometry.Span) *Net {
	p := &Net{Sites: len(sites), Bonds: bonds, Cell: geometry.Rows(nil)}
	for _, site := range sites {
		p.Weights = append(p.Weights, n.Weights[site])
	}
	shifts := make([]geometry.Shift, len(bonds))
	for k, row := range loops { // they are triangular, so each settles one coordinate
		if row[k] == 0 {
			continue
		}
		for i := range bonds {
			shifts[i][p.Dim] = bonds[i].Shift[k] / row[k]
			bonds[i].Shift = geometry.Sub(bonds[i].Shift, geometry.Scale(shifts[i][p.Dim], row))
		}
		p.Cell[p.Dim] = n.Cell.Apply(geometry.Real(row))
		p.Dim++
	}
	for i := range bonds {
		bonds[i].Shift = shifts[i]
	}
	p.normalise(n.Unit)
	return p
}
