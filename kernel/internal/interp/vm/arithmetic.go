package vm

import "slices"

// Compute adds an operation on numbers. One with a single operand ignores y.
// An operand that is a register from Temp must have no later use.
func (b *Builder) Compute(op Op, to, x, y Reg) {
	if in := b.last(); in != nil && x != y && (in.a == x || in.a == y) {
		both, ok := fusions[fusion{in.op, op, in.a == y && !op.commutes()}]
		if ok && slices.ContainsFunc(b.temps, func(v Var) bool { return v.Reg == in.a }) {
			if in.d = x; in.a == x {
				in.d = y
			}
			in.op, in.a, b.fn.pos[len(b.fn.pos)-1] = both, to, b.Pos
			return
		}
	}
	b.emit(instr{op: op, a: to, b: x, c: y})
}

// A fusion is an operation whose result goes straight into another. Doing both in
// one instruction saves a dispatch, and the wait for a value that passes through memory.
type fusion struct {
	first, second Op
	onTheRight    bool
}

var fusions = map[fusion]Op{
	{Add, Add, false}: addAdd, {Add, Sub, false}: addSub, {Add, Rem, false}: addRem, {Mul, Add, false}: mulAdd,

	{MulFloat, AddFloat, false}: mulAddFloat,
	{AddFloat, AddFloat, false}: addAddFloat,
	{SubFloat, AddFloat, false}: subAddFloat,
	{MulFloat, SubFloat, false}: mulSubFloat,
	{AddFloat, SubFloat, false}: addSubFloat,
	{SubFloat, SubFloat, false}: subSubFloat,
	{MulFloat, MulFloat, false}: mulMulFloat,
	{AddFloat, MulFloat, false}: addMulFloat,
	{SubFloat, MulFloat, false}: subMulFloat,
	{MulFloat, DivFloat, false}: mulDivFloat,
	{AddFloat, DivFloat, false}: addDivFloat,
	{SubFloat, DivFloat, false}: subDivFloat,
	{MulFloat, SubFloat, true}:  subProductFloat,
}

// sequences has the operations that do their own instruction and the next without a dispatch
// between them. That one stays in the code, with its operands, and jumps may still lead to it.
var sequences = map[[2]Op]Op{
	{loadSlice, IfEqual}:                  loadSliceThenIfEqual,
	{loadSlice, IfNotEqual}:               loadSliceThenIfNotEqual,
	{loadSlice, IfLess}:                   loadSliceThenIfLess,
	{loadSlice, IfNotLess}:                loadSliceThenIfNotLess,
	{loadSlice, IfLessFloat}:              loadSliceThenIfLessFloat,
	{loadSlice, IfNotLessFloat}:           loadSliceThenIfNotLessFloat,
	{loadSlice, loadSlice}:                loadSliceThenLoadSlice,
	{loadSlice, storeSlice}:               loadSliceThenStoreSlice,
	{loadSlice, Add}:                      loadSliceThenAdd,
	{move, move}:                          moveThenMove,
	{loadWord, loadWord}:                  loadWordThenLoadWord,
	{loadWord, Mul}:                       loadWordThenMul,
	{loadPointer, callIntOfPointerAndInt}: loadPointerThenCallInt,
	{loadPointer, callFloatOfPointer}:     loadPointerThenCallFloat,
}

func (op Op) commutes() bool { return op == Add || op == AddFloat || op == MulFloat }

// Shift adds a shift. It panics if count is negative, unless that has an unsigned type.
func (b *Builder) Shift(op Op, to, x, count Reg, unsigned bool) {
	b.emit(instr{op: op, a: to, b: x, c: count, unsigned: unsigned})
}

// Redirect makes the latest instruction put its result in another register, which saves a move.
// It reports false, and does nothing, unless that instruction has from as its result.
func (b *Builder) Redirect(from, to Reg) bool {
	in := b.last()
	if in == nil || in.op >= storeSlice || in.a != from {
		return false
	}
	in.a = to
	return true
}
