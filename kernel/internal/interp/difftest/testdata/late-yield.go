package main

import (
	"fmt"
)

// %%
func main() {
	defer func() { fmt.Println(recover()) }()
	var kept func() bool
	for range func(yield func() bool) { kept = yield } {
	}
	kept()
}
