// Package multigrid solves sparse systems that resemble Laplace's equation on a graph.
//
// Conjugate gradients alone need as many steps as the graph is wide, since each step carries the solution
// over one bond. Here each step also solves a smaller system, in which strongly joined unknowns move as one,
// and so on down: algebraic multigrid by aggregation.
package multigrid

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Solver holds a matrix and its coarser forms. It is not safe for concurrent use.
type Solver struct {
	matrix   *Matrix
	residual []float64

	// Unknown i moves as sign[i] times the unknown aggregate[i] of the coarser solver, if there is one.
	aggregate        []int32
	sign             []float64
	coarser          *Solver
	coarseB, coarseX []float64
}

// New prepares to solve with m. Only unknowns of one kind are joined: the slow modes of m are to be those
// that are about constant within each kind, but for signs.
func New(m *Matrix, kinds []int32) *Solver {
	s := &Solver{matrix: m, residual: make([]float64, len(kinds))}
	coarseKinds := s.join(kinds)
	if len(coarseKinds) == 0 {
		return s
	}
	coarse := Assemble(len(coarseKinds), func(add func(i, j int32, value float64)) {
		for i, a := range s.aggregate {
			if a < 0 {
				continue
			}
			// The sums within an aggregate nearly cancel. The excess keeps rounding from making one negative.
			add(a, a, m.diagonal[i]*(0.5+1e-14))
			columns, values := m.row(i)
			for k, j := range columns {
				if s.aggregate[j] >= 0 {
					add(a, s.aggregate[j], s.sign[i]*s.sign[j]*values[k])
				}
			}
		}
	})
	s.coarser = New(coarse, coarseKinds)
	s.coarseB, s.coarseX = make([]float64, len(coarseKinds)), make([]float64, len(coarseKinds))
	return s
}

// strong is the usual share of a row's largest entry from which another counts as a strong coupling.
const strong = 0.25

// join sorts the unknowns into aggregates, and returns the kind of each. An aggregate is an unknown with
// its strongly joined neighbours. An unknown with no neighbour of its kind is left to the sweeps.
func (s *Solver) join(kinds []int32) (coarseKinds []int32) {
	m, n := s.matrix, len(kinds)
	s.aggregate, s.sign = make([]int32, n), make([]float64, n)
	couplings := func(visit func(i, j int32, value float64)) {
		for i := range n {
			columns, values := m.row(i)
			for k, j := range columns {
				if kinds[i] == kinds[j] {
					visit(int32(i), j, values[k])
				}
			}
		}
	}
	closest, largest := make([]int32, n), make([]float64, n)
	couplings(func(i, j int32, value float64) {
		if math.Abs(value) > math.Abs(largest[i]) {
			closest[i], largest[i] = j, value
		}
		if math.Abs(value) > math.Abs(largest[j]) {
			closest[j], largest[j] = i, value
		}
	})
	for i := range s.aggregate {
		s.aggregate[i] = -1
	}
	follow := func(i, leader int32, value float64) {
		s.aggregate[i], s.sign[i] = s.aggregate[leader], -math.Copysign(1, value)*s.sign[leader]
	}
	lead := func(i int32) {
		s.aggregate[i], s.sign[i] = int32(len(coarseKinds)), 1
		coarseKinds = append(coarseKinds, kinds[i])
	}
	for i := int32(n - 1); i >= 0; i-- {
		if s.aggregate[i] >= 0 {
			continue
		}
		columns, values := m.row(int(i))
		for k, j := range columns {
			if kinds[i] == kinds[j] && s.aggregate[j] < 0 &&
				math.Abs(values[k]) > strong*max(math.Abs(largest[i]), math.Abs(largest[j])) {
				if s.aggregate[i] < 0 {
					lead(i)
				}
				follow(j, i, values[k])
			}
		}
	}
	for i, j := range closest {
		if s.aggregate[i] < 0 && largest[i] != 0 {
			if s.aggregate[j] < 0 {
				lead(j)
			}
			follow(int32(i), j, largest[i])
		}
	}
	return coarseKinds
}

// overcorrection makes up for the steps between aggregates, which make a smooth mode seem stiffer than it is.
// It was tuned on chains, where it matters most.
const overcorrection = 1.5

// cycle sets x to an approximate solution, by a map that is symmetric and positive definite.
func (s *Solver) cycle(x, b []float64) {
	s.matrix.forward(x, s.residual, b)
	if s.coarser != nil {
		clear(s.coarseB)
		for i, a := range s.aggregate {
			if a >= 0 {
				s.coarseB[a] += s.sign[i] * s.residual[i]
			}
		}
		s.coarser.cycle(s.coarseX, s.coarseB)
		for i, a := range s.aggregate {
			if a >= 0 {
				x[i] += overcorrection * s.sign[i] * s.coarseX[a]
			}
		}
	}
	s.matrix.backward(x, s.residual, b)
}

// Solve adds to x the solution for the right side b, which it overwrites. It reports whether the square of the
// error, in the norm of the matrix, seems to be under goal, and under a hundredth of what it was. Otherwise the
// steps have run out or ctx has ended, and x is only nearer than it was.
func (s *Solver) Solve(ctx context.Context, x, b []float64, goal float64, steps int) (finished bool) {
	guess, direction, image := make([]float64, len(b)), make([]float64, len(b)), make([]float64, len(b))
	previous := math.Inf(1)
	for ; steps > 0 && ctx.Err() == nil; steps-- {
		s.cycle(guess, b)
		square := floats.Dot(guess, b)
		if math.IsInf(previous, 1) {
			goal = min(goal, square/100)
		}
		if !(square > goal) {
			return true
		}
		floats.AddScaledTo(direction, guess, square/previous, direction)
		s.matrix.apply(image, direction)
		length := square / floats.Dot(direction, image)
		if !(length > 0) || math.IsInf(length, 0) {
			return false // rounding has taken over
		}
		floats.AddScaled(x, length, direction)
		floats.AddScaled(b, -length, image)
		previous = square
	}
	return false
}
