package lower

import (
	"go/token"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// callBody calls a body of package rt, and returns its results.
func (a *assembler) callBody(body rtype.Body, out []reflect.Type, args ...operand) []operand {
	results := each(out, a.temp)
	a.b.Step(rt.BodyStep(body, varsOf(args), varsOf(results)), false)
	clear(a.known)
	return results
}

func (a *assembler) callBody1(body rtype.Body, out reflect.Type, args ...operand) operand {
	a.at(token.NoPos)
	return a.callBody(body, []reflect.Type{out}, args...)[0]
}

// helperArgs evaluates what a helper takes.
func (a *assembler) helperArgs(h *helper) (args []operand) {
	if h.takesFrame {
		args = append(args, a.frame())
	}
	for i, v := range h.args {
		args = append(args, a.use(v).as(h.in[i]))
	}
	return args
}

func (a *assembler) callHelper(h *helper, pos token.Pos) []operand {
	args := a.helperArgs(h)
	h.flush()
	a.at(pos)
	return a.callBody(h.body, h.out, args...)
}

// failIfNil writes a check that calls a body that panics.
func (a *assembler) failIfNil(x operand, pos token.Pos, fail rtype.Body) {
	good := a.b.NewLabel()
	a.b.Branch(vm.IfNotEqual, x.Reg, a.b.Int(0), good)
	a.at(pos)
	a.callBody(fail, nil)
	a.b.Mark(good)
}

// intrinsics are the compiled functions that have an instruction.
var intrinsics = map[string]vm.Op{"math.Sqrt": vm.Sqrt, "math.Abs": vm.Abs}

// call writes a call, and returns its results.
func (a *assembler) call(in *ssa.Call) []operand {
	c := in.Common()
	if name := builtinName(c); name != "" {
		if results := a.builtin(name, in); results != nil {
			return results
		}
		return a.callHelper(a.builtinHelper(name, c), in.Pos())
	}
	var static *function
	if fn, ok := c.Value.(*ssa.Function); ok {
		static = a.function(fn)
		if op, ok := intrinsics[static.compiled]; ok {
			x := a.use(c.Args[0])
			return []operand{a.op(op, x.Type, x, x)}
		}
	}
	operands := varsOf(a.callee(c))
	a.beforeWrite(in)
	results := each(each(typesOf(c.Signature().Results()), a.erased), a.temp)
	fn, call := operands[0], vm.Call{Args: operands[1:], Results: varsOf(results)}
	// After a wait in compiled code, the run may long have stopped.
	call.Poll = (static == nil || !static.noPoll) && !beforeDefer(in)
	if static != nil && static.slot == nil {
		if !a.b.CallNative(fn.Reg, call.Args, call.Results, call.Poll) {
			a.b.Step(rt.CallCompiled(fn, call.Args, call.Results), call.Poll)
		}
		return results
	}
	if call.Value, call.Resolve = fn.Reg, rt.FastCode; static != nil {
		call.Static = static.slot.Slot()
	}
	if call.Otherwise = rt.CallAny(fn, call.Args, call.Results); isWrapper(a.fn) {
		call.Otherwise = rt.CallForwarding(a.b.Local(frameType), fn, call)
	}
	a.b.Call(call)
	return results
}

// beforeWrite comes between the arguments of a call and the call itself, which may write to memory.
func (a *assembler) beforeWrite(call *ssa.Call) {
	a.flushLenAndCap()
	clear(a.known)
	a.at(call.Pos())
}

// callee evaluates the function of a call, and then its arguments.
func (a *assembler) callee(c *ssa.CallCommon) []operand {
	if name := builtinName(c); name != "" {
		h := a.builtinHelper(name, c)
		return append([]operand{a.literal(h.function())}, a.helperArgs(h)...)
	}
	var fn, iface operand
	var index int
	if static, ok := c.Value.(*ssa.Function); ok {
		fn = a.literal(a.function(static).value)
	} else if c.IsInvoke() {
		var signature reflect.Type
		index, signature = a.method(c)
		fn, iface = a.temp(signature), a.use(c.Value)
	} else {
		fn = a.use(c.Value).as(a.erased(c.Signature()))
	}
	args := each(c.Args, a.use)
	if c.IsInvoke() {
		a.at(c.Pos())
		a.b.Method(fn.Reg, iface.Reg, index)
		args = slices.Insert(args, 0, operand{Var: vm.Receiver(iface.Reg)})
	}
	for i := range args {
		args[i].Type = fn.Type.In(i)
	}
	return slices.Insert(args, 0, fn)
}

// deferCall writes a go or a defer statement. stack is the frame that owns a
// defer in the body of a loop over a function.
func (a *assembler) deferCall(body rtype.Body, stack ssa.Value, in ssa.CallInstruction) {
	var owner operand
	if stack != nil {
		owner = a.use(stack)
	} else {
		owner = a.frame()
	}
	call := a.callee(in.Common())
	a.flush()
	a.at(in.Pos())
	a.callBody(body, nil, slices.Insert(call, 0, owner)...)
}
