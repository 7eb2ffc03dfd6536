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

// help calls a body of package rt, and returns its results.
func (a *assembler) help(body rtype.Body, out []reflect.Type, args ...operand) []operand {
	results := each(out, a.temp)
	a.b.Step(rt.BodyStep(body, varsOf(args), varsOf(results)), false)
	clear(a.known)
	return results
}

func (a *assembler) help1(body rtype.Body, out reflect.Type, args ...operand) operand {
	a.at(token.NoPos)
	return a.help(body, []reflect.Type{out}, args...)[0]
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
	return a.help(h.body, h.out, args...)
}

// failIfNil writes a check that calls a body that panics.
func (a *assembler) failIfNil(x operand, pos token.Pos, fail rtype.Body) {
	good := a.b.NewLabel()
	a.b.Branch(vm.IfNotEqual, x.Reg, a.b.Int(0), good)
	a.at(pos)
	a.help(fail, nil)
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
	a.flushLenAndCap()
	clear(a.known)
	results := each(each(typesOf(c.Signature().Results()), a.erased), a.temp)
	fn, call := operands[0], vm.Call{Args: operands[1:], Results: varsOf(results)}
	// After a wait in compiled code, the run may long have stopped.
	call.Poll = (static == nil || !static.noPause) && !beforeDefer(in)
	a.at(in.Pos())
	if static != nil && static.slot == nil {
		a.b.Step(rt.CallCompiled(fn, call.Args, call.Results), call.Poll)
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
	a.help(body, nil, slices.Insert(call, 0, owner)...)
}

// builtin writes a call of a built-in function that needs no helper. For any other it returns nil.
func (a *assembler) builtin(name string, in *ssa.Call) []operand {
	args := in.Call.Args
	switch name {
	case "ssa:deferstack": // called once the results have been declared
		if stack := (*in.Referrers())[0].(*ssa.Store).Addr; isUnusedDeferStack(stack) {
			return []operand{{}}
		}
		if results := resultVariables(a.fn); len(results) > 0 {
			a.help(rt.Results, nil, slices.Insert(each(results, a.use), 0, a.frame())...)
		}
		return []operand{a.frame()}
	case "ssa:wrapnilchk":
		p := a.use(args[0]) // a parameter, which a wrapper never changes
		a.failIfNil(p, in.Pos(), nilReceiver(args))
		return []operand{p}
	case "append":
		if array := appended(args[1]); array != nil {
			s, longer, elem := a.use(args[0]), a.temp(a.erased(in.Type())), a.place(array)
			a.flushLenAndCap()
			a.at(in.Pos())
			elem.typ = longer.Type.Elem()
			x := a.load(elem)
			clear(a.known)
			a.assign(place{Place: a.b.Extend(longer.Var, s.Reg), typ: elem.typ}, x)
			return []operand{longer}
		}
	case "copy":
		if a.erased(args[1].Type()).Kind() == reflect.Slice {
			to, from, count := a.use(args[0]), a.use(args[1]), a.temp(intType)
			a.flushLenAndCap()
			clear(a.known)
			a.b.CopyElements(count.Reg, to.Reg, from.Reg, to.Type)
			return []operand{count}
		}
	case "delete":
		m, key := a.use(args[0]), a.use(args[1])
		a.flushLenAndCap()
		a.at(in.Pos())
		a.b.Delete(m.Var, key.Reg)
		return []operand{}
	case "min", "max":
		if t := a.erased(in.Type()); isInteger(t) || t.Kind() == reflect.Float64 {
			return []operand{a.minOrMax(name == "max", each(args, a.use))}
		}
	case "real", "imag":
		t, z := a.erased(in.Type()), a.holder(args[0])
		part := place{Place: z.Place, typ: t, pos: z.pos}
		if name == "imag" {
			part.Place = part.Plus(int(t.Size()))
		}
		return []operand{a.own(a.load(part))}
	case "complex":
		parts, z := each(args, a.use), a.temp(a.erased(in.Type()))
		for i, x := range parts {
			a.assign(place{Place: vm.PlaceOf(z.Reg).Plus(i * int(x.Type.Size())), typ: x.Type}, operand{Var: x.Var})
		}
		a.b.Mark(a.b.NewLabel()) // no one instruction has z as its result
		return []operand{z}
	}
	return nil
}

// own returns x in a register that nothing else refers to.
func (a *assembler) own(x operand) operand {
	if x.temp {
		return x
	}
	return a.copyOf(x)
}

func (a *assembler) minOrMax(greatest bool, args []operand) operand {
	best := args[0]
	for _, x := range args[1:] {
		switch {
		case isFloat(x.Type) && greatest: // with their rules for NaN and for the sign of zero
			best = a.apply(func(x, y float64) float64 { return max(x, y) }, best, x)
		case isFloat(x.Type):
			best = a.apply(func(x, y float64) float64 { return min(x, y) }, best, x)
		default:
			best, x = a.own(a.widen(best)), a.widen(x)
			keep, done := a.less(best, x), a.b.NewLabel()
			if greatest {
				keep = keep.negated()
			}
			a.b.Branch(keep.op, keep.x, keep.y, done)
			a.b.Move(best.Reg, x.Reg, intType)
			a.b.Mark(done)
		}
	}
	return a.own(best)
}

func (a *assembler) lenOrCap(name string, v ssa.Value) operand {
	switch t := a.erased(v.Type()); t.Kind() {
	case reflect.Pointer:
		a.use(v) // for its panic
		return a.literal(reflect.ValueOf(t.Elem().Len()))
	case reflect.Array:
		a.address(a.holder(v))
		return a.literal(reflect.ValueOf(t.Len()))
	case reflect.Map, reflect.Chan:
		x, n := a.use(v), a.temp(intType)
		a.b.Count(n.Reg, x.Var, name == "cap")
		return n
	}
	header, offset := a.holder(v), vm.Len
	if name == "cap" {
		offset = vm.Cap
	}
	return a.load(place{Place: header.Plus(offset), typ: intType, pos: header.pos})
}
