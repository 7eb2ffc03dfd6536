package vm

import (
	"go/token"
	"iter"
	"reflect"
	"runtime"
	"sync/atomic"
	"unsafe"
)

const (
	// maxDepth bounds the bytes of a chain of frames, as Go bounds a stack.
	maxDepth = 1_000_000_000
	// maxCalls bounds its length, so that an endless recursion is ended soon. It allows a flood fill of 2048² sites.
	maxCalls = 5_000_000

	// buckets is the number of a thread's lists of idle frames. Functions take them in turn, so
	// those of one cell seldom share one. If two do, and alternate, their calls allocate.
	buckets = 64
)

// A Thread runs one call that comes from outside the machine. Calls within the
// machine take no room on Go's stack, and use the frames of earlier ones again.
type Thread struct {
	stopped  *atomic.Bool
	overflow func()

	host      unsafe.Pointer
	root, top *Frame
	idle      [buckets]*Frame
}

// NewThread returns a thread that ends its goroutine once stopped is set. If
// calls are nested too deeply it calls overflow, which must not return.
func NewThread(stopped *atomic.Bool, overflow func()) *Thread {
	return &Thread{stopped: stopped, overflow: overflow}
}

// Enter prepares a call of fn, and returns the variables for its results and
// parameters. They outlast the call. Code gets host from [Host].
func (t *Thread) Enter(fn *Func, host unsafe.Pointer, captured []reflect.Value) (results, params []reflect.Value) {
	f := fn.newFrame(t)
	f.capture(captured)
	t.host, t.root, t.top = host, f, f
	n := len(fn.results)
	all := f.appendValues(f.appendValues(make([]reflect.Value, 0, n+len(fn.params)), fn.results), fn.params)
	return all[:n:n], all[n:]
}

// Leave ends the call, after which the thread can take another.
func (t *Thread) Leave() { t.host, t.root, t.top = nil, nil, nil }

// Unwind yields the name and position of each call that a panic or a stop has
// cut short, innermost first. Only the outermost call then remains.
func (t *Thread) Unwind() iter.Seq2[string, token.Pos] {
	return func(yield func(string, token.Pos) bool) {
		for f := t.top; f != nil && yield(f.fn.name, f.fn.pos[f.pc]); f = f.link {
		}
		t.top = t.root
	}
}

// InWrappers reports whether all calls from the thread's outermost down to f are of wrappers.
func (f *Frame) InWrappers() bool {
	for ; f != nil; f = f.link {
		if !f.fn.wrapper {
			return false
		}
	}
	return true
}

func (t *Thread) poll() {
	if t.stopped.Load() {
		runtime.Goexit()
	}
}

// call starts a call from f, and returns the new frame. If the function
// is not one for the machine to enter, it makes the whole call and returns nil.
func (t *Thread) call(f *Frame, c *callSite) *Frame {
	var fn *Func
	var captured []reflect.Value
	if c.Static != nil {
		fn = c.Static.Load()
	} else {
		fn, captured = c.Resolve(f.Pointer(c.Value))
	}
	if fn == nil {
		if c.Otherwise(f); c.Poll {
			t.poll()
		}
		return nil
	}
	t.poll()
	idle := &t.idle[fn.bucket%buckets]
	callee := *idle
	if callee != nil && callee.fn == fn {
		*idle = callee.link
	} else {
		if f.depth > maxDepth {
			t.overflow()
		}
		callee, *idle = fn.newFrame(t), nil
	}
	callee.link, callee.depth, t.top = f, f.depth+fn.depth, callee
	c.in.run(callee, f)
	if len(captured) > 0 {
		callee.capture(captured)
	}
	return callee
}

// ret ends the call f, and returns its caller and the instruction that made it.
func (t *Thread) ret(f *Frame) (*Frame, *instr) {
	caller, fn := f.link, f.fn
	in := &caller.fn.code[caller.pc]
	in.call.out.run(caller, f)
	for _, r := range fn.volatile { // or the idle frame would keep garbage alive
		*at[unsafe.Pointer](f, r) = nil
	}
	idle := &t.idle[fn.bucket%buckets]
	f.link, *idle, t.top = *idle, f, caller
	return caller, in
}
