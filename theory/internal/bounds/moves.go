package bounds

import (
	"slices"

	"github.com/tracerlab/tracerlab/theory/internal/network"
)

// A move is a jump that changes a member's set. Each move gives one square of the form.
type move struct {
	member  int32
	jump    int32 // among those from the site that is left
	crowder int32 // the index of the set's site that moves, or byTracer
}

const byTracer = -1

// A walker finds the sets of the squares in which a member stands.
type walker struct {
	jumps       [][]network.Bond
	here, there probe
	buffer      []site
}

func newWalker(n *network.Net, f *family) *walker {
	return &walker{jumps: n.Jumps(), here: probe{family: f}, there: probe{family: f}}
}

// The signs with which the four sets of a tracer's square are summed.
var tracerSigns = [4]ref{1, -1, -1, 1}

// tracerSets returns the sets in the square for the tracer's jump j beside the sites of s. Without j's end
// those sites are A, and seen from j's end they are A′. The sets are A with j's end, A′ with j's start, A and A′.
// The result is good until the next call.
func (w *walker) tracerSets(s set, j *network.Bond) [4]set {
	end := site{}.after(j)
	seen := func(s site) site { return site{s.x - end.x, s.y - end.y, s.z - end.z, s.index} }
	b := w.buffer[:0]
	for _, x := range s.sites {
		if x != end {
			b = append(b, x)
		}
	}
	n := len(b)
	b = append(b, end)
	for _, x := range b[:n] {
		b = append(b, seen(x))
	}
	b = append(b, seen(site{index: j.From}))
	w.buffer = b
	return [4]set{{j.From, b[:n+1]}, {j.To, b[n+1:]}, {j.From, b[:n]}, {j.To, b[n+1:][:n]}}
}

// tracerSquare looks up the sets of tracerSets, with their signs, and returns the size of the first.
func (w *walker) tracerSquare(s set, j *network.Bond) (found [4]match, size int) {
	sets := w.tracerSets(s, j)
	size = len(sets[0].sites)
	for side, p := range [2]*probe{&w.here, &w.there} {
		p.start(sets[side+2], -1)
		found[side], found[side+2] = p.findWith(sets[side].sites[size-1]), p.find()
	}
	for i, sign := range tracerSigns {
		found[i].ref *= sign
	}
	return found, size
}

// crowderMoves visits the moves of a member's sites to free ones, with the sets that they lead to.
func (w *walker) crowderMoves(member int32, visit func(m move, rate float64, to match)) {
	s := w.here.family.set(member)
	for i, x := range s.sites {
		w.here.start(s, i)
		for k := range w.jumps[x.index] {
			j := &w.jumps[x.index][k]
			if to := x.after(j); to != (site{index: s.tracer}) && !slices.Contains(s.sites, to) {
				visit(move{member, int32(k), int32(i)}, j.Rate, w.here.findWith(to))
			}
		}
	}
}

// setOf returns a set of a move's square: the one that a crowder's move leads to, or the given one of
// tracerSets. It is good until the next call.
func (w *walker) setOf(m move, which int) set {
	s := w.here.family.set(m.member)
	if m.crowder == byTracer {
		return w.tracerSets(s, &w.jumps[s.tracer][m.jump])[which]
	}
	w.buffer = append(w.buffer[:0], s.sites...)
	x := &w.buffer[m.crowder]
	*x = x.after(&w.jumps[x.index][m.jump])
	return set{s.tracer, w.buffer}
}
