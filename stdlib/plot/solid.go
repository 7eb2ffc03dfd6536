package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/crystal"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// Beyond these bounds, the sites in a picture of a whole cell cannot be told apart.
const (
	mostInCell  = 800
	mostSlender = 20 // its longest edge over its shortest, which is large for a slab in a vacuum
)

// newSolid returns an empty model that stands on the base of the cell. It is seen from a little above
// and aside, at angles at which no site of the cubic and close-packed cells hides another.
func newSolid(cell *crystal.Cell) *scene.Model {
	m := &scene.Model{Solid: true, Upright: cell.Frame(), Azimuth: 0.54, Elevation: 0.22}
	if cell.Prism {
		m.Azimuth, m.Elevation = 0.2, 0.33
	}
	return m
}

// solid returns the picture of a three-dimensional lattice: its conventional cell or, if that is too large, a part.
func (n *network) solid(l *lattice.Lattice) scene.Draft {
	cell := crystal.Conventional(l)
	m := newSolid(cell)
	d := scene.Draft{Title: l.String(), Picture: true, Model: m}
	var sites []crystal.Site
	var bonds []bond
	var edges [][2]geometry.Vec
	lengths := []float64{geometry.Norm(cell.Vectors[0]), geometry.Norm(cell.Vectors[1]), geometry.Norm(cell.Vectors[2])}
	if cell.Count() <= mostInCell && slices.Max(lengths) <= mostSlender*slices.Min(lengths) {
		sites, edges = cell.Sites(), cell.Edges()
		bonds = n.bondsIn(cell, sites)
		d.Notes = []string{cell.String()}
	} else {
		nodes, _ := n.patch()
		for _, s := range nodes {
			sites = append(sites, crystal.Site{Index: s.index, At: n.position(s)})
		}
		n.eachBond(nodes, func(s node, j lattice.Jump) { bonds = append(bonds, bond{n.position(s), j, 1}) })
		d.Notes = []string{fmt.Sprintf("%d sites; too large to draw whole: %v", len(nodes), cell)}
	}

	var rates []float64
	for _, b := range bonds {
		rates = append(rates, b.Rate)
	}
	radius := n.ballRadius()
	outline := m.Add(scene.Look{Color: scene.Palette(4), Width: 3})
	for _, e := range edges {
		m.Sticks = append(m.Sticks, edgeSticks(e, sites, bonds, radius, outline)...)
	}
	pens, penOf := bondPens(rates)
	firstPen := len(m.Looks)
	for _, p := range pens {
		m.Add(scene.Look{Name: p.Name, Color: p.Color, Width: 0.75 * p.Size, Dash: p.Dash})
	}
	for _, b := range bonds {
		if from, to, ok := b.visible(radius); ok {
			m.Sticks = append(m.Sticks, scene.Stick{From: from, To: to, Look: firstPen + penOf[b.Rate]})
		}
	}
	kinds := n.kinds()
	names, firstKind := slices.Compact(slices.Sorted(slices.Values(kinds))), len(m.Looks)
	for k, name := range names {
		m.Add(scene.Look{Name: name, Color: scene.Palette(k), Marker: "circle", Diameter: 2 * radius})
	}
	for _, s := range sites {
		m.Balls = append(m.Balls, scene.Ball{At: s.At, Look: firstKind + slices.Index(names, kinds[s.Index])})
	}
	return d
}

// ballRadius is a share of the distance between neighbouring sites. It takes the median
// jump, since a few sites that nearly touch must not shrink all to dots.
func (n *network) ballRadius() float64 {
	var lengths []float64
	for _, j := range slices.Concat(n.jumps...) {
		lengths = append(lengths, geometry.Norm(j.Vector))
	}
	slices.Sort(lengths)
	spacing := math.Cbrt(math.Abs(n.cell.Det()) / float64(len(n.basis)))
	return 0.12 * min(spacing, lengths[len(lengths)/2])
}

// A bond is a jump from a position, of which a share is drawn.
type bond struct {
	at geometry.Vec
	lattice.Jump
	share float64
}

func (b bond) along(share float64) geometry.Vec {
	return geometry.Add(b.at, geometry.Scale(share, b.Vector))
}

// visible returns the part of the bond that is outside the balls at its ends.
func (b bond) visible(radius float64) (from, to geometry.Vec, ok bool) {
	hidden := radius / geometry.Norm(b.Vector)
	end := min(b.share, 1-hidden)
	return b.along(hidden), b.along(end), end > hidden
}

// bondsIn returns the bonds between the sites of a cell. A bond that has no such copy
// is drawn as far as the outline, so that the picture has every jump of the lattice.
func (n *network) bondsIn(cell *crystal.Cell, sites []crystal.Site) (bonds []bond) {
	whole := map[lattice.Jump]bool{}
	var cut []bond
	for _, s := range sites {
		for _, j := range n.jumps[s.Index] {
			b := bond{s.At, j, cell.Inside(s.At, geometry.Add(s.At, j.Vector))}
			if b.share < 1 {
				cut = append(cut, b)
				continue
			}
			// Of a jump and its reverse, just one goes forwards along a direction that is normal to no bond.
			if whole[j] = true; geometry.Dot(j.Vector, geometry.Vec{1, math.E, math.Pi}) > 0 {
				bonds = append(bonds, b)
			}
		}
	}
	return append(bonds, slices.DeleteFunc(cut, func(b bond) bool { return whole[b.Jump] })...)
}

// edgeSticks returns an edge of the outline, without what is inside the balls on it. Sticks are painted in
// the order of their middles. So a piece that a bond covers has that bond's ends, and any other is short.
func edgeSticks(edge [2]geometry.Vec, sites []crystal.Site, bonds []bond, radius float64, look int) []scene.Stick {
	const pieces = 4
	var sticks []scene.Stick
	line := bond{at: edge[0], Jump: lattice.Jump{Vector: geometry.Sub(edge[1], edge[0])}}
	length := geometry.Norm(line.Vector)
	near := func(a, b geometry.Vec) bool { return geometry.Norm(geometry.Sub(a, b)) < radius/4 }
	centres := []float64{-radius / length, 1 + radius/length} // balls just beyond the ends, which hide nothing
	for _, s := range sites {
		share := geometry.Dot(geometry.Sub(s.At, line.at), line.Vector) / length / length
		if near(s.At, line.along(share)) {
			centres = append(centres, share)
		}
	}
	slices.Sort(centres)
	for i := 1; i < len(centres); i++ {
		start, end := centres[i-1]+radius/length, centres[i]-radius/length
		if start >= end {
			continue
		}
		a, b := line.along(centres[i-1]), line.along(centres[i])
		if k := slices.IndexFunc(bonds, func(k bond) bool {
			return near(k.at, a) && near(k.along(1), b) || near(k.at, b) && near(k.along(1), a)
		}); k >= 0 {
			from, to, _ := bonds[k].visible(radius)
			sticks = append(sticks, scene.Stick{From: from, To: to, Look: look})
			continue
		}
		cuts := Linspace(start, end, pieces+1)
		for k := range pieces {
			sticks = append(sticks, scene.Stick{From: line.along(cuts[k]), To: line.along(cuts[k+1]), Look: look})
		}
	}
	return sticks
}
