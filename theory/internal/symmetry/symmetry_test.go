package symmetry

import (
	"math"
	"testing"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/internal/testkit/reference"
	"github.com/tracerlab/tracerlab/theory/internal/network"
)

func TestPointGroupsOfKnownLattices(t *testing.T) {
	for name, want := range map[string]struct{ order, directions int }{
		"linear": {2, 1}, "square": {8, 1}, "rectangular": {4, 2}, "triangular": {12, 1}, "honeycomb": {12, 1},
		"kagome": {12, 1}, "cubic": {48, 1}, "bcc": {48, 1}, "fcc": {48, 1}, "diamond": {48, 1}, "hcp": {24, 2},
	} {
		n := network.New(reference.Lattice(name))
		n.Relax()
		group := Find(n)
		var u geometry.Vec
		copy(u[:n.Dim], []float64{0.3, -0.7, 1.1})
		terms := group.Split(u, n.Free, n.Dim)
		if len(group) != want.order || len(terms) != want.directions {
			t.Errorf("%s: got %d operations and the directions %v, want %+v", name, len(group), terms, want)
		}
		// The mean of any form over the group is one that the group keeps.
		form := func(v geometry.Vec) (sum float64) {
			for _, op := range group {
				sum += math.Pow(geometry.Dot(op.image(v), geometry.Vec{1, math.E, -math.Pi}), 2)
			}
			return sum
		}
		var sum float64
		for _, term := range terms {
			sum += term.Weight * form(term.Direction)
		}
		if math.Abs(sum/form(u)-1) > 1e-12 {
			t.Errorf("%s: the directions give %v, want %v", name, sum, form(u))
		}
	}
}
