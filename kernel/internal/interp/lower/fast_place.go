package lower

import (
	"go/token"
	"go/types"
	"math"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// A place is a variable, or a part of one.
type place struct {
	vm.Place
	typ   reflect.Type
	whole bool      // it is all of a register, so the rest of its last word is its own too
	pos   token.Pos // of a panic if it lies behind a nil pointer
}

func placeOf(v vm.Var) place { return place{Place: vm.PlaceOf(v.Reg), typ: v.Type, whole: true} }

// register returns p as a register, if instructions can work on it where it is.
func (p place) register() (vm.Reg, bool) {
	r, inFrame := p.Register()
	return r, inFrame && (p.whole || p.typ.Size()%intType.Size() == 0)
}

// place returns the variable that the pointer v points to.
func (a *assembler) place(v ssa.Value) place {
	delete(a.fresh, rootOf(v))
	if p, ok := a.places[v]; ok {
		return p
	}
	if _, evaluated := a.values[v]; !evaluated {
		switch v := v.(type) {
		case *ssa.FieldAddr:
			a.take(v)
			return a.field(a.place(v.X), v.X.Type().Underlying().(*types.Pointer).Elem(), v.Field, v.Pos())
		case *ssa.IndexAddr:
			a.take(v)
			if _, ok := v.X.Type().Underlying().(*types.Pointer); ok {
				return a.element(a.place(v.X), v.Index, v.Pos())
			}
			return a.element(a.holder(v.X), v.Index, v.Pos())
		}
	}
	p := a.use(v)
	return place{Place: vm.Pointee(p.Reg), typ: p.Type.Elem(), pos: a.pos}
}

// holder returns a place that holds the value v. If v has yet to be read, that is where it lies, which saves a copy.
func (a *assembler) holder(v ssa.Value) place {
	if _, evaluated := a.values[v]; !evaluated {
		if p, ok := a.source(v); ok {
			return p
		}
	}
	return placeOf(a.use(v).Var)
}

// source returns the place that v reads, if reading is all that it does.
func (a *assembler) source(v ssa.Value) (p place, ok bool) {
	if !isRead(v) {
		return place{}, false
	}
	a.take(v)
	a.notePos(v.Pos())
	switch v := v.(type) {
	case *ssa.Field:
		p = a.field(a.holder(v.X), v.X.Type(), v.Field, v.Pos())
	case *ssa.Index:
		p = a.element(a.holder(v.X), v.Index, v.Pos())
	case *ssa.Lookup:
		p, _ = a.lookup(v)
	default:
		p = a.place(loadedFrom(v))
	}
	return p, true
}

func isRead(v ssa.Value) bool {
	switch v.(type) {
	case *ssa.Field, *ssa.Index, *ssa.Lookup:
		return true
	}
	return loadedFrom(v) != nil
}

// field returns field i of p, which is a struct of type t.
func (a *assembler) field(p place, t types.Type, i int, pos token.Pos) place {
	f, typ := a.structField(p.typ, t, i)
	return place{Place: p.Plus(int(f.Offset)), typ: typ, pos: pos}
}

// element returns p[index].
func (a *assembler) element(p place, index ssa.Value, pos token.Pos) place {
	elem := place{typ: reflect.TypeFor[byte](), pos: pos}
	if p.typ.Kind() != reflect.String {
		elem.typ = p.typ.Elem()
	}
	if c, ok := index.(*ssa.Const); ok && p.typ.Kind() == reflect.Array && c.Uint64() < uint64(p.typ.Len()) {
		elem.Place = p.Plus(int(c.Int64()) * int(elem.typ.Size()))
		return elem
	}
	i := vm.Index{Unsigned: isUnsigned(a.erased(index.Type()))}
	index, i.Plus = a.splitConstant(index)
	i.Reg = a.integer(index)
	a.at(pos)
	elem.Place = a.b.Element(p.Place, p.typ, i)
	return elem
}

// splitConstant takes an index such as i-1 apart, since the instruction that indexes can add a constant itself.
func (a *assembler) splitConstant(index ssa.Value) (ssa.Value, int32) {
	sum, ok := index.(*ssa.BinOp)
	if !ok || sum.Op != token.ADD && sum.Op != token.SUB || a.erased(sum.Type()) != intType || !a.isPending(sum) {
		return index, 0
	}
	c, ok := sum.Y.(*ssa.Const)
	if !ok || c.Int64() < 0 || c.Int64() > math.MaxInt32 {
		return index, 0
	}
	if a.take(sum); sum.Op == token.SUB {
		return sum.X, -int32(c.Int64())
	}
	return sum.X, int32(c.Int64())
}

func (a *assembler) load(p place) operand {
	if r, ok := p.register(); ok {
		return operand{Var: vm.Var{Reg: r, Type: p.typ}}
	}
	x := a.temp(p.typ)
	a.at(p.pos)
	a.b.Load(x.Reg, p.Place, p.typ)
	x.wide = true
	return x
}

// loadGlobal reads a small variable of a package or of the session, unless this block has it in a register.
// It is read again in each turn of a loop, and written at once, so other code sees no difference.
func (a *assembler) loadGlobal(g *ssa.Global) operand {
	if _, ok := a.known[g]; !ok {
		a.remember(g, a.load(a.place(g)))
	}
	return a.known[g]
}

// remember notes that g has the value x.
func (a *assembler) remember(g *ssa.Global, x operand) {
	if delete(a.known, g); x.temp && x.Type.Size() <= intType.Size() {
		a.b.Keep(x.Reg)
		a.known[g] = operand{Var: x.Var, wide: x.wide, fixed: true}
	}
}

func (a *assembler) address(p place) operand {
	x := a.temp(pointerType)
	a.at(p.pos)
	a.b.Address(x.Reg, p.Place)
	return x
}

func (a *assembler) assign(p place, x operand) {
	r, direct := p.register()
	switch {
	case !direct:
		a.at(p.pos)
		a.b.Store(p.Place, x.Reg, p.typ)
	case !x.temp || !a.b.Redirect(x.Reg, r):
		a.b.Move(r, x.Reg, p.typ)
	}
}

func (a *assembler) store(s *ssa.Store) {
	if isUnusedDeferStack(s.Addr) {
		return
	}
	root := rootOf(s.Addr)
	global, _ := s.Addr.(*ssa.Global)
	var to place
	var fresh bool
	findTarget := func() {
		fresh = a.fresh[root]
		if to = a.place(s.Addr); fresh {
			a.fresh[root] = true // nothing pending can read it
		} else {
			a.flush()
		}
		if _, inFrame := to.Register(); global != nil {
			delete(a.known, global)
		} else if !inFrame { // it may be any of them
			clear(a.known)
		}
	}
	t := a.erased(s.Val.Type())
	if c, ok := s.Val.(*ssa.Const); ok && c.Value == nil {
		findTarget()
		a.clear(to)
		return
	}
	if t.Size() > intType.Size() && isRead(s.Val) && a.isPending(s.Val) { // it need not pass through a register
		from := a.holder(s.Val)
		findTarget()
		a.copy(to, from)
		return
	}
	x := a.use(s.Val)
	if findTarget(); !a.computeInto(to, x, s, fresh) {
		a.assign(to, x)
	}
	if global != nil {
		a.remember(global, x)
	}
	if a.unread[s] {
		a.callBody(warnUnread(s), nil, a.frame(), x)
	}
}

// copy writes to = from. Its one instruction has one position, so a pointer on another line is checked first.
func (a *assembler) copy(to, from place) {
	_, toFrame := to.Register()
	if _, fromFrame := from.Register(); !fromFrame && !toFrame && !a.sameLine(to.pos, from.pos) {
		from.Place = vm.Pointee(a.address(from).Reg)
	}
	if a.at(to.pos); toFrame {
		a.at(from.pos)
	}
	a.b.Copy(to.Place, from.Place, to.typ)
}

// computeInto has the instruction that has just computed x put it in the variable that s
// stores it in, and reports whether it could. Any other uses of the value then read that variable.
func (a *assembler) computeInto(to place, x operand, s *ssa.Store, fresh bool) bool {
	r, direct := to.register()
	if !direct || x.owner != s.Val {
		return false
	}
	if len(*s.Val.Referrers()) > 1 && (fresh || !a.unchanged(rootOf(s.Addr), a.now+1, s.Val)) || !a.b.Redirect(x.Reg, r) {
		return false
	}
	a.values[s.Val] = operand{Var: vm.Var{Reg: r, Type: x.Type}, wide: x.wide}
	return true
}

func (a *assembler) clear(p place) {
	if r, ok := p.register(); ok && p.typ.Size() <= intType.Size() {
		a.b.Move(r, a.b.Zero(p.typ), p.typ)
		return
	}
	a.at(p.pos)
	a.b.Clear(p.Place, p.typ)
}

// allocate makes a variable. Only one whose address goes nowhere can be in the frame, which other calls will use.
func (a *assembler) allocate(v *ssa.Alloc) {
	if isUnusedDeferStack(v) || isMade(v) {
		return
	}
	t := a.erased(v.Type().Underlying().(*types.Pointer).Elem())
	p, shared := a.places[v]
	switch {
	case isAppended(v, appended):
		a.places[v] = placeOf(a.local(t).Var)
	case !shared && (v.Heap || t.Size() > maxLocal):
		a.values[v] = a.local(a.erased(v.Type()))
		a.b.New(a.values[v].Reg, t)
	default:
		if !shared {
			p = placeOf(a.local(t).Var)
			a.places[v] = p
		}
		// A result or a parameter without a name is written before it is read, unless a panic is recovered.
		unnamed := shared && v.Comment == "" && a.fn.Recover == nil
		if !unnamed && !storedFirst(v) && !a.partsStoredFirst(v, t) {
			a.clear(p)
		}
	}
	a.fresh[v] = true
}

// partsStoredFirst reports whether the first uses of v set each of its fields or elements, as a full literal does.
func (a *assembler) partsStoredFirst(v *ssa.Alloc, t reflect.Type) bool {
	parts, uses := 0, *v.Referrers()
	switch t.Kind() {
	case reflect.Struct:
		parts = t.NumField()
	case reflect.Array:
		parts = t.Len()
	}
	if parts == 0 || len(uses) < parts {
		return false
	}
	last := 0
	for i, use := range uses[:parts] {
		part, ok := use.(ssa.Value)
		if !ok || partIndex(part) != i || len(*part.Referrers()) != 1 {
			return false
		}
		s, ok := (*part.Referrers())[0].(*ssa.Store)
		if !ok || s.Addr != part || s.Block() != v.Block() {
			return false
		}
		last = max(last, a.index[s])
	}
	return !slices.ContainsFunc(uses[parts:], func(use ssa.Instruction) bool {
		return use.Block() == v.Block() && a.index[use] < last
	})
}

// partIndex returns the index of the field or element whose address v is, or -1 if that is not known.
func partIndex(v ssa.Value) int {
	switch v := v.(type) {
	case *ssa.FieldAddr:
		return v.Field
	case *ssa.IndexAddr:
		if c, ok := v.Index.(*ssa.Const); ok {
			return int(c.Int64())
		}
	}
	return -1
}
