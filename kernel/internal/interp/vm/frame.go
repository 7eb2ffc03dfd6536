// Package vm is the fast path: a register machine that works on Go's own memory.
//
// A register is a field of a frame, and a frame is a struct on Go's heap, with
// a type of its own. So values have the layout that compiled code gives them,
// nothing is boxed, and the collector knows which words are pointers. The machine
// keeps three rules for the collector's sake: a register has one type for good,
// a pointer is only ever written as a pointer, and no address is formed
// before it is known to lie within its object.
//
// A [Builder] assembles a [Func], and a [Thread] runs it. What is too rare
// to have an instruction of its own is a [Step], which is a Go function.
package vm

import (
	"fmt"
	"go/token"
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// A Reg is a register, by its offset in the frame. Registers take whole words.
// Above a value of fewer than 8 bytes, the word may hold any bits. Since both
// processors are little-endian, the value itself is where Go would look for it.
type Reg int32

// A Var is a register with the type of its value.
type Var struct {
	Reg  Reg
	Type reflect.Type
}

const word = 8

// A Frame is the start of the memory of one call. The registers follow it: the
// results, the parameters, and then all others, constants included.
type Frame struct {
	self unsafe.Pointer // the register of that name

	// These never change. Some repeat what the others lead to, which shortens the chain of loads in a call.
	fn      *Func
	start   *instr
	thread  *Thread
	stopped *atomic.Bool
	home    **Frame // the thread's list of idle frames that it returns to

	link *Frame // the caller or, while the frame is idle, the next idle one
	from *instr // the caller's instruction
	pc   uint32 // the latest instruction that calls or may panic

	spare int // see transfer
}

// self is a register that points to its frame. With it, instructions that
// follow a pointer also reach the parts of a register.
const self Reg = 0

const firstReg = Reg(unsafe.Sizeof(Frame{}))

// at returns a register as a Go variable.
func at[T any](f *Frame, r Reg) *T { return (*T)(unsafe.Add(unsafe.Pointer(f), r)) }

// address returns the pointer in base plus an offset, and panics if it is nil.
func (f *Frame) address(base Reg, offset int32) unsafe.Pointer {
	p := *at[*byte](f, base)
	_ = *p
	return unsafe.Add(unsafe.Pointer(p), offset)
}

// Address returns where a register lies.
func (f *Frame) Address(r Reg) unsafe.Pointer { return unsafe.Add(unsafe.Pointer(f), r) }

// Pointer returns what a register of pointer, map, channel or function type holds.
func (f *Frame) Pointer(r Reg) unsafe.Pointer { return *at[unsafe.Pointer](f, r) }

// A Func is the code of a function, and the layout of its frame.
type Func struct {
	name    string
	wrapper bool
	hosted  bool
	code    []instr
	pos     []token.Pos // of each instruction

	frame      reflect.Type
	depth      int          // what a call counts towards maxDepth
	bucket     uint8        // of a thread's idle frames
	signature  []rtype.Part // the results, then the parameters
	results    int
	firstParam Reg
	captured   []capture

	numbers  []constant[uint64]
	pointers []constant[unsafe.Pointer]
	volatile []Reg // the words that are pointers and no constants
}

// A Slot holds the code of a function, which may be replaced while its callers run.
type Slot struct {
	code   atomic.Pointer[Func]
	bucket uint8
}

var slots atomic.Uint32 // how many have been made

// NewSlot returns an empty slot.
func NewSlot() *Slot { return &Slot{bucket: uint8(slots.Add(1) % buckets)} }

// Set replaces the code by fn, which must not have run yet, or by none.
func (s *Slot) Set(fn *Func) {
	if fn != nil {
		if fn.bucket = s.bucket; fn.hosted {
			fn = nil
		}
	}
	s.code.Store(fn)
}

// Code returns the code, or nil if the machine cannot call the function by itself.
func (s *Slot) Code() *Func { return s.code.Load() }

type constant[T any] struct {
	reg   Reg
	value T
}

// A capture is where a closure's variable, or a method value's receiver, goes.
type capture struct {
	part      rtype.Part
	reg       Reg
	isPointer bool
}

// newFrame returns a frame that holds the constants. They stay when it is used again.
func (fn *Func) newFrame(t *Thread) *Frame {
	f := (*Frame)(rtype.Allocate(fn.frame))
	f.self, f.fn, f.start = unsafe.Pointer(f), fn, &fn.code[0]
	f.thread, f.stopped, f.home = t, t.stopped, &t.idle[fn.bucket]
	for _, c := range fn.numbers {
		*at[uint64](f, c.reg) = c.value
	}
	for _, c := range fn.pointers {
		*at[unsafe.Pointer](f, c.reg) = c.value
	}
	return f
}

func (f *Frame) capture(values []reflect.Value) {
	for i, v := range values {
		if c := &f.fn.captured[i]; c.isPointer {
			*at[unsafe.Pointer](f, c.reg) = rtype.PointerIn(v)
		} else {
			c.part.In(unsafe.Pointer(f)).Set(v)
		}
	}
}

// A layout hands out the registers of a frame.
type layout struct {
	size   int
	fields []reflect.StructField
	plain  int // words without pointers that follow the last field
}

func newLayout() layout {
	return layout{size: int(firstReg), fields: []reflect.StructField{{Name: "Frame", Type: reflect.TypeFor[Frame]()}}}
}

// words returns the length of a register. None is empty, so each has an address within the frame.
func words(t reflect.Type) int { return max(1, int(t.Size()+word-1)/word) }

func (l *layout) add(t reflect.Type) Reg {
	r := Reg(l.size)
	l.size += word * words(t)
	if rtype.HasPointers(t) {
		l.endPlain()
		l.field(t)
	} else {
		l.plain += words(t)
	}
	return r
}

func (l *layout) field(t reflect.Type) {
	l.fields = append(l.fields, reflect.StructField{Name: fmt.Sprint("R", len(l.fields)), Type: t})
}

func (l *layout) endPlain() {
	if l.plain > 0 {
		l.field(reflect.ArrayOf(l.plain, reflect.TypeFor[uint64]()))
	}
	l.plain = 0
}

func (l *layout) structType() reflect.Type {
	l.plain++ // so that Thread.Registers stays within a frame that has no parameters
	l.endPlain()
	return reflect.StructOf(l.fields)
}

// pointersIn appends the offsets of the pointers in a t that lies at the given offset.
func pointersIn(list []Reg, t reflect.Type, offset Reg) []Reg {
	if !rtype.HasPointers(t) {
		return list
	}
	switch t.Kind() {
	case reflect.Struct:
		for f := range t.Fields() {
			list = pointersIn(list, f.Type, offset+Reg(f.Offset))
		}
		return list
	case reflect.Array:
		for i := range t.Len() {
			list = pointersIn(list, t.Elem(), offset+Reg(i)*Reg(t.Elem().Size()))
		}
		return list
	case reflect.Interface:
		return append(list, offset, offset+word)
	}
	return append(list, offset) // a slice and a string start with theirs
}

func (v Var) part() rtype.Part { return rtype.PartAt(v.Type, uintptr(v.Reg)) }

func partsOf(vars []Var) []rtype.Part {
	parts := make([]rtype.Part, len(vars))
	for i, v := range vars {
		parts[i] = v.part()
	}
	return parts
}

// appendValues appends registers as variables of package reflect.
func (f *Frame) appendValues(list []reflect.Value, parts []rtype.Part) []reflect.Value {
	for _, p := range parts {
		list = append(list, p.In(unsafe.Pointer(f)))
	}
	return list
}
