package bounds

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// A candidate is a missing set, with its part in the gap between the bounds.
type candidate struct {
	score float64
	move  move  // whose square holds it
	which int32 // of that square's sets it is
}

// A ranking says which sets to admit next.
type ranking struct {
	best  []candidate // the best first
	least float64     // the score under which a set is not worth its place
	far   float64     // the part of the gap that lies with missing single sites
}

// These were tuned on the cases of BenchmarkBounds, whose times change little if one is halved or doubled.
const (
	breadth = 4 // at most this many squares are looked at for each set that is wanted
	farGain = 2 // the score of a set, over what it takes off the gap
)

// rank finds the missing sets that matter most, from the solution of the lower problem.
//
// The gap is the sum, over the cut squares, of weight × the upper solution's residual × the lower's. A set's
// score is that sum over its own squares.
func (p *problem) rank(ctx context.Context, f *form, lower []float64) (ranking, error) {
	var best []candidate
	var far, floor float64
	wanted := p.family.count() // a round doubles the family
	score := func(q *square) float64 { return q.weight * math.Abs(q.at(p.solution)*q.at(lower)) }
	product := func(member int) float64 { return math.Abs(p.solution[member] * lower[member]) }
	for i := range f.cut {
		floor += score(&f.cut[i])
	}
	for member, leak := range f.leak {
		if floor += leak * product(member); p.family.sizes[member] == 1 {
			far += leak * product(member)
		}
	}
	floor /= breadth * float64(wanted)

	var candidates table[candidate]
	add := func(to match, score float64, m move, which int) {
		if to.missing {
			c := candidates.at(to.hash)
			*c = candidate{c.score + score, m, int32(which)}
		}
	}
	for i, m := range f.moves {
		if i%4096 == 0 && ctx.Err() != nil {
			return ranking{}, ctx.Err()
		}
		if score := score(&f.cut[i]); score > floor && m.member != 0 {
			s := p.family.set(m.member)
			found, level := p.tracerSquare(s, &p.jumps[s.tracer][m.jump])
			for which := 0; which < len(found) && level < len(p.levels); which++ {
				add(found[which], score, m, which)
			}
		}
	}
	for member, leak := range f.leak {
		if member%4096 == 0 && ctx.Err() != nil {
			return ranking{}, ctx.Err()
		}
		if score := p.crowderWeight(int32(member)) * product(member); leak > 0 && score > floor {
			p.crowderMoves(int32(member), func(m move, rate float64, to match) { add(to, rate*score, m, 0) })
		}
	}
	for _, e := range candidates.entries {
		if e.value.score > floor {
			best = append(best, e.value)
		}
	}
	slices.SortFunc(best, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	if len(best) > wanted {
		best, floor = slices.Clone(best[:wanted]), best[wanted].score
	}
	return ranking{best, floor, far}, nil
}

// grow admits at most room of the sets that are wanted.
func (p *problem) grow(room int) {
	limit, best := p.family.count()+room, p.wanted.best
	// The tracer's disturbance reaches far, and the best candidates would add only one layer of single sites.
	// Their part of the gap falls as 1/number, so take as many as make the last worth as much as any other set.
	singles := float64(len(p.reached))
	goal := min(math.Sqrt(farGain*p.wanted.far*singles/p.wanted.least), 3*singles)
	for float64(len(p.reached)) < goal && len(p.frontier) > 0 && p.family.count() < limit-min(len(best), room/2) {
		p.reach()
	}
	for _, c := range best[:min(len(best), limit-p.family.count())] {
		p.here.admit(p.setOf(c.move, int(c.which)))
	}
}

// A single is the set of one site.
type single struct {
	tracer int
	site   site
}

// reach admits the nearest single site that it has not yet come to. A bond's length is 1/√rate, as a walker
// gets that much less far along slow bonds.
func (p *problem) reach() {
	distance, s := p.frontier.pop()
	member := p.here.admit(set{s.tracer, []site{s.site}})
	if member != 0 && !p.reached[member] {
		p.reached[member] = true
		p.surround(distance, s)
	}
}

// surround puts the neighbours of a single site in the frontier.
func (p *problem) surround(distance float64, s single) {
	for k := range p.jumps[s.site.index] {
		j := &p.jumps[s.site.index][k]
		if next := s.site.after(j); next != (site{index: s.tracer}) {
			p.frontier.push(distance+1/math.Sqrt(j.Rate), single{s.tracer, next})
		}
	}
}
