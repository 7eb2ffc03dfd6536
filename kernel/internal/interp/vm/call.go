package vm

import (
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// A Call is a call of a function that may turn out to be the machine's own.
type Call struct {
	// Static holds the code of a declared function. It is read at each call, so that it can be replaced.
	Static *atomic.Pointer[Func]

	// Without Static, Resolve gives the code and the captured variables of the function in Value.
	Value   Reg
	Resolve func(fn unsafe.Pointer) (*Func, []reflect.Value)

	// Otherwise makes the call if there is no code. With Poll, a look for an interrupt follows it.
	Otherwise Step
	Poll      bool

	Args, Results []Var
}

type callSite struct {
	Call
	in, out transfer
}

// Call adds a call.
func (b *Builder) Call(c Call) {
	site := &callSite{Call: c}
	next := firstReg // the signature fixes where the callee has them: see NewBuilder
	for _, v := range c.Results {
		site.out.add(v.Reg, next, v.Type)
		next += Reg(word * words(v.Type))
	}
	for _, v := range c.Args {
		site.in.add(next, v.Reg, v.Type)
		next += Reg(word * words(v.Type))
	}
	if c.Static != nil {
		b.emit(instr{op: callStatic, call: site})
	} else {
		b.emit(instr{op: callValue, call: site})
	}
}

// Return ends the call.
func (b *Builder) Return() { b.emit(instr{op: ret}) }

// A transfer copies registers from one frame to another, word by word.
type transfer struct{ numbers, pointers []pair }

type pair struct{ to, from Reg }

func (t *transfer) add(to, from Reg, typ reflect.Type) {
	pointers := pointersIn(nil, typ, 0)
	for i := Reg(0); i < Reg(typ.Size()); i += word {
		if len(pointers) > 0 && pointers[0] == i {
			t.pointers, pointers = append(t.pointers, pair{to + i, from + i}), pointers[1:]
		} else {
			t.numbers = append(t.numbers, pair{to + i, from + i})
		}
	}
}

func (t *transfer) copyWords(to, from *Frame) {
	for _, p := range t.numbers {
		*at[int](to, p.to) = *at[int](from, p.from)
	}
	for _, p := range t.pointers {
		*at[unsafe.Pointer](to, p.to) = *at[unsafe.Pointer](from, p.from)
	}
}

// Reflective returns a step that calls body. That gets the registers themselves, not copies.
func Reflective(body rtype.Body, args, results []Var) Step {
	in, out := partsOf(args), partsOf(results)
	return func(f *Frame) {
		values := make([]reflect.Value, 0, len(in)+1) // a body may add one
		for i, v := range body(f.appendValues(values, in)) {
			out[i].In(unsafe.Pointer(f)).Set(v)
		}
	}
}

// Step adds a step. With poll, a look for an interrupt follows it.
func (b *Builder) Step(s Step, poll bool) {
	if poll {
		b.emit(instr{op: stepAndPoll, step: s})
	} else {
		b.do(s)
	}
}

func (b *Builder) do(s Step) { b.emit(instr{op: step, step: s}) }

// Host returns a step that sets a register to the pointer that Enter was given.
func Host(to Reg) Step {
	return func(f *Frame) { *at[unsafe.Pointer](f, to) = f.thread.host }
}

// Method sets a register to method i of an interface value, as a function whose first argument is Receiver(iface).
func (b *Builder) Method(to, iface Reg, i int) {
	b.do(func(f *Frame) { *at[unsafe.Pointer](f, to) = rtype.MethodAt(f.Pointer(iface), i) })
}

// Receiver returns the word of an interface value that its methods get.
func Receiver(iface Reg) Var { return Var{iface + word, pointerType} }
