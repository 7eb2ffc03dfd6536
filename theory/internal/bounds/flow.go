package bounds

import (
	"math"
	"slices"
)

// certify returns a number that is under the minimum of the whole squares, however far x is from it.
//
// A flow gives each square a number g. If at every member the flows of its squares, with their signs, sum
// to zero, then Σ g·(drive + ends) = Σ g·drive for any coefficients. By Cauchy and Schwarz the form is then at
// least (Σ g·drive)² / Σ g²/weight. At the minimum, g = weight·(drive + ends) is such a flow, and meets the bound.
//
// Here that g is taken at x and rounded to whole numbers, and the forest carries off what it leaves at each
// member. Whole numbers make the sums exactly zero, which is checked.
func (f *form) certify(t *forest, x []float64) float64 {
	var total float64
	f.each(false, func(q *square) { total += math.Abs(q.weight * q.at(x)) })
	if !(total > 0) || math.IsInf(total, 0) {
		return 0
	}
	flows, left := make([][]int64, len(f.whole)), make([]int64, len(x))
	for level, squares := range slices.Backward(f.whole) {
		if len(squares) == 0 {
			continue
		}
		flows[level] = make([]int64, len(squares))
		send := func(i int32, flow int64) {
			flows[level][i] += flow
			squares[i].spread(left, flow)
		}
		// A drain halves a flow, and passes it to the level below. So those of a level are multiples of 2^level.
		for i := range squares {
			q := &squares[i]
			send(int32(i), int64(math.Round(math.Ldexp(q.weight*q.at(x)/total, flowBits-level)))<<level)
		}
		t.clear(level, squares, left, send)
	}

	clear(left)
	var work, cost, size float64
	for level, squares := range f.whole {
		for i, flow := range flows[level] {
			q, g := &squares[i], math.Ldexp(float64(flow), -flowBits)
			q.spread(left, flow)
			work, cost, size = work+g*q.drive, cost+g*g/q.weight, size+math.Abs(g)
		}
	}
	// With a greater size, a sum could have overflowed.
	if size > 1<<(61-flowBits) || cost == 0 || slices.ContainsFunc(left[1:], func(sum int64) bool { return sum != 0 }) {
		return 0
	}
	return work * work / cost
}

// flowBits is the precision of a flow, relative to the sum of all. It leaves room in an int64 for the
// corrections to be 16 times that sum, and for a member to stand at all four ends of a square.
const flowBits = 57

// spread adds a flow through q to the sums at its members.
func (q *square) spread(sums []int64, flow int64) {
	for _, end := range q.ends {
		sums[end.member()] += int64(end.sign()) * flow
	}
}
