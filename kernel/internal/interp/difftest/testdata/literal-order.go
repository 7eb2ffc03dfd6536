package main

import (
	"fmt"
)

// %%
type pair_0 struct{ a, b int }

// %%
func main() {
	i := 1
	next := func() int { i++; return i }
	fmt.Println([]int{i, next(), i})
	fmt.Println([]pair_0{{i, next()}, {next(), i}})
	fmt.Println(pair_0{i, next()}, &pair_0{i, next()})
	p := []*pair_0{{i, 0}, {next(), i}}
	fmt.Println(*p[0], *p[1], struct{ a, b pair_0 }{pair_0{i, 1}, pair_0{2, next()}})
	fmt.Println([3]int{i, next(), i}, [][]int{{i, next()}, {i}})
}
