package lower

import (
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

var float64Type = reflect.TypeFor[float64]()

func isInteger(t reflect.Type) bool  { return t.Kind() >= reflect.Int && t.Kind() <= reflect.Uintptr }
func isUnsigned(t reflect.Type) bool { return t.Kind() >= reflect.Uint && t.Kind() <= reflect.Uintptr }
func isFloat(t reflect.Type) bool    { return t.Kind() == reflect.Float32 || t.Kind() == reflect.Float64 }

// compute returns the value of an instruction that only reads.
func (a *assembler) compute(v ssa.Value) operand {
	if g, ok := loadedFrom(v).(*ssa.Global); ok && a.erased(v.Type()).Size() <= intType.Size() {
		return a.loadGlobal(g)
	}
	if p, ok := a.source(v); ok {
		return a.load(p)
	}
	switch v := v.(type) {
	case *ssa.BinOp:
		if isComparison(v) {
			return a.truth(a.compare(v))
		}
		return a.binary(v)
	case *ssa.UnOp:
		return a.unary(v.Op, a.use(v.X))
	case *ssa.Convert:
		return a.convert(a.use(v.X), a.erased(v.Type()))
	case *ssa.ChangeType:
		if types.IsInterface(v.Type()) {
			return a.changeInterface(v.X, v.Type())
		}
		return a.use(v.X)
	case *ssa.ChangeInterface:
		return a.changeInterface(v.X, v.Type())
	case *ssa.MakeInterface:
		x := a.use(v.X)
		real, to := a.boxTypes(v)
		boxed := a.temp(to.Erased)
		a.at(v.Pos())
		a.b.Step(to.BoxStep(real, boxed.Var, x.Var), false)
		return boxed
	case *ssa.Call:
		return a.lenOrCap(v.Call.Value.Name(), v.Call.Args[0])
	}
	a.miss("it has an operation that the fast path does not know")
	return operand{}
}

func (a *assembler) changeInterface(v ssa.Value, t types.Type) operand {
	to := a.iface(t)
	return a.callBody1(to.Change, to.Erased, a.use(v))
}

// op writes an instruction that gives a t. One with a single operand ignores y.
func (a *assembler) op(op vm.Op, t reflect.Type, x, y operand) operand {
	result := a.temp(t)
	a.b.Compute(op, result.Reg, x.Reg, y.Reg)
	return result
}

// apply calls a function of this package, for an operator that has no instruction.
func (a *assembler) apply(fn any, args ...operand) operand {
	f := a.literal(reflect.ValueOf(fn))
	for i := range args {
		args[i].Type = f.Type.In(i)
	}
	result := a.temp(f.Type.Out(0))
	a.b.Step(rt.CallCompiled(f.Var, varsOf(args), []vm.Var{result.Var}), false)
	return result
}

// operators has what does each operator on each kind of value: an instruction, or a function to apply.
// The instructions for int serve all integers, since the low bits of their results depend only on low bits.
var operators = map[reflect.Kind]map[token.Token]any{
	reflect.Int: {
		token.ADD: vm.Add, token.SUB: vm.Sub, token.MUL: vm.Mul,
		token.AND: vm.And, token.OR: vm.Or, token.XOR: vm.Xor, token.AND_NOT: vm.AndNot,
	},
	reflect.Float64: {token.ADD: vm.AddFloat, token.SUB: vm.SubFloat, token.MUL: vm.MulFloat, token.QUO: vm.DivFloat},
	reflect.Float32: {
		token.ADD: vm.AddFloat32, token.SUB: vm.SubFloat32, token.MUL: vm.MulFloat32, token.QUO: vm.DivFloat32,
	},
	reflect.Complex128: {
		token.ADD: vm.AddComplex, token.SUB: vm.SubComplex, token.MUL: vm.MulComplex,
		token.QUO: func(x, y complex128) complex128 { return x / y },
	},
	reflect.Complex64: {
		token.ADD: func(x, y complex64) complex64 { return x + y },
		token.SUB: func(x, y complex64) complex64 { return x - y },
		token.MUL: func(x, y complex64) complex64 { return x * y },
		token.QUO: func(x, y complex64) complex64 { return x / y },
	},
	reflect.String: {token.ADD: func(x, y string) string { return x + y }},
}

func (a *assembler) binary(v *ssa.BinOp) operand {
	x, y := a.use(v.X), a.use(v.Y)
	kind := x.Type.Kind()
	if isInteger(x.Type) {
		kind = reflect.Int
	}
	switch how := operators[kind][v.Op].(type) {
	case vm.Op:
		return a.op(how, x.Type, x, y)
	case nil:
	default:
		return a.apply(how, x, y)
	}

	// Shifts and the division of integers are left. All but << depend on the high bits of x.
	ops := signedOps
	if isUnsigned(x.Type) {
		ops = unsignedOps
	}
	if y = a.widen(y); v.Op != token.SHL {
		x = a.widen(x)
	}
	result := a.temp(x.Type)
	if a.at(v.Pos()); v.Op == token.QUO || v.Op == token.REM {
		a.b.Compute(ops[v.Op], result.Reg, x.Reg, y.Reg)
	} else {
		a.b.Shift(ops[v.Op], result.Reg, x.Reg, y.Reg, isUnsigned(y.Type))
	}
	result.wide = v.Op == token.SHR || v.Op == token.REM
	return result
}

var (
	signedOps = map[token.Token]vm.Op{
		token.QUO: vm.Div, token.REM: vm.Rem, token.SHL: vm.ShiftLeft, token.SHR: vm.ShiftRight,
	}
	unsignedOps = map[token.Token]vm.Op{
		token.QUO: vm.DivUint, token.REM: vm.RemUint, token.SHL: vm.ShiftLeft, token.SHR: vm.ShiftRightUint,
	}
)

func (a *assembler) unary(op token.Token, x operand) operand {
	integer := func(n int) operand { return a.literal(reflect.ValueOf(n)) }
	switch kind := x.Type.Kind(); {
	case op == token.NOT:
		return a.op(vm.Xor, x.Type, x, integer(1))
	case op == token.XOR:
		return a.op(vm.Xor, x.Type, x, integer(-1))
	case kind == reflect.Float64:
		return a.op(vm.NegFloat, x.Type, x, x)
	case kind == reflect.Float32:
		return a.op(vm.Xor, x.Type, x, integer(1<<31)) // the sign
	case kind == reflect.Complex128:
		return a.apply(func(z complex128) complex128 { return -z }, x)
	case kind == reflect.Complex64:
		return a.apply(func(z complex64) complex64 { return -z }, x)
	}
	return a.op(vm.Sub, x.Type, integer(0), x)
}

// A test is the condition of a jump.
type test struct {
	op   vm.Op
	x, y vm.Reg
}

func (t test) negated() test { return test{t.op.Negated(), t.x, t.y} }

func holds(x operand) test { return test{op: vm.IfTrue, x: x.Reg} }

func isComparison(v *ssa.BinOp) bool {
	return slices.Contains([]token.Token{token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ}, v.Op)
}

// condition returns the boolean v as a test.
func (a *assembler) condition(v ssa.Value) test {
	if c, ok := v.(*ssa.BinOp); ok && a.isPending(c) {
		a.take(c)
		a.notePos(c.Pos())
		return a.compare(c)
	}
	return holds(a.use(v))
}

// truth returns a test as a boolean.
func (a *assembler) truth(t test) operand {
	result, done := a.temp(boolType), a.b.NewLabel()
	a.b.Move(result.Reg, a.b.Int(1), intType)
	a.b.Branch(t.op, t.x, t.y, done)
	a.b.Move(result.Reg, a.b.Int(0), intType)
	a.b.Mark(done)
	result.wide = true
	return result
}

func (a *assembler) compare(v *ssa.BinOp) test {
	switch v.Op {
	case token.EQL:
		return a.equal(v)
	case token.NEQ:
		return a.equal(v).negated()
	}
	x, y := a.use(v.X), a.use(v.Y)
	if v.Op == token.GTR || v.Op == token.GEQ {
		x, y = y, x
	}
	switch {
	case v.Op == token.LSS || v.Op == token.GTR:
		return a.less(x, y)
	case isFloat(x.Type):
		return test{vm.IfAtMostFloat, a.toFloat64(x).Reg, a.toFloat64(y).Reg}
	}
	return a.less(y, x).negated()
}

func (a *assembler) less(x, y operand) test {
	switch {
	case isFloat(x.Type):
		return test{vm.IfLessFloat, a.toFloat64(x).Reg, a.toFloat64(y).Reg}
	case isUnsigned(x.Type):
		return test{vm.IfLessUint, a.widen(x).Reg, a.widen(y).Reg}
	case isInteger(x.Type):
		return test{vm.IfLess, a.widen(x).Reg, a.widen(y).Reg}
	}
	return test{vm.IfLess, a.apply(strings.Compare, x, y).Reg, a.b.Int(0)}
}

func (a *assembler) equal(v *ssa.BinOp) test {
	for _, pair := range [][2]ssa.Value{{v.X, v.Y}, {v.Y, v.X}} {
		if c, ok := pair[1].(*ssa.Const); ok && c.IsNil() { // the first word tells
			return test{vm.IfEqual, a.use(pair[0]).Reg, a.b.Int(0)}
		}
	}
	x, y := a.use(v.X), a.use(v.Y)
	switch x.Type.Kind() {
	case reflect.Float32, reflect.Float64:
		return test{vm.IfEqualFloat, a.toFloat64(x).Reg, a.toFloat64(y).Reg}
	case reflect.Complex64:
		return holds(a.apply(func(x, y complex64) bool { return x == y }, x, y))
	case reflect.Complex128:
		return holds(a.apply(func(x, y complex128) bool { return x == y }, x, y))
	case reflect.String:
		return holds(a.apply(func(x, y string) bool { return x == y }, x, y))
	case reflect.Struct, reflect.Array, reflect.Interface:
		same := a.temp(boolType)
		a.at(v.Pos())
		a.b.Step(rt.EqualStep(same.Reg, x.Var, y.Var), false)
		return holds(same)
	}
	return test{vm.IfEqual, a.widen(x).Reg, a.widen(y).Reg}
}

func (a *assembler) toFloat64(x operand) operand {
	if x.Type.Kind() == reflect.Float32 {
		return a.op(vm.Float32ToFloat, float64Type, x, x)
	}
	return x
}

// convert gives what [rt.ConvertNumber] gives, also for a float that is out of an integer's range.
func (a *assembler) convert(x operand, t reflect.Type) operand {
	from, to := x.Type, t.Kind()
	switch {
	case from.Kind() == to:
		return x
	case to == reflect.UnsafePointer && from.Kind() == reflect.Uintptr:
		// yaegi keeps every value that led to it, and so the object. Here their registers are used again.
		a.miss("it makes an unsafe.Pointer from a uintptr; use unsafe.Add")
	case to == reflect.Uintptr && from.Kind() == reflect.UnsafePointer:
		return a.op(vm.Or, t, x, x)
	case to == reflect.UnsafePointer || from.Kind() == reflect.UnsafePointer:
		return x
	case isInteger(from) && isInteger(t):
		if t.Size() > from.Size() {
			x = a.widen(x)
		}
		x.wide = t.Size() > from.Size() && (isUnsigned(from) || !isUnsigned(t))
		return x
	case isInteger(from) && isFloat(t):
		return a.integerToFloat(a.widen(x), t)
	case isFloat(from) && to == reflect.Float32:
		return a.op(vm.FloatToFloat32, t, x, x)
	case isFloat(from) && to == reflect.Float64:
		return a.toFloat64(x)
	case isFloat(from):
		return a.floatToInteger(a.toFloat64(x), t)
	}
	return a.callBody1(rt.Convert(t), t, x)
}

func (a *assembler) integerToFloat(x operand, t reflect.Type) operand {
	switch large := isUnsigned(x.Type) && x.Type.Size() == intType.Size(); {
	case t.Kind() == reflect.Float32 && large:
		return a.apply(func(n uint64) float32 { return float32(n) }, x)
	case t.Kind() == reflect.Float32: // by way of a float64 it would be rounded twice
		return a.apply(func(n int64) float32 { return float32(n) }, x)
	case large:
		return a.apply(func(n uint64) float64 { return float64(n) }, x)
	}
	return a.op(vm.IntToFloat, t, x, x)
}

func (a *assembler) floatToInteger(x operand, t reflect.Type) operand {
	switch t.Kind() {
	case reflect.Int, reflect.Int64:
		return a.op(vm.FloatToInt, t, x, x)
	case reflect.Int8, reflect.Int16, reflect.Int32:
		return a.apply(func(x float64) int64 { return int64(int32(x)) }, x)
	case reflect.Uint8, reflect.Uint16:
		return a.apply(func(x float64) uint64 { return uint64(uint16(x)) }, x)
	case reflect.Uint32:
		return a.apply(func(x float64) uint64 { return uint64(uint32(x)) }, x)
	}
	return a.apply(func(x float64) uint64 { return uint64(x) }, x)
}
