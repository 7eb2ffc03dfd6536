package vm

import (
	"iter"
	"reflect"
	"slices"
	"sync"
	"unsafe"
)

// A call through package reflect takes a hundred nanoseconds, and most of
// package math takes under ten. But how Go passes a value depends only on its
// shape: all pointers go one way, and all integers of one size. So a compiled
// function can be called as any other function of the same shape.

// Native returns a step that calls the compiled function in register fn, or nil if its shape is a rare one.
func Native(fn Reg, args, results []Var) Step {
	shape, regs := shapeOfVars(withoutStructs(args), results)
	if build := callers()[shape]; build != nil {
		return build(fn, regs)
	}
	return nil
}

// CallNative adds a call of a compiled function if an instruction serves its shape, and reports whether one does.
// Those are the shapes of most of package math, and of the methods that draw random numbers.
func (b *Builder) CallNative(fn Reg, args, results []Var, poll bool) bool {
	shape, regs := shapeOfVars(args, results)
	op, ok := nativeOps()[shape]
	if !ok || poll == (op == callFloat) {
		return false
	}
	b.emit(instr{op: op, a: results[0].Reg, b: regs[0], c: regs[1], d: fn})
	return true
}

var nativeOps = sync.OnceValue(func() map[string]Op {
	return map[string]Op{
		Shape(reflect.TypeFor[func(float64) float64]()):         callFloat,
		Shape(reflect.TypeFor[func(unsafe.Pointer) float64]()):  callFloatOfPointer,
		Shape(reflect.TypeFor[func(unsafe.Pointer, int) int]()): callIntOfPointerAndInt,
	}
})

// shapeOfVars returns the shape of a call, and the registers of its arguments and then of its results.
func shapeOfVars(args, results []Var) (shape string, regs []Reg) {
	var types []reflect.Type
	for _, v := range slices.Concat(args, results) {
		types, regs = append(types, v.Type), append(regs, v.Reg)
	}
	return shapeOfCall(slices.Values(types[:len(args)]), slices.Values(types[len(args):])), regs
}

// withoutStructs puts their fields in place of the structs that consist of whole words. Go passes those alike,
// as long as all arguments fit in the processor's registers, which they do for each shape that Native takes.
func withoutStructs(args []Var) (flat []Var) {
	for _, v := range args {
		var fields []Var
		if v.Type.Kind() == reflect.Struct {
			for f := range v.Type.Fields() {
				fields = append(fields, Var{v.Reg + Reg(f.Offset), f.Type})
			}
		}
		if fields == nil || slices.ContainsFunc(fields, func(f Var) bool { return f.Type.Size()%word != 0 }) {
			flat = append(flat, v)
		} else {
			flat = append(flat, withoutStructs(fields)...)
		}
	}
	return flat
}

// Shape returns a text that two function types share if their values are passed alike.
// It says nothing of types that take or return a struct or an array.
func Shape(fn reflect.Type) string { return shapeOfCall(fn.Ins(), fn.Outs()) }

func shapeOfCall(lists ...iter.Seq[reflect.Type]) string {
	var text []byte
	for _, list := range lists {
		for t := range list {
			text = append(text, shapeOf(t))
		}
		text = append(text, ';')
	}
	return string(text)
}

func shapeOf(t reflect.Type) byte {
	switch kind := t.Kind(); {
	case kind <= reflect.Uintptr:
		return '0' + byte(t.Size())
	case isPointer(t):
		return 'p'
	case kind == reflect.Struct || kind == reflect.Array:
		return '?'
	default:
		return 'A' + byte(kind)
	}
}

func isPointer(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Map, reflect.Chan, reflect.Func:
		return true
	}
	return false
}

// A caller makes the steps for one shape, from the registers of the arguments and then of the results.
type caller struct {
	signature reflect.Type
	build     func(fn Reg, r []Reg) Step
}

// callers has the shapes of what loops call most in math, math/rand, math/cmplx,
// math/bits, sync, strings and gonum, and of the operators that have no instruction.
var callers = sync.OnceValue(func() map[string]func(Reg, []Reg) Step {
	type (
		F = float64
		C = complex128
		P = unsafe.Pointer
		L = []byte
	)
	table := map[string]func(Reg, []Reg) Step{}
	for _, c := range []caller{
		call0[int](), call0[int32](), call0[F](), call0[float32](),

		call1[F, F](), call1[F, bool](), call1[F, int](), call1[F, int32](), call1[float32, float32](),
		call1[int, int](), call1[int, F](), call1[int, float32](), call1[int, string](), call1[int, L](),
		call1[int32, int](), call1[int32, int32](), call1[int32, bool](), call1[C, C](), call1[C, F](),
		call1[P, int](), call1[P, int32](), call1[P, bool](), call1[P, F](), call1[P, float32](),
		call1[P, P](), call1[P, string](), call1[L, F](), call1[L, int](), call1[L, string](),
		call1[string, string](), call1[string, L](), call1[any, any](),

		call2[F, F, F](), call2[F, F, C](), call2[F, int, F](), call2[F, int, bool](), call2[int, F, F](),
		call2[int, int, int](), call2[C, C, C](), call2[C, C, bool](), call2[L, L, F](), call2[L, F, int](),
		call2[P, int, int](), call2[P, int32, int32](), call2[P, int, F](), call2[P, F, F](), call2[P, int, P](),
		call2[P, P, int](), call2[P, byte, any](), call2[string, L, string](),
		call2[string, string, string](), call2[string, string, bool](), call2[string, string, int](),

		call2[F, any, F](), call3[F, F, any, F](), call3[F, any, F, F](), call4[F, F, any, F, F](), // of distuv

		call3[F, F, F, F](), call3[P, int, int, F](), call3[P, P, P, P](),

		callPair[F, F, F](), callPair[C, F, F](), callPair[P, int, int](),
		callTwoPair[int, int, int, int](), callTwoPair[P, string, int, any](),

		do1[P](), do1[L](), do2[P, int](), do2[P, P](), do2[F, L](), do2[L, L](), do2[any, any](),
		do3[P, int, F](), do3[L, F, L](), do4[P, int, int, F](),
	} {
		table[Shape(c.signature)] = c.build
	}
	return table
})

func call0[R any]() caller {
	return caller{reflect.TypeFor[func() R](), func(fn Reg, r []Reg) Step {
		out := r[0]
		return func(f *Frame) { *at[R](f, out) = (*at[func() R](f, fn))() }
	}}
}

func call1[A, R any]() caller {
	return caller{reflect.TypeFor[func(A) R](), func(fn Reg, r []Reg) Step {
		a, out := r[0], r[1]
		return func(f *Frame) { *at[R](f, out) = (*at[func(A) R](f, fn))(*at[A](f, a)) }
	}}
}

func call2[A, B, R any]() caller {
	return caller{reflect.TypeFor[func(A, B) R](), func(fn Reg, r []Reg) Step {
		a, b, out := r[0], r[1], r[2]
		return func(f *Frame) { *at[R](f, out) = (*at[func(A, B) R](f, fn))(*at[A](f, a), *at[B](f, b)) }
	}}
}

func call3[A, B, C, R any]() caller {
	return caller{reflect.TypeFor[func(A, B, C) R](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) {
			*at[R](f, r[3]) = (*at[func(A, B, C) R](f, fn))(*at[A](f, r[0]), *at[B](f, r[1]), *at[C](f, r[2]))
		}
	}}
}

func call4[A, B, C, D, R any]() caller {
	return caller{reflect.TypeFor[func(A, B, C, D) R](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) {
			a, b, c, d := *at[A](f, r[0]), *at[B](f, r[1]), *at[C](f, r[2]), *at[D](f, r[3])
			*at[R](f, r[4]) = (*at[func(A, B, C, D) R](f, fn))(a, b, c, d)
		}
	}}
}

func callPair[A, R, S any]() caller {
	return caller{reflect.TypeFor[func(A) (R, S)](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) { *at[R](f, r[1]), *at[S](f, r[2]) = (*at[func(A) (R, S)](f, fn))(*at[A](f, r[0])) }
	}}
}

func callTwoPair[A, B, R, S any]() caller {
	return caller{reflect.TypeFor[func(A, B) (R, S)](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) {
			*at[R](f, r[2]), *at[S](f, r[3]) = (*at[func(A, B) (R, S)](f, fn))(*at[A](f, r[0]), *at[B](f, r[1]))
		}
	}}
}

func do1[A any]() caller {
	return caller{reflect.TypeFor[func(A)](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) { (*at[func(A)](f, fn))(*at[A](f, r[0])) }
	}}
}

func do2[A, B any]() caller {
	return caller{reflect.TypeFor[func(A, B)](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) { (*at[func(A, B)](f, fn))(*at[A](f, r[0]), *at[B](f, r[1])) }
	}}
}

func do3[A, B, C any]() caller {
	return caller{reflect.TypeFor[func(A, B, C)](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) { (*at[func(A, B, C)](f, fn))(*at[A](f, r[0]), *at[B](f, r[1]), *at[C](f, r[2])) }
	}}
}

func do4[A, B, C, D any]() caller {
	return caller{reflect.TypeFor[func(A, B, C, D)](), func(fn Reg, r []Reg) Step {
		return func(f *Frame) {
			(*at[func(A, B, C, D)](f, fn))(*at[A](f, r[0]), *at[B](f, r[1]), *at[C](f, r[2]), *at[D](f, r[3]))
		}
	}}
}
