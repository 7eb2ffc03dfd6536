package bounds

import (
	"math"
	"slices"
)

// trees span a graph on each level, whose nodes are members and whose edges are the first two ends of squares.
// Member 0 is the ground. Each other node has a path of least resistance to the ground or, failing that, to
// the root of its tree.
type trees struct {
	order  [][]int32 // for each level, its nodes, each after its parent
	parent []int32   // of each node, the square that leads on; −1 at a root
	root   []int32   // 0 for the ground
	signs  []ref     // values that make the edges of a tree sum to 0, with 1 at the root
}

func newTrees(levels, members int) trees {
	return trees{make([][]int32, levels), make([]int32, members), make([]int32, members), make([]ref, members)}
}

// span adds the trees of a level.
func (t *trees) span(g *graph, level int, squares []square, nodes []int32) {
	nodes = slices.Concat([]int32{0}, nodes)
	g.link(squares, nodes)
	for _, m := range nodes {
		if math.IsInf(g.distance[m], 1) {
			t.grow(g, level, m)
		}
	}
}

// signed returns the value of r, if the nodes have their signs as values.
func (t *trees) signed(r ref) ref { return ref(r.sign()) * t.signs[r.member()] }

// carry sends what is left at each node of a level towards its root. Sending must change left.
func (t *trees) carry(level int, squares []square, left []int64, send func(square int32, flow int64)) {
	for _, m := range slices.Backward(t.order[level]) {
		if i := t.parent[m]; i >= 0 {
			near, _ := squares[i].from(m)
			send(i, -left[m]*int64(near.sign()))
		}
	}
}

// grow adds the tree of a root, by Dijkstra's method.
func (t *trees) grow(g *graph, level int, root int32) {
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

func (g *graph) link(squares []square, nodes []int32) {
	g.squares, g.edges = squares, make([]int32, 2*len(squares))
	for _, m := range nodes {
		g.ends[m], g.distance[m] = 0, math.Inf(1)
	}
	for i := range squares {
		g.ends[squares[i].ends[0].member()]++
		g.ends[squares[i].ends[1].member()]++
	}
	var total int32
	for _, m := range nodes {
		g.starts[m], g.ends[m], total = total, total, total+g.ends[m]
	}
	for i := range squares {
		for _, end := range squares[i].ends[:2] {
			g.edges[g.ends[end.member()]] = int32(i)
			g.ends[end.member()]++
		}
	}
}
