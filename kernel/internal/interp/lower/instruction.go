package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/yaegi"
)

func (e *emitter) instruction(in ssa.Instruction) {
	switch in := in.(type) {
	case *ssa.Phi, *ssa.Extract, *ssa.DebugRef:
	case *ssa.Alloc:
		e.allocate(in)
	case *ssa.Store:
		e.store(in)
	case *ssa.Call:
		if isLenOrCap(in) {
			e.postpone(in)
		} else {
			e.define(in, e.callInstruction(in))
		}
	case *ssa.Slice:
		if appendedElement(in) == nil {
			e.define(in, e.evaluate(in))
		}
	case *ssa.Go:
		e.deferCall(rt.Go, nil, in)
	case *ssa.Defer:
		e.deferCall(rt.Defer, in.DeferStack, in)
	case *ssa.RunDefers:
		if e.fn.Recover != nil {
			e.flush()
			e.recordSite(token.NoPos, true)
			e.callBody(rt.RunDefers, nil, e.frame)
		}
	case *ssa.Panic:
		e.panic(in)
	case *ssa.MapUpdate:
		m := e.ensureForm(e.use(in.Map), variable, cheap)
		key, x := e.key(m, in.Key), e.ensureForm(e.cast(e.use(in.Value), m.typ.Elem()), literal, cheap)
		e.flush()
		e.recordSite(in.Pos(), false)
		if holdsInterface(key.typ) {
			e.callBody(rt.Update, nil, m, key, x) // yaegi looks the key up first, which panics in other words
		} else {
			e.line("%s[%s] = %s", m.operand(), key.text, x.text)
		}
	case *ssa.Send:
		e.callHelper(e.helperFor(in), in.Pos())
	case ssa.Value:
		if results := e.evaluate(in); results != nil {
			e.define(in, results)
		} else {
			e.postpone(in)
		}
	default:
		panic(fmt.Sprintf("unexpected instruction %v", in))
	}
}

func holdsInterface(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return holdsInterface(t.Elem())
	case reflect.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return holdsInterface(f.Type) })
	}
	return t.Kind() == reflect.Interface
}

// materialize evaluates v now. Even a local is copied, as it may change before v is used.
func (e *emitter) materialize(v ssa.Value) {
	before := len(e.locals)
	x := e.use(v)
	if x.form != literal && !slices.Contains(e.locals[before:], x) {
		x = e.spill(x)
	}
	e.values[v] = x
}

func (e *emitter) define(v ssa.Value, results []expr) {
	if _, tuple := v.Type().(*types.Tuple); tuple {
		e.tuples[v] = results
	} else if _, iterator := v.(*ssa.Range); iterator {
		e.values[v] = results[0]
	} else {
		e.values[v] = e.ensureForm(e.cast(results[0], e.erased(v.Type())), literal, variable)
	}
}

// allocate makes a variable. One that escapes gets memory of its own, or it would keep the whole frame alive.
func (e *emitter) allocate(a *ssa.Alloc) {
	_, shared := e.places[a]
	if shared || isUnusedDeferStack(a) || isMade(a) {
		return
	}
	t := e.erased(a.Type().Underlying().(*types.Pointer).Elem())
	if isAppended(a, appendedElement) {
		e.places[a] = e.local(t)
	} else if a.Heap || t.Size() > maxLocal {
		e.values[a] = e.local(reflect.PointerTo(t))
		e.line("%s = new(%s)", e.values[a].text, e.unit.typ(t))
	} else if e.places[a] = e.local(t); e.looped[a.Block()] && !storedFirst(a) {
		e.assign(e.places[a], e.zero(t))
	}
	e.fresh[a] = true
}

func (e *emitter) store(s *ssa.Store) {
	if isUnusedDeferStack(s.Addr) {
		return
	}
	x := e.use(s.Val)
	root := rootOf(s.Addr)
	fresh := e.fresh[root]
	if e.unread[s] {
		x = e.ensureForm(x, variable, variable)
	}
	to := e.place(s.Addr)
	if fresh {
		e.fresh[root] = true // nothing pending can read it
	} else {
		e.flush()
	}
	e.assign(to, x)
	if e.unread[s] {
		e.callBody(warnUnread(s), nil, e.frame, x)
	}
}

func (e *emitter) panic(p *ssa.Panic) {
	body, state := panicBody(p)
	x := e.simple(p.X)
	e.flush()
	e.recordSite(p.Pos(), false)
	if state != nil {
		x = e.spill(e.place(state))
	}
	e.callBody(body, nil, x)
	e.line("return")
}

// evaluate writes an instruction that cannot be postponed, and returns its results. For any other it returns nil.
func (e *emitter) evaluate(v ssa.Value) []expr {
	// callBody evaluates the arguments, and then calls a body that may panic.
	callBody := func(body func([]reflect.Value) []reflect.Value, out []reflect.Type, args ...expr) []expr {
		e.recordSite(v.Pos(), false)
		return e.callBody(body, out, args...)
	}
	own := func() []reflect.Type { return []reflect.Type{e.erased(v.Type())} }
	switch v := v.(type) {
	case *ssa.MakeSlice:
		return callBody(rt.MakeSlice(own()[0]), own(), e.simple(v.Len), e.simple(v.Cap))
	case *ssa.Slice:
		if a, ok := v.X.(*ssa.Alloc); ok && isMade(a) {
			return callBody(rt.MakeSlice(own()[0]), own(), e.simple(v.High), e.integer(madeCapacity(a)))
		}
		if a, ok := v.X.(*ssa.Alloc); ok && v.Low == nil && v.High == nil {
			array := e.place(a)
			return []expr{e.spill(expr{array.operand() + "[:]", reflect.SliceOf(array.typ.Elem()), compound, nil})}
		}
		args, given := []expr{e.simple(v.X)}, [3]bool{}
		for i, bound := range []ssa.Value{v.Low, v.High, v.Max} {
			if given[i] = bound != nil; given[i] {
				args = append(args, e.simple(bound))
			}
		}
		return callBody(rt.Slice(own()[0], given), own(), args...)
	case *ssa.TypeAssert:
		if !v.CommaOk && guardsMethodValue(v) {
			x := e.ensureForm(e.use(v.X), variable, variable)
			e.failIf(x.text+" == nil", v.Pos(), func() { e.callBody(rt.NilDereference, nil) })
			return []expr{x}
		}
	case *ssa.Lookup:
		if v.CommaOk || own()[0].Size() > yaegi.MaxValue {
			m := e.simple(v.X)
			return callBody(rt.Lookup, []reflect.Type{m.typ.Elem(), boolType}, m, e.key(m, v.Index))
		}
	case *ssa.Range:
		return e.callBody(rt.Range, []reflect.Type{reflect.TypeFor[*rt.Iterator]()}, e.simple(v.X))
	case *ssa.Next:
		out := []reflect.Type{boolType, intType, reflect.TypeFor[rune]()}
		if m := e.erased(v.Iter.(*ssa.Range).X.Type()); !v.IsString {
			out[1], out[2] = m.Key(), m.Elem()
		}
		return e.callBody(rt.Next, out, e.use(v.Iter))
	}
	if h := e.helperFor(v.(ssa.Instruction)); h != nil {
		return e.callHelper(h, v.Pos())
	}
	return nil
}

// helperArgs evaluates what a helper takes.
func (e *emitter) helperArgs(h *helper) (args []expr) {
	if h.takesFrame {
		args = append(args, e.frame)
	}
	for i, v := range h.args {
		args = append(args, e.ensureForm(e.cast(e.use(v), h.in[i]), literal, cheap))
	}
	return args
}

func (e *emitter) callHelper(h *helper, pos token.Pos) []expr {
	args := e.helperArgs(h)
	h.flush()
	e.recordSite(pos, false)
	return e.callBody(h.body, h.out, args...)
}
