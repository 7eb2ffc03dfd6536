package main

import "fmt"

// %%
type length_0 float64

// %%
type height_0 length_0
type size_0 = length_0

// %%
func main() {
	fmt.Printf("%T %T\n", height_0(1), size_0(2))
}
