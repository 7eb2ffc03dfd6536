package lower

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// withLateLiterals moves the stores that fill a composite literal, and those within it,
// behind its last call. So in []int{i, next()}, as with the compiler, i is read after the call.
func withLateLiterals(instrs []ssa.Instruction) (ordered []ssa.Instruction) {
	// Going backward, a literal's last call comes after its last store, and fills in the place kept for it.
	lastCall, place := map[ssa.Value]*ssa.Instruction{}, new(ssa.Instruction)
	behind := map[ssa.Instruction]ssa.Instruction{}
	for _, in := range slices.Backward(instrs) {
		var part ssa.Value // of a literal
		switch in := in.(type) {
		case *ssa.Call:
			*place, place = in, new(ssa.Instruction)
		case *ssa.Store:
			a := rootOf(in.Addr)
			if !isLiteral(a) {
				continue
			}
			if lastCall[a] == nil {
				lastCall[a] = place
			}
			if inner := literalOf(in.Val); inner != nil {
				lastCall[inner], lastCall[in.Val] = lastCall[a], lastCall[a]
			}
			switch in.Val.(type) {
			case *ssa.Const, *ssa.Call: // which read nothing
			default:
				part = a
			}
		case *ssa.UnOp:
			part = in
		}
		if call := lastCall[part]; call != nil && *call != nil {
			behind[in] = *call
		}
	}
	if len(behind) == 0 {
		return instrs
	}
	waiting := map[ssa.Instruction][]ssa.Instruction{}
	for _, in := range instrs {
		if call := behind[in]; call != nil {
			waiting[call] = append(waiting[call], in)
		} else {
			ordered = append(append(ordered, in), waiting[in]...)
		}
	}
	return ordered
}

func isLiteral(a *ssa.Alloc) bool {
	return a != nil && (a.Comment == "complit" || a.Comment == "slicelit")
}

// literalOf returns the memory of the literal that v is, or whose address it is.
func literalOf(v ssa.Value) *ssa.Alloc {
	switch x := v.(type) {
	case *ssa.UnOp:
		if x.Op == token.MUL {
			v = x.X
		}
	case *ssa.Slice:
		v = x.X
	}
	if a, _ := v.(*ssa.Alloc); isLiteral(a) {
		return a
	}
	return nil
}
