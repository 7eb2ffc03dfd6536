package main

import (
	"fmt"
)

// %%
func main() {
	defer func() { fmt.Println(recover()) }()
	var s fmt.Stringer
	_ = s.String
}
