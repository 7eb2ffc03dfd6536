// Package symmetry finds the maps of a network onto itself that keep every rate.
//
// It works on a relaxed network, whose sites lie where their jumps sum to zero. There is only one such
// placing, so each map of the bonds is a rigid motion of it, wherever the sites lay in the definition.
package symmetry

import (
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
)

// An Operation takes site i of the cell c to the site Image[i] of the cell c·Turn + Cell[i].
// Operations that differ by a translation count as one: Cell[0] is zero.
type Operation struct {
	Turn  geometry.Matrix // of whole numbers
	Image []int
	Cell  []geometry.Shift
}

// A Group is closed under composition. Its first operation is the identity.
type Group []Operation

// StepTolerance is how far, in cells, a step may lie from the image of another. It is far over the
// rounding of network.Relax, and far under any asymmetry that was meant.
const StepTolerance = 1e-12

// maxOrder is that of the largest space group in its conventional cell. Sites that lie on each other once
// they are relaxed can give far larger groups, of which only a part is taken.
const maxOrder = 192

// Find returns a group of operations of a relaxed network. To miss one would cost only time.
func Find(n *network.Net) Group {
	identity := Operation{Turn: geometry.Rows(nil), Cell: make([]geometry.Shift, n.Sites)}
	for i := range n.Sites {
		identity.Image = append(identity.Image, i)
	}
	group, jumps := Group{identity}, n.Jumps()
	var generators []Operation
	for _, turn := range turns(n) {
		for target := range n.Sites {
			if op, ok := follow(jumps, turn, target); ok && !group.has(op) {
				if larger := group.closure(append(generators, op)); larger != nil {
					group, generators = larger, append(generators, op)
				}
			}
		}
	}
	return group
}

// turns lists the matrices that keep the lone walker's diffusion tensor. In a reduced cell their
// entries are −1, 0 or 1.
func turns(n *network.Net) (found []geometry.Matrix) {
	for code := range int(math.Pow(3, float64(n.Dim*n.Dim))) {
		turn := geometry.Rows(nil)
		for i := range n.Dim * n.Dim {
			turn[i/n.Dim][i%n.Dim], code = float64(code%3-1), code/3
		}
		columns, keeps := turn.Transpose(), math.Abs(turn.Det()) == 1
		for i := 0; keeps && i < n.Dim*n.Dim; i++ {
			j, k := i/n.Dim, i%n.Dim
			change := geometry.Dot(n.Free.Apply(columns[j]), columns[k]) - n.Free[j][k]
			keeps = math.Abs(change) <= 1e-6*math.Sqrt(n.Free[j][j]*n.Free[k][k]) // follow decides
		}
		if keeps {
			found = append(found, turn)
		}
	}
	return found
}

// follow walks outwards from site 0 and from target in step, pairing each jump with its turned twin.
// The cells that the two walks reach are compared exactly.
func follow(jumps [][]network.Bond, turn geometry.Matrix, target int) (op Operation, ok bool) {
	op = Operation{turn, slices.Repeat([]int{-1}, len(jumps)), make([]geometry.Shift, len(jumps))}
	taken := make([]bool, len(jumps))
	op.Image[0], taken[target] = target, true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		site := queue[0]
		twins := slices.Clone(jumps[op.Image[site]])
		if len(twins) != len(jumps[site]) {
			return op, false
		}
		for _, j := range jumps[site] {
			step, origin := turn.Apply(j.Step), geometry.Sub(op.Cell[site], op.turned(j.Shift))
			k := slices.IndexFunc(twins, func(t network.Bond) bool {
				if !network.Alike(t.Rate, j.Rate) || geometry.Norm(geometry.Sub(t.Step, step)) > StepTolerance {
					return false
				} else if op.Image[j.To] < 0 {
					return !taken[t.To]
				}
				return op.Image[j.To] == t.To && op.Cell[j.To] == geometry.Add(origin, t.Shift)
			})
			if k < 0 {
				return op, false
			}
			if t := twins[k]; op.Image[j.To] < 0 {
				op.Image[j.To], op.Cell[j.To], taken[t.To] = t.To, geometry.Add(origin, t.Shift), true
				queue = append(queue, j.To)
			}
			twins = slices.Delete(twins, k, k+1)
		}
	}
	return op, true
}

// turned returns cell·Turn.
func (op *Operation) turned(cell geometry.Shift) geometry.Shift {
	return geometry.Round(op.Turn.Apply(geometry.Real(cell)))
}

// then returns op followed by next.
func (op *Operation) then(next *Operation) (both Operation) {
	for i, row := range op.Turn {
		both.Turn[i] = next.Turn.Apply(row)
	}
	for i, image := range op.Image {
		both.Image = append(both.Image, next.Image[image])
		cell := geometry.Add(next.turned(op.Cell[i]), next.Cell[image])
		both.Cell = append(both.Cell, geometry.Sub(cell, next.Cell[op.Image[0]]))
	}
	return both
}

func (g Group) has(op Operation) bool {
	return slices.ContainsFunc(g, func(o Operation) bool {
		return o.Turn == op.Turn && slices.Equal(o.Image, op.Image) && slices.Equal(o.Cell, op.Cell)
	})
}

// closure returns g with all its products with the generators, or nil if they are too many.
func (g Group) closure(generators []Operation) Group {
	g = slices.Clone(g)
	for i := 0; i < len(g); i++ {
		for k := range generators {
			if op := g[i].then(&generators[k]); !g.has(op) {
				g = append(g, op)
			}
		}
		if len(g) > maxOrder {
			return nil
		}
	}
	return g
}
