package lower

import (
	"cmp"
	"go/constant"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// callInstruction writes a call, and returns its results.
func (e *emitter) callInstruction(in *ssa.Call) []expr {
	c := in.Common()
	b, builtin := c.Value.(*ssa.Builtin)
	if builtin {
		if results := e.inlineBuiltin(b.Name(), in); results != nil {
			return results
		}
	}
	static, _ := c.Value.(*ssa.Function)
	var body rtype.Body
	var args []expr
	out := each(typesOf(c.Signature().Results()), e.erased)
	switch {
	case builtin:
		body, args, out = e.builtin(b.Name(), c)
	case isWrapper(e.fn):
		body, args = rt.Forward, append([]expr{e.frame}, e.callee(c)...)
	case c.IsInvoke():
		index, signature := e.method(c)
		body, args = rt.CallMethod(index, signature), append([]expr{e.simple(c.Value)}, e.arguments(c.Args, signature, 1)...)
	case static != nil:
		f := e.function(static)
		if body, args = f.value.Call, e.arguments(c.Args, f.value.Type(), 0); f.slot != nil {
			body = f.slot.Call
		} else if h := rt.CallingFloat(f.value.Interface(), e.peeks(args), len(e.locals)); h != nil && f.noPause {
			e.hook(h)
			return each(out, e.local)
		}
	default:
		body, args = rt.Invoke, e.callee(c)
	}
	e.flushMeasures()
	e.announce(in.Pos(), !builtin)
	results := e.help(body, out, args...)

	// After a wait in compiled code, the run may long have stopped.
	if !builtin && (static == nil || !e.function(static).noPause) && !beforeDefer(in) {
		e.hook(rt.Poll)
	}
	return results
}

// beforeDefer reports whether a defer follows the call, as Unlock follows Lock. No interrupt may part them.
func beforeDefer(call *ssa.Call) bool {
	instrs := call.Block().Instrs
	for _, in := range instrs[slices.Index(instrs, ssa.Instruction(call))+1:] {
		switch in.(type) {
		case *ssa.Defer:
			return true
		case *ssa.Call, *ssa.Store, *ssa.MapUpdate, *ssa.Send, *ssa.Go:
			return false
		}
	}
	return false
}

// callee evaluates the function of a call, and then its arguments.
func (e *emitter) callee(c *ssa.CallCommon) []expr {
	if b, ok := c.Value.(*ssa.Builtin); ok {
		body, args, out := e.builtin(b.Name(), c)
		fn := reflect.MakeFunc(funcOf(each(args, func(x expr) reflect.Type { return x.typ }), out, false), body)
		return append([]expr{e.literal(fn)}, args...)
	}
	if c.IsInvoke() {
		index, signature := e.method(c)
		receiver, args := e.simple(c.Value), e.arguments(c.Args, signature, 1)
		e.announce(c.Pos(), false)
		return append(e.help(rt.Method(index, signature), []reflect.Type{signature, pointerType}, receiver), args...)
	}
	if static, ok := c.Value.(*ssa.Function); ok {
		fn := e.function(static).value
		return append([]expr{e.literal(fn)}, e.arguments(c.Args, fn.Type(), 0)...)
	}
	fn := e.within(e.cast(e.use(c.Value), e.erased(c.Signature())), literal, cheap)
	return append([]expr{fn}, e.arguments(c.Args, fn.typ, 0)...)
}

func (e *emitter) arguments(values []ssa.Value, signature reflect.Type, first int) []expr {
	args := make([]expr, len(values))
	for i, v := range values {
		args[i] = e.within(e.cast(e.use(v), signature.In(first+i)), literal, cheap)
	}
	return args
}

// method returns the place of an interface's method in its table, and its type with a one-word receiver.
func (e *emitter) method(c *ssa.CallCommon) (index int, signature reflect.Type) {
	if t := e.erased(c.Value.Type()); t != reflect.TypeFor[opaque]() {
		m, _ := t.MethodByName(c.Method.Name())
		index = m.Index
	} else {
		for m := range c.Value.Type().Underlying().(*types.Interface).Methods() {
			if cmp.Or(rtype.CompareNames(m.Name(), c.Method.Name()), cmp.Compare(m.Id(), c.Method.Id())) < 0 {
				index++
			}
		}
	}
	t := e.erased(c.Method.Type())
	return index, funcOf(slices.AppendSeq([]reflect.Type{pointerType}, t.Ins()), slices.Collect(t.Outs()), false)
}

// deferCall writes a go or a defer statement. stack is the frame that owns a
// defer in the body of a loop over a function.
func (e *emitter) deferCall(body rtype.Body, stack ssa.Value, in ssa.CallInstruction) {
	owner := e.frame
	if stack != nil {
		owner = e.simple(stack)
	}
	call := e.callee(in.Common())
	e.flush()
	e.announce(in.Pos(), false)
	e.help(body, nil, append([]expr{owner}, call...)...)
}

// noteResults tells the frame where a recovered call finds its results.
func (e *emitter) noteResults() {
	args := []expr{e.frame}
	for _, in := range e.fn.Recover.Instrs {
		if load, ok := in.(*ssa.UnOp); ok {
			args = append(args, e.use(load.X))
		}
	}
	if len(args) > 1 {
		e.help(rt.Results, nil, args...)
	}
}

// inlineBuiltin writes a call of a built-in function that needs no helper. For any other it returns nil.
func (e *emitter) inlineBuiltin(name string, in *ssa.Call) []expr {
	args := in.Call.Args
	switch name {
	case "ssa:deferstack": // called once the results have been declared
		if e.fn.Recover != nil {
			e.noteResults()
		}
		return []expr{e.frame}
	case "ssa:wrapnilchk":
		p := e.keep(e.use(args[0]))
		t, m := constant.StringVal(args[1].(*ssa.Const).Value), constant.StringVal(args[2].(*ssa.Const).Value)
		short := types.TypeString(args[0].Type(), func(*types.Package) string { return "" })
		e.failIf(p.text+" == nil", in.Pos(), func() {
			e.help(rt.RuntimeError("value method "+t+"."+m+" called using nil "+short+" pointer"), nil)
		})
		return []expr{p}
	case "append":
		if t := e.erased(args[0].Type()); t == e.erased(args[1].Type()) {
			s, more := e.within(e.use(args[0]), variable, cheap), ""
			if a := appended(args[1]); a != nil {
				more = e.place(a).text + "[" + e.integer(0).text + "]"
			} else {
				more = e.within(e.use(args[1]), variable, cheap).text + "..."
			}
			e.flushMeasures()
			return []expr{e.keep(expr{"append(" + s.text + ", " + more + ")", t, compound, nil})}
		}
	}
	return nil
}

// appended returns the array under v if v is only the one element that an
// append adds, which then needs neither memory nor a slice.
func appended(v ssa.Value) *ssa.Alloc {
	slice, ok := v.(*ssa.Slice)
	if !ok || len(*slice.Referrers()) != 1 {
		return nil
	}
	a, _ := slice.X.(*ssa.Alloc)
	call, _ := (*slice.Referrers())[0].(*ssa.Call)
	if a == nil || a.Comment != "varargs" || len(*a.Referrers()) != 2 || call == nil || call.Call.Value.Name() != "append" {
		return nil
	}
	_, builtin := call.Call.Value.(*ssa.Builtin)
	if !builtin || slice.Pos().IsValid() || !types.Identical(call.Type(), slice.Type()) {
		return nil
	}
	switch slice.Type().(*types.Slice).Elem().Underlying().(type) {
	case *types.Slice, *types.Array: // yaegi may take it for the elements to add
		return nil
	}
	return a
}

// builtin returns a body that does what a built-in function does, with its arguments and the types of its results.
func (e *emitter) builtin(name string, c *ssa.CallCommon) (body rtype.Body, args []expr, out []reflect.Type) {
	args = each(c.Args, e.simple)
	out = each(typesOf(c.Signature().Results()), e.erased)
	switch name {
	case "append":
		body, out = rt.Append, []reflect.Type{args[0].typ}
	case "copy":
		body = rt.Copy
	case "clear":
		body = rt.Clear
	case "close":
		body = rt.Close
	case "delete":
		body, args[1] = rt.Delete, e.cast(args[1], args[0].typ.Key())
	case "min", "max":
		body, out = rt.Extreme(name == "max"), []reflect.Type{args[0].typ}
	case "complex", "real", "imag":
		body = rt.Complex(name, out[0])
	case "print", "println":
		body = rt.Print(name == "println")
	case "panic":
		body = rt.Panic
	case "recover":
		body, args = rt.Recover, []expr{e.frame}
	case "Sizeof", "Alignof": // of a type parameter; others are constants
		n := args[0].typ.Size()
		if name == "Alignof" {
			n = uintptr(args[0].typ.Align())
		}
		body = func([]reflect.Value) []reflect.Value { return []reflect.Value{reflect.ValueOf(n)} }
	case "Add", "Slice", "SliceData", "String", "StringData":
		body = rt.Unsafe(name, out[0])
	default:
		refuse("unsafe.%s is not available in generic code; use the Offset of a reflect.StructField", name)
	}
	return body, args, out
}
