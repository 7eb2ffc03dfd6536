package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/multigrid"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/symmetry"
)

// A problem is the form of one network along one direction, in units of r_T(1−c) per site.
//
// The coefficient of a set of k sites is kept times κ^k. Then every square is a plain sum with signs, and the
// concentration stands in the weights alone.
type problem struct {
	net       *network.Net
	direction geometry.Vec
	slowness  float64   // r_C / r_T(1−c)
	levels    []float64 // κ^−2k / sites, for each size k that a set may have

	family *family
	*walker
	frontier queue[single]
	reached  map[int32]bool // the members that reach has come to

	lower, upper float64   // the best bounds so far
	solution     []float64 // the latest of the upper problem
	wanted       ranking   // from the latest round
	squares      int       // in the latest round
}

const (
	// mostSites in a set leaves a flow over 30 bits. At r = 0.05 the limit of memory is met at about 12.
	mostSites = 24

	// widestWeight keeps the products of weights and rates within a float64.
	widestWeight = 1e150

	// firstSingles is the number of single sites at the start, for each site of the cell: a few shells.
	firstSingles = 32
)

func newProblem(n *network.Net, group symmetry.Group, direction geometry.Vec, r network.Rates) *problem {
	p := &problem{net: n, direction: direction, slowness: r.Crowder / r.Tracer, reached: map[int32]bool{}}
	for w := 1 / float64(n.Sites); len(p.levels) <= mostSites && max(w, 1/w) < widestWeight; w /= r.Odds {
		p.levels = append(p.levels, w)
	}
	p.family = newFamily(n, group, direction)
	p.walker = newWalker(n, p.family)
	_, p.upper = p.widen(0, geometry.Dot(n.Free.Apply(direction), direction)) // the mean field
	return p
}

// seed admits the sets that the tracer's own squares need, and the nearest single sites.
func (p *problem) seed() {
	for i, jumps := range p.jumps {
		p.here.admit(set{tracer: i})
		for _, j := range jumps {
			p.here.admit(set{i, []site{site{}.after(&j)}})
		}
		p.surround(0, single{i, site{index: i}})
	}
	for len(p.reached) < firstSingles*p.net.Sites && len(p.frontier) > 0 {
		p.reach()
	}
}

// An unfinished solve may widen the gap between the bounds by this share of it.
const solveLoss = 0.02

// The solver is started at most mostTries times in a round, each time with a stricter goal. Its mostSteps are
// several times what any built-in lattice needs.
const mostTries, mostSteps = 4, 200

// refine solves both problems for the family as it is, and ranks the missing sets. If ctx ends, it keeps
// the bounds that it has proved by then.
func (p *problem) refine(ctx context.Context) error {
	f, err := p.gather(ctx)
	if err != nil {
		return err
	}
	p.squares = f.count()
	p.solution = append(p.solution, make([]float64, p.family.count()-len(p.solution))...)
	err = p.minimise(ctx, f, true, p.solution, func() (loss float64) {
		before := p.upper
		_, upper := p.widen(0, f.value(true, p.solution))
		p.upper = min(p.upper, upper)
		return (before - p.upper) * solveLoss // the goal was set by a gap that was this much wider
	})
	if err != nil {
		return err
	}
	forest, x := newForest(f, p.family.sizes), slices.Clone(p.solution)
	if p.slowness > 0 { // among frozen crowders no finite family gives a lower bound over 0
		err = p.minimise(ctx, f, false, x, func() (loss float64) {
			proved := f.certify(forest, x)
			lower, _ := p.widen(proved, 0)
			p.lower = max(p.lower, lower)
			return f.value(false, x) - proved
		})
	}
	if err != nil {
		return err
	}
	p.wanted, err = p.rank(ctx, f, x)
	return err
}

// minimise moves x towards the minimum of all the squares or of the whole ones, until accept reports a small loss.
func (p *problem) minimise(ctx context.Context, f *form, all bool, x []float64, accept func() (loss float64)) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	solver := multigrid.New(f.matrix(all, p.net.Slowest()), p.family.sizes)
	// The solver judges its error by the fast bonds, and so may overlook as much as slow ones are softer.
	goal := solveLoss * (p.upper - p.lower) / 20 * p.net.Slowest()
	if !all {
		goal /= 100 // about what the detours of a forest multiply the error by
	}
	for range mostTries {
		finished := solver.Solve(ctx, x, f.descent(all, x), goal, mostSteps)
		if loss := accept(); !finished || !(loss > solveLoss*(p.upper-p.lower)) {
			break
		}
		goal /= 30
	}
	return ctx.Err()
}

const epsilon = 0x1p-52

// widen moves bounds that were computed outwards, by all that rounding can have done.
//
// The minimum is in proportion to the weights and rises with each, so their relative errors carry over: 1e-12
// for each symmetry that was taken as exact, far less for a rounding, and epsilon for each term of a sum. Its
// root is the distance of the drives from a subspace, so errors of the steps and the direction add to that.
func (p *problem) widen(lower, upper float64) (float64, float64) {
	relative := 1e-9 + epsilon*float64(p.squares+p.family.count())
	var size float64
	for _, b := range p.net.Bonds {
		size += b.Rate * (1 + geometry.Dot(b.Step, b.Step)) / float64(p.net.Sites)
	}
	slack := 100 * symmetry.StepTolerance * geometry.Norm(p.direction) * math.Sqrt(size)
	low, high := max(0, math.Sqrt(lower)-slack), math.Sqrt(upper)+slack
	return low * low * (1 - relative), high * high * (1 + relative)
}

// The memory that a member takes for good, and that a square takes during a round, with the garbage that Go
// leaves. BenchmarkLimitOfBounds measures what they add up to.
const memberBytes, squareBytes = 500, 200

func (p *problem) keptBytes() int { return memberBytes * p.family.count() }

// roundBytes returns the memory of a round. Before the first it is an upper estimate.
func (p *problem) roundBytes() int {
	if p.squares > 0 {
		return squareBytes * p.squares
	}
	most := len(slices.MaxFunc(p.jumps, func(a, b []network.Bond) int { return len(a) - len(b) }))
	return squareBytes * (2*len(p.net.Bonds) + firstSingles*p.net.Sites) * 2 * most
}
