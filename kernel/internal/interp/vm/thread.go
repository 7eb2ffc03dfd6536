package vm

import (
	"go/token"
	"iter"
	"reflect"
	"sync/atomic"
	"unsafe"
)

const (
	// maxDepth bounds the bytes of a chain of frames, as Go bounds a stack.
	maxDepth = 1_000_000_000
	// maxCalls bounds its length, so that an endless recursion is ended soon. It allows a flood fill of 128³ sites.
	maxCalls = 2_500_000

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
	allocated int // since the depth was last measured
}

// NewThread returns a thread that ends its goroutine once stopped is set. If
// calls are nested too deeply it calls overflow, which must not return.
func NewThread(stopped *atomic.Bool, overflow func()) *Thread {
	return &Thread{stopped: stopped, overflow: overflow}
}

// Enter prepares a call of fn. Its code gets host from [Host].
func (t *Thread) Enter(fn *Func, host unsafe.Pointer, captured []reflect.Value) {
	t.root = t.push(fn, nil, nil)
	t.root.capture(captured)
	t.host = host
}

// Variables returns the results and the parameters of that call, until Leave.
func (t *Thread) Variables() (results, params []reflect.Value) {
	fn := t.root.fn
	all := t.root.appendValues(make([]reflect.Value, 0, len(fn.signature)), fn.signature)
	return all[:fn.results], all[fn.results:]
}

// Registers is Variables by address. Each variable follows the one before at the start of a word.
func (t *Thread) Registers() (results, params unsafe.Pointer) {
	f := unsafe.Pointer(t.root)
	return unsafe.Add(f, firstReg), unsafe.Add(f, t.root.fn.firstParam)
}

// Leave ends the call, after which the thread can take another.
func (t *Thread) Leave() {
	t.root.release()
	t.host, t.root, t.top = nil, nil, nil
}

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

// push starts a call, in an idle frame if there is one. Run does the same for its commonest case.
func (t *Thread) push(fn *Func, caller *Frame, from *instr) *Frame {
	idle := &t.idle[fn.bucket%buckets]
	f := *idle
	if f == nil || f.fn != fn {
		f = t.allocate(fn, caller)
	}
	*idle, f.link, f.from, t.top = f.link, caller, from, f
	return f
}

// release makes f idle, and returns its caller.
func (f *Frame) release() *Frame {
	for _, r := range f.fn.volatile { // or it would keep garbage alive
		*at[unsafe.Pointer](f, r) = nil
	}
	caller, home, top := f.link, f.home, &f.thread.top
	f.link, *home, *top = *home, f, caller
	return caller
}

// allocate returns a new frame. Only that takes memory, so only that looks at the depth, and seldom.
func (t *Thread) allocate(fn *Func, caller *Frame) *Frame {
	if t.allocated += fn.depth; t.allocated > maxDepth/8 {
		depth := 0
		for f := caller; f != nil; f = f.link {
			depth += f.fn.depth
		}
		if t.allocated = 0; depth > maxDepth {
			t.overflow()
		}
	}
	return fn.newFrame(t)
}

// call makes any call from f, and returns where to go on: in the callee or, if that is not for the machine, after it.
func (f *Frame) call(in *instr) (*Frame, *instr) {
	var fn *Func
	var captured []reflect.Value
	c := in.call
	if c.Static != nil {
		fn = c.Static.Code()
	} else {
		fn, captured = c.Resolve(f.Pointer(c.Value))
	}
	if fn == nil {
		if c.Otherwise(f); c.Poll {
			f.poll()
		}
		return f, in
	}
	f.poll()
	callee := f.thread.push(fn, f, in)
	c.in.copyNumbers(callee, f)
	c.in.copyPointer(callee, f)
	c.in.copyRest(callee, f)
	if len(captured) > 0 {
		callee.capture(captured)
	}
	return callee, callee.start
}
