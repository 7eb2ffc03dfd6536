package rt

import (
	"reflect"
	"runtime"
	"sync"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// An interpreted call takes some ten times the stack of a compiled one, and the
// runtime ends the process when one stack passes 1 GB. So a deep recursion goes
// on in a new goroutine, which lends it another stack while the first one waits.
const (
	// stackLimit leaves room for compiled calls within a stack of 256 MiB. Stacks grow by doubling.
	stackLimit = 240 << 20
	// maxStacks is the least that allows a flood fill of 1024² sites, at up to 1 kB
	// a call. An endless recursion takes about twice that in all before it is ended.
	maxStacks = 5
)

// A continuation describes a goroutine that carries on another's calls.
type continuation struct {
	origin uintptr // the goroutine that made the outermost of them
	stacks int     // that those calls take, with its own
}

var continuations sync.Map // by rtype.Goroutine

func currentContinuation() continuation {
	if c, ok := continuations.Load(rtype.Goroutine()); ok {
		return c.(continuation)
	}
	return continuation{rtype.Goroutine(), 1}
}

// goroutine identifies the calling goroutine as the user's code sees it.
func goroutine() uintptr { return currentContinuation().origin }

// callOnNewStack calls body in another goroutine, and then returns, panics or exits as that did.
func callOnNewStack(body rtype.Body, args []reflect.Value) (results []reflect.Value) {
	next := currentContinuation()
	if next.stacks++; next.stacks > maxStacks {
		overflow()
	}
	var p *panicking
	exited, done := true, make(chan struct{})
	go func() {
		defer close(done)
		continuations.Store(rtype.Goroutine(), next)
		defer continuations.Delete(rtype.Goroutine())
		p = catch(func() { results = body(args) })
		exited = false
	}()
	if <-done; exited {
		runtime.Goexit()
	}
	if p != nil {
		current().raise(p)
	}
	return results
}

func overflow() {
	abort(&Failure{Cause: Overflowed, Text: "stack overflow: the calls are nested too deeply; is the recursion endless?"})
}
