package lower

import (
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// An operand is a value in a register. That may be a variable's own, so the
// operand must be used before anything is stored, or else be materialized.
type operand struct {
	vm.Var
	wide  bool      // an integer of fewer than 8 bytes has been extended to its whole word
	temp  bool      // the register is from Builder.Temp, and nothing else refers to it
	fixed bool      // nothing writes to the register again while the value is of use
	owner ssa.Value // the register was made for this value alone
}

// as gives x another type of the same layout.
func (x operand) as(t reflect.Type) operand {
	x.Type = t
	return x
}

func varsOf(list []operand) []vm.Var { return each(list, func(x operand) vm.Var { return x.Var }) }

func (a *assembler) temp(t reflect.Type) operand {
	return operand{Var: vm.Var{Reg: a.b.Temp(t), Type: t}, temp: true}
}

func (a *assembler) local(t reflect.Type) operand {
	return operand{Var: vm.Var{Reg: a.b.Local(t), Type: t}}
}

func (a *assembler) literal(v reflect.Value) operand {
	return operand{Var: vm.Var{Reg: a.b.Constant(v), Type: v.Type()}, wide: true, fixed: true}
}

// frame returns the frame of package rt in which the function runs.
func (a *assembler) frame() operand {
	x := a.temp(frameType)
	a.b.Step(vm.Host(x.Reg), false)
	return x
}

// use returns the value of v.
func (a *assembler) use(v ssa.Value) operand {
	if x, ok := a.values[v]; ok {
		if variable, ok := v.(*ssa.Alloc); ok {
			delete(a.fresh, variable)
		}
		return x
	}
	t := a.erased(v.Type())
	switch v := v.(type) {
	case *ssa.Const:
		if v.Value == nil {
			return operand{Var: vm.Var{Reg: a.b.Zero(t), Type: t}, wide: true}
		}
		return a.literal(a.constantValue(v))
	case *ssa.Function:
		return a.literal(a.function(v).value).as(t)
	case *ssa.Global:
		return a.literal(a.global(v)).as(t)
	case *ssa.Phi:
		a.values[v] = a.local(t)
		return a.values[v]
	case *ssa.Extract:
		return a.tuples[v.Tuple][v.Index].as(t)
	case *ssa.Alloc, *ssa.FieldAddr, *ssa.IndexAddr:
		return a.address(a.place(v)).as(t)
	}
	a.take(v)
	a.notePos(v.Pos())
	return a.compute(v).as(t)
}

// widen extends an integer or a boolean to its whole word.
func (a *assembler) widen(x operand) operand {
	if x.wide || x.Type.Size() == intType.Size() {
		return x
	}
	wide := a.temp(x.Type)
	a.b.Load(wide.Reg, vm.PlaceOf(x.Reg), x.Type)
	wide.wide = true
	return wide
}

// integer returns a register that holds v, a length or an index of any integer type, as an int.
func (a *assembler) integer(v ssa.Value) vm.Reg { return a.widen(a.use(v)).Reg }

// define gives v the results of its instruction, which are in registers that nothing else writes.
func (a *assembler) define(v ssa.Value, results []operand) {
	for i := range results {
		if results[i].temp {
			a.b.Keep(results[i].Reg)
			results[i].temp, results[i].owner = false, v
		}
	}
	if _, tuple := v.Type().(*types.Tuple); tuple {
		a.tuples[v] = results
	} else if _, iterator := v.(*ssa.Range); iterator {
		a.values[v] = results[0]
	} else {
		a.values[v] = results[0].as(a.erased(v.Type()))
	}
}

// materialize evaluates v now, for later uses.
func (a *assembler) materialize(v ssa.Value) {
	var x operand
	from := loadedFrom(v)
	switch v.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr:
		p := a.place(v)
		if _, inFrame := p.Register(); inFrame {
			a.places[v] = p
			return
		}
		x = a.address(p)
	default:
		if from != nil && len(*v.Referrers()) == 0 { // as of an array whose indexes a loop takes
			a.address(a.place(from))
			return
		}
		x = a.use(v)
	}
	// What is not in a register of its own is copied, unless it is in a variable that will keep it long enough.
	if !x.temp && !x.fixed && (from == nil || !a.unchanged(rootOf(from), a.now, v)) {
		x = a.copyOf(x)
	}
	a.define(v, []operand{x})
}

func (a *assembler) copyOf(x operand) operand {
	own := a.temp(x.Type)
	a.b.Move(own.Reg, x.Reg, x.Type)
	own.wide = x.wide
	return own
}

// unchanged reports whether a variable in the frame keeps its value from instruction
// first of this block until the last use of v. Only the stores that name it can change it.
func (a *assembler) unchanged(variable *ssa.Alloc, first int, v ssa.Value) bool {
	if _, inFrame := a.places[variable]; !inFrame {
		return false
	}
	stores := a.stores[variable]
	next, _ := slices.BinarySearch(stores, first)
	return !slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool {
		_, phi := user.(*ssa.Phi)
		i, inBlock := a.index[user]
		return phi || !inBlock || next < len(stores) && stores[next] < i
	})
}

// evaluate writes an instruction that cannot be postponed, and returns its results. For any other it returns nil.
func (a *assembler) evaluate(v ssa.Value) []operand {
	switch v := v.(type) {
	case *ssa.MakeSlice:
		return a.makeSlice(v, a.integer(v.Len), a.integer(v.Cap))
	case *ssa.Slice:
		return a.slice(v)
	case *ssa.Lookup:
		if v.CommaOk {
			elem, found := a.lookup(v)
			return []operand{a.load(elem), found}
		}
	case *ssa.Range:
		return []operand{{Var: vm.Var{Reg: a.b.Range(a.use(v.X).Var)}}}
	case *ssa.Next:
		state, ok := a.use(v.Iter).Reg, a.temp(boolType)
		if v.IsString {
			offset, char := a.temp(intType), a.temp(reflect.TypeFor[rune]())
			a.b.NextRune(state, ok.Reg, offset.Reg, char.Reg)
			return []operand{ok, offset, char}
		}
		m := a.erased(v.Iter.(*ssa.Range).X.Type())
		key, elem := a.temp(m.Key()), a.temp(m.Elem())
		a.b.NextEntry(state, ok.Reg, key.Var, elem.Var)
		return []operand{ok, key, elem}
	case *ssa.TypeAssert:
		if !v.CommaOk && guardsMethodValue(v) {
			x := a.copyOf(a.use(v.X))
			a.failIfNil(x, v.Pos(), rt.NilDereference)
			return []operand{x}
		}
		if !types.IsInterface(v.AssertedType) {
			h := a.helperFor(v)
			x, results := a.use(v.X), each(h.out, a.temp)
			general := rt.BodyStep(h.body, []vm.Var{x.Var}, varsOf(results))
			a.at(v.Pos())
			a.b.Step(rt.UnboxStep(general, a.real(v.AssertedType), x.Var, varsOf(results)), false)
			return results
		}
	}
	if h := a.helperFor(v.(ssa.Instruction)); h != nil {
		return a.callHelper(h, v.Pos())
	}
	return nil
}

func (a *assembler) makeSlice(v ssa.Value, length, capacity vm.Reg) []operand {
	s := a.temp(a.erased(v.Type()))
	a.at(v.Pos())
	a.b.MakeSlice(s.Var, length, capacity)
	return []operand{s}
}

func (a *assembler) slice(v *ssa.Slice) []operand {
	if array, ok := v.X.(*ssa.Alloc); ok && isMade(array) {
		return a.makeSlice(v, a.integer(v.High), a.b.Int(madeCapacity(array)))
	}
	x, s := a.use(v.X), a.temp(a.erased(v.Type()))
	bounds := vm.Bounds{Low: a.b.Int(0), High: x.Reg + vm.Len, Limit: x.Reg + vm.Len}
	switch x.Type.Kind() {
	case reflect.Slice:
		bounds.Limit = x.Reg + vm.Cap
	case reflect.Pointer:
		a.address(place{Place: vm.Pointee(x.Reg), pos: v.Pos()}) // which panics if it is nil
		bounds.High = a.b.Int(x.Type.Elem().Len())
		bounds.Limit = bounds.High
	}
	bounds.Max = bounds.Limit
	args, given := []vm.Var{x.Var}, [3]bool{}
	for i, bound := range []ssa.Value{v.Low, v.High, v.Max} {
		if given[i] = bound != nil; given[i] {
			n := a.widen(a.use(bound))
			*[]*vm.Reg{&bounds.Low, &bounds.High, &bounds.Max}[i], args = n.Reg, append(args, n.Var)
		}
	}
	a.at(v.Pos())
	a.b.Slice(s.Var, x.Reg, bounds, vm.Reflective(rt.Slice(s.Type, given), args, nil))
	return []operand{s}
}

// lookup returns the element of a map, and whether it is there.
func (a *assembler) lookup(v *ssa.Lookup) (place, operand) {
	m, key, found := a.use(v.X), a.use(v.Index), a.temp(boolType)
	a.at(v.Pos())
	return place{Place: a.b.Lookup(m.Var, key.Reg, found.Reg), typ: m.Type.Elem()}, found
}

func (a *assembler) update(u *ssa.MapUpdate) {
	m, key := a.use(u.Map), a.use(u.Key)
	insert := func() place {
		a.flush()
		a.at(u.Pos())
		return place{Place: a.b.Insert(m.Var, key.Reg), typ: m.Type.Elem()}
	}
	// m[k]++ and the like find the element only once. Those operators cannot panic.
	if sum, ok := u.Value.(*ssa.BinOp); ok && a.isPending(sum) && (sum.Op == token.ADD || sum.Op == token.SUB) {
		if old, ok := sum.X.(*ssa.Lookup); ok && a.isPending(old) && old.X == u.Map && old.Index == u.Key {
			a.take(sum)
			a.take(old)
			a.values[sum.Y] = a.use(sum.Y)
			elem := insert()
			a.values[old] = a.load(elem)
			a.assign(elem, a.use(sum))
			return
		}
	}
	x := a.use(u.Value)
	a.assign(insert(), x)
}
