package vm

import "unsafe"

// An Op is the operation of an instruction. Those on integers work on whole words.
type Op uint8

// These set register a from b and c, or from b alone.
const (
	Add Op = iota
	Sub
	Mul
	Div
	Rem
	DivUint
	RemUint
	And
	Or
	Xor
	AndNot
	ShiftLeft
	ShiftRight
	ShiftRightUint

	AddFloat
	SubFloat
	MulFloat
	DivFloat
	NegFloat
	Sqrt
	Abs
	AddFloat32
	SubFloat32
	MulFloat32
	DivFloat32
	AddComplex
	SubComplex
	MulComplex

	IntToFloat
	FloatToInt
	Float32ToFloat
	FloatToFloat32

	// These do two operations, first on b and c, and then on that result and d. Each rounds twice.
	addAdd
	addSub
	addRem
	mulAdd
	mulAddFloat
	addAddFloat
	subAddFloat
	mulSubFloat
	addSubFloat
	subSubFloat
	mulMulFloat
	addMulFloat
	subMulFloat
	mulDivFloat
	addDivFloat
	subDivFloat
	subProductFloat // d - b*c

	move
	movePointer

	// These call the compiled function in register d, with b and c. The last two then look for an interrupt.
	callFloat
	callFloatOfPointer
	callIntOfPointerAndInt

	// These read the place (b, offsetB).
	loadInt8
	loadUint8
	loadInt16
	loadUint16
	loadInt32
	loadUint32
	loadWord
	loadPointer
	addressOf

	// These take element c+bias of the slice or string at (b, offsetB), or of the
	// array of n elements there. They give its address, or the word at offsetA in it.
	indexSlice
	indexArray
	indexRow // of a slice of slices: element d+n of that
	loadSlice
	loadArray
	loadRow

	// No operation from here on has register a as its result. These store it.
	storeSlice
	storeArray
	storeRow
	storeWord // at (b, offsetB)

	// These copy from (b, offsetB) to (a, offsetA).
	copy1
	copy2
	copy4
	copy16
	copy24
	copyBytes
	copyPointer
	copyString
	copySlice
	copyPointers // two

	// These go on to do the next instruction too. See sequences.
	loadSliceThenIfEqual
	loadSliceThenIfNotEqual
	loadSliceThenIfLess
	loadSliceThenIfNotLess
	loadSliceThenIfLessFloat
	loadSliceThenIfNotLessFloat
	loadSliceThenLoadSlice
	loadSliceThenStoreSlice
	loadSliceThenAdd
	moveThenMove
	loadWordThenLoadWord
	loadWordThenMul
	loadPointerThenCallInt
	loadPointerThenCallFloat

	step
	stepAndPoll
	callStatic
	callValue
	ret
	retNothing
	retWord // b, to the call's register a

	jump
	addJumpLess // adds b to a, and compares a with c

	// IfTrue and the operations that follow it compare b with c, and jump n bytes.
	IfTrue
	IfFalse
	IfEqual
	IfNotEqual
	IfLess
	IfNotLess
	IfLessUint
	IfNotLessUint
	IfEqualFloat
	IfNotEqualFloat
	IfLessFloat
	IfNotLessFloat
	IfAtMostFloat // with a NaN, this differs from IfNotLessFloat with its operands swapped
	IfNotAtMostFloat
)

// Negated returns the opposite of a condition.
func (op Op) Negated() Op { return IfTrue + ((op - IfTrue) ^ 1) }

// A Step is an instruction that is written in Go.
type Step func(*Frame)

type instr struct {
	op       Op
	unsigned bool // the index, or the count of a shift, has an unsigned type
	pc       uint32

	a, b, c, d       Reg
	offsetA, offsetB int32
	size, bias, n    int32

	step Step
	call *callSite
}

const instrSize = int32(unsafe.Sizeof(instr{}))

// plus returns the instruction that lies some bytes away. The machine advances before it executes, so
// a jump aims one short. Code starts and ends with an instruction that only keeps such addresses within it.
func (in *instr) plus(bytes int32) *instr { return (*instr)(unsafe.Add(unsafe.Pointer(in), bytes)) }

func (in *instr) next() *instr { return in.plus(instrSize) }
