// Package maphash shadows the generic part of Go's package hash/maphash.
package maphash

import (
	"hash/maphash"

	"github.com/tracerlab/tracerlab/stdlib/internal/native"
)

func Comparable[T comparable](seed maphash.Seed, v T) uint64 { return native.Hash(seed, v) }

func WriteComparable[T comparable](h *maphash.Hash, x T) { native.WriteHash(h, x) }
