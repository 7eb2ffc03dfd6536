package main

import (
	"fmt"
)

// %%
type point_0 struct{ x, y float64 }
type pair_0[T any] struct{ a, _, b T }

// %%
func origin_0() point_0 { return point_0{0, 1} }

// %%
func main() {
	fmt.Println(point_0{1, 2}, []*point_0{{3, 4}}[0], pair_0[int]{1, 2, 3}.b, origin_0())
}
