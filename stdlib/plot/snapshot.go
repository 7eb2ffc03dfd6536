package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// Snapshot returns a picture of the box: its crowders, vacancies and blocked
// sites, the tracer, and the way it came. Where the path leaves the box through
// a periodic face, it comes back through the opposite one. In three dimensions
// the box turns under the mouse, and one conventional cell in it is outlined.
func Snapshot(s *engine.Snapshot) *Figure {
	if s == nil || s.Lattice == nil {
		return new(Figure).fail("Snapshot: the snapshot is empty; get one from engine.TakeSnapshot")
	}
	if s.Lattice.Dim() == 3 {
		return &Figure{panel: solidSnapshot(s)}
	}
	box := boxOf(s)
	d := scene.Draft{Title: fmt.Sprintf("%s at $t$ = %.6g", s.Lattice.Name(), s.Time), Picture: true}
	line := func(series scene.Series, pieces [][]geometry.Vec) {
		series.Kind = scene.Line
		for _, piece := range pieces {
			trace(&series, piece...)
		}
		if series.X != nil {
			d.Series = append(d.Series, series)
		}
	}
	dots := func(series scene.Series, positions ...[]float64) {
		series.Kind = scene.Points
		for _, at := range positions {
			inside := box.inside(geometry.Pad(at))
			series.X, series.Y = append(series.X, inside[0]), append(series.Y, inside[1])
		}
		if series.X != nil {
			d.Series = append(d.Series, series)
		}
	}
	diameter := 0.7 * box.spacing // of a site's marker
	site := func(name string, color scene.Color, marker string, scale float64) scene.Series {
		return scene.Series{Name: name, Color: color, Marker: marker, Size: 14 * scale, Diameter: diameter * scale}
	}
	red := scene.Palette(1)
	line(scene.Series{Color: scene.Grey(), Size: 1}, box.edges())
	dots(site("vacancy", scene.Grey(), "circle", 0.25), s.Vacancies...)
	dots(site("crowder", scene.Palette(5), "circle", 1), s.Crowders...)
	dots(site("blocked", scene.Palette(6), "rect", 1), s.Blocked...)
	line(scene.Series{Name: "path", Color: red, Size: 1.5}, box.fold(s.Path))
	start := s.Path[:min(1, len(s.Path))]
	dots(scene.Series{Name: "start", Color: scene.Palette(6), Marker: "circle", Size: 10.5, Open: true}, start...)
	dots(scene.Series{Name: "tracer", Color: red, Marker: "diamond", Size: 8.5}, s.Tracer)
	return &Figure{panel: d}
}

// A periodicBox is the box of a simulation, placed so that its faces pass
// halfway between the outermost sites and their periodic images.
type periodicBox struct {
	dim            int
	known          bool // a snapshot that was filled in by hand may have no Edges
	sides, inverse geometry.Matrix
	corner         geometry.Vec
	spacing        float64 // the shortest jump, or the mean distance of the sites if that is less
}

func boxOf(s *engine.Snapshot) periodicBox {
	l := s.Lattice
	cell, sites := geometry.Rows(l.Cell()), l.Sites()
	b := periodicBox{dim: l.Dim(), sides: cell, known: len(s.Edges) == l.Dim() && slices.Min(s.Edges) > 0}
	b.spacing = math.Pow(math.Abs(cell.Det())/float64(len(sites)), 1/float64(b.dim))
	for _, j := range l.Jumps() {
		b.spacing = min(b.spacing, geometry.Norm(j.Vector))
	}
	if !b.known {
		return b
	}
	var corner geometry.Vec // in cells
	for k, cells := range s.Edges {
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, site := range sites {
			lo, hi = min(lo, site[k]), max(hi, site[k])
		}
		corner[k], b.sides[k] = (lo+hi-1)/2, geometry.Scale(float64(cells), cell[k])
	}
	b.corner, b.inverse = cell.Apply(corner), b.sides.Inverse()
	return b
}

// fraction returns the coordinates of a position, which run from 0 to 1 within the box.
func (b periodicBox) fraction(at geometry.Vec) geometry.Vec {
	return b.inverse.Apply(geometry.Sub(at, b.corner))
}

// image returns the periodic image of the box that holds a position.
func (b periodicBox) image(at geometry.Vec) (image geometry.Shift) {
	for k, f := range b.fraction(at) {
		image[k] = int(math.Floor(f))
	}
	return image
}

// from moves a position from an image of the box to the box itself.
func (b periodicBox) from(image geometry.Shift, at geometry.Vec) geometry.Vec {
	return geometry.Sub(at, b.sides.Apply(geometry.Real(image)))
}

// inside returns the periodic image of a position that lies in the box.
func (b periodicBox) inside(at geometry.Vec) geometry.Vec { return b.from(b.image(at), at) }

// fold cuts an unwrapped path at the faces, and moves each piece into the box.
func (b periodicBox) fold(path [][]float64) (pieces [][]geometry.Vec) {
	var last geometry.Shift
	for i := 1; i < len(path); i++ {
		start, end := geometry.Pad(path[i-1]), geometry.Pad(path[i])
		jump := geometry.Sub(end, start)
		along := func(t float64) geometry.Vec { return geometry.Add(start, geometry.Scale(t, jump)) }
		cuts := b.crossings(start, end)
		for n := 1; n < len(cuts); n++ {
			image := b.image(along((cuts[n-1] + cuts[n]) / 2))
			if pieces == nil || image != last {
				pieces, last = append(pieces, []geometry.Vec{b.from(image, along(cuts[n-1]))}), image
			}
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], b.from(image, along(cuts[n])))
		}
	}
	return pieces
}

// crossings returns 0, 1, and the shares of a jump at which it meets a face, in order.
func (b periodicBox) crossings(start, end geometry.Vec) []float64 {
	const (
		mostFaces = 16   // that one jump crosses along an axis; it bounds the work on a path that is no tracer's
		same      = 1e-9 // a jump through an edge of the box meets two faces at once
	)
	from, to := b.fraction(start), b.fraction(end)
	cuts := []float64{0, 1}
	for k := range b.dim {
		first := math.Floor(min(from[k], to[k])) + 1
		for n := 0.0; n < mostFaces && first+n < max(from[k], to[k]); n++ {
			cuts = append(cuts, (first+n-from[k])/(to[k]-from[k]))
		}
	}
	slices.Sort(cuts)
	return slices.CompactFunc(cuts, func(s, t float64) bool { return math.Abs(s-t) < same })
}

// edges returns the outline of the box. That of a chain is one site high.
func (b periodicBox) edges() (lines [][]geometry.Vec) {
	if !b.known {
		return nil
	}
	sides, corner, dim := b.sides, b.corner, max(b.dim, 2)
	if b.dim == 1 {
		sides[1], corner[1] = geometry.Vec{0, b.spacing}, -b.spacing/2
	}
	vertex := func(bits int) geometry.Vec {
		return geometry.Add(corner, sides.Apply(geometry.Real(geometry.Shift{bits & 1, bits >> 1 & 1, bits >> 2})))
	}
	for bits := range 1 << dim {
		for k := range dim {
			if bits>>k&1 == 0 {
				lines = append(lines, []geometry.Vec{vertex(bits), vertex(bits | 1<<k)})
			}
		}
	}
	return lines
}
