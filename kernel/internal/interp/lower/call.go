package lower

import (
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
	if name := builtinName(c); name != "" {
		if results := e.inlineBuiltin(name, in); results != nil {
			return results
		}
		return e.callHelper(e.builtinHelper(name, c), in.Pos())
	}
	static, _ := c.Value.(*ssa.Function)
	var body rtype.Body
	var args []expr
	out := each(typesOf(c.Signature().Results()), e.erased)
	switch {
	case isWrapper(e.fn):
		body, args = rt.Forward, append([]expr{e.frame}, e.callee(c)...)
	case c.IsInvoke():
		index, signature := e.method(c)
		body, args = rt.CallMethod(index, signature), append([]expr{e.simple(c.Value)}, e.arguments(c.Args, signature, 1)...)
	case static != nil:
		f := e.function(static)
		if body, args = f.value.Call, e.arguments(c.Args, f.value.Type(), 0); f.slot != nil {
			body = f.slot.Call
		} else if h := rt.CallingFloat(f.value.Interface(), e.getters(args), len(e.locals)); h != nil && f.noPoll {
			e.hook(h)
			return each(out, e.local)
		}
	default:
		body, args = rt.Invoke, e.callee(c)
	}
	e.flushLenAndCap()
	e.recordSite(in.Pos(), true)
	results := e.callBody(body, out, args...)

	// After a wait in compiled code, the run may long have stopped.
	if (static == nil || !e.function(static).noPoll) && !beforeDefer(in) {
		e.hook(rt.Poll)
	}
	return results
}

// callee evaluates the function of a call, and then its arguments.
func (e *emitter) callee(c *ssa.CallCommon) []expr {
	if name := builtinName(c); name != "" {
		h := e.builtinHelper(name, c)
		return append([]expr{e.literal(h.function())}, e.helperArgs(h)...)
	}
	if c.IsInvoke() {
		index, signature := e.method(c)
		receiver, args := e.simple(c.Value), e.arguments(c.Args, signature, 1)
		e.recordSite(c.Pos(), false)
		return append(e.callBody(rt.Method(index, signature), []reflect.Type{signature, pointerType}, receiver), args...)
	}
	if static, ok := c.Value.(*ssa.Function); ok {
		fn := e.function(static).value
		return append([]expr{e.literal(fn)}, e.arguments(c.Args, fn.Type(), 0)...)
	}
	fn := e.ensureForm(e.cast(e.use(c.Value), e.erased(c.Signature())), literal, cheap)
	return append([]expr{fn}, e.arguments(c.Args, fn.typ, 0)...)
}

func (e *emitter) arguments(values []ssa.Value, signature reflect.Type, first int) []expr {
	args := make([]expr, len(values))
	for i, v := range values {
		args[i] = e.ensureForm(e.cast(e.use(v), signature.In(first+i)), literal, cheap)
	}
	return args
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
	e.recordSite(in.Pos(), false)
	e.callBody(body, nil, append([]expr{owner}, call...)...)
}

// inlineBuiltin writes a call of a built-in function that needs no helper. For any other it returns nil.
func (e *emitter) inlineBuiltin(name string, in *ssa.Call) []expr {
	args := in.Call.Args
	switch name {
	case "ssa:deferstack": // called once the results have been declared
		if results := resultVariables(e.fn); len(results) > 0 {
			e.callBody(rt.Results, nil, slices.Insert(each(results, e.use), 0, e.frame)...)
		}
		return []expr{e.frame}
	case "ssa:wrapnilchk":
		p := e.spill(e.use(args[0]))
		e.failIf(p.text+" == nil", in.Pos(), func() { e.callBody(nilReceiver(args), nil) })
		return []expr{p}
	case "append":
		if t := e.erased(args[0].Type()); t == e.erased(args[1].Type()) {
			s, more := e.ensureForm(e.use(args[0]), variable, cheap), ""
			if a := appendedElement(args[1]); a != nil {
				more = e.place(a).text + "[" + e.integer(0).text + "]"
			} else {
				more = e.ensureForm(e.use(args[1]), variable, cheap).text + "..."
			}
			e.flushLenAndCap()
			return []expr{e.spill(expr{"append(" + s.text + ", " + more + ")", t, compound, nil})}
		}
	}
	return nil
}

// appendedElement is appended, less the slices and arrays, which yaegi may take for the elements to add.
func appendedElement(v ssa.Value) *ssa.Alloc {
	a := appended(v)
	if a != nil {
		switch v.Type().(*types.Slice).Elem().Underlying().(type) {
		case *types.Slice, *types.Array:
			return nil
		}
	}
	return a
}
