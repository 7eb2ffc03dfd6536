package main

import (
	"fmt"
)

// %%
func main() {
	defer func() { fmt.Println(recover()) }()
	var n uint
	fmt.Println([]int{1}[n-1])
}
