package lower

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// A schedule decides when the instructions of a function are evaluated, for
// yaegi and for the fast path alike.
//
// An instruction that only reads, and has one use in its block, stays pending
// until that use. This rebuilds expressions, which both run faster than a
// statement for each operator. It also gives the compiler's order where the
// language leaves it open: in "return x, f()", x is read after the call.
type schedule struct {
	*Linker
	fn   *ssa.Function
	code *rt.Code

	blocks []*ssa.BasicBlock // those that are reachable, in reverse postorder: only a loop jumps backward
	order  map[*ssa.BasicBlock]int
	looped map[*ssa.BasicBlock]bool // may run more than once in a call
	unread map[*ssa.Store]bool

	evaluateNow func(ssa.Value) // and keep the value for its uses

	// The state within a block.
	pending []ssa.Value
	fresh   map[*ssa.Alloc]bool // nothing has read them or their address yet
}

func (l *Linker) newSchedule(fn *ssa.Function, code *rt.Code, evaluateNow func(ssa.Value)) schedule {
	s := schedule{Linker: l, fn: fn, code: code, evaluateNow: evaluateNow}
	if l.WarnUnread && inMain(fn) {
		s.unread = unreadErrors(fn)
	}
	s.orderBlocks()
	return s
}

func (s *schedule) orderBlocks() {
	s.order, s.looped = map[*ssa.BasicBlock]int{}, map[*ssa.BasicBlock]bool{}
	var visit func(b *ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if _, seen := s.order[b]; !seen {
			s.order[b] = 0
			for _, next := range slices.Backward(b.Succs) {
				visit(next)
			}
			s.blocks = append(s.blocks, b)
		}
	}
	visit(s.fn.Blocks[0])
	slices.Reverse(s.blocks)
	for i, b := range s.blocks {
		s.order[b] = i
	}
	for i, b := range s.blocks {
		for _, next := range b.Succs {
			for k := s.order[next]; k <= i; k++ {
				s.looped[s.blocks[k]] = true
			}
		}
	}
}

// enter starts a block, and returns its instructions in the order in which to take them.
func (s *schedule) enter(b *ssa.BasicBlock) []ssa.Instruction {
	s.fresh = map[*ssa.Alloc]bool{}
	return withLateLiterals(b.Instrs)
}

// notePos records how far the translation has got in the user's code.
func (s *schedule) notePos(pos token.Pos) {
	if pos.IsValid() && s.code.Name != "" {
		s.pos = pos
	}
}

func (s *schedule) sameLine(a, b token.Pos) bool {
	f := s.prog.Fset.File(a)
	return a == b || f != nil && f == s.prog.Fset.File(b) && f.Line(a) == f.Line(b)
}

// variableOf returns the local variable that a parameter is copied to, if the parameter itself can serve as that.
func (s *schedule) variableOf(p *ssa.Parameter) *ssa.Alloc {
	if uses := *p.Referrers(); len(uses) == 1 {
		if store, ok := uses[0].(*ssa.Store); ok && store.Val == p {
			if a, ok := store.Addr.(*ssa.Alloc); ok && a.Pos() == p.Pos() && !a.Heap && !s.looped[a.Block()] {
				return a
			}
		}
	}
	return nil
}

// postpone takes an instruction that only reads.
func (s *schedule) postpone(v ssa.Value) {
	if load, ok := v.(*ssa.UnOp); ok {
		delete(s.fresh, rootOf(load.X))
	}
	uses := *v.Referrers()
	if len(uses) == 1 && uses[0].Block() == v.(ssa.Instruction).Block() && !needsEarly(uses[0], v) {
		s.pending = append(s.pending, v)
	} else {
		s.evaluateNow(v)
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

func (s *schedule) isPending(v ssa.Value) bool { return slices.Contains(s.pending, v) }

// take removes v from the pending values.
func (s *schedule) take(v ssa.Value) {
	if i := slices.Index(s.pending, v); i >= 0 {
		s.pending = slices.Delete(s.pending, i, i+1)
	}
}

// flush evaluates all pending values, before something writes to memory.
func (s *schedule) flush() {
	for len(s.pending) > 0 {
		s.evaluateNow(s.pending[0])
	}
}

// flushLenAndCap evaluates the pending calls of len and cap, which keep their order among calls.
func (s *schedule) flushLenAndCap() {
	for i := slices.IndexFunc(s.pending, isLenOrCap); i >= 0; i = slices.IndexFunc(s.pending, isLenOrCap) {
		s.evaluateNow(s.pending[i])
	}
}
