package lower

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// These functions recognise what package ssa has made of some parts of the language.

// builtinName returns the name of the built-in function that c calls, if it calls one.
func builtinName(c *ssa.CallCommon) string {
	if b, ok := c.Value.(*ssa.Builtin); ok {
		return b.Name()
	}
	return ""
}

func isLenOrCap(v ssa.Value) bool {
	c, ok := v.(*ssa.Call)
	return ok && (builtinName(c.Common()) == "len" || builtinName(c.Common()) == "cap")
}

// loadedFrom returns p if v is *p, and else nil.
func loadedFrom(v ssa.Value) ssa.Value {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL {
		return load.X
	}
	return nil
}

func firstPos(b *ssa.BasicBlock) token.Pos {
	for _, in := range b.Instrs {
		if in.Pos().IsValid() {
			return in.Pos()
		}
	}
	return token.NoPos
}

// maxLocal is the size of the largest variable that a call allocates whether or not it gets to it.
const maxLocal = 4 << 10

// isMade reports whether a is the array of a make with a constant size.
func isMade(a *ssa.Alloc) bool {
	if uses := *a.Referrers(); a.Comment == "makeslice" && len(uses) == 1 {
		slice, ok := uses[0].(*ssa.Slice)
		return ok && slice.Pos() == a.Pos()
	}
	return false
}

// madeCapacity returns the size of such a make.
func madeCapacity(a *ssa.Alloc) int {
	return int(a.Type().(*types.Pointer).Elem().(*types.Array).Len())
}

func isUnusedDeferStack(v ssa.Value) bool {
	a, ok := v.(*ssa.Alloc)
	return ok && a.Comment == "defer$stack" && len(*a.Referrers()) == 1
}

// storedFirst reports whether the first use of a sets all of it.
func storedFirst(a *ssa.Alloc) bool {
	instrs := a.Block().Instrs
	for _, in := range instrs[slices.Index(instrs, ssa.Instruction(a))+1:] {
		if slices.Contains(*a.Referrers(), in) {
			store, ok := in.(*ssa.Store)
			return ok && store.Val != a
		}
	}
	return false
}

// rootOf returns the variable of which the address v is a part, if it is known.
func rootOf(v ssa.Value) *ssa.Alloc {
	switch v := v.(type) {
	case *ssa.Alloc:
		return v
	case *ssa.FieldAddr:
		return rootOf(v.X)
	case *ssa.IndexAddr:
		return rootOf(v.X)
	}
	return nil
}

// guardsMethodValue reports whether v is how package ssa checks that the i of a method value i.M is not nil.
func guardsMethodValue(v *ssa.TypeAssert) bool {
	instrs := v.Block().Instrs
	closure, ok := instrs[slices.Index(instrs, ssa.Instruction(v))+1].(*ssa.MakeClosure)
	return ok && isWrapper(closure.Fn.(*ssa.Function)) && closure.Bindings[0] == v.X
}

// beforeDefer reports whether a defer follows the call, as Unlock follows Lock. No interrupt may part them.
func beforeDefer(call *ssa.Call) bool {
	instrs := call.Block().Instrs
	for _, in := range instrs[slices.Index(instrs, ssa.Instruction(call))+1:] {
		switch in.(type) {
		case *ssa.Defer:
			return true
		case *ssa.Call, *ssa.Store, *ssa.MapUpdate, *ssa.Send, *ssa.Go:
			return false
		}
	}
	return false
}

// appended returns the array under v if v is only the one element that an
// append adds, which then needs neither memory nor a slice.
func appended(v ssa.Value) *ssa.Alloc {
	slice, ok := v.(*ssa.Slice)
	if !ok || len(*slice.Referrers()) != 1 {
		return nil
	}
	a, _ := slice.X.(*ssa.Alloc)
	call, _ := (*slice.Referrers())[0].(*ssa.Call)
	if a == nil || a.Comment != "varargs" || len(*a.Referrers()) != 2 || call == nil {
		return nil
	}
	if builtinName(call.Common()) != "append" || slice.Pos().IsValid() || !types.Identical(call.Type(), slice.Type()) {
		return nil
	}
	return a
}

// isAppended reports whether a is what appended, or a function like it, returns for one of a's uses.
func isAppended(a *ssa.Alloc, appended func(ssa.Value) *ssa.Alloc) bool {
	return slices.ContainsFunc(*a.Referrers(), func(in ssa.Instruction) bool {
		v, _ := in.(ssa.Value)
		return appended(v) == a
	})
}

// resultVariables returns the variables in which a call that has recovered finds its results.
func resultVariables(fn *ssa.Function) (variables []ssa.Value) {
	if fn.Recover == nil {
		return nil
	}
	for _, in := range fn.Recover.Instrs {
		if load, ok := in.(*ssa.UnOp); ok {
			variables = append(variables, load.X)
		}
	}
	return variables
}
