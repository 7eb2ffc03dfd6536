package bounds

// scramble is the last step of the generator SplitMix64, in which each bit affects all the others.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// A table maps hashes to values, and holds the zero value for all others. Unlike a Go map it does not hash
// its keys again, and lists its entries in the same order in every run.
type table[T any] struct {
	entries []entry[T] // a power of two, at most half of them in use
	used    int
}

type entry[T any] struct {
	key   uint64 // odd if the entry is in use
	value T
}

func (t *table[T]) find(hash uint64) *entry[T] {
	mask := uint64(len(t.entries) - 1)
	for i := hash >> 1; ; i++ { // the high bits of a least hash are mostly 0
		if e := &t.entries[i&mask]; e.key == hash|1 || e.key == 0 {
			return e
		}
	}
}

func (t *table[T]) get(hash uint64) (value T) {
	if t.used == 0 {
		return value
	}
	return t.find(hash).value
}

// at returns the place of a value, which is good until the next call.
func (t *table[T]) at(hash uint64) *T {
	if 2*t.used >= len(t.entries) {
		old := t.entries
		t.entries = make([]entry[T], max(2*len(old), 64))
		for _, e := range old {
			if e.key != 0 {
				*t.find(e.key) = e
			}
		}
	}
	e := t.find(hash)
	if e.key == 0 {
		e.key = hash | 1
		t.used++
	}
	return &e.value
}
