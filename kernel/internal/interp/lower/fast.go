package lower

import (
	"go/token"
	"os"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// FastPathVariable names the environment variable that, set to "off", leaves all
// functions to yaegi. It is read whenever a function is translated.
const FastPathVariable = "TRACERLAB_FASTPATH"

func fastPathIsOff() bool {
	return slices.Contains([]string{"off", "0", "false", "no"}, strings.ToLower(os.Getenv(FastPathVariable)))
}

// An assembler writes one function for the register machine.
type assembler struct {
	schedule
	b *vm.Builder

	labels []vm.Label // by the order of the blocks
	values map[ssa.Value]operand
	tuples map[ssa.Value][]operand
	places map[ssa.Value]place // the addresses that lie in the frame

	// The state within a block.
	now    int // the index of the present instruction
	index  map[ssa.Instruction]int
	stores map[*ssa.Alloc][]int    // the indexes of those that write to each variable
	known  map[*ssa.Global]operand // see loadGlobal
}

// assemble gives code a body for the register machine, or says why it cannot have one.
func (l *Linker) assemble(fn *ssa.Function, code *rt.Code) (miss *rt.Miss) {
	if fastPathIsOff() {
		return &rt.Miss{Reason: FastPathVariable + " was off when it was defined"}
	}
	a := &assembler{values: map[ssa.Value]operand{}, tuples: map[ssa.Value][]operand{}, places: map[ssa.Value]place{}}
	a.schedule = l.newSchedule(fn, code, a.materialize)
	defer func() {
		v := recover()
		if miss, _ = v.(*rt.Miss); miss == nil && v != nil {
			panic(v)
		}
	}()
	code.Defers = defersOrRecovers(fn)
	a.begin()
	for range a.blocks {
		a.labels = append(a.labels, a.b.NewLabel())
	}
	for _, b := range a.blocks {
		a.block(b)
	}
	code.Fast = a.b.Finish()
	return nil
}

// miss leaves the function to yaegi.
func (a *assembler) miss(reason string) {
	name := a.code.Name
	if name == "" {
		name = a.fn.String()
	}
	panic(&rt.Miss{Func: name, Pos: a.pos, Reason: reason})
}

// defersOrRecovers reports whether fn needs a frame of package rt to itself.
func defersOrRecovers(fn *ssa.Function) bool {
	for _, b := range fn.Blocks {
		for _, in := range b.Instrs {
			if call, ok := in.(ssa.CallInstruction); ok && builtinName(call.Common()) == "recover" {
				return true
			}
		}
	}
	return fn.Recover != nil
}

// begin makes the registers of the parameters and results. Where it can, these are the user's variables too.
func (a *assembler) begin() {
	a.b = vm.NewBuilder(vm.Header{
		Name: a.code.Name, Wrapper: isWrapper(a.fn), Hosted: a.code.Defers, TooLarge: a.miss,
		Results:  each(typesOf(a.fn.Signature.Results()), a.erased),
		Params:   each(a.fn.Params, func(p *ssa.Parameter) reflect.Type { return a.erased(p.Type()) }),
		Captured: each(a.fn.FreeVars, func(v *ssa.FreeVar) reflect.Type { return a.erased(v.Type()) }),
	})
	for i, v := range a.fn.FreeVars {
		a.values[v] = operand{Var: a.b.Captured[i]}
	}
	for i, p := range a.fn.Params {
		a.values[p] = operand{Var: a.b.Params[i]}
		if variable := a.variableOf(p); variable != nil {
			a.places[variable] = placeOf(a.b.Params[i])
		}
	}
	for i, v := range a.b.Results {
		variable := a.resultVariable(i)
		if _, taken := a.places[variable]; variable != nil && !taken {
			a.places[variable] = placeOf(v)
		}
	}
}

// resultVariable returns the local variable that every return reads for result i, if there is one.
func (a *assembler) resultVariable(i int) (variable *ssa.Alloc) {
	for _, b := range a.blocks {
		if ret, ok := b.Instrs[len(b.Instrs)-1].(*ssa.Return); ok {
			read, _ := loadedFrom(ret.Results[i]).(*ssa.Alloc)
			if read == nil || read.Heap || variable != nil && read != variable {
				return nil
			}
			variable = read
		}
	}
	return variable
}

func (a *assembler) block(b *ssa.BasicBlock) {
	a.b.Mark(a.labels[a.order[b]])
	instrs := a.enter(b)
	a.index, a.stores = make(map[ssa.Instruction]int, len(instrs)), map[*ssa.Alloc][]int{}
	a.known = map[*ssa.Global]operand{}
	for i, in := range instrs {
		a.index[in] = i
		if s, ok := in.(*ssa.Store); ok {
			a.stores[rootOf(s.Addr)] = append(a.stores[rootOf(s.Addr)], i)
		}
	}
	for i, in := range instrs {
		a.now = i
		a.b.ReleaseTemps()
		a.notePos(in.Pos())
		a.instruction(in)
	}
}

func (a *assembler) instruction(in ssa.Instruction) {
	switch in := in.(type) {
	case *ssa.Phi, *ssa.Extract, *ssa.DebugRef:
	case *ssa.Jump:
		a.flush()
		a.jump(in.Block(), in.Block().Succs[0])
	case *ssa.If:
		a.branch(in)
	case *ssa.Return:
		results := each(in.Results, a.use)
		a.flush()
		a.b.Return(each(results, func(x operand) vm.Reg { return x.Reg })...)
	case *ssa.Alloc:
		a.allocate(in)
	case *ssa.Store:
		a.store(in)
	case *ssa.MapUpdate:
		a.update(in)
	case *ssa.Call:
		if isLenOrCap(in) {
			a.postpone(in)
		} else {
			a.define(in, a.call(in))
		}
	case *ssa.Go:
		a.deferCall(rt.Go, nil, in)
	case *ssa.Defer:
		a.deferCall(rt.Defer, in.DeferStack, in)
	case *ssa.RunDefers:
		if a.fn.Recover != nil {
			a.flush()
			a.at(token.NoPos)
			a.callBody(rt.RunDefers, nil, a.frame())
		}
	case *ssa.Panic:
		a.panic(in)
	case *ssa.Send:
		a.callHelper(a.helperFor(in), in.Pos())
	case ssa.Value:
		if appended(in) != nil {
			return
		}
		if results := a.evaluate(in); results != nil {
			a.define(in, results)
		} else {
			a.postpone(in)
		}
	default:
		a.miss("it has an instruction that the fast path does not know")
	}
}

// at gives the next instructions a position for their panics: pos, or else the latest known.
func (a *assembler) at(pos token.Pos) {
	if a.b.Pos = pos; !pos.IsValid() {
		a.b.Pos = a.pos
	}
}

// branch writes an if. Its conditional jump takes an edge that sets no phi, and if it can, not that to the next block.
func (a *assembler) branch(in *ssa.If) {
	test := a.condition(in.Cond)
	a.flush()
	from := in.Block()
	taken, other := from.Succs[0], from.Succs[1]
	if hasPhi(taken) || !hasPhi(other) && a.order[taken] == a.order[from]+1 {
		taken, other, test.op = other, taken, test.op.Negated()
	}
	if !hasPhi(taken) {
		a.at(firstPos(taken))
		a.b.Branch(test.op, test.x, test.y, a.labels[a.order[taken]])
		a.jump(from, other)
		return
	}
	edge := a.b.NewLabel()
	a.b.Branch(test.op, test.x, test.y, edge)
	a.jump(from, other)
	a.b.Mark(edge)
	a.jump(from, taken)
}

func hasPhi(b *ssa.BasicBlock) bool {
	_, ok := b.Instrs[0].(*ssa.Phi)
	return ok
}

// jump passes control along an edge. In the naive form of package ssa, no phi of a block reads another.
func (a *assembler) jump(from, to *ssa.BasicBlock) {
	for _, in := range to.Instrs {
		phi, ok := in.(*ssa.Phi)
		if !ok {
			break
		}
		x := a.use(phi.Edges[slices.Index(to.Preds, from)])
		a.b.Move(a.use(phi).Reg, x.Reg, x.Type)
	}
	a.at(firstPos(to))
	a.b.Jump(a.labels[a.order[to]])
}

func (a *assembler) panic(p *ssa.Panic) {
	body, state := panicBody(p)
	x := a.use(p.X)
	a.flush()
	if state != nil {
		x = a.load(a.place(state))
	}
	a.at(p.Pos())
	a.callBody(body, nil, x)
}
