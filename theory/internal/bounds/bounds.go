// Package bounds encloses the minimum of the variational form of docs/theory.md on the infinite lattice.
//
// The form is a sum of squares in the coefficients of sets of sites. Take a finite family of sets. With all
// other coefficients zero, any values give an upper bound. The squares that hold only members of the family are
// a part of the sum, so their minimum is a lower bound. Each round finds both, and then grows the family.
package bounds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/symmetry"
)

// A Sum is a weighted sum of the diffusion constants of some networks along some directions.
type Sum struct{ terms []*term }

type term struct {
	*problem
	weight float64
	exact  bool // there are no crowders
	idle   int  // the rounds since the gap last fell
}

// Add adds weight times the diffusion constant of a relaxed network along each of some Cartesian unit
// vectors, in units of r_T(1−c).
func (s *Sum) Add(n *network.Net, r network.Rates, weight float64, axes []geometry.Vec) {
	group, first := symmetry.Find(n), len(s.terms)
	for _, e := range axes {
		var u geometry.Vec
		for k := range n.Dim {
			u[k] = geometry.Dot(n.Cell[k], e)
		}
		for _, part := range group.Split(u, n.Free, n.Dim) {
			i := slices.IndexFunc(s.terms[first:], func(t *term) bool { return t.direction == part.Direction })
			if i < 0 {
				i, s.terms = len(s.terms)-first, append(s.terms, newTerm(n, group, part.Direction, r))
			}
			s.terms[first+i].weight += weight * part.Weight
		}
	}
}

func newTerm(n *network.Net, group symmetry.Group, direction geometry.Vec, r network.Rates) *term {
	t := &term{problem: newProblem(n, group, direction, r), exact: r.Odds == 0}
	if t.exact {
		t.lower, _ = t.widen(geometry.Dot(n.Free.Apply(direction), direction), 0)
	}
	return t
}

// Bounds returns the bounds that have been proved.
func (s *Sum) Bounds() (lower, upper float64) {
	for _, t := range s.terms {
		lower, upper = lower+t.weight*t.lower, upper+t.weight*t.upper
	}
	return lower, upper
}

var errStuck = errors.New("the bounds hardly narrow any more")

// mostIdle rounds with no gain grow the family sixteenfold.
const mostIdle = 4

// Narrow makes rounds until the gap is within tolerance of the upper bound, or says why it has stopped.
// The rounds do not depend on the tolerance, so the bounds for a smaller one lie within those for a larger.
func (s *Sum) Narrow(ctx context.Context, tolerance float64, memory int, report func(fraction float64)) error {
	for {
		lower, upper := s.Bounds()
		if ctx.Err() != nil || upper-lower <= tolerance*upper {
			return ctx.Err()
		}
		t := slices.MaxFunc(s.terms, func(a, b *term) int { return cmp.Compare(a.gap(), b.gap()) })
		if t.exact {
			return errStuck
		}
		free := memory - t.roundBytes()
		for _, other := range s.terms {
			free -= other.keptBytes()
		}
		// The work grows about as 1/gap.
		report(max(tolerance*upper/(upper-lower), 1-float64(free)/float64(memory)))
		room := free / ((t.keptBytes() + t.roundBytes()) / t.family.count())
		switch {
		case free < 0 || room < t.family.count()/10: // so few more sets would not pay for a round
			return fmt.Errorf("the limit of %.3g GB of memory is reached", float64(memory)/1e9)
		case t.squares == 0:
			t.seed()
		default:
			t.grow(room)
		}
		gap, gain := t.gap(), solveLoss // a round that gains less is idle
		if t.slowness == 0 {
			gain = min(gain, tolerance) // the gap is then the upper bound
		}
		if err := t.refine(ctx); err != nil {
			return err
		}
		if t.idle++; t.gap() < (1-gain)*gap {
			t.idle = 0
		} else if t.idle == mostIdle && t.slowness == 0 {
			return errors.New("with frozen crowders the lower bound stays 0, and the upper one hardly falls any more")
		} else if t.idle == mostIdle {
			return errStuck
		}
	}
}

func (t *term) gap() float64 { return t.weight * (t.upper - t.lower) }
