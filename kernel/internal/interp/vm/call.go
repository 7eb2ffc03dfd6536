package vm

import (
	"reflect"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// A Call is a call of a function that may turn out to be the machine's own.
type Call struct {
	// Static holds the code of a declared function.
	Static *Slot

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
	var in, out wordList
	next := firstReg // the signature fixes where the callee has them: see NewBuilder
	for _, v := range c.Results {
		out.add(v.Reg, next, v.Type)
		next += Reg(word * words(v.Type))
	}
	for _, v := range c.Args {
		in.add(next, v.Reg, v.Type)
		next += Reg(word * words(v.Type))
	}
	site.in, site.out = in.transfer(), out.transfer()
	call := instr{op: callValue, call: site}
	if c.Static != nil {
		call.op, call.b = callStatic, Reg(c.Static.bucket)
	}
	if len(c.Results) > 0 {
		call.a = c.Results[0].Reg
	}
	b.emit(call)
}

// Return ends the call, with the given registers as its results.
func (b *Builder) Return(results ...Reg) {
	switch {
	case len(results) == 0:
		b.emit(instr{op: retNothing})
	case len(results) == 1 && kindOfRegister(b.Results[0].Type) == wordType:
		if in := b.last(); in != nil && in.op == move && in.a == results[0] {
			in.op = retWord
		} else {
			b.emit(instr{op: retWord, b: results[0]})
		}
	default:
		for i, r := range results {
			b.Move(b.Results[i].Reg, r, b.Results[i].Type)
		}
		b.emit(instr{op: ret})
	}
}

// A pair is a word to copy from one frame to another.
type pair struct{ to, from Reg }

type wordList struct{ numbers, pointers []pair }

func (l *wordList) add(to, from Reg, typ reflect.Type) {
	pointers := pointersIn(nil, typ, 0)
	for i := Reg(0); i < Reg(typ.Size()); i += word {
		if len(pointers) > 0 && pointers[0] == i {
			l.pointers, pointers = append(l.pointers, pair{to + i, from + i}), pointers[1:]
		} else {
			l.numbers = append(l.numbers, pair{to + i, from + i})
		}
	}
}

// A transfer copies arguments or results. Most fit in its first words, which need no loop.
type transfer struct {
	a, b, c pair // numbers
	pointer pair
	hasRest bool
	rest    wordList
}

func (l wordList) transfer() transfer {
	// Where there are fewer, it copies words for which that does no harm.
	number, pointer := Reg(unsafe.Offsetof(Frame{}.spare)), Reg(unsafe.Offsetof(Frame{}.thread))
	first := [...]pair{{number, number}, {number, number}, {number, number}}
	rest := l.numbers[copy(first[:], l.numbers):]
	t := transfer{a: first[0], b: first[1], c: first[2], pointer: pair{pointer, pointer}, rest: wordList{numbers: rest}}
	if len(l.pointers) > 0 {
		t.pointer, t.rest.pointers = l.pointers[0], l.pointers[1:]
	}
	t.hasRest = len(t.rest.numbers)+len(t.rest.pointers) > 0
	return t
}

// A transfer is these three in turn. As one function they would be too long to be inlined.

func (t *transfer) copyNumbers(to, from *Frame) {
	p, q := unsafe.Pointer(to), unsafe.Pointer(from)
	*(*int)(unsafe.Add(p, t.a.to)) = *(*int)(unsafe.Add(q, t.a.from))
	*(*int)(unsafe.Add(p, t.b.to)) = *(*int)(unsafe.Add(q, t.b.from))
	*(*int)(unsafe.Add(p, t.c.to)) = *(*int)(unsafe.Add(q, t.c.from))
}

func (t *transfer) copyRest(to, from *Frame) {
	if t.hasRest {
		p, q := unsafe.Pointer(to), unsafe.Pointer(from)
		for _, w := range t.rest.numbers {
			*(*int)(unsafe.Add(p, w.to)) = *(*int)(unsafe.Add(q, w.from))
		}
		for _, w := range t.rest.pointers {
			*(*unsafe.Pointer)(unsafe.Add(p, w.to)) = *(*unsafe.Pointer)(unsafe.Add(q, w.from))
		}
	}
}

func (t *transfer) copyPointer(to, from *Frame) {
	*at[unsafe.Pointer](to, t.pointer.to) = *at[unsafe.Pointer](from, t.pointer.from)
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
