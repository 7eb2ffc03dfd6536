package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// unreadErrors returns the assignments of a call's error to a variable that no
// path reads before it is assigned again or the function ends.
func unreadErrors(fn *ssa.Function) map[*ssa.Store]bool {
	unread := map[*ssa.Store]bool{}
	for _, b := range fn.Blocks {
		for i, in := range b.Instrs {
			if s, ok := in.(*ssa.Store); ok && isCallError(s.Val) && private(s.Addr, fn) {
				unread[s] = !readAfter(s.Addr, b, i+1, map[*ssa.BasicBlock]bool{})
			}
		}
	}
	return unread
}

func isCallError(v ssa.Value) bool {
	if !types.Identical(v.Type(), types.Universe.Lookup("error").Type()) {
		return false
	}
	if x, ok := v.(*ssa.Extract); ok {
		v = x.Tuple
	}
	call, ok := v.(*ssa.Call)
	if ok && call.Call.StaticCallee() != nil { // making an error is no failure
		name := call.Call.StaticCallee().String()
		return name != "errors.New" && name != "fmt.Errorf" && name != "errors.Join"
	}
	return ok
}

// private reports whether v is a variable that only fn loads and stores.
// A variable of the session counts if no other function of this cell uses it.
func private(v ssa.Value, fn *ssa.Function) bool {
	_, local := v.(*ssa.Alloc)
	if _, global := v.(*ssa.Global); !local && (!global || fn.Name() != Hidden+"cell") {
		return false
	}
	var escapes func(f *ssa.Function) bool
	escapes = func(f *ssa.Function) bool {
		for _, b := range f.Blocks {
			for _, in := range b.Instrs {
				_, load := in.(*ssa.UnOp)
				store, _ := in.(*ssa.Store)
				if uses(in, v) && (f != fn || !load && (store == nil || store.Val == v)) {
					return true
				}
			}
		}
		return slices.ContainsFunc(f.AnonFuncs, escapes)
	}
	if local {
		return !escapes(fn)
	}
	for _, m := range fn.Pkg.Members {
		if f, ok := m.(*ssa.Function); ok && escapes(f) {
			return false
		}
	}
	return true
}

func uses(in ssa.Instruction, v ssa.Value) bool {
	return slices.ContainsFunc(in.Operands(nil), func(op *ssa.Value) bool { return *op == v })
}

func readAfter(v ssa.Value, b *ssa.BasicBlock, start int, seen map[*ssa.BasicBlock]bool) bool {
	for _, in := range b.Instrs[start:] {
		if _, load := in.(*ssa.UnOp); uses(in, v) {
			return load
		}
	}
	return slices.ContainsFunc(b.Succs, func(next *ssa.BasicBlock) bool {
		if seen[next] {
			return false
		}
		seen[next] = true
		return readAfter(v, next, 0, seen)
	})
}
