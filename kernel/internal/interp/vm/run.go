package vm

import (
	"math"
	"unsafe"
)

// Run runs the function that Enter has prepared, and all that it calls.
//
// It is one switch, of which the compiler makes a jump table. Only f and in may live
// from one turn to the next: a third variable, even t, costs every instruction a jump.
//
// Run-time errors are Go's own, raised by doing what compiled code would do.
// An instruction that may raise one first notes its pc.
func (t *Thread) Run() {
	f := t.top
	in := f.start
	for {
		switch in = in.next(); in.op {
		case loadSliceThenAdd:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case Add:
			*at[int](f, in.a) = *at[int](f, in.b) + *at[int](f, in.c)
		case Sub:
			*at[int](f, in.a) = *at[int](f, in.b) - *at[int](f, in.c)
		case loadWordThenMul:
			*at[int](f, in.a) = *(*int)(in.source(f))
			in = in.next()
			fallthrough
		case Mul:
			*at[int](f, in.a) = *at[int](f, in.b) * *at[int](f, in.c)
		case Div:
			f.pc = in.pc
			*at[int](f, in.a) = *at[int](f, in.b) / *at[int](f, in.c)
		case Rem:
			f.pc = in.pc
			*at[int](f, in.a) = *at[int](f, in.b) % *at[int](f, in.c)
		case DivUint:
			f.pc = in.pc
			*at[uint](f, in.a) = *at[uint](f, in.b) / *at[uint](f, in.c)
		case RemUint:
			f.pc = in.pc
			*at[uint](f, in.a) = *at[uint](f, in.b) % *at[uint](f, in.c)
		case And:
			*at[int](f, in.a) = *at[int](f, in.b) & *at[int](f, in.c)
		case Or:
			*at[int](f, in.a) = *at[int](f, in.b) | *at[int](f, in.c)
		case Xor:
			*at[int](f, in.a) = *at[int](f, in.b) ^ *at[int](f, in.c)
		case AndNot:
			*at[int](f, in.a) = *at[int](f, in.b) &^ *at[int](f, in.c)
		case ShiftLeft:
			*at[int](f, in.a) = *at[int](f, in.b) << in.count(f)
		case ShiftRight:
			*at[int](f, in.a) = *at[int](f, in.b) >> in.count(f)
		case ShiftRightUint:
			*at[uint](f, in.a) = *at[uint](f, in.b) >> in.count(f)

		case AddFloat:
			*at[float64](f, in.a) = *at[float64](f, in.b) + *at[float64](f, in.c)
		case SubFloat:
			*at[float64](f, in.a) = *at[float64](f, in.b) - *at[float64](f, in.c)
		case MulFloat:
			*at[float64](f, in.a) = *at[float64](f, in.b) * *at[float64](f, in.c)
		case DivFloat:
			*at[float64](f, in.a) = *at[float64](f, in.b) / *at[float64](f, in.c)
		case NegFloat:
			*at[float64](f, in.a) = -*at[float64](f, in.b)
		case Sqrt:
			*at[float64](f, in.a) = math.Sqrt(*at[float64](f, in.b))
		case Abs:
			*at[float64](f, in.a) = math.Abs(*at[float64](f, in.b))
		case AddFloat32:
			f.setFloat32(in.a, *at[float32](f, in.b)+*at[float32](f, in.c))
		case SubFloat32:
			f.setFloat32(in.a, *at[float32](f, in.b)-*at[float32](f, in.c))
		case MulFloat32:
			f.setFloat32(in.a, *at[float32](f, in.b)**at[float32](f, in.c))
		case DivFloat32:
			f.setFloat32(in.a, *at[float32](f, in.b) / *at[float32](f, in.c))
		case AddComplex:
			*at[complex128](f, in.a) = *at[complex128](f, in.b) + *at[complex128](f, in.c)
		case SubComplex:
			*at[complex128](f, in.a) = *at[complex128](f, in.b) - *at[complex128](f, in.c)
		case MulComplex:
			*at[complex128](f, in.a) = *at[complex128](f, in.b) * *at[complex128](f, in.c)

		case IntToFloat:
			*at[float64](f, in.a) = float64(*at[int](f, in.b))
		case FloatToInt:
			*at[int](f, in.a) = int(*at[float64](f, in.b))
		case Float32ToFloat:
			*at[float64](f, in.a) = float64(*at[float32](f, in.b))
		case FloatToFloat32:
			f.setFloat32(in.a, float32(*at[float64](f, in.b)))

		case addAdd:
			*at[int](f, in.a) = *at[int](f, in.b) + *at[int](f, in.c) + *at[int](f, in.d)
		case addSub:
			*at[int](f, in.a) = *at[int](f, in.b) + *at[int](f, in.c) - *at[int](f, in.d)
		case addRem:
			f.pc = in.pc
			*at[int](f, in.a) = (*at[int](f, in.b) + *at[int](f, in.c)) % *at[int](f, in.d)
		case mulAdd:
			*at[int](f, in.a) = *at[int](f, in.b)**at[int](f, in.c) + *at[int](f, in.d)
		case mulAddFloat:
			*at[float64](f, in.a) = in.product(f) + *at[float64](f, in.d)
		case addAddFloat:
			*at[float64](f, in.a) = in.sum(f) + *at[float64](f, in.d)
		case subAddFloat:
			*at[float64](f, in.a) = in.difference(f) + *at[float64](f, in.d)
		case mulSubFloat:
			*at[float64](f, in.a) = in.product(f) - *at[float64](f, in.d)
		case addSubFloat:
			*at[float64](f, in.a) = in.sum(f) - *at[float64](f, in.d)
		case subSubFloat:
			*at[float64](f, in.a) = in.difference(f) - *at[float64](f, in.d)
		case mulMulFloat:
			*at[float64](f, in.a) = in.product(f) * *at[float64](f, in.d)
		case addMulFloat:
			*at[float64](f, in.a) = in.sum(f) * *at[float64](f, in.d)
		case subMulFloat:
			*at[float64](f, in.a) = in.difference(f) * *at[float64](f, in.d)
		case mulDivFloat:
			*at[float64](f, in.a) = in.product(f) / *at[float64](f, in.d)
		case addDivFloat:
			*at[float64](f, in.a) = in.sum(f) / *at[float64](f, in.d)
		case subDivFloat:
			*at[float64](f, in.a) = in.difference(f) / *at[float64](f, in.d)
		case subProductFloat:
			*at[float64](f, in.a) = *at[float64](f, in.d) - in.product(f)

		case moveThenMove:
			*at[int](f, in.a) = *at[int](f, in.b)
			in = in.next()
			fallthrough
		case move:
			*at[int](f, in.a) = *at[int](f, in.b)
		case movePointer:
			*at[unsafe.Pointer](f, in.a) = *at[unsafe.Pointer](f, in.b)
		case loadInt8:
			*at[int](f, in.a) = int(*(*int8)(in.source(f)))
		case loadUint8:
			*at[int](f, in.a) = int(*(*uint8)(in.source(f)))
		case loadInt16:
			*at[int](f, in.a) = int(*(*int16)(in.source(f)))
		case loadUint16:
			*at[int](f, in.a) = int(*(*uint16)(in.source(f)))
		case loadInt32:
			*at[int](f, in.a) = int(*(*int32)(in.source(f)))
		case loadUint32:
			*at[int](f, in.a) = int(*(*uint32)(in.source(f)))
		case loadWordThenLoadWord:
			*at[int](f, in.a) = *(*int)(in.source(f))
			in = in.next()
			fallthrough
		case loadWord:
			*at[int](f, in.a) = *(*int)(in.source(f))
		case loadPointer:
			*at[unsafe.Pointer](f, in.a) = *(*unsafe.Pointer)(in.source(f))
		case addressOf:
			*at[unsafe.Pointer](f, in.a) = in.source(f)
		case storeWord:
			*(*int)(in.source(f)) = *at[int](f, in.a)

		case indexSlice:
			*at[unsafe.Pointer](f, in.a) = in.element(f, in.elements(f))
		case loadSliceThenLoadSlice:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case loadSlice:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
		case loadSliceThenStoreSlice:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case storeSlice:
			*(*int)(in.element(f, in.elements(f))) = *at[int](f, in.a)
		case indexArray:
			*at[unsafe.Pointer](f, in.a) = in.element(f, elements{in.source(f), int(in.n)})
		case loadArray:
			*at[int](f, in.a) = *(*int)(in.element(f, elements{in.source(f), int(in.n)}))
		case storeArray:
			*(*int)(in.element(f, elements{in.source(f), int(in.n)})) = *at[int](f, in.a)
		case indexRow:
			*at[unsafe.Pointer](f, in.a) = in.inRow(f, in.row(f))
		case loadRow:
			*at[int](f, in.a) = *(*int)(in.inRow(f, in.row(f)))
		case storeRow:
			*(*int)(in.inRow(f, in.row(f))) = *at[int](f, in.a)

		case copy1:
			from := (*uint8)(in.source(f))
			*(*uint8)(in.target(f)) = *from
		case copy2:
			from := (*uint16)(in.source(f))
			*(*uint16)(in.target(f)) = *from
		case copy4:
			from := (*uint32)(in.source(f))
			*(*uint32)(in.target(f)) = *from
		case copy16:
			from := (*twoWords)(in.source(f))
			*(*twoWords)(in.target(f)) = *from
		case copy24:
			from := (*threeWords)(in.source(f))
			*(*threeWords)(in.target(f)) = *from
		case copyBytes:
			from := unsafe.Slice((*byte)(in.source(f)), in.size)
			copy(unsafe.Slice((*byte)(in.target(f)), in.size), from)
		case copyPointer:
			from := (*unsafe.Pointer)(in.source(f))
			*(*unsafe.Pointer)(in.target(f)) = *from
		case copyString:
			from := (*string)(in.source(f))
			*(*string)(in.target(f)) = *from
		case copySlice:
			from := (*slice)(in.source(f))
			*(*slice)(in.target(f)) = *from
		case copyPointers:
			from := (*twoPointers)(in.source(f))
			*(*twoPointers)(in.target(f)) = *from

		case callFloat:
			f.pc = in.pc
			*at[float64](f, in.a) = (*at[func(float64) float64](f, in.d))(*at[float64](f, in.b))
		case loadPointerThenCallFloat:
			*at[unsafe.Pointer](f, in.a) = *(*unsafe.Pointer)(in.source(f))
			in = in.next()
			fallthrough
		case callFloatOfPointer:
			f.pc = in.pc
			*at[float64](f, in.a) = (*at[func(unsafe.Pointer) float64](f, in.d))(f.Pointer(in.b))
			f.poll()
		case loadPointerThenCallInt:
			*at[unsafe.Pointer](f, in.a) = *(*unsafe.Pointer)(in.source(f))
			in = in.next()
			fallthrough
		case callIntOfPointerAndInt:
			f.pc = in.pc
			*at[int](f, in.a) = (*at[func(unsafe.Pointer, int) int](f, in.d))(f.Pointer(in.b), *at[int](f, in.c))
			f.poll()
		case step:
			f.pc = in.pc
			in.step(f)
		case stepAndPoll:
			f.pc = in.pc
			in.step(f)
			f.poll()
		case callStatic:
			f.pc = in.pc
			f.poll()
			c, t := in.call, f.thread
			idle := &t.idle[uint(in.b)%buckets]
			callee := *idle
			if callee == nil || callee.fn != c.Static.code.Load() {
				f, in = f.call(in)
				continue
			}
			// With the pointers written side by side, the collector's flag is tested once.
			next, to, pointer := callee.link, at[unsafe.Pointer](callee, c.in.pointer.to), f.Pointer(c.in.pointer.from)
			*idle, callee.link, callee.from, *to, t.top = next, f, in, pointer, callee
			c.in.copyNumbers(callee, f)
			c.in.copyRest(callee, f)
			f, in = callee, callee.start
		case callValue:
			f.pc = in.pc
			f, in = f.call(in)
		case ret:
			if f.link == nil {
				return
			}
			out := &f.from.call.out
			out.copyNumbers(f.link, f)
			out.copyPointer(f.link, f)
			out.copyRest(f.link, f)
			in = f.from
			f = f.release()
		case retNothing:
			if f.link == nil {
				return
			}
			in = f.from
			f = f.release()
		case retWord:
			if f.link == nil {
				*at[int](f, firstReg) = *at[int](f, in.b)
				return
			}
			*at[int](f.link, f.from.a) = *at[int](f, in.b)
			in = f.from
			f = f.release()

		case jump:
			goto taken
		case addJumpLess:
			*at[int](f, in.a) += *at[int](f, in.b)
			if *at[int](f, in.a) < *at[int](f, in.c) {
				goto taken
			}
		case IfTrue:
			if *at[bool](f, in.b) {
				goto taken
			}
		case IfFalse:
			if !*at[bool](f, in.b) {
				goto taken
			}
		case loadSliceThenIfEqual:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case IfEqual:
			if *at[int](f, in.b) == *at[int](f, in.c) {
				goto taken
			}
		case loadSliceThenIfNotEqual:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case IfNotEqual:
			if *at[int](f, in.b) != *at[int](f, in.c) {
				goto taken
			}
		case loadSliceThenIfLess:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case IfLess:
			if *at[int](f, in.b) < *at[int](f, in.c) {
				goto taken
			}
		case loadSliceThenIfNotLess:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case IfNotLess:
			if *at[int](f, in.b) >= *at[int](f, in.c) {
				goto taken
			}
		case IfLessUint:
			if *at[uint](f, in.b) < *at[uint](f, in.c) {
				goto taken
			}
		case IfNotLessUint:
			if *at[uint](f, in.b) >= *at[uint](f, in.c) {
				goto taken
			}
		case IfEqualFloat:
			if *at[float64](f, in.b) == *at[float64](f, in.c) {
				goto taken
			}
		case IfNotEqualFloat:
			if *at[float64](f, in.b) != *at[float64](f, in.c) {
				goto taken
			}
		case loadSliceThenIfLessFloat:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case IfLessFloat:
			if *at[float64](f, in.b) < *at[float64](f, in.c) {
				goto taken
			}
		case loadSliceThenIfNotLessFloat:
			*at[int](f, in.a) = *(*int)(in.element(f, in.elements(f)))
			in = in.next()
			fallthrough
		case IfNotLessFloat:
			if !(*at[float64](f, in.b) < *at[float64](f, in.c)) {
				goto taken
			}
		case IfAtMostFloat:
			if *at[float64](f, in.b) <= *at[float64](f, in.c) {
				goto taken
			}
		case IfNotAtMostFloat:
			if !(*at[float64](f, in.b) <= *at[float64](f, in.c)) {
				goto taken
			}
		}
		continue

	taken:
		if bit(f.stopped.Load())&uint32(in.n>>31) != 0 { // each loop has a jump backward; && would take a jump
			f.pc = in.pc
			panic(exit())
		}
		in = in.plus(in.n)
	}
}
