package rt

import (
	"iter"
	"runtime"
	"strings"
	"sync"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// From one interpreted call to the next, a panic travels as a *panicking, which
// holds its call chain. Compiled code in between may recover it and look at its
// value, as mat.Maybe does. So that gets the value alone, and the rest waits here.
var inTransit sync.Map // a *panicking by rtype.Goroutine

// raise passes on a panic that leaves an interpreted call. At the bottom of a
// goroutine that compiled code started, nothing would catch it and the process would end.
func (r *run) raise(p *panicking) {
	compiled := false
	for name := range callers() {
		switch {
		case isCatcher(name) && !compiled:
			panic(p)
		case isCatcher(name) || name == "net/http.(*conn).serve":
			raiseValue(p)
		}
		compiled = compiled || !isInterpreter(name)
	}
	r.fail(p.failure(true))
	runtime.Goexit()
}

// raiseValue is a function of its own so that claim can find it on the stack.
//
//go:noinline
func raiseValue(p *panicking) {
	inTransit.Store(rtype.Goroutine(), p)
	panic(p.value)
}

// claim returns the panic that raise has passed on as v, or nil if v is a new one.
// Call it in the deferred function that has recovered v, when the stack still shows where v came from.
func claim(v any) *panicking {
	if p, ok := v.(*panicking); ok {
		return p
	}
	if waiting, ok := inTransit.LoadAndDelete(rtype.Goroutine()); ok && rtype.Identical(waiting.(*panicking).value, v) {
		// Compiled code may have recovered that one, and now panic with the same value by itself.
		for name := range callers() {
			if strings.HasSuffix(name, "/rt.raiseValue") {
				return waiting.(*panicking)
			}
		}
	}
	return nil
}

// catch returns the panic of body, if it has one.
func catch(body func()) (p *panicking) {
	defer func() {
		if v := recover(); v != nil {
			if p = claim(v); p == nil { // compiled code ran alone
				p = &panicking{value: v}
			}
		}
	}()
	body()
	return nil
}

// isCatcher reports whether the named function takes a *panicking. An iterator
// of iter.Pull hands it to the interpreted function that asked for the next value.
func isCatcher(name string) bool {
	return strings.HasSuffix(name, "/rt.(*frame).protect") || strings.HasSuffix(name, "/rt.catch") ||
		strings.HasPrefix(name, "iter.Pull")
}

// isInterpreter reports whether the named function is part of how one interpreted function calls another.
func isInterpreter(name string) bool {
	return strings.Contains(name, "/kernel/internal/interp/") || strings.HasPrefix(name, "github.com/traefik/yaegi/") ||
		strings.Contains(name, "/stdlib/internal/native.Pull") ||
		strings.HasPrefix(name, "reflect.") || strings.HasPrefix(name, "runtime.")
}

// callers yields the names of the functions on the stack, innermost first.
func callers() iter.Seq[string] {
	return func(yield func(string) bool) {
		var pcs [32]uintptr
		for skip := 2; ; skip += len(pcs) {
			n := runtime.Callers(skip, pcs[:])
			for _, pc := range pcs[:n] {
				if !yield(runtime.FuncForPC(pc - 1).Name()) {
					return
				}
			}
			if n < len(pcs) {
				return
			}
		}
	}
}
