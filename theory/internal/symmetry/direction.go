package symmetry

import (
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A direction is the vector v in the displacement Step·v. For a Cartesian unit vector e, v is Cell·e.

// Sign returns 1 if op keeps the displacement along v, −1 if it reverses it, and otherwise 0.
func (op *Operation) Sign(v geometry.Vec) int {
	switch op.image(v) {
	case v:
		return 1
	case geometry.Scale(-1, v):
		return -1
	}
	return 0
}

func (op *Operation) image(v geometry.Vec) geometry.Vec {
	columns := op.Turn.Transpose()
	return columns.Apply(v)
}

// A Term is a direction with a weight.
type Term struct {
	Direction geometry.Vec
	Weight    float64
}

// Split returns directions of high symmetry such that D(u) = Σ Weight·D(Direction), for every quadratic
// form D that the group keeps. The tensor free is one such form, in dim dimensions.
//
// The parts of u that transform in different ways have no cross term in D. Each part that the group only
// keeps or reverses is a direction by itself. What is left lies in a plane, or the space, that the group
// mixes, where all the forms are in proportion; any direction in it will do.
func (g Group) Split(u geometry.Vec, free geometry.Matrix, dim int) (terms []Term) {
	form := func(v geometry.Vec) float64 { return geometry.Dot(free.Apply(v), v) }
	var unmixed, mixed []geometry.Vec // of whole numbers: one for each way to transform, and the others
	for _, v := range g.directions(dim) {
		if g.order(v) < len(g) {
			mixed = append(mixed, v)
		} else if !slices.ContainsFunc(unmixed, func(w geometry.Vec) bool { return g.part(v, w) == v }) {
			unmixed = append(unmixed, v)
		}
	}
	add := func(part, direction geometry.Vec) {
		if geometry.Norm(part) > StepTolerance*geometry.Norm(u) {
			terms = append(terms, Term{direction, form(part) / form(direction)})
		}
	}
	rest := u
	for _, v := range unmixed {
		part := g.part(u, v)
		if rest = geometry.Sub(rest, part); geometry.Norm(geometry.Cross(part, v)) <= StepTolerance*geometry.Norm(part) {
			add(part, v)
		} else {
			add(part, part)
		}
	}
	for _, v := range mixed {
		if !slices.ContainsFunc(unmixed, func(w geometry.Vec) bool { return g.part(v, w) != geometry.Vec{} }) {
			add(rest, v)
			return terms
		}
	}
	add(rest, rest)
	return terms
}

// directions lists short vectors of whole numbers, those of the highest symmetry first. The entries up
// to 2 hold every axis of a reduced cell's point group.
func (g Group) directions(dim int) (list []geometry.Vec) {
	for code := 1; code < int(math.Pow(5, float64(dim))); code++ {
		var v geometry.Vec
		for k, rest := 0, code; k < dim; k, rest = k+1, rest/5 {
			v[k] = [5]float64{0, 1, -1, 2, -2}[rest%5]
		}
		list = append(list, v)
	}
	slices.SortStableFunc(list, func(a, b geometry.Vec) int { return g.order(b) - g.order(a) })
	return list
}

// order counts the operations that keep or reverse v.
func (g Group) order(v geometry.Vec) (n int) {
	for i := range g {
		if g[i].Sign(v) != 0 {
			n++
		}
	}
	return n
}

// part returns the part of u that transforms as v does, which every operation keeps or reverses.
func (g Group) part(u, v geometry.Vec) (sum geometry.Vec) {
	for i := range g {
		sum = geometry.Add(sum, geometry.Scale(float64(g[i].Sign(v)), g[i].image(u)))
	}
	n := float64(len(g))
	return geometry.Vec{sum[0] / n, sum[1] / n, sum[2] / n}
}
