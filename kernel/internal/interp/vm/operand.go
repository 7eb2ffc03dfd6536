package vm

import (
	"math"
	"runtime"
	"unsafe"
)

// The machine's view of the values that it copies in one instruction.
type (
	twoWords    struct{ a, b uint64 }
	threeWords  struct{ a, b, c uint64 }
	twoPointers struct{ a, b unsafe.Pointer }
	elements    struct { // the start of a slice or a string
		data unsafe.Pointer
		len  int
	}
	slice struct {
		data     unsafe.Pointer
		len, cap int
	}
)

// These are the parts of instructions, and must stay small enough to be inlined in Run. Where one
// fails it says panic(f()), although f does not return: that moves the call out of the hot code.

// setFloat32 writes the whole word, since reading more than was last written stalls the processor.
func (f *Frame) setFloat32(r Reg, x float32) { *at[uint64](f, r) = uint64(math.Float32bits(x)) }

// source returns the address (b, offsetB).
func (in *instr) source(f *Frame) unsafe.Pointer {
	f.pc = in.pc
	return f.address(in.b, in.offsetB)
}

// target returns the address (a, offsetA).
func (in *instr) target(f *Frame) unsafe.Pointer { return f.address(in.a, in.offsetA) }

// The conversion keeps the compiler from fusing a product with the sum that takes it.
func (in *instr) product(f *Frame) float64 {
	return float64(*at[float64](f, in.b) * *at[float64](f, in.c))
}

func (in *instr) sum(f *Frame) float64 { return *at[float64](f, in.b) + *at[float64](f, in.c) }

func (in *instr) difference(f *Frame) float64 { return *at[float64](f, in.b) - *at[float64](f, in.c) }

// elements returns the slice or string at (b, offsetB).
func (in *instr) elements(f *Frame) elements { return *(*elements)(in.source(f)) }

// element returns an address within element c+bias.
func (in *instr) element(f *Frame, s elements) unsafe.Pointer {
	i := *at[int](f, in.c) + int(in.bias)
	if uint(i) >= uint(s.len) {
		if in.unsigned {
			_ = endless[:s.len][uint(i)]
		}
		panic(endless[:s.len][i])
	}
	return unsafe.Add(s.data, i*int(in.size)+int(in.offsetA))
}

// endless takes no memory, and gives a slice of any length with which to fail.
var endless [math.MaxInt]struct{}

// row returns element c+bias of a slice of slices.
func (in *instr) row(f *Frame) *slice {
	return &(*(*[]slice)(in.source(f)))[*at[int](f, in.c)+int(in.bias)]
}

// inRow returns an address within element d+n of a row.
func (in *instr) inRow(f *Frame, row *slice) unsafe.Pointer {
	i := *at[int](f, in.d) + int(in.n)
	_ = (*(*[]struct{})(unsafe.Pointer(row)))[i]
	return unsafe.Add(row.data, i*int(in.size)+int(in.offsetA))
}

// count returns the count of a shift.
func (in *instr) count(f *Frame) uint {
	n := *at[int](f, in.c)
	if n < 0 && !in.unsigned {
		f.pc = in.pc
		_ = 1 << n
	}
	return uint(n)
}

func bit(b bool) (n uint32) {
	if b {
		n = 1
	}
	return n
}

func (f *Frame) poll() {
	if f.stopped.Load() {
		panic(exit())
	}
}

// exit ends the goroutine.
//
//go:noinline
func exit() any {
	runtime.Goexit()
	return nil
}
