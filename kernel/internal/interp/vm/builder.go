package vm

import (
	"fmt"
	"go/token"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// maxFrame bounds the registers of a function, which a call allocates whether or not it gets to use them.
const maxFrame = 64 << 20

var (
	pointerType = reflect.TypeFor[unsafe.Pointer]()
	wordType    = reflect.TypeFor[uint64]()
)

// A Builder assembles one function.
type Builder struct {
	// Pos is the position that the next instructions get.
	Pos token.Pos

	// The registers that a call fills, and those that it reads when the function returns.
	Results, Params, Captured []Var

	fn       *Func
	layout   layout
	tooLarge func(reason string)

	constants map[any]Reg
	temps     []Var                  // in use
	spare     map[reflect.Type][]Reg // by kindOfRegister

	labels []int // the instruction at each, or -1
	joined int   // the instruction at the latest label, which must not be merged with the one before
}

// A Header is what must be known of a function before its code.
type Header struct {
	Name    string // in call chains
	Wrapper bool   // it only passes its call on
	Hosted  bool   // each call needs a host of its own, and so must come through Thread.Enter

	Results, Params, Captured []reflect.Type

	// TooLarge is told if the function turns out to be beyond the machine's limits. It must not return.
	TooLarge func(reason string)
}

// NewBuilder starts a function.
func NewBuilder(h Header) *Builder {
	b := &Builder{
		fn: &Func{name: h.Name, wrapper: h.Wrapper, hosted: h.Hosted}, layout: newLayout(), tooLarge: h.TooLarge,
		constants: map[any]Reg{}, spare: map[reflect.Type][]Reg{},
	}
	locals := func(types []reflect.Type) (vars []Var) {
		for _, t := range types {
			vars = append(vars, Var{b.Local(t), t})
		}
		return vars
	}
	b.Results = locals(h.Results)
	b.fn.firstParam = Reg(b.layout.size)
	b.Params = locals(h.Params)
	b.Captured = locals(h.Captured)
	b.emit(instr{op: ret}) // see instr.plus
	return b
}

// Finish returns the function.
func (b *Builder) Finish() *Func {
	b.emit(instr{op: ret}) // see instr.plus
	fn := b.fn
	for i := range fn.code {
		in := &fn.code[i]
		if in.pc = uint32(i); in.op >= jump {
			in.n = int32(b.labels[in.n]-1-i) * instrSize
		}
	}
	for i := range len(fn.code) - 1 {
		if both, ok := sequences[[2]Op{fn.code[i].op, fn.code[i+1].op}]; ok {
			fn.code[i].op = both
		}
	}
	fn.frame, fn.depth = b.layout.structType(), max(b.layout.size, maxDepth/maxCalls)
	fn.signature, fn.results = partsOf(slices.Concat(b.Results, b.Params)), len(b.Results)
	for _, v := range b.Captured {
		fn.captured = append(fn.captured, capture{v.part(), v.Reg, v.Type.Kind() == reflect.Pointer})
	}
	return fn
}

func (b *Builder) emit(in instr) {
	b.fn.code, b.fn.pos = append(b.fn.code, in), append(b.fn.pos, b.Pos)
}

// last returns the latest instruction, if every way to the next one leads through it.
func (b *Builder) last() *instr {
	if n := len(b.fn.code); n > b.joined {
		return &b.fn.code[n-1]
	}
	return nil
}

// small returns a size or an offset as an instruction holds it.
func (b *Builder) small(n int) int32 {
	if n > math.MaxInt32 {
		b.tooLarge("it works on a value of 2 GiB or more; use slices")
	}
	return int32(n)
}

// register adds one to the frame.
func (b *Builder) register(t reflect.Type) Reg {
	if b.layout.size+int(t.Size()) > maxFrame {
		b.tooLarge(fmt.Sprintf("it copies arrays of over %d MiB in all; use slices or pointers", maxFrame>>20))
	}
	return b.layout.add(t)
}

// Local returns a new register. At the start of a call it may hold any value of its type.
func (b *Builder) Local(t reflect.Type) Reg {
	r := b.register(t)
	b.fn.volatile = pointersIn(b.fn.volatile, t, r)
	return r
}

// kindOfRegister returns one type for many that can share a register.
func kindOfRegister(t reflect.Type) reflect.Type {
	switch {
	case isPointer(t):
		return pointerType
	case t.Kind() == reflect.Slice:
		return reflect.TypeFor[slice]()
	case t.Size() <= word && !rtype.HasPointers(t):
		return wordType
	}
	return t
}

// Temp returns a register that lasts until the next call of ReleaseTemps.
func (b *Builder) Temp(t reflect.Type) Reg {
	v := Var{Type: kindOfRegister(t)}
	if spare := b.spare[v.Type]; len(spare) > 0 {
		v.Reg, b.spare[v.Type] = spare[len(spare)-1], spare[:len(spare)-1]
	} else {
		v.Reg = b.Local(v.Type)
	}
	b.temps = append(b.temps, v)
	return v.Reg
}

// Keep makes a register from Temp last for good.
func (b *Builder) Keep(r Reg) {
	for i, v := range slices.Backward(b.temps) {
		if v.Reg == r {
			b.temps = slices.Delete(b.temps, i, i+1)
			return
		}
	}
}

// ReleaseTemps lets Temp hand out its registers again.
func (b *Builder) ReleaseTemps() {
	for _, v := range b.temps {
		b.spare[v.Type] = append(b.spare[v.Type], v.Reg)
	}
	b.temps = b.temps[:0]
}

// constant returns the register for key. If that is new, set says what it holds.
func (b *Builder) constant(key any, t reflect.Type, set func(Reg)) Reg {
	r, ok := b.constants[key]
	if !ok {
		r = b.register(t)
		b.constants[key] = r
		set(r)
	}
	return r
}

func (b *Builder) setNumber(r Reg, x uint64) {
	b.fn.numbers = append(b.fn.numbers, constant[uint64]{r, x})
}

func (b *Builder) setPointer(r Reg, p unsafe.Pointer) {
	b.fn.pointers = append(b.fn.pointers, constant[unsafe.Pointer]{r, p})
}

// Int returns a constant register.
func (b *Builder) Int(n int) Reg { return b.bits(uint64(n)) }

func (b *Builder) bits(x uint64) Reg {
	return b.constant(x, wordType, func(r Reg) { b.setNumber(r, x) })
}

// Zero returns a constant register that holds the zero value of t.
func (b *Builder) Zero(t reflect.Type) Reg { return b.constant(kindOfRegister(t), t, func(Reg) {}) }

// Constant returns a constant register that holds a boolean, a number, a
// string, a pointer or a function. An integer fills its word.
func (b *Builder) Constant(v reflect.Value) Reg {
	switch {
	case v.CanInt():
		return b.Int(int(v.Int()))
	case v.CanUint():
		return b.bits(v.Uint())
	case v.Kind() == reflect.String:
		s := v.String()
		return b.constant(s, v.Type(), func(r Reg) {
			b.setPointer(r, unsafe.Pointer(unsafe.StringData(s)))
			b.setNumber(r+word, uint64(len(s)))
		})
	case isPointer(v.Type()):
		var p unsafe.Pointer
		reflect.NewAt(v.Type(), unsafe.Pointer(&p)).Elem().Set(v)
		return b.constant(p, pointerType, func(r Reg) { b.setPointer(r, p) })
	}
	var x twoWords
	reflect.NewAt(v.Type(), unsafe.Pointer(&x)).Elem().Set(v)
	if v.Kind() != reflect.Complex128 {
		return b.bits(x.a)
	}
	return b.constant(x, v.Type(), func(r Reg) { b.setNumber(r, x.a); b.setNumber(r+word, x.b) })
}
