package bounds

import (
	"context"
	"math"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/multigrid"
)

// A square is one term of the form: weight · (drive + the sum of the ends)².
//
// Its first two ends are sets of one size, which is the square's level. A crowder's square has no others.
// The last two ends of a tracer's square have one site less.
type square struct {
	weight float64
	drive  float64 // the displacement, in the squares of the tracer alone
	ends   [4]ref
}

func (q *square) at(x []float64) float64 {
	return q.drive + ((q.ends[0].in(x) + q.ends[1].in(x)) + (q.ends[2].in(x) + q.ends[3].in(x)))
}

// A form holds the squares in which a family's members stand. The upper bound takes all of them, and the
// lower bound only the whole ones.
type form struct {
	whole [][]square // by level: those whose sets are all in the family
	cut   []square   // the tracer's squares that lack a set, for which they hold 0
	moves []move     // of those; the zero value for one that newForest has cut

	// leak is the summed weight of the crowders' squares that join each member to a missing set.
	leak []float64
}

// gather lists the squares. One with several members is taken from the first of them.
func (p *problem) gather(ctx context.Context) (*form, error) {
	f := &form{leak: make([]float64, p.family.count()), whole: make([][]square, len(p.levels))}
	// The tracer's own squares need no member to be counted, so all are listed, whatever the symmetry.
	for i := range p.net.Bonds {
		b := &p.net.Bonds[i]
		found, _ := p.tracerSquare(set{tracer: b.From}, b)
		q, whole := squareOf(found, b.Rate*p.levels[0])
		q.drive = geometry.Dot(b.Step, p.direction)
		f.add(q, 1, whole, move{})
	}
	for member := int32(1); int(member) < p.family.count(); member++ {
		if member%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		s, images := p.family.set(member), p.family.images[member]
		if len(s.sites) == 0 {
			continue
		}
		for k := range p.jumps[s.tracer] {
			j := &p.jumps[s.tracer][k]
			found, level := p.tracerSquare(s, j)
			if q, whole := squareOf(found, images*j.Rate*p.levels[level-1]); level > 1 && q.share(member) {
				f.add(q, level, whole, move{member, int32(k), byTracer})
			}
		}
		if weight := p.crowderWeight(member); weight > 0 {
			p.crowderMoves(member, func(m move, rate float64, to match) {
				if q := (square{weight: weight * rate, ends: [4]ref{ref(member), -to.ref}}); to.missing {
					f.leak[member] += q.weight
				} else if q.share(member) {
					f.add(q, len(s.sites), true, m)
				}
			})
		}
	}
	return f, nil
}

// crowderWeight returns the weight of a member's moves by a crowder, over a bond of rate 1.
func (p *problem) crowderWeight(member int32) float64 {
	return p.family.images[member] * p.slowness * p.levels[p.family.sizes[member]]
}

func squareOf(found [4]match, weight float64) (q square, whole bool) {
	q.weight, whole = weight, true
	for i, m := range found {
		q.ends[i], whole = m.ref, whole && !m.missing
	}
	return q, whole
}

// share reports whether member is the first in q. The square is then met once for each end that holds the
// member, and its weight is divided among those.
func (q *square) share(member int32) bool {
	var times float64
	for _, end := range q.ends {
		if m := end.member(); m == member {
			times++
		} else if m != 0 && m < member {
			return false
		}
	}
	q.weight /= times
	return true
}

func (f *form) add(q square, level int, whole bool, m move) {
	if whole {
		f.whole[level] = append(f.whole[level], q)
	} else {
		f.cut, f.moves = append(f.cut, q), append(f.moves, m)
	}
}

func (f *form) count() (squares int) {
	for _, level := range f.whole {
		squares += len(level)
	}
	return squares + len(f.cut)
}

// each visits the whole squares, and if all is set the others too.
func (f *form) each(all bool, visit func(q *square)) {
	for _, squares := range f.whole {
		for i := range squares {
			visit(&squares[i])
		}
	}
	if all {
		f.eachCut(visit)
	}
}

func (f *form) eachCut(visit func(q *square)) {
	for i := range f.cut {
		visit(&f.cut[i])
	}
	var q square
	for member, weight := range f.leak {
		if q.weight, q.ends[0] = weight, ref(member); weight > 0 {
			visit(&q)
		}
	}
}

// value returns the sum of the squares at x, with each raised by the most that rounding can have taken off.
func (f *form) value(all bool, x []float64) (sum float64) {
	f.each(all, func(q *square) {
		var r float64
		for i := 0; i < 4; i += 2 {
			r += math.Abs(q.ends[i].in(x) + q.ends[i+1].in(x))
		}
		r = math.Abs(q.at(x)) + 2*epsilon*r
		sum += q.weight * r * r
	})
	return sum
}

// descent returns minus half the gradient at x.
func (f *form) descent(all bool, x []float64) []float64 {
	d := make([]float64, len(x))
	f.each(all, func(q *square) {
		flow := q.weight * q.at(x)
		for _, end := range q.ends {
			d[end.member()] -= end.sign() * flow
		}
	})
	d[0] = 0
	return d
}

// The form leaves some combinations of coefficients free, such as a constant added to all sets of one size.
// So that the solver does not wander along them, the matrix holds each member with these shares of its cut
// squares and of its whole ones. The second is just over rounding. The first decides, and thereby keeps the
// solution small where the family ends, as the ranking needs. Neither enters the bounds.
const cutAnchor, wholeAnchor = 1e-8, 1e-14

// matrix returns half the second derivatives. The anchor must stay softer than the bond of the slowest rate.
func (f *form) matrix(all bool, slowest float64) *multigrid.Matrix {
	diagonal := make([]float64, len(f.leak))
	hold := func(share float64) func(q *square) {
		return func(q *square) {
			for _, end := range q.ends {
				diagonal[end.member()] += share * q.weight
			}
		}
	}
	f.each(false, hold(wholeAnchor))
	f.eachCut(hold(max(cutAnchor*slowest, wholeAnchor)))
	diagonal[0] = 1
	return multigrid.Assemble(len(diagonal), func(add func(i, j int32, value float64)) {
		for i, d := range diagonal {
			add(int32(i), int32(i), d/2)
		}
		f.each(all, func(q *square) {
			for i, a := range q.ends {
				if a == 0 {
					continue
				}
				add(a.member(), a.member(), q.weight/2)
				for _, b := range q.ends[:i] {
					if b != 0 {
						add(a.member(), b.member(), a.sign()*b.sign()*q.weight)
					}
				}
			}
		})
	})
}
