package main

import (
	"fmt"
	"sync"
)

// %%
func main() {
	once := sync.OnceFunc(func() { panic("first") })
	for range 2 {
		func() {
			defer func() { fmt.Println(recover()) }()
			once()
		}()
	}
}
