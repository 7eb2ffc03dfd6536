package main

import (
	"fmt"
)

// %%
type event_0 int

var list_0, handler_0 any = []event_0{1}, func(event_0) {}

// %%
func (e event_0) Twice() event_0 { return 2 * e }

// %%
func main() {
	_, isList := list_0.([]event_0)
	_, isHandler := handler_0.(func(event_0))
	fmt.Println(isList, isHandler)
}
