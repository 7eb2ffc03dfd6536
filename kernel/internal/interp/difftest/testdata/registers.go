// The fast path reads variables where they lie, merges instructions and uses frames again. None of that may show.
package main

import (
	"container/heap"
	"fmt"
	"sort"
)

// %%
type Pair_0 struct{ A, B int }

type Mixed_0 struct {
	flag  bool
	small [3]int8
	name  string
	next  *Mixed_0
	x     float32
}

var count_0 int

var pair_0 struct{ a, b int32 }

func bump_0() int { count_0++; return count_0 }

func failure_0(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

// %%
// Its variables must start as zero in a frame that an earlier call has filled.
func dirty_0(fill bool) (named int, m Mixed_0) {
	var n int
	var list [4]string
	p := Pair_0{B: 1}
	q := [3]int{2: 5}
	if fill {
		n, list[2], p.A, q[0], named, m.name = 1, "x", 2, 3, 4, "y"
	}
	fmt.Println(n, list, p, q)
	return
}

func recovered_0(fail bool) (int, string) {
	defer func() { recover() }()
	if fail {
		panic("stop")
	}
	return 7, "seven"
}

func swapped_0(a, b int) (x, y int) {
	x, y = a, b
	return y, x
}

func many_0(a int8, s string, b float64, p *int, c, d int, m Mixed_0, big [40]int) (Mixed_0, [40]int, *int, int) {
	m.small[1], big[39] = a, c+d+len(s)+int(b)
	return m, big, p, big[0]
}

// %%
type Queue_0 []float64

func (q Queue_0) Len() int           { return len(q) }
func (q Queue_0) Less(i, j int) bool { return q[i] < q[j] }
func (q Queue_0) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *Queue_0) Push(x any)        { *q = append(*q, x.(float64)) }

func (q *Queue_0) Pop() any {
	defer func() { *q = (*q)[:len(*q)-1] }()
	return (*q)[len(*q)-1]
}

// %%
func main() {
	for _, fill := range []bool{true, false} {
		fmt.Println(dirty_0(fill))
		fmt.Println(recovered_0(!fill))
	}
	fmt.Println(swapped_0(1, 2))
	fmt.Println(many_0(-3, "ab", 2.5, nil, 4, 5, Mixed_0{flag: true, name: "m", x: 0.5}, [40]int{9}))

	// %%
	p := &count_0
	count_0 = 5
	before := count_0
	*p = count_0 + 1
	after := count_0
	bump_0()
	pair_0.a = 1
	copied := pair_0
	pair_0.b = 2
	fmt.Println(before, after, count_0, copied, pair_0)

	// %%
	func() {
		i, s, v := 0, []int{10, 20, 30}, Pair_0{1, 2}
		i, s[i] = i+1, i+5
		s[i], i = i, s[i]
		v = Pair_0{v.B, v.A}
		v.A, v.B = v.B+v.A, v.A
		a := [3]int{1, 2, 3}
		for k, x := range a {
			a[2], k = x*10, k+1
			fmt.Print(k, x, " ")
		}
		a = [3]int{a[2], a[1], a[0]}
		*(*[2]int)(s[1:]) = *(*[2]int)(s)
		fmt.Println(i, s, v, a)
	}()

	// %%
	grid, n, u := [][]Pair_0{{{1, 2}}, {{3, 4}, {5, 6}}, nil}, 1, uint8(255)
	grid[n][n-1].B += grid[n-1][0].A + grid[n][n].B
	fmt.Println(grid, [3]int{7, 8, 9}[u+2])
	array := &[3]int{}
	var none *Mixed_0
	var huge *[1 << 20]int
	failure_0(func() { grid[n+2][0].A = 1 })
	failure_0(func() { grid[n+1][n-1].A = 1 })
	failure_0(func() { _ = grid[n][n-2] })
	failure_0(func() { _ = array[u] })
	failure_0(func() { _ = array[:n+3] })
	failure_0(func() { _ = array[: n : 4*n] })
	failure_0(func() { _ = grid[n+1 : n] })
	failure_0(func() { _ = "abc"[n+3:] })
	failure_0(func() { _ = &none.x })
	failure_0(func() { huge[1<<19] = 1 })
	failure_0(func() { _ = huge[:] })
	failure_0(func() { _ = make([]int, -n) })

	// %%
	sums := map[Pair_0]float64{}
	words := map[string]string{}
	wide := map[int][20]int{1: {19: 4}}
	for k := range 6 {
		sums[Pair_0{k % 2, 1}] += float64(k)
		delete(sums, Pair_0{0, k - 3})
		words["w"] += fmt.Sprint(k)
	}
	fmt.Println(sums, words, wide[1][19], wide[2][19])
	failure_0(func() { map[int]int(nil)[1]++ })

	// %%
	queue := &Queue_0{3, 1}
	heap.Init(queue)
	heap.Push(queue, 2.0)
	fmt.Println(heap.Pop(queue), heap.Pop(queue), sort.Search(100, func(i int) bool { return i*i > 50 }))
	failure_0(func() { sort.Slice(grid, func(i, j int) bool { return grid[i][1].A < 0 }) })
}
