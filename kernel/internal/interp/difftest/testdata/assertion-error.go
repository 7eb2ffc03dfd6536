package main

import (
	"fmt"
)

// %%
func main() {
	defer func() { fmt.Printf("%T %[1]v\n", recover()) }()
	_ = any(1).(string)
}
