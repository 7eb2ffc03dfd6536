package lower

import (
	"cmp"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// A helper is a body of package rt that does the work of an instruction, for yaegi and for the fast path alike.
type helper struct {
	body       rtype.Body
	takesFrame bool // before its arguments
	args       []ssa.Value
	in, out    []reflect.Type

	// flush evaluates the pending values that must be read before the body runs.
	flush func()
}

func (s *schedule) newHelper(body rtype.Body, out []reflect.Type, args ...ssa.Value) *helper {
	in := each(args, func(v ssa.Value) reflect.Type { return s.erased(v.Type()) })
	return &helper{body: body, args: args, in: in, out: out, flush: func() {}}
}

// function returns h as a function value, for go and defer.
func (h *helper) function() reflect.Value {
	in := h.in
	if h.takesFrame {
		in = append([]reflect.Type{frameType}, in...)
	}
	return reflect.MakeFunc(funcOf(in, h.out, false), h.body)
}

// helperFor returns the helper of an instruction, or nil if it has none.
func (s *schedule) helperFor(in ssa.Instruction) *helper {
	own := func() []reflect.Type { return []reflect.Type{s.erased(in.(ssa.Value).Type())} }
	switch v := in.(type) {
	case *ssa.MakeMap:
		if v.Reserve != nil { // which may panic
			return s.newHelper(rt.MakeMap(own()[0]), own(), v.Reserve)
		}
		return s.newHelper(rt.MakeMap(own()[0]), own())
	case *ssa.MakeChan:
		return s.newHelper(rt.MakeChan(own()[0]), own(), v.Size)
	case *ssa.MakeClosure:
		f := s.function(v.Fn.(*ssa.Function))
		return s.newHelper(f.slot.Bind, []reflect.Type{f.value.Type()}, v.Bindings...)
	case *ssa.SliceToArrayPointer:
		return s.newHelper(rt.ArrayPointer(own()[0]), own(), v.X)
	case *ssa.TypeAssert:
		out := []reflect.Type{s.erased(v.AssertedType)}
		if v.CommaOk {
			out = append(out, boolType)
		}
		if types.IsInterface(v.AssertedType) {
			return s.newHelper(s.iface(v.AssertedType).Assert(v.CommaOk), out, v.X)
		}
		return s.newHelper(rt.Unbox(s.real(v.X.Type()), s.real(v.AssertedType), out[0], v.CommaOk), out, v.X)
	case *ssa.Send:
		h := s.newHelper(rt.Send, nil, v.Chan, v.X)
		h.takesFrame, h.in[1], h.flush = true, h.in[0].Elem(), s.flush
		return h
	case *ssa.UnOp:
		if v.Op == token.ARROW {
			h := s.newHelper(rt.Receive, []reflect.Type{s.erased(v.X.Type()).Elem(), boolType}, v.X)
			h.takesFrame, h.flush = true, s.flushLenAndCap
			return h
		}
	case *ssa.Select:
		return s.selectHelper(v)
	}
	return nil
}

func (s *schedule) selectHelper(v *ssa.Select) *helper {
	h := &helper{takesFrame: true, out: []reflect.Type{intType, boolType}, flush: s.flush}
	var sends []bool
	for _, state := range v.States {
		c := s.erased(state.Chan.Type())
		h.args, h.in, sends = append(h.args, state.Chan), append(h.in, c), append(sends, state.Send != nil)
		if state.Send != nil {
			h.args, h.in = append(h.args, state.Send), append(h.in, c.Elem())
		} else {
			h.out = append(h.out, c.Elem())
		}
	}
	h.body = rt.Select(sends, v.Blocking)
	return h
}

// builtinHelper returns a helper that does what a built-in function does.
func (s *schedule) builtinHelper(name string, c *ssa.CallCommon) *helper {
	h := s.newHelper(nil, each(typesOf(c.Signature().Results()), s.erased), c.Args...)
	h.flush = s.flushLenAndCap
	switch name {
	case "append":
		h.body, h.out = rt.Append, h.in[:1]
	case "copy":
		h.body = rt.Copy
	case "clear":
		h.body = rt.Clear
	case "close":
		h.body = rt.Close
	case "delete":
		h.body, h.in[1] = rt.Delete, h.in[0].Key()
	case "min", "max":
		h.body, h.out = rt.MinMax(name == "max"), h.in[:1]
	case "complex", "real", "imag":
		h.body = rt.Complex(name, h.out[0])
	case "print", "println":
		for _, t := range h.in {
			if t.Kind() == reflect.Struct || t.Kind() == reflect.Array {
				refuse("Go's built-in %s cannot print a struct or an array; use fmt.Println", name)
			}
		}
		h.body = rt.Print(name == "println")
	case "panic":
		h.body = rt.Panic
	case "recover":
		h.body, h.takesFrame = rt.Recover, true
	case "Sizeof", "Alignof": // of a type parameter; others are constants
		n := h.in[0].Size()
		if name == "Alignof" {
			n = uintptr(h.in[0].Align())
		}
		h.body = func([]reflect.Value) []reflect.Value { return []reflect.Value{reflect.ValueOf(n)} }
	case "Add", "Slice", "SliceData", "String", "StringData":
		h.body = rt.Unsafe(name, h.out[0])
	default:
		refuse("unsafe.%s is not available in generic code; use the Offset of a reflect.StructField", name)
	}
	return h
}

// panicBody returns what raises p. It takes p's value or, if state is not nil, what that points to.
// What package ssa finds wrong with an iterator gets the runtime's words.
func panicBody(p *ssa.Panic) (body rtype.Body, state ssa.Value) {
	switch from := p.Block().Preds; p.Block().Comment {
	case "rangefunc.resume.busy":
		const text = "runtime error: range function recovered a loop body panic and did not resume panicking"
		return rt.RuntimeError(text), nil
	case "yield-invalid":
		test := from[0].Instrs[len(from[0].Instrs)-1].(*ssa.If).Cond.(*ssa.BinOp)
		return rt.LateYield, loadedFrom(test.X)
	}
	return rt.Panic, nil
}

// nilReceiver returns the panic of a wrapper that gets a nil pointer, from the arguments of ssa:wrapnilchk.
func nilReceiver(args []ssa.Value) rtype.Body {
	t, m := constant.StringVal(args[1].(*ssa.Const).Value), constant.StringVal(args[2].(*ssa.Const).Value)
	short := types.TypeString(args[0].Type(), func(*types.Package) string { return "" })
	return rt.RuntimeError("value method " + t + "." + m + " called using nil " + short + " pointer")
}

// warnUnread returns a body that takes a frame and the error that s stores.
func warnUnread(s *ssa.Store) rtype.Body { return rt.Warn(s.Pos(), "this error is never read: %v") }

// boxTypes returns the type that a value has in an interface, and that interface.
func (l *Linker) boxTypes(v *ssa.MakeInterface) (reflect.Type, *rt.Interface) {
	real, to := l.real(v.X.Type()), l.iface(v.Type())
	for m := range v.Type().Underlying().(*types.Interface).Methods() {
		if !m.Exported() && !interpreted(m.Pkg()) && real != l.erased(v.X.Type()) {
			refuse("%v has unexported methods, so a type of yours cannot stand for it; pass the embedded value itself", v.Type())
		}
	}
	return real, to
}

// method returns the place of an interface's method in its table, and its type with a one-word receiver.
func (l *Linker) method(c *ssa.CallCommon) (index int, signature reflect.Type) {
	if t := l.erased(c.Value.Type()); t != reflect.TypeFor[opaque]() {
		m, _ := t.MethodByName(c.Method.Name())
		index = m.Index
	} else {
		for m := range c.Value.Type().Underlying().(*types.Interface).Methods() {
			if cmp.Or(rtype.CompareNames(m.Name(), c.Method.Name()), cmp.Compare(m.Id(), c.Method.Id())) < 0 {
				index++
			}
		}
	}
	t := l.erased(c.Method.Type())
	return index, funcOf(slices.AppendSeq([]reflect.Type{pointerType}, t.Ins()), slices.Collect(t.Outs()), false)
}
