package lower

import (
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// builtin writes a call of a built-in function that needs no helper. For any other it returns nil.
func (a *assembler) builtin(name string, in *ssa.Call) []operand {
	args := in.Call.Args
	switch name {
	case "ssa:deferstack": // called once the results have been declared
		if stack := (*in.Referrers())[0].(*ssa.Store).Addr; isUnusedDeferStack(stack) {
			return []operand{{}}
		}
		if results := resultVariables(a.fn); len(results) > 0 {
			a.callBody(rt.Results, nil, slices.Insert(each(results, a.use), 0, a.frame())...)
		}
		return []operand{a.frame()}
	case "ssa:wrapnilchk":
		p := a.use(args[0]) // a parameter, which a wrapper never changes
		a.failIfNil(p, in.Pos(), nilReceiver(args))
		return []operand{p}
	case "append":
		if array := appended(args[1]); array != nil {
			s, longer, elem := a.use(args[0]), a.temp(a.erased(in.Type())), a.place(array)
			a.beforeWrite(in)
			elem.typ = longer.Type.Elem()
			x := a.load(elem)
			a.assign(place{Place: a.b.Extend(longer.Var, s.Reg), typ: elem.typ}, x)
			return []operand{longer}
		}
		if a.erased(args[1].Type()).Kind() == reflect.Slice {
			s, more, longer := a.use(args[0]), a.use(args[1]), a.temp(a.erased(in.Type()))
			a.beforeWrite(in)
			a.b.Append(longer.Var, s.Reg, more.Reg)
			return []operand{longer}
		}
	case "copy":
		if a.erased(args[1].Type()).Kind() == reflect.Slice {
			to, from, count := a.use(args[0]), a.use(args[1]), a.temp(intType)
			a.beforeWrite(in)
			a.b.CopyElements(count.Reg, to.Reg, from.Reg, to.Type)
			return []operand{count}
		}
	case "delete":
		m, key := a.use(args[0]), a.use(args[1])
		a.beforeWrite(in)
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
