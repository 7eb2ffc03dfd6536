package main

import (
	"fmt"
)

// %%
type box_0[T any] struct{}

// %%
func main() {
	fmt.Printf("%T\n", box_0[struct{ a, B int }]{})
}
