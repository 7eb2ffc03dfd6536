package rt

import (
	"fmt"
	"go/token"
	"reflect"
	"runtime"
	"sync/atomic"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/machine"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// A Func is an interpreted function. Its code can be replaced, which all its callers then see.
type Func struct {
	typ    reflect.Type
	code   atomic.Pointer[Code]
	fast   *vm.Slot
	static closure

	callback func(*closure) any // see callbacks; nil for other shapes
}

// Code is the translation of a function.
type Code struct {
	Name string // in call chains; empty to stay out of them

	// Origin tells apart the translations of one piece of source.
	Origin any

	// Fast is the body for the register machine. If it is nil, Miss says why.
	Fast   *vm.Func
	Defers bool // or calls recover
	Miss   *Miss

	// Body is then that for yaegi. Its parameters are the frame, as a *Handle; an int in
	// which it announces an index of Sites; the captured variables; and then the function's own.
	Body  *machine.Func
	Sites []Site // the places that it announces before it does what may panic

	reported atomic.Pointer[run] // the latest that has been told of Miss
}

// A Site is a place in a function.
type Site struct {
	Pos  token.Pos
	Call bool // other code runs there, so a panic of package reflect is not yaegi's

	// Indexes lists the indexing done there. yaegi's panic does not say which index is out of which range.
	Indexes []Index
}

// An Index is x[i]. Its functions read the operands from a call's slots.
type Index struct {
	X, I     Peek
	Pos      token.Pos
	Unsigned bool // i was, before it became an int
}

// try panics as compiled code would, if the index is out of range.
func (x Index) try(slots []reflect.Value) {
	s, i := make([]struct{}, x.X(slots).Len()), x.I(slots).Int()
	if x.Unsigned {
		_ = s[uint64(i)]
	}
	_ = s[i]
}

// NewFunc returns a function of the given type, with no code yet.
func NewFunc(t reflect.Type) *Func {
	f := &Func{typ: t, fast: vm.NewSlot(), callback: callbacksByShape()[vm.Shape(t)]}
	f.static.fn = f
	return f
}

// Set replaces the code of f.
func (f *Func) Set(c *Code) {
	f.fast.Set(c.Fast)
	f.code.Store(c)
}

// Value returns f as an ordinary function, for one that captures nothing.
func (f *Func) Value() reflect.Value { return f.static.value() }

// Call calls f, which captures nothing.
func (f *Func) Call(args []reflect.Value) []reflect.Value { return f.static.call(args) }

// Bind takes the captured variables and returns f as an ordinary function.
func (f *Func) Bind(captured []reflect.Value) []reflect.Value {
	return one((&closure{f, snapshot(captured)}).value())
}

type closure struct {
	fn       *Func
	captured []reflect.Value
}

// A frame is one call of an interpreted function.
type frame struct {
	at     int // the site
	body   machine.Call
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

// call runs the function.
func (c *closure) call(args []reflect.Value) []reflect.Value {
	if rtype.StackUsed() > stackLimit {
		return callOnNewStack(c.call, args)
	}
	t, f := c.fn.typ, current().enter(c.fn.code.Load(), c.captured)
	out, in := f.variables(c)
	if n := len(args) - 1; n == t.NumIn() { // see invoke
		f.recoverable, args = (*panicking)(args[n].UnsafePointer()), args[:n]
	}
	for i, arg := range args {
		in[i].Set(adapt(arg, t.In(i)))
	}
	if f.execute() {
		out = f.recovered(t)
	}
	if f.thread != nil {
		snapshot(out)
		f.leave()
	}
	return out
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
		f.run.unwound(f)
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

// abort ends the run, or after its end the goroutine, with no way to recover.
func abort(f *Failure) {
	f.owner = goroutine()
	current().fail(f)
	runtime.Goexit()
}

// invoke calls fn. If that is interpreted, it may recover p, which it gets as
// one argument more than its type has.
func invoke(fn reflect.Value, args []reflect.Value, p *panicking) []reflect.Value {
	if fn.IsNil() {
		nilDereference()
	}
	signature := fn.Type()
	c := closureIn(fn)
	if c == nil {
		return fn.Call(args)
	}
	out := c.call(append(args, reflect.ValueOf(p)))
	for i := range out {
		out[i] = rtype.Retype(out[i], signature.Out(i))
	}
	return out
}

// adapt gives an argument the parameter's type, which has the same layout.
func adapt(v reflect.Value, t reflect.Type) reflect.Value {
	if v.Kind() == reflect.UnsafePointer && t.Kind() != reflect.UnsafePointer { // the receiver from an interface
		word := v.UnsafePointer()
		return reflect.NewAt(t, unsafe.Pointer(&word)).Elem()
	}
	return rtype.Retype(v, t)
}

func one(v reflect.Value) []reflect.Value { return []reflect.Value{v} }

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

// Invoke takes a function and its arguments.
func Invoke(in []reflect.Value) []reflect.Value { return invoke(in[0], in[1:], nil) }

// Forward takes the frame of a wrapper, such as a method value, then a
// function and its arguments. The function inherits the right to recover.
func Forward(in []reflect.Value) []reflect.Value {
	return invoke(in[1], in[2:], frameOf(in[0]).recoverable)
}

// Go takes a frame, a function and its arguments.
func Go(in []reflect.Value) []reflect.Value {
	r := frameOf(in[0]).run
	if in[1].IsNil() {
		abort(&Failure{Cause: Panicked, Text: "go of nil func value"})
	}
	snapshot(in)
	r.live.Add(1)
	go r.root(false, func() { invoke(in[1], in[2:], nil) })
	return nil
}

// Warn returns a body that takes a frame and an error, and warns unless that is nil.
func Warn(pos token.Pos, format string) rtype.Body {
	var last atomic.Pointer[run] // a loop warns once
	return func(in []reflect.Value) []reflect.Value {
		if r := frameOf(in[0]).run; !in[1].IsNil() && r.Warn != nil && !r.stopped.Load() && last.Swap(r) != r {
			r.Warn(pos, fmt.Sprintf(format, in[1].Interface()))
		}
		return nil
	}
}
