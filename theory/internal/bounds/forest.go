package bounds

// A forest says along which whole squares to carry off what a flow leaves at each member.
//
// A flow through a square moves an amount between its first two ends, and may leave some on the level below. So
// the levels are cleared from the top down, each along trees. A tree may end in the ground, or have a drain: a
// loop that reverses the sign, in which an amount is lost. Any other tree is closed.
//
// What is left in a closed tree must sum to zero by itself. It does so for any flow, provided that a constant
// can be added to the tree, and something suitable to the levels above, without changing any square. The
// forest follows one such addition, with a random constant for each closed tree, and cuts the few squares
// that it changes.
//
// The empty sets need no tree. Adding a function of the tracer's site to every coefficient changes no square,
// so nothing is left on them once all other members are clear.
type forest struct {
	trees                 // along the squares whose last two ends the addition does not change
	drain map[int32]int32 // for a root, a square of its tree that the signs leave at ±2

	// The other squares are bridges, which join closed trees to each other and to the ground.
	joined  trees
	bridges [][]square // by level, with the roots of closed trees as their first two ends
	places  [][]int32  // of each bridge among the whole squares, unless it is cut

	added []uint64 // to each closed tree, modulo 2⁶⁴
}

// newForest builds the forest from the lowest level up. It moves the squares that it cuts.
func newForest(f *form, sizes []int32) *forest {
	n, levels := len(sizes), len(f.whole)
	t := &forest{
		trees: newTrees(levels, n), drain: map[int32]int32{}, joined: newTrees(levels, n),
		bridges: make([][]square, levels), places: make([][]int32, levels), added: make([]uint64, n),
	}
	members := make([][]int32, levels)
	for m, size := range sizes {
		members[size] = append(members[size], int32(m))
	}
	g := &graph{starts: make([]int32, n), ends: make([]int32, n), distance: make([]float64, n)}
	for level := 1; level < levels; level++ {
		plain := f.whole[level][:0]
		var bridges []square
		for _, q := range f.whole[level] {
			if t.change(q.ends[2:]) == 0 {
				plain = append(plain, q)
			} else {
				bridges = append(bridges, q)
			}
		}
		t.span(g, level, plain, members[level])
		t.findDrains(plain)
		t.join(g, level, bridges)
		f.whole[level], t.places[level] = plain, make([]int32, len(bridges))
		for i, q := range bridges {
			t.places[level][i] = int32(len(f.whole[level]))
			f.add(q, level, t.change(q.ends[:]) == 0, move{})
		}
	}
	return t
}

func (t *forest) findDrains(squares []square) {
	for i := range squares {
		q := &squares[i]
		if root := t.root[q.ends[0].member()]; root != 0 && t.signed(q.ends[0]) == t.signed(q.ends[1]) {
			if old, ok := t.drain[root]; !ok || squares[old].weight < q.weight {
				t.drain[root] = int32(i)
			}
		}
	}
}

// closedTree returns the root of the tree of r, with the sign that r has in it, or 0 unless that tree is closed.
func (t *forest) closedTree(r ref) ref {
	root := t.root[r.member()]
	if root == 0 {
		return 0
	} else if _, drains := t.drain[root]; drains {
		return 0
	}
	return t.signed(r) * ref(root)
}

// change returns what the addition does to the sum of some ends.
func (t *forest) change(ends []ref) (sum uint64) {
	for _, end := range ends {
		sum += uint64(int64(t.signed(end))) * t.added[t.root[end.member()]]
	}
	return sum
}

// join spans the closed trees of a level with bridges, and adds to each tree what keeps its bridge unchanged.
//
// The tracer's jumps into a dead end are many bridges that all agree. Those from a small tree at the edge of
// the family are few and disagree. So a bridge is trusted as far as others have its change.
func (t *forest) join(g *graph, level int, bridges []square) {
	kind := func(q square) uint64 { return min(t.change(q.ends[2:]), -t.change(q.ends[2:])) }
	trust := map[uint64]float64{}
	for _, q := range bridges {
		trust[kind(q)] += q.weight
	}
	for _, q := range bridges {
		ends := [4]ref{t.closedTree(q.ends[0]), t.closedTree(q.ends[1])}
		t.bridges[level] = append(t.bridges[level], square{weight: trust[kind(q)], ends: ends})
	}
	var roots []int32
	for _, m := range t.order[level] {
		if t.parent[m] < 0 && t.closedTree(ref(m)) != 0 {
			roots = append(roots, m)
		}
	}
	t.joined.span(g, level, t.bridges[level], roots)
	for _, root := range t.joined.order[level][1:] { // the first is the ground
		if i := t.joined.parent[root]; i < 0 {
			t.added[root] = scramble(uint64(root))
		} else {
			near, _ := t.bridges[level][i].from(root)
			t.added[root] = -t.change(bridges[i].ends[:]) * uint64(int64(near.sign()))
		}
	}
}

// clear sends flows through the squares of a level until nothing is left at its members.
func (t *forest) clear(level int, squares []square, left []int64, send func(square int32, flow int64)) {
	sums := make([]int64, len(left)) // at the root of each tree
	for _, m := range t.order[level] {
		sums[t.root[m]] += int64(t.signs[m]) * left[m]
	}
	t.joined.carry(level, t.bridges[level], sums, func(bridge int32, flow int64) {
		i := t.places[level][bridge]
		for _, end := range squares[i].ends[:2] {
			sums[t.root[end.member()]] += int64(t.signed(end)) * flow
		}
		send(i, flow)
	})
	for _, m := range t.order[level] {
		if t.parent[m] >= 0 {
			continue
		} else if i, ok := t.drain[m]; ok {
			send(i, -sums[m]/2*int64(t.signed(squares[i].ends[0])))
		}
	}
	t.carry(level, squares, left, send)
}
