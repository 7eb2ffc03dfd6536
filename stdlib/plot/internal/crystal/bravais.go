package crystal

import (
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/internal/geometry"
)

// tolerance is the relative error of a length, and the error of an angle in radians, that is put
// down to rounding. It is some ten times that of a structure file with three decimals.
const tolerance = 4e-3

func equal(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(a, b) }

func unit(v geometry.Vec) geometry.Vec { return geometry.Scale(1/geometry.Norm(v), v) }

func cosine(a, b geometry.Vec) float64 { return geometry.Dot(unit(a), unit(b)) }

func perpendicular(a, b geometry.Vec) bool { return math.Abs(cosine(a, b)) <= tolerance }

func parallel(a, b geometry.Vec) bool {
	return geometry.Norm(geometry.Cross(unit(a), unit(b))) <= tolerance
}

// The lattice systems whose cell has an angle of 120°.
const (
	hexagonal    = "hexagonal"
	rhombohedral = "rhombohedral"
)

// conventional returns the lattice system and the conventional cell of the lattice that a reduced
// basis generates. The number of twofold axes tells the system, and the cell's edges lie along them.
func conventional(basis geometry.Matrix) (system string, cell geometry.Matrix) {
	var vectors []geometry.Vec // the longest that is needed, c of a rhombohedral lattice, has an index of 3
	for _, s := range shifts(3) {
		if s != (geometry.Shift{}) {
			vectors = append(vectors, basis.Apply(geometry.Real(s)))
		}
	}
	sortByLength(vectors)
	axes := twofoldAxes(basis, vectors)

	if n := len(axes); n == 9 || n == 5 || n == 3 {
		if cell, ok := rectangular(axes, n == 9); ok {
			return map[int]string{9: "cubic", 5: "tetragonal", 3: "orthorhombic"}[n], upright(cell)
		}
	}
	if n := len(axes); n == 7 || n == 3 {
		if cell, ok := hexagonalCell(axes, vectors); ok {
			return map[int]string{7: hexagonal, 3: rhombohedral}[n], cell
		}
	}
	if len(axes) > 0 { // or several, of a lattice that has more symmetry only roughly
		b := axes[0]
		a, hasA := first(vectors, func(v geometry.Vec) bool { return perpendicular(v, b) })
		c, hasC := first(vectors, func(v geometry.Vec) bool { return perpendicular(v, b) && !parallel(v, a) })
		if hasA && hasC {
			return "monoclinic", upright(geometry.Matrix{a, b, c})
		}
	}
	return "triclinic", upright(basis)
}

// twofoldAxes returns the shortest vector along each axis about which half a turn leaves the lattice as it was.
func twofoldAxes(basis geometry.Matrix, vectors []geometry.Vec) (axes []geometry.Vec) {
	inverse := basis.Inverse()
	for _, axis := range vectors {
		u := unit(axis)
		missed := slices.ContainsFunc(basis[:], func(v geometry.Vec) bool {
			turned := geometry.Sub(geometry.Scale(2*geometry.Dot(u, v), u), v)
			nearest := basis.Apply(geometry.Real(geometry.Round(inverse.Apply(turned))))
			// A very long vector would be within the tolerance of some other, whatever the axis.
			length := min(geometry.Norm(v), 10*geometry.Norm(vectors[0]))
			return geometry.Norm(geometry.Sub(turned, nearest)) > tolerance*length
		})
		if !missed && !slices.ContainsFunc(axes, func(known geometry.Vec) bool { return parallel(known, axis) }) {
			axes = append(axes, axis)
		}
	}
	return axes
}

// rectangular returns the smallest box, or with cube the smallest cube, whose edges are among the axes.
func rectangular(axes []geometry.Vec, cube bool) (best geometry.Matrix, ok bool) {
	for i, a := range axes {
		for j, b := range axes[:i] {
			for _, c := range axes[:j] {
				cell := geometry.Matrix{a, b, c}
				square := perpendicular(a, b) && perpendicular(b, c) && perpendicular(c, a)
				fits := square && (!cube || equal(geometry.Norm(a), geometry.Norm(c))) // the longest and the shortest
				if fits && (!ok || math.Abs(cell.Det()) < math.Abs(best.Det())) {
					best, ok = cell, true
				}
			}
		}
	}
	return best, ok
}

// hexagonalCell returns the shortest two axes at 120° to each other, and the shortest vector normal to both.
func hexagonalCell(axes, vectors []geometry.Vec) (geometry.Matrix, bool) {
	for i, a := range axes {
		b, ok := first(axes[:i], func(b geometry.Vec) bool { return equal(math.Abs(cosine(a, b)), 0.5) })
		if !ok {
			continue
		}
		c, ok := first(vectors, func(v geometry.Vec) bool { return perpendicular(v, a) && perpendicular(v, b) })
		c = geometry.Scale(math.Copysign(1, c[2]), c)
		b = geometry.Scale(math.Copysign(1, -cosine(a, b)), b)
		if geometry.Dot(geometry.Cross(a, b), c) < 0 {
			a, b = b, a
		}
		// Of the six such cells, take the one whose first edge is nearest to x.
		best := geometry.Matrix{a, b, c}
		for range 5 {
			if a, b = geometry.Add(a, b), geometry.Scale(-1, a); a[0] > best[0][0] {
				best = geometry.Matrix{a, b, c}
			}
		}
		return best, ok
	}
	return geometry.Matrix{}, false
}

// upright returns the edges in the order and the directions that are nearest to x, y and z.
func upright(cell geometry.Matrix) (best geometry.Matrix) {
	bestScore := -1.0
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		var turned geometry.Matrix
		score := 0.0
		for k, i := range order {
			turned[k] = geometry.Scale(math.Copysign(1, cell[i][k]), cell[i])
			score += unit(turned[k])[k]
		}
		if score > bestScore {
			best, bestScore = turned, score
		}
	}
	return best
}
