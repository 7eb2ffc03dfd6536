package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// Lattice returns a picture of the sites and bonds around one cell, which is
// outlined. Sites are coloured by their label and their number of
// neighbours, and bonds are drawn by their rate. In three dimensions the cell is the
// conventional one, such as the cube of f.c.c., and it turns under the mouse. Of a very
// large cell, the picture shows a part.
func Lattice(l *lattice.Lattice) *Figure {
	if l == nil || l.Dim() == 0 {
		return new(Figure).fail("Lattice: there is no lattice; use one such as lattice.Square()")
	}
	n := newNetwork(l)
	if n.dim == 3 {
		return &Figure{panel: n.solid(l)}
	}
	sites, whole := n.patch()
	d := scene.Draft{Title: l.String(), Picture: true}
	if whole {
		d.Series = append(d.Series, outline(n.cell, n.dim))
	} else {
		d.Notes = append(d.Notes, fmt.Sprintf("%d sites around one of the %d in the cell", len(sites), len(n.basis)))
	}
	d.Series = slices.Concat(d.Series, n.bonds(sites), n.dots(sites))
	return &Figure{panel: d}
}

// A node is one site of the endless lattice.
type node struct {
	index int
	cell  geometry.Shift
}

type network struct {
	dim    int
	cell   geometry.Matrix
	basis  []geometry.Vec
	labels []string
	jumps  [][]lattice.Jump // from each site
	joined bool             // a path leads from every site to every other
}

func newNetwork(l *lattice.Lattice) *network {
	n := &network{dim: l.Dim(), cell: geometry.Rows(l.Cell()), labels: l.Labels(), joined: l.Connected()}
	for _, s := range l.Sites() {
		n.basis = append(n.basis, n.cell.Apply(geometry.Pad(s)))
	}
	n.jumps = make([][]lattice.Jump, len(n.basis))
	for _, j := range l.Jumps() {
		n.jumps[j.From] = append(n.jumps[j.From], j)
	}
	return n
}

func (n *network) position(s node) geometry.Vec {
	return geometry.Add(n.basis[s.index], n.cell.Apply(geometry.Real(s.cell)))
}

func (s node) after(j lattice.Jump) node { return node{j.To, geometry.Add(s.cell, j.Shift)} }

// mostSearched bounds the sites that the search for a picture visits.
const mostSearched = 50_000

// near returns the sites within radius of a point that keep accepts. Where
// there are too many to search, it returns those of a smaller ball.
func (n *network) near(point geometry.Vec, radius float64, keep func(node) bool) (sites []node) {
	inverse := n.cell.Inverse()
	reduced, _ := geometry.Reduce(n.cell, n.dim)
	for ; ; radius *= 0.8 {
		count := 1.0 // the most cells that the ball meets
		for k := range n.dim {
			count *= 1 + 2*radius/geometry.Norm(reduced[k])
		}
		if count > mostSearched {
			continue
		}
		grid := geometry.NewGrid(n.cell, n.dim, radius)
		for _, at := range n.basis {
			grid.Add(inverse.Apply(at))
		}
		sites = sites[:0]
		if grid.Near(inverse.Apply(point), func(index int, cell geometry.Shift, _ float64) bool {
			if keep(node{index, cell}) {
				sites = append(sites, node{index, cell})
			}
			return len(sites) <= mostSearched
		}) {
			return sites
		}
	}
}

// patch returns the sites in a window around the cell, or around one site if the
// whole cell would be too crowded to read.
func (n *network) patch() (sites []node, whole bool) {
	whole = len(n.basis) <= [...]int{60, 900, 200}[n.dim-1]
	first := node{}
	if !whole { // start in the middle, away from any edge that the cell has
		middle := n.cell.Apply(geometry.Pad([]float64{0.5, 0.5, 0.5}[:n.dim]))
		for i, at := range n.basis {
			if geometry.Norm(geometry.Sub(at, middle)) < geometry.Norm(geometry.Sub(n.basis[first.index], middle)) {
				first.index = i
			}
		}
	}
	var reach, longest float64
	for _, j := range n.jumps[first.index] {
		longest = max(longest, geometry.Norm(j.Vector))
		reach = max(reach, math.Abs(j.Vector[0]), math.Abs(j.Vector[1]), math.Abs(j.Vector[2]))
	}
	spacing := math.Pow(math.Abs(n.cell.Det())/float64(len(n.basis)), 1/float64(n.dim))
	half := max(spacing*[...]float64{4, 3.2, 1}[n.dim-1], reach)
	if !whole {
		half *= 2
	}
	var lo, hi geometry.Vec
	for k := range n.dim {
		lo[k], hi[k] = n.basis[first.index][k]-1.01*half, n.basis[first.index][k]+1.01*half
		for _, at := range n.basis {
			if whole && len(n.basis) > 2 {
				lo[k], hi[k] = min(lo[k], at[k]-0.01*half), max(hi[k], at[k]+0.01*half)
			}
		}
	}
	within := func(s node, slack float64) bool {
		at := n.position(s)
		for k := range n.dim {
			if at[k] < lo[k]-slack || at[k] > hi[k]+slack {
				return false
			}
		}
		return true
	}
	if !n.joined { // jumps would lead through one part only
		middle, radius := geometry.Scale(0.5, geometry.Add(lo, hi)), geometry.Norm(geometry.Sub(hi, lo))/2
		return n.near(middle, radius, func(s node) bool { return within(s, 0) }), whole
	}
	// The search also passes outside the window, to reach the parts of a comb
	// that are not joined within it.
	queue, seen := []node{first}, map[node]bool{first: true}
	for i := 0; i < len(queue) && i < mostSearched; i++ {
		if within(queue[i], 0) {
			sites = append(sites, queue[i])
		}
		for _, j := range n.jumps[queue[i].index] {
			if next := queue[i].after(j); !seen[next] && within(next, 2*max(half, longest)) {
				queue, seen[next] = append(queue, next), true
			}
		}
	}
	return sites, whole
}

// trace adds a line through the positions to s, after a gap.
func trace(s *scene.Series, positions ...geometry.Vec) {
	s.X, s.Y = append(s.X, math.NaN()), append(s.Y, math.NaN())
	for _, at := range positions {
		s.X, s.Y = append(s.X, at[0]), append(s.Y, at[1])
	}
}

// outline returns the edges of a cell in one or two dimensions.
func outline(cell geometry.Matrix, dim int) scene.Series {
	s := scene.Series{Kind: scene.Line, Color: scene.Color{Light: "#f7dc9c", Dark: "#75591a"}, Size: [...]float64{3, 6}[dim-1]}
	corner := func(bits int) geometry.Vec {
		return cell.Apply(geometry.Real(geometry.Shift{bits & 1, bits >> 1}))
	}
	if dim == 1 { // a line would hide behind the bonds
		up, end := geometry.Vec{0, 0.2 * math.Abs(cell[0][0])}, corner(1)
		trace(&s, up, geometry.Add(end, up), geometry.Sub(end, up), geometry.Scale(-1, up), up)
		return s
	}
	for bits := range 1 << dim {
		for k := range dim {
			if bits>>k&1 == 0 {
				trace(&s, corner(bits), corner(bits|1<<k))
			}
		}
	}
	return s
}

// eachBond visits each bond between the sites once.
func (n *network) eachBond(sites []node, visit func(node, lattice.Jump)) {
	order := map[node]int{}
	for i, s := range sites {
		order[s] = i
	}
	for i, s := range sites {
		for _, j := range n.jumps[s.index] {
			if order[s.after(j)] > i {
				visit(s, j)
			}
		}
	}
}

// bondPens returns an empty series for each of a few rates, or one for all of many, and which is that of each rate.
func bondPens(rates []float64) (pens []scene.Series, penOf map[float64]int) {
	rates = slices.Compact(slices.Sorted(slices.Values(rates)))
	slices.Reverse(rates)
	looks := []scene.Series{{Size: 1.6}, {Size: 0.8}, {Size: 1, Dash: "dashed"}, {Size: 1, Dash: "dotted"}}
	penOf = map[float64]int{}
	for i, rate := range rates {
		if i == 0 || len(rates) <= len(looks) {
			s := looks[i]
			s.Kind, s.Color = scene.Line, scene.Grey()
			if len(rates) > len(looks) {
				s.Name = fmt.Sprintf("rates %.3g to %.3g", rates[len(rates)-1], rate)
			} else if len(rates) > 1 || rate != 1 {
				s.Name = fmt.Sprintf("rate %.4g", rate)
			}
			pens = append(pens, s)
		}
		penOf[rate] = len(pens) - 1
	}
	return pens, penOf
}

func (n *network) bonds(sites []node) []scene.Series {
	var rates []float64
	n.eachBond(sites, func(_ node, j lattice.Jump) { rates = append(rates, j.Rate) })
	series, penOf := bondPens(rates)
	n.eachBond(sites, func(s node, j lattice.Jump) { trace(&series[penOf[j.Rate]], n.bond(s, j)...) })
	return series
}

// bond returns the line of a jump. On a chain it is an arc if it passes a site.
func (n *network) bond(s node, j lattice.Jump) []geometry.Vec {
	from := n.position(s)
	passes := n.dim == 1 && slices.ContainsFunc(n.jumps[s.index], func(k lattice.Jump) bool {
		share := k.Vector[0] / j.Vector[0]
		return share > 0 && share < 1
	})
	if !passes {
		return []geometry.Vec{from, geometry.Add(from, j.Vector)}
	}
	var arc []geometry.Vec
	for _, t := range Linspace(0, 1, 17) {
		arc = append(arc, geometry.Vec{from[0] + t*j.Vector[0], t * (1 - t) * math.Abs(j.Vector[0])})
	}
	return arc
}

// kinds returns a name for each site of the cell: its label and coordination,
// or only the latter, or nothing, whichever first gives few enough colours.
func (n *network) kinds() []string {
	for _, labelled := range []bool{true, false} {
		names := make([]string, len(n.basis))
		for i := range names {
			names[i] = fmt.Sprintf("%d neighbours", len(n.jumps[i]))
			if len(n.jumps[i]) == 1 {
				names[i] = "1 neighbour"
			}
			if labelled && n.labels[i] != "" {
				names[i] = n.labels[i] + ": " + names[i]
			}
		}
		if count := len(slices.Compact(slices.Sorted(slices.Values(names)))); count <= scene.PaletteSize {
			if count == 1 && !strings.Contains(names[0], ":") {
				break // the title says it
			}
			return names
		}
	}
	return make([]string, len(n.basis))
}

// dots returns the sites by kind.
func (n *network) dots(sites []node) (series []scene.Series) {
	kinds := n.kinds()
	size := min(max(90/math.Sqrt(float64(len(sites))), 3), 10)
	for k, name := range slices.Compact(slices.Sorted(slices.Values(kinds))) {
		s := scene.Series{Kind: scene.Points, Name: name, Color: scene.Palette(k), Marker: "circle", Size: size}
		for _, site := range sites {
			if at := n.position(site); kinds[site.index] == name {
				s.X, s.Y = append(s.X, at[0]), append(s.Y, at[1])
			}
		}
		if s.X != nil {
			series = append(series, s)
		}
	}
	return series
}
