package lower

import (
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/yaegi"
)

// An expr is source for yaegi that has no effect but, perhaps, a panic.
type expr struct {
	text   string
	typ    reflect.Type
	form   form
	getter *getter // of a literal, a variable or a part of one
}

type getter struct{ rt.Getter }

// part returns a getter of a part of x.
func (x expr) part(of func(v reflect.Value, slots []reflect.Value) reflect.Value) *getter {
	if x.getter == nil {
		return nil
	}
	return &getter{func(slots []reflect.Value) reflect.Value { return of(x.getter.Getter(slots), slots) }}
}

func fixed(v reflect.Value) *getter { return &getter{func([]reflect.Value) reflect.Value { return v }} }

// deref returns what p points to.
func (p expr) deref(f form) expr {
	return expr{"*" + p.operand(), p.typ.Elem(), f, p.part(func(v reflect.Value, _ []reflect.Value) reflect.Value { return v.Elem() })}
}

type form int

const (
	literal  form = iota // yaegi takes it for a constant, and its constant arithmetic is not to be trusted
	variable             // a local
	cheap                // cannot panic, and costs less to repeat than to keep
	compound
	comparison
)

// operand returns x in a form that can stand beside an operator.
func (x expr) operand() string {
	if strings.ContainsAny(x.text[:1], "*-^!") || x.form >= compound && !strings.HasSuffix(x.text, "]") || strings.Contains(x.text, " ") {
		return "(" + x.text + ")"
	}
	return x.text
}

func (e *emitter) integer(n int) expr { return e.literal(reflect.ValueOf(n)) }

func (e *emitter) literal(v reflect.Value) expr {
	return expr{e.unit.value(v), v.Type(), literal, fixed(v)}
}

// pointee returns the variable that p points to.
func (e *emitter) pointee(p reflect.Value) expr {
	if t := p.Type().Elem(); t.Size() <= yaegi.MaxValue {
		return expr{e.unit.variable(p), t, cheap, fixed(p.Elem())}
	}
	return e.literal(p).deref(cheap)
}

func (e *emitter) zero(t reflect.Type) expr {
	if !e.zeros[t].IsValid() {
		e.zeros[t] = reflect.New(t)
	}
	return e.pointee(e.zeros[t])
}

func (e *emitter) constant(c *ssa.Const) expr {
	if c.Value == nil {
		return e.zero(e.erased(c.Type()))
	}
	return e.literal(e.constantValue(c))
}

// constantValue returns a constant that is a number, a string or a boolean.
func (l *Linker) constantValue(c *ssa.Const) reflect.Value {
	v := reflect.New(l.erased(c.Type())).Elem()
	setConstant(v, c)
	return reflect.ValueOf(v.Interface())
}

// setConstant sets v to a number, a string or a boolean.
func setConstant(v reflect.Value, c *ssa.Const) {
	t := v.Type()
	float := func(x constant.Value) float64 {
		if t.Kind() == reflect.Float32 || t.Kind() == reflect.Complex64 {
			f, _ := constant.Float32Val(x)
			return float64(f) + 0
		}
		f, _ := constant.Float64Val(x)
		return f + 0 // a constant has no negative zero
	}
	switch {
	case v.CanInt():
		v.SetInt(c.Int64())
	case v.CanUint():
		v.SetUint(c.Uint64())
	case v.CanFloat():
		v.SetFloat(float(constant.ToFloat(c.Value)))
	case v.CanComplex():
		v.SetComplex(complex(float(constant.Real(c.Value)), float(constant.Imag(c.Value))))
	case t.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(c.Value))
	default:
		v.SetString(constant.StringVal(c.Value))
	}
}

func (e *emitter) assign(to, x expr) {
	if x = e.cast(x, to.typ); to.text != x.text {
		e.line("%s = %s", to.text, x.text)
	}
}

// spill evaluates x into a new local.
func (e *emitter) spill(x expr) expr {
	v := e.local(x.typ)
	e.assign(v, x)
	return v
}

// ensureForm returns x if it has one of the forms from least to most, and else spills it.
func (e *emitter) ensureForm(x expr, least, most form) expr {
	if x.form < least || x.form > most {
		return e.spill(x)
	}
	return x
}

// simple returns v in a form that cannot panic and may be repeated.
func (e *emitter) simple(v ssa.Value) expr { return e.ensureForm(e.use(v), literal, cheap) }

// cast gives x the type t, which has the same layout or is another kind of real number.
func (e *emitter) cast(x expr, t reflect.Type) expr {
	switch {
	case x.typ == t:
		return x
	case rt.ConvertNumber(x.typ.Kind(), t.Kind()) != nil:
		return expr{e.unit.typ(t) + "(" + e.ensureForm(x, variable, cheap).text + ")", t, compound, nil}
	}
	return e.callBody1(rt.Reinterpret(t), t, x)
}

// callBody calls a body, and returns the locals that hold its results.
func (e *emitter) callBody(body rtype.Body, out []reflect.Type, args ...expr) []expr {
	getters := e.getters(args)
	e.hook(rt.Calling(body, getters, len(e.locals)))
	return each(out, e.local)
}

func (e *emitter) getters(args []expr) []rt.Getter {
	return each(args, func(x expr) rt.Getter { return e.ensureForm(x, literal, cheap).getter.Getter })
}

func (e *emitter) callBody1(body rtype.Body, out reflect.Type, args ...expr) expr {
	return e.callBody(body, []reflect.Type{out}, args...)[0]
}

// use returns the value of v.
func (e *emitter) use(v ssa.Value) expr {
	if x, ok := e.values[v]; ok {
		if a, ok := v.(*ssa.Alloc); ok {
			delete(e.fresh, a)
		}
		return x
	}
	switch v := v.(type) {
	case *ssa.Const:
		return e.constant(v)
	case *ssa.Function:
		return e.literal(e.function(v).value)
	case *ssa.Global:
		return e.literal(e.global(v))
	case *ssa.Phi:
		return e.phi(v)
	case *ssa.Extract:
		return e.cast(e.tuples[v.Tuple][v.Index], e.erased(v.Type()))
	case *ssa.Alloc, *ssa.FieldAddr, *ssa.IndexAddr:
		x := e.place(v)
		p := e.local(e.erased(v.Type()))
		e.line("%s = &%s", p.text, x.text)
		return p
	}
	e.take(v)
	return e.cast(e.compute(v), e.erased(v.Type()))
}

// place returns the variable that the pointer v points to.
func (e *emitter) place(v ssa.Value) expr {
	_, evaluated := e.values[v]
	switch v := v.(type) {
	case *ssa.Global:
		return e.pointee(e.global(v))
	case *ssa.Alloc:
		delete(e.fresh, v)
		if x, ok := e.places[v]; ok {
			return x
		}
	case *ssa.FieldAddr:
		if !evaluated {
			e.take(v)
			return e.field(e.place(v.X), v.X.Type().Underlying().(*types.Pointer).Elem(), v.Field, v.Pos())
		}
	case *ssa.IndexAddr:
		if !evaluated {
			e.take(v)
			if _, ok := v.X.Type().Underlying().(*types.Pointer); ok {
				return e.element(e.place(v.X), v.Index, v.Pos())
			}
			return e.element(e.use(v.X), v.Index, v.Pos())
		}
	}
	p := e.ensureForm(e.use(v), variable, compound)
	switch v.(type) {
	case *ssa.Alloc, *ssa.FreeVar, *ssa.FieldAddr, *ssa.IndexAddr:
		return p.deref(cheap)
	}
	e.recordSite(token.NoPos, false)
	return p.deref(compound)
}

// field returns field i of the struct x, which is a variable of type t.
func (e *emitter) field(x expr, t types.Type, i int, pos token.Pos) expr {
	f, want := e.structField(x.typ, t, i)
	if f.IsExported() && f.Type == want {
		return expr{x.operand() + "." + f.Name, want, compound, x.part(func(v reflect.Value, _ []reflect.Value) reflect.Value { return v.FieldByIndex(f.Index) })}
	}
	p := e.local(reflect.PointerTo(x.typ))
	e.recordSite(pos, false)
	e.line("%s = &%s", p.text, x.text)
	return e.callBody1(rt.FieldAddress(f.Offset, want), reflect.PointerTo(want), p).deref(cheap)
}

// element returns x[index].
func (e *emitter) element(x expr, index ssa.Value, pos token.Pos) expr {
	elem := reflect.TypeFor[byte]()
	if x.typ.Kind() != reflect.String {
		elem = x.typ.Elem()
	}
	if x.getter == nil || x.form == literal {
		x = e.spill(x)
	}
	var i expr
	safe := isRangeIndex(index)
	if c, ok := index.(*ssa.Const); ok && (x.typ.Kind() != reflect.Array || int(c.Int64()) < x.typ.Len()) {
		i, safe = e.integer(int(c.Int64())), x.typ.Kind() == reflect.Array
	} else {
		i = e.ensureForm(e.cast(e.use(index), intType), variable, cheap)
	}
	if !safe {
		unsigned := index.Type().Underlying().(*types.Basic).Info()&types.IsUnsigned != 0
		e.indexes = append(e.indexes, rt.Index{X: x.getter.Getter, I: i.getter.Getter, Pos: pos, Unsigned: unsigned})
		e.recordSite(pos, false)
	}
	return expr{x.operand() + "[" + i.text + "]", elem, compound, x.part(func(v reflect.Value, slots []reflect.Value) reflect.Value {
		return v.Index(int(i.getter.Getter(slots).Int()))
	})}
}

// isRangeIndex reports whether v is the hidden counter of a range loop, which stays in range.
func isRangeIndex(v ssa.Value) bool {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL {
		a, ok := load.X.(*ssa.Alloc)
		return ok && a.Comment == "rangeindex" && !a.Pos().IsValid()
	}
	return false
}

// condition returns v as the condition of an if.
func (e *emitter) condition(v ssa.Value) string {
	x := e.use(v)
	if x.form != comparison {
		x = e.ensureForm(x, variable, variable)
	}
	return x.text
}
