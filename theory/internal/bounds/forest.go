package bounds

import (
	"math"
	"slices"
)

// A forest says along which squares to carry off what a flow leaves at each member.
//
// The members of one size are the nodes of a graph, whose edges are the whole squares of that level. Member 0
// is its ground. Each other member has a path of least resistance to the ground or, failing that, to the root
// of its tree.
type forest struct {
	order  [][]int32 // for each level, its members, each after its parent
	parent []int32   // of each member, the square of its level that leads on; −1 at a root
	root   []int32   // 0 for the ground
	signs  []ref     // values that make the squares of a tree 0, with 1 at the root

	// drain holds, for a root, a square of its tree that the signs leave at ±2. A flow through it goes round a
	// loop that reverses the sign, and so leaves the tree.
	drain map[int32]int32
}

// newForest builds the trees from the lowest level up.
//
// A tree with neither ground nor drain has no way out, so what a flow leaves in it must sum to zero. That is
// so for any flow, provided that no square changes if the tree's signs are added to its members. The few whole
// squares that would change are counted as cut from here on.
func newForest(f *form, sizes []int32) *forest {
	n := len(sizes)
	t := &forest{
		order: make([][]int32, len(f.whole)), parent: make([]int32, n), root: make([]int32, n),
		signs: make([]ref, n), drain: map[int32]int32{},
	}
	members := make([][]int32, len(f.whole))
	for m, size := range sizes {
		members[size] = append(members[size], int32(m))
	}
	g := graph{starts: make([]int32, n), ends: make([]int32, n), distance: slices.Repeat([]float64{math.Inf(1)}, n)}
	for level := 1; level < len(f.whole); level++ {
		// The empty sets are no nodes. What a flow leaves there is zero once all others are clear, since adding
		// a function of the tracer's site to every coefficient changes no square.
		if level > 1 {
			f.whole[level] = slices.DeleteFunc(f.whole[level], func(q square) bool {
				if t.keeps(q.ends[2], q.ends[3]) {
					return false
				}
				f.add(q, level, false, move{})
				return true
			})
		}
		squares := f.whole[level]
		g.link(squares, members[level])
		g.distance[0] = math.Inf(1)
		t.grow(&g, level, 0)
		for _, m := range members[level] {
			if math.IsInf(g.distance[m], 1) {
				t.grow(&g, level, m)
			}
		}
		for i := range squares {
			q := &squares[i]
			if root := t.root[q.ends[0].member()]; root != 0 && t.signed(q.ends[0]) == t.signed(q.ends[1]) {
				if old, ok := t.drain[root]; !ok || squares[old].weight < q.weight {
					t.drain[root] = int32(i)
				}
			}
		}
	}
	return t
}

// signed returns the value of r, if the members have their signs as values.
func (t *forest) signed(r ref) ref { return ref(r.sign()) * t.signs[r.member()] }

// keeps reports whether the sum a + b stays as it is when the signs of a tree with no way out are added.
func (t *forest) keeps(a, b ref) bool {
	closed := func(r ref) bool {
		root := t.root[r.member()]
		if root == 0 {
			return false
		}
		_, drains := t.drain[root]
		return !drains
	}
	return !closed(a) && !closed(b) || t.root[a.member()] == t.root[b.member()] && t.signed(a) != t.signed(b)
}

// grow adds the tree of a root, by Dijkstra's method.
func (t *forest) grow(g *graph, level int, root int32) {
	g.distance[root], t.parent[root], t.root[root], t.signs[root] = 0, -1, root, 1
	for g.queue.push(0, root); len(g.queue) > 0; {
		distance, m := g.queue.pop()
		if distance > g.distance[m] {
			continue
		}
		t.order[level] = append(t.order[level], m)
		for _, i := range g.edges[g.starts[m]:g.ends[m]] {
			q := &g.squares[i]
			near, far := q.from(m)
			if next, d := far.member(), distance+1/q.weight; d < g.distance[next] {
				g.distance[next], t.parent[next], t.root[next] = d, i, root
				t.signs[next] = -t.signed(near) * ref(far.sign())
				g.queue.push(d, next)
			}
		}
	}
}

// from returns the first two ends of q, that of the given member first.
func (q *square) from(member int32) (near, far ref) {
	if q.ends[0].member() == member {
		return q.ends[0], q.ends[1]
	}
	return q.ends[1], q.ends[0]
}

// A graph lists the squares at each member of one level: edges[starts[m]:ends[m]].
type graph struct {
	squares             []square
	edges, starts, ends []int32
	distance            []float64
	queue               queue[int32]
}

func (g *graph) link(squares []square, members []int32) {
	g.squares, g.edges, g.ends[0] = squares, make([]int32, 2*len(squares)), 0
	for i := range squares {
		g.ends[squares[i].ends[0].member()]++
		g.ends[squares[i].ends[1].member()]++
	}
	var total int32
	for _, m := range append(members, 0) {
		g.starts[m], g.ends[m], total = total, total, total+g.ends[m]
	}
	for i := range squares {
		for _, end := range squares[i].ends[:2] {
			g.edges[g.ends[end.member()]] = int32(i)
			g.ends[end.member()]++
		}
	}
}
