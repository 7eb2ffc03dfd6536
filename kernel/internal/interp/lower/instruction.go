package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/machine"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// An instruction that only reads, and has one use in its block, stays pending
// until that use. This rebuilds expressions, which yaegi runs faster than a
// statement for each operator. It also gives the compiler's order where the
// language leaves it open: in "return x, f()", x is read after the call.

func (e *emitter) instruction(in ssa.Instruction) {
	switch in := in.(type) {
	case *ssa.Phi, *ssa.Extract, *ssa.DebugRef:
	case *ssa.Alloc:
		e.allocate(in)
	case *ssa.Store:
		e.store(in)
	case *ssa.Call:
		if isMeasure(in) {
			e.postpone(in)
		} else {
			e.define(in, e.callInstruction(in))
		}
	case *ssa.Slice:
		if appended(in) == nil {
			e.define(in, e.evaluate(in))
		}
	case *ssa.Go:
		e.deferCall(rt.Go, nil, in)
	case *ssa.Defer:
		e.deferCall(rt.Defer, in.DeferStack, in)
	case *ssa.RunDefers:
		if e.fn.Recover != nil {
			e.flush()
			e.announce(token.NoPos, true)
			e.help(rt.RunDefers, nil, e.frame)
		}
	case *ssa.Panic:
		e.panic(in)
	case *ssa.MapUpdate:
		m := e.within(e.use(in.Map), variable, cheap)
		key, x := e.key(m, in.Key), e.within(e.cast(e.use(in.Value), m.typ.Elem()), literal, cheap)
		e.flush()
		e.announce(in.Pos(), false)
		if holdsInterface(key.typ) {
			e.help(rt.Update, nil, m, key, x) // yaegi looks the key up first, which panics in other words
		} else {
			e.line("%s[%s] = %s", m.operand(), key.text, x.text)
		}
	case *ssa.Send:
		c := e.simple(in.Chan)
		x := e.within(e.cast(e.use(in.X), c.typ.Elem()), literal, cheap)
		e.flush()
		e.announce(in.Pos(), false)
		e.help(rt.Send, nil, e.frame, c, x)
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

func isMeasure(v ssa.Value) bool {
	if c, ok := v.(*ssa.Call); ok {
		b, ok := c.Call.Value.(*ssa.Builtin)
		return ok && (b.Name() == "len" || b.Name() == "cap")
	}
	return false
}

func (e *emitter) postpone(v ssa.Value) {
	if load, ok := v.(*ssa.UnOp); ok {
		delete(e.fresh, rootOf(load.X))
	}
	uses := *v.Referrers()
	if len(uses) == 1 && uses[0].Block() == v.(ssa.Instruction).Block() && !needsEarly(uses[0], v) {
		e.pending = append(e.pending, v)
	} else {
		e.materialize(v)
	}
}

// needsEarly reports whether v must be read where it stands, although user is its only use.
func needsEarly(user ssa.Instruction, v ssa.Value) bool {
	switch user := user.(type) {
	case *ssa.Phi, *ssa.Select:
		return true
	case *ssa.BinOp: // the tag of a switch with one case
		succs := user.Block().Succs
		return user.X == v && user.Op == token.EQL && len(succs) == 2 && succs[0].Comment == "switch.body"
	}
	return false
}

// materialize evaluates v now. Even a local is copied, as it may change before v is used.
func (e *emitter) materialize(v ssa.Value) {
	before := len(e.locals)
	x := e.use(v)
	if x.form != literal && !slices.Contains(e.locals[before:], x) {
		x = e.keep(x)
	}
	e.values[v] = x
}

// flush evaluates all pending values, before something writes to memory.
func (e *emitter) flush() {
	for len(e.pending) > 0 {
		e.materialize(e.pending[0])
	}
}

// flushMeasures evaluates pending len and cap, which keep their order among calls.
func (e *emitter) flushMeasures() {
	for i := slices.IndexFunc(e.pending, isMeasure); i >= 0; i = slices.IndexFunc(e.pending, isMeasure) {
		e.materialize(e.pending[i])
	}
}

func (e *emitter) define(v ssa.Value, results []expr) {
	if _, tuple := v.Type().(*types.Tuple); tuple {
		e.tuples[v] = results
	} else if _, iterator := v.(*ssa.Range); iterator {
		e.values[v] = results[0]
	} else {
		e.values[v] = e.within(e.cast(results[0], e.erased(v.Type())), literal, variable)
	}
}

// allocate makes a variable. One that escapes gets memory of its own, or it would keep the whole frame alive.
func (e *emitter) allocate(a *ssa.Alloc) {
	_, shared := e.places[a]
	if shared || isUnusedDeferStack(a) || isMade(a) {
		return
	}
	t := e.erased(a.Type().Underlying().(*types.Pointer).Elem())
	if slices.ContainsFunc(*a.Referrers(), func(in ssa.Instruction) bool { v, _ := in.(ssa.Value); return appended(v) == a }) {
		e.places[a] = e.local(t)
	} else if a.Heap || t.Size() > maxLocal {
		e.values[a] = e.local(reflect.PointerTo(t))
		e.line("%s = new(%s)", e.values[a].text, e.unit.typ(t))
	} else if e.places[a] = e.local(t); e.looped[a.Block()] && !storedFirst(a) {
		e.assign(e.places[a], e.zero(t))
	}
	e.fresh[a] = true
}

// maxLocal is the size of the largest variable that a call allocates whether or not it gets to it.
const maxLocal = 4 << 10

// isMade reports whether a is the array of a make with a constant size, which is left to rt.MakeSlice.
func isMade(a *ssa.Alloc) bool {
	if uses := *a.Referrers(); a.Comment == "makeslice" && len(uses) == 1 {
		slice, ok := uses[0].(*ssa.Slice)
		return ok && slice.Pos() == a.Pos()
	}
	return false
}

func isUnusedDeferStack(v ssa.Value) bool {
	a, ok := v.(*ssa.Alloc)
	return ok && a.Comment == "defer$stack" && len(*a.Referrers()) == 1
}

// storedFirst reports whether the first use of a sets all of it.
func storedFirst(a *ssa.Alloc) bool {
	instrs := a.Block().Instrs
	for _, in := range instrs[slices.Index(instrs, ssa.Instruction(a))+1:] {
		if slices.Contains(*a.Referrers(), in) {
			store, ok := in.(*ssa.Store)
			return ok && store.Val != a
		}
	}
	return false
}

func (e *emitter) store(s *ssa.Store) {
	if isUnusedDeferStack(s.Addr) {
		return
	}
	x := e.use(s.Val)
	root := rootOf(s.Addr)
	fresh := e.fresh[root]
	if e.unread[s] {
		x = e.within(x, variable, variable)
	}
	to := e.place(s.Addr)
	if fresh {
		e.fresh[root] = true // nothing pending can read it
	} else {
		e.flush()
	}
	e.assign(to, x)
	if e.unread[s] {
		e.help(rt.Warn(s.Pos(), "this error is never read: %v"), nil, e.frame, x)
	}
}

// rootOf returns the variable of which the address v is a part, if it is known.
func rootOf(v ssa.Value) *ssa.Alloc {
	switch v := v.(type) {
	case *ssa.Alloc:
		return v
	case *ssa.FieldAddr:
		return rootOf(v.X)
	case *ssa.IndexAddr:
		return rootOf(v.X)
	}
	return nil
}

func (e *emitter) panic(p *ssa.Panic) {
	x := e.simple(p.X)
	e.flush()
	e.announce(p.Pos(), false)
	// What package ssa finds wrong with an iterator gets the runtime's words.
	switch from := p.Block().Preds; p.Block().Comment {
	case "rangefunc.resume.busy":
		e.help(rt.RuntimeError("runtime error: range function recovered a loop body panic and did not resume panicking"), nil)
	case "yield-invalid":
		test := from[0].Instrs[len(from[0].Instrs)-1].(*ssa.If).Cond.(*ssa.BinOp)
		e.help(rt.LateYield, nil, e.keep(e.place(test.X.(*ssa.UnOp).X)))
	default:
		e.help(rt.Panic, nil, x)
	}
	e.line("return")
}

// guardsMethodValue reports whether v is how package ssa checks that the i of a method value i.M is not nil.
func guardsMethodValue(v *ssa.TypeAssert) bool {
	instrs := v.Block().Instrs
	closure, ok := instrs[slices.Index(instrs, ssa.Instruction(v))+1].(*ssa.MakeClosure)
	return ok && isWrapper(closure.Fn.(*ssa.Function)) && closure.Bindings[0] == v.X
}

// evaluate writes an instruction that cannot be postponed, and returns its results. For any other it returns nil.
func (e *emitter) evaluate(v ssa.Value) []expr {
	// help evaluates the arguments, and then calls a body that may panic.
	help := func(body func([]reflect.Value) []reflect.Value, out []reflect.Type, args ...expr) []expr {
		e.announce(v.Pos(), false)
		return e.help(body, out, args...)
	}
	own := func() []reflect.Type { return []reflect.Type{e.erased(v.Type())} }
	switch v := v.(type) {
	case *ssa.MakeSlice:
		return help(rt.MakeSlice(own()[0]), own(), e.simple(v.Len), e.simple(v.Cap))
	case *ssa.MakeMap:
		if v.Reserve != nil {
			e.simple(v.Reserve)
		}
		return e.help(rt.MakeMap(own()[0]), own())
	case *ssa.MakeChan:
		return help(rt.MakeChan(own()[0]), own(), e.simple(v.Size))
	case *ssa.MakeClosure:
		f := e.function(v.Fn.(*ssa.Function))
		return e.help(f.slot.Bind, []reflect.Type{f.value.Type()}, each(v.Bindings, e.simple)...)
	case *ssa.SliceToArrayPointer:
		return help(rt.ArrayPointer(own()[0]), own(), e.simple(v.X))
	case *ssa.Slice:
		if a, ok := v.X.(*ssa.Alloc); ok && isMade(a) {
			capacity := a.Type().(*types.Pointer).Elem().(*types.Array).Len()
			return help(rt.MakeSlice(own()[0]), own(), e.simple(v.High), e.integer(int(capacity)))
		}
		if a, ok := v.X.(*ssa.Alloc); ok && v.Low == nil && v.High == nil {
			array := e.place(a)
			return []expr{e.keep(expr{array.operand() + "[:]", reflect.SliceOf(array.typ.Elem()), compound, nil})}
		}
		args, given := []expr{e.simple(v.X)}, [3]bool{}
		for i, bound := range []ssa.Value{v.Low, v.High, v.Max} {
			if given[i] = bound != nil; given[i] {
				args = append(args, e.simple(bound))
			}
		}
		return help(rt.Slice(own()[0], given), own(), args...)
	case *ssa.TypeAssert:
		x, out := e.simple(v.X), []reflect.Type{e.erased(v.AssertedType)}
		if v.CommaOk {
			out = append(out, boolType)
		} else if guardsMethodValue(v) {
			x = e.within(x, variable, variable)
			e.failIf(x.text+" == nil", v.Pos(), func() { e.help(rt.NilDereference, nil) })
			return []expr{x}
		}
		if types.IsInterface(v.AssertedType) {
			return help(e.iface(v.AssertedType).Assert(v.CommaOk), out, x)
		}
		return help(rt.Unbox(e.real(v.X.Type()), e.real(v.AssertedType), out[0], v.CommaOk), out, x)
	case *ssa.Lookup:
		if v.CommaOk || own()[0].Size() > machine.MaxValue {
			m := e.simple(v.X)
			return help(rt.Lookup, []reflect.Type{m.typ.Elem(), boolType}, m, e.key(m, v.Index))
		}
	case *ssa.Range:
		return e.help(rt.Range, []reflect.Type{reflect.TypeFor[*rt.Iterator]()}, e.simple(v.X))
	case *ssa.Next:
		out := []reflect.Type{boolType, intType, reflect.TypeFor[rune]()}
		if m := e.erased(v.Iter.(*ssa.Range).X.Type()); !v.IsString {
			out[1], out[2] = m.Key(), m.Elem()
		}
		return e.help(rt.Next, out, e.use(v.Iter))
	case *ssa.UnOp:
		if v.Op == token.ARROW {
			c := e.simple(v.X)
			e.flushMeasures()
			return help(rt.Receive, []reflect.Type{c.typ.Elem(), boolType}, e.frame, c)
		}
	case *ssa.Select:
		args, out, sends := []expr{e.frame}, []reflect.Type{intType, boolType}, []bool{}
		for _, state := range v.States {
			c := e.simple(state.Chan)
			if args, sends = append(args, c), append(sends, state.Send != nil); state.Send != nil {
				args = append(args, e.cast(e.simple(state.Send), c.typ.Elem()))
			} else {
				out = append(out, c.typ.Elem())
			}
		}
		e.flush()
		return help(rt.Select(sends, v.Blocking), out, args...)
	}
	return nil
}
