// Package crystal finds the conventional cell of a three-dimensional lattice: the smallest
// whose edges follow the axes of symmetry, such as the cube of the face-centred cubic lattice.
//
// It first finds all translations that leave the sites, labels and jumps as they are. Those
// form one of the fourteen Bravais lattices, whose lengths and angles decide the cell.
package crystal

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

const (
	// A structure with up to this many sites in its primitive cell is known by a picture with a site at
	// each corner, wherever its file puts the origin. A larger one keeps the origin that its authors chose.
	mostMoved = 4
	// A hexagonal cell with up to this many sites is drawn three times, as the prism that shows its symmetry.
	mostTripled = 12
)

// A Cell is a conventional cell.
type Cell struct {
	Bravais string // the name of the Bravais lattice
	Origin  geometry.Vec
	Vectors geometry.Matrix
	Prism   bool // it is drawn as a hexagonal prism of three cells around Origin

	sites   []Site // of one cell
	inverse geometry.Matrix
}

// A Site is a position with the site of the lattice's own cell that it repeats.
type Site struct {
	Index int
	At    geometry.Vec
}

// Conventional returns the conventional cell of l, which must have three dimensions.
func Conventional(l *lattice.Lattice) *Cell {
	s := newStructure(l)
	basis, classes := s.primitive()
	c := new(Cell)
	var system string
	system, c.Vectors = conventional(basis)
	c.inverse = c.Vectors.Inverse()
	if len(classes) <= mostMoved {
		c.Origin = s.cell.Apply(s.sites[0])
	}

	var centring []geometry.Vec // the lattice's points in the cell, in sixths
	for _, shift := range shifts(1) {
		f := c.inverse.Apply(basis.Apply(geometry.Real(shift)))
		for k := range f {
			f[k] = math.Mod(math.Mod(math.Round(6*f[k]), 6)+6, 6)
		}
		if !slices.Contains(centring, f) {
			centring = append(centring, f)
		}
	}
	for _, i := range classes {
		for _, sixths := range centring {
			f := geometry.Add(c.fraction(s.cell.Apply(s.sites[i])), geometry.Scale(1.0/6, sixths))
			for k := range f {
				f[k] -= math.Floor(f[k])
			}
			c.sites = append(c.sites, Site{i, c.position(f)})
		}
	}
	c.Bravais = bravaisName(system, centring)
	c.Prism = (system == hexagonal || system == rhombohedral) && len(c.sites) <= mostTripled
	return c
}

func bravaisName(system string, centring []geometry.Vec) string {
	switch {
	case len(centring) == 4:
		return "face-centred " + system
	case len(centring) == 2 && slices.Contains(centring, geometry.Vec{3, 3, 3}):
		return "body-centred " + system
	case len(centring) == 2:
		return "base-centred " + system
	case system == "cubic":
		return "simple cubic"
	}
	return system
}

func (c *Cell) fraction(at geometry.Vec) geometry.Vec {
	return c.inverse.Apply(geometry.Sub(at, c.Origin))
}

func (c *Cell) position(f geometry.Vec) geometry.Vec {
	return geometry.Add(c.Origin, c.Vectors.Apply(f))
}

// Count returns the number of sites that belong to one cell.
func (c *Cell) Count() int { return len(c.sites) }

// String says what the outline is.
func (c *Cell) String() string {
	sites := fmt.Sprint(c.Count(), " sites")
	if c.Count() == 1 {
		sites = "1 site"
	}
	if c.Prism {
		return fmt.Sprintf("three conventional cells (%s, %s each)", c.Bravais, sites)
	}
	return fmt.Sprintf("conventional cell (%s, %s)", c.Bravais, sites)
}

// MoveNear moves the cell by whole cells, to where its middle is nearest to a point.
func (c *Cell) MoveNear(point geometry.Vec) {
	middle := geometry.Vec{0.5, 0.5, 0.5}
	if c.Prism {
		middle = geometry.Vec{0, 0, 0.5}
	}
	move := c.Vectors.Apply(geometry.Real(geometry.Round(geometry.Sub(c.fraction(point), middle))))
	c.Origin = geometry.Add(c.Origin, move)
	for i := range c.sites {
		c.sites[i].At = geometry.Add(c.sites[i].At, move)
	}
}

// Frame returns right-handed perpendicular unit vectors, the third along the cell's third edge
// and the first towards its first.
func (c *Cell) Frame() geometry.Matrix {
	z := unit(c.Vectors[2])
	y := unit(geometry.Cross(z, c.Vectors[0]))
	return geometry.Matrix{geometry.Cross(y, z), y, z}
}

// depths returns how far inside each face of the outline a point is, in fractions of the cell.
func (c *Cell) depths(at geometry.Vec) []float64 {
	f := c.fraction(at)
	if c.Prism {
		return []float64{1 + f[0], 1 - f[0], 1 + f[1], 1 - f[1], 1 + f[0] - f[1], 1 - f[0] + f[1], f[2], 1 - f[2]}
	}
	return []float64{f[0], 1 - f[0], f[1], 1 - f[1], f[2], 1 - f[2]}
}

// Sites returns the sites within the outline, and those on it.
func (c *Cell) Sites() (sites []Site) {
	for _, shift := range shifts(2) {
		for _, s := range c.sites {
			s.At = geometry.Add(s.At, c.Vectors.Apply(geometry.Real(shift)))
			if slices.Min(c.depths(s.At)) >= -tolerance {
				sites = append(sites, s)
			}
		}
	}
	return sites
}

// Inside returns the share, from 0 to 1, of the line from a site to a point that lies within the outline.
func (c *Cell) Inside(site, point geometry.Vec) float64 {
	share, from := 1.0, c.depths(site)
	for k, to := range c.depths(point) {
		if to < -tolerance {
			share = min(share, max(from[k], 0)/(from[k]-to))
		}
	}
	return share
}

// Edges returns the ends of each line of the outline.
func (c *Cell) Edges() (edges [][2]geometry.Vec) {
	base := []geometry.Vec{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
	if c.Prism {
		base = []geometry.Vec{{1, 0}, {1, 1}, {0, 1}, {-1, 0}, {-1, -1}, {0, -1}}
	}
	for i, f := range base {
		a, b := c.position(f), c.position(base[(i+1)%len(base)])
		aboveA, aboveB := geometry.Add(a, c.Vectors[2]), geometry.Add(b, c.Vectors[2])
		edges = append(edges, [2]geometry.Vec{a, b}, [2]geometry.Vec{a, aboveA}, [2]geometry.Vec{aboveA, aboveB})
	}
	return edges
}
