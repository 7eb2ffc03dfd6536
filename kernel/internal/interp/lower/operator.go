package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// compute returns the value of an instruction that only reads.
func (e *emitter) compute(v ssa.Value) expr {
	e.notePos(v.Pos())
	switch v := v.(type) {
	case *ssa.BinOp:
		return e.binary(v)
	case *ssa.UnOp:
		if v.Op == token.MUL {
			return e.place(v.X)
		}
		most := compound
		if v.Op == token.NOT {
			most = variable
		}
		x := e.ensureForm(e.use(v.X), variable, most)
		return expr{v.Op.String() + x.operand(), x.typ, compound, nil}
	case *ssa.Field:
		return e.field(e.ensureForm(e.use(v.X), variable, compound), v.X.Type(), v.Field, v.Pos())
	case *ssa.Index:
		return e.element(e.use(v.X), v.Index, v.Pos())
	case *ssa.Lookup:
		m := e.ensureForm(e.use(v.X), variable, cheap)
		key := e.key(m, v.Index)
		e.recordSite(v.Pos(), false)
		return e.spill(expr{m.operand() + "[" + key.text + "]", m.typ.Elem(), compound, nil})
	case *ssa.Convert:
		return e.convert(e.use(v.X), e.erased(v.Type()))
	case *ssa.ChangeType:
		if types.IsInterface(v.Type()) {
			return e.changeInterface(v.X, v.Type())
		}
		return e.use(v.X)
	case *ssa.ChangeInterface:
		return e.changeInterface(v.X, v.Type())
	case *ssa.MakeInterface:
		return e.box(v)
	case *ssa.Call: // len or cap
		return e.lenOrCap(v.Call.Value.Name(), v.Call.Args[0])
	}
	panic(fmt.Sprintf("unexpected instruction %v", v))
}

func (e *emitter) key(m expr, v ssa.Value) expr {
	return e.ensureForm(e.cast(e.use(v), m.typ.Key()), variable, cheap)
}

func (e *emitter) lenOrCap(name string, v ssa.Value) expr {
	x := e.use(v)
	t := x.typ
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() == reflect.Array {
		e.ensureForm(x, literal, cheap) // for its panic
		return e.integer(t.Len())
	}
	return expr{name + "(" + e.ensureForm(x, variable, cheap).text + ")", intType, compound, nil}
}

func (e *emitter) binary(v *ssa.BinOp) expr {
	if v.Op == token.EQL || v.Op == token.NEQ {
		if x, ok := e.equality(v); ok {
			return x
		}
	}
	x, y := e.use(v.X), e.use(v.Y)
	if x.form == literal && y.form == literal {
		x = e.spill(x)
	}
	result := expr{typ: x.typ, form: compound}
	switch v.Op {
	case token.SHL, token.SHR:
		// yaegi would give a compound count the type of the result.
		if _, known := v.Y.(*ssa.Const); !known || y.typ.Kind() <= reflect.Int64 && v.Y.(*ssa.Const).Int64() < 0 {
			if y = e.ensureForm(y, variable, variable); y.typ.Kind() <= reflect.Int64 {
				e.failIf(y.text+" < "+e.literal(reflect.Zero(y.typ)).text, v.Pos(), func() { e.callBody(rt.NegativeShift, nil, y) })
			}
		}
	case token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ:
		if y = e.cast(y, x.typ); x.typ.Kind() == reflect.Bool {
			x, y = e.ensureForm(x, variable, variable), e.ensureForm(y, variable, variable)
		}
		result = expr{typ: boolType, form: comparison}
	case token.QUO, token.REM:
		if x.typ.Kind() <= reflect.Uintptr && (y.form != literal || isZero(v.Y)) {
			e.recordSite(v.Pos(), false)
		}
	}
	result.text = x.operand() + " " + v.Op.String() + " " + y.operand()
	return result
}

func isZero(v ssa.Value) bool {
	c, ok := v.(*ssa.Const)
	return ok && (c.Value == nil || c.Value.ExactString() == "0")
}

// equality covers the comparisons that are not of numbers, strings or addresses.
func (e *emitter) equality(v *ssa.BinOp) (expr, bool) {
	for _, pair := range [][2]ssa.Value{{v.X, v.Y}, {v.Y, v.X}} {
		if c, ok := pair[1].(*ssa.Const); ok && c.IsNil() {
			x := e.ensureForm(e.use(pair[0]), variable, variable)
			return expr{x.text + " " + v.Op.String() + " nil", boolType, comparison, nil}, true
		}
	}
	switch e.erased(v.X.Type()).Kind() {
	case reflect.Struct, reflect.Array, reflect.Interface:
		x, y := e.simple(v.X), e.simple(v.Y)
		e.recordSite(v.Pos(), false)
		return e.callBody1(rt.Equal(v.Op == token.EQL), boolType, x, y), true
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan:
		x := e.ensureForm(e.use(v.X), variable, variable)
		y := e.ensureForm(e.cast(e.use(v.Y), x.typ), variable, variable)
		return expr{x.text + " " + v.Op.String() + " " + y.text, boolType, comparison, nil}, true
	}
	return expr{}, false
}

func (e *emitter) convert(x expr, t reflect.Type) expr {
	from, to := x.typ.Kind(), t.Kind()
	switch {
	case from == reflect.UnsafePointer || to == reflect.UnsafePointer:
		return e.callBody1(rt.Reinterpret(t), t, x)
	case from == to || rt.ConvertNumber(from, to) != nil:
		return e.cast(x, t)
	}
	return e.callBody1(rt.Convert(t), t, x)
}

func (e *emitter) changeInterface(v ssa.Value, t types.Type) expr {
	to := e.iface(t)
	return e.callBody1(to.Change, to.Erased, e.use(v))
}

// box puts a value in an interface, where it has its real type.
func (e *emitter) box(v *ssa.MakeInterface) expr {
	x := e.simple(v.X)
	real, to := e.boxTypes(v)
	if real == x.typ && to.Real == anyType {
		boxed := e.local(anyType)
		e.line("%s = %s", boxed.text, x.text)
		return boxed
	}
	return e.callBody1(to.Box(real), to.Erased, x)
}
