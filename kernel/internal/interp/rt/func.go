package rt

import (
	"fmt"
	"go/token"
	"reflect"
	"runtime"
	"sync/atomic"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/yaegi"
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
	// which it records an index of Sites; the captured variables; and then the function's own.
	Body  *yaegi.Func
	Sites []Site // the places that it records before it does what may panic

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
	X, I     Getter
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
