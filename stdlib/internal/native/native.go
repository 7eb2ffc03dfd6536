// Package native does in compiled code the heavy or privileged work of the
// generic functions that cells run interpreted. It is bundled, but not listed.
package native

import (
	"hash/maphash"
	"iter"
	"sync"
)

// Pull is [iter.Pull] for a sequence that leaves each value in a variable of its own.
func Pull(seq func(yield func() bool)) (next func() bool, stop func()) {
	cut := false // seq was ended with the cell that started it, and so not at its end
	pull, stop := iter.Pull(func(yield func(struct{}) bool) {
		returned := false
		defer func() {
			if v := recover(); v != nil {
				panic(v)
			}
			cut = !returned
		}()
		seq(func() bool { return yield(struct{}{}) })
		returned = true
	})
	return func() bool {
		if cut {
			panic("this iterator was stopped with the cell that made it; call iter.Pull again")
		}
		_, ok := pull()
		return ok
	}, stop
}

// Once returns a function that calls f the first time only. If f panics, every
// call panics with the same value.
func Once(f func()) func() {
	once := sync.OnceValue(func() struct{} {
		f()
		return struct{}{}
	})
	return func() { once() }
}

// Hash is [maphash.Comparable] for a value of any comparable type.
func Hash(seed maphash.Seed, v any) uint64 { return maphash.Comparable(seed, v) }

// WriteHash is [maphash.WriteComparable] for a value of any comparable type.
func WriteHash(h *maphash.Hash, v any) { maphash.WriteComparable(h, v) }

var interned sync.Map

// Intern returns the first pointer that was given with an equal type and value.
func Intern(typ, value, pointer any) any {
	first, _ := interned.LoadOrStore([2]any{typ, value}, pointer)
	return first
}
