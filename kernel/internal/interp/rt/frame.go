package rt

import (
	"reflect"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/yaegi"
)

// A frame is one call of an interpreted function.
type frame struct {
	at     int // the site
	body   yaegi.Call
	thread *vm.Thread // in place of those, on the fast path
	code   *Code
	run    *run

	defers      []deferred
	results     []reflect.Value // the variables that hold the results, if there are defers
	panic       *panicking      // what the defers are running for
	recoverable *panicking      // the caller's panic, if this call is one of its defers
}

// A Handle is how interpreted code refers to its frame.
type Handle = struct{ At int }

type deferred struct {
	fn   reflect.Value
	args []reflect.Value
}

func frameOf(at reflect.Value) *frame { return (*frame)(at.UnsafePointer()) }

// unwind appends f's call to a chain, after those that the register machine was making within it.
func (f *frame) unwind(chain []Call) []Call {
	if f.thread == nil {
		return append(chain, Call{f.code.Name, f.code.Sites[f.at].Pos})
	}
	for name, pos := range f.thread.Unwind() {
		chain = append(chain, Call{name, pos})
	}
	return chain
}

// enter starts a call. Its arguments have yet to be set.
func (r *run) enter(code *Code, captured []reflect.Value) *frame {
	r.poll()
	if code.Fast == nil {
		if r.Missed != nil && code.reported.Swap(r) != r {
			r.Missed(*code.Miss)
		}
		return &frame{code: code, run: r, body: code.Body.NewCall()}
	}
	f, _ := r.idle.Get().(*frame)
	if f == nil {
		f = &frame{run: r, thread: vm.NewThread(&r.stopped, overflow)}
	}
	f.code = code
	f.thread.Enter(code.Fast, unsafe.Pointer(f), captured)
	return f
}

// leave lets another call have the frame, which is on the fast path.
func (f *frame) leave() {
	f.thread.Leave()
	f.defers, f.results, f.recoverable = nil, nil, nil
	f.run.idle.Put(f)
}

// variables returns the results and the parameters of the call.
func (f *frame) variables(c *closure) (out, in []reflect.Value) {
	if f.thread != nil {
		return f.thread.Variables()
	}
	n := c.fn.typ.NumOut()
	out, in = f.body.Slots[:n:n], f.body.Slots[n:]
	in[0], in[1] = reflect.ValueOf((*Handle)(unsafe.Pointer(f))), reflect.ValueOf(&f.at).Elem()
	return out, in[2+copy(in[2:], c.captured):]
}

// execute runs the body and the deferred calls, and reports whether those have recovered a panic. A panic is caught
// in each frame and raised again from there, which records the call chain and keeps unwinding linear in the depth.
func (f *frame) execute() (recovered bool) {
	finished := false
	defer func() {
		if !finished {
			f.exit()
		}
	}()
	if f.thread != nil {
		f.protect(f.thread.Run)
	} else {
		f.protect(f.body.Run)
	}
	recovered = f.panic != nil
	f.runDefers()
	finished = true
	if f.panic != nil {
		f.run.raise(f.panic)
	}
	return recovered
}

// protect runs body, and keeps its panic in f.
func (f *frame) protect(body func()) {
	defer func() {
		if v := recover(); v != nil {
			p := claim(v)
			if p == nil {
				f.panic = &panicking{value: v, trace: f.unwind(nil)}
				if f.thread == nil {
					f.panic.value = f.translate(v, &f.panic.trace[0].Pos)
				}
				return
			}
			// A copy, since a deferred call may have marked p as recovered.
			f.panic = &panicking{value: p.value, trace: f.unwind(p.trace), must: p.must}
		}
	}()
	body()
}

func (f *frame) runDefers() {
	for len(f.defers) > 0 {
		f.protect(f.runLastDefer)
		if f.panic != nil && f.panic.recovered {
			f.panic = nil
		}
	}
}

func (f *frame) runLastDefer() {
	d := f.defers[len(f.defers)-1]
	f.defers = f.defers[:len(f.defers)-1]
	invoke(d.fn, d.args, f.panic)
}

// recovered returns the results of a call whose panic was recovered.
func (f *frame) recovered(t reflect.Type) []reflect.Value {
	out := make([]reflect.Value, t.NumOut())
	for i := range out {
		if out[i] = reflect.New(t.Out(i)).Elem(); f.results != nil {
			out[i].Set(f.results[i].Elem())
		}
	}
	return out
}

// exit runs while runtime.Goexit unwinds the frame.
func (f *frame) exit() {
	if f.run.stopped.Load() {
		f.run.extendTrace(f)
		if len(f.defers) == 0 || !f.run.cleansUp() {
			return
		}
		if cleanup := f.run.cleanup(); current() != cleanup {
			cleanup.adopt()
		}
	}
	f.runDefers()
	if f.panic != nil && !f.panic.recovered && !f.run.stopped.Load() {
		f.run.raise(f.panic)
	}
}

// cleansUp reports whether deferred calls run although r has stopped: they
// release the locks and files that later cells need.
func (r *run) cleansUp() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.Program && !r.finished && r.failure.Cause != Exited && r.failure.Cause != Overflowed
}

// Defer takes a frame, a function and its arguments.
func Defer(in []reflect.Value) []reflect.Value {
	f := frameOf(in[0])
	in = snapshot(in[1:])
	f.defers = append(f.defers, deferred{in[0], in[1:]})
	return nil
}

// Results takes a frame and pointers to the variables that hold its results.
func Results(in []reflect.Value) []reflect.Value {
	frameOf(in[0]).results = snapshot(in[1:])
	return nil
}

// RunDefers takes a frame that is about to return.
func RunDefers(in []reflect.Value) []reflect.Value {
	for f := frameOf(in[0]); len(f.defers) > 0; {
		f.run.poll() // while the call is still on the list, from which exit will run it
		f.runLastDefer()
	}
	return nil
}
