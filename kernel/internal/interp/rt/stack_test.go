package rt

import (
	"reflect"
	"runtime"
	"testing"
)

// onStacks calls last after it has moved to n further stacks, and returns its result.
func onStacks(n int, last func() int) int {
	if n == 0 {
		return last()
	}
	next := func([]reflect.Value) []reflect.Value { return one(reflect.ValueOf(onStacks(n-1, last))) }
	return int(callOnNewStack(next, nil)[0].Int())
}

func TestCallsGoOnInNewStacks(t *testing.T) {
	for name, c := range map[string]struct {
		stacks int
		last   func() int
		want   *Failure
	}{
		"return":   {maxStacks - 1, func() int { return 7 }, nil},
		"overflow": {maxStacks, func() int { return 7 }, &Failure{Cause: Overflowed}},
		"panic":    {2, func() int { panic("deep") }, &Failure{Cause: Panicked}},
		"Goexit":   {2, func() int { runtime.Goexit(); return 7 }, &Failure{Cause: Failed}},
	} {
		got := 0
		f := Guard(t.Context(), Options{}, func() { got = onStacks(c.stacks, c.last) })
		if (f == nil) != (c.want == nil) || (f == nil) != (got == 7) || f != nil && (f.Cause != c.want.Cause || f.Goroutine) {
			t.Errorf("%s: got %d and %+v", name, got, f)
		}
	}
}
