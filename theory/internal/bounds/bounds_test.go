package bounds

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/internal/testkit/reference"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/symmetry"
)

func relaxed(name string) *network.Net {
	n := network.New(reference.Lattice(name))
	n.Relax()
	return n
}

// withDeadEnds returns the square lattice with a further site that hangs on each.
func withDeadEnds() *network.Net {
	n := network.New(reference.Lattice("square"))
	n.Sites, n.Weights, n.Bonds = 2, append(n.Weights, network.Even), append(n.Bonds, network.Bond{To: 1, Rate: 1})
	n.Relax()
	return n
}

// A tracer on the neck of a dead end shuts a crowder in. Without symmetry, that makes closed trees of every size.
func TestDeadEndsDoNotHoldTheBoundsApart(t *testing.T) {
	n := withDeadEnds()
	var gaps []float64
	for _, group := range []symmetry.Group{symmetry.Find(n), symmetry.Find(n)[:1]} {
		p := newProblem(n, group, geometry.Vec{1}, network.Rates{Tracer: 0.4, Crowder: 0.6, Odds: 1})
		for p.seed(); p.family.count()*p.family.order < 10_000; p.grow(math.MaxInt32) {
			if err := p.refine(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		gaps = append(gaps, 1-p.lower/p.upper)
	}
	if !(gaps[0] > 0 && gaps[1] > 0 && gaps[1] < 2*gaps[0]) {
		t.Errorf("the gaps with and without symmetry are %v", gaps)
	}
}

// least returns the minimum of the whole squares and where it lies, from a singular value decomposition.
func least(f *form) (float64, []float64) {
	var rows, drives []float64
	f.each(false, func(q *square) {
		row := make([]float64, len(f.leak))
		for _, end := range q.ends {
			row[end.member()] += end.sign() * math.Sqrt(q.weight)
		}
		row[0] = 0
		rows, drives = append(rows, row...), append(drives, -q.drive*math.Sqrt(q.weight))
	})
	var svd mat.SVD
	var x mat.VecDense
	svd.Factorize(mat.NewDense(len(drives), len(f.leak), rows), mat.SVDThin)
	svd.SolveVecTo(&x, mat.NewVecDense(len(drives), drives), svd.Rank(1e-10))
	x.SetVec(0, 0)
	return f.value(false, x.RawVector().Data), x.RawVector().Data
}

// The groups are the whole one, the inversion alone, and none: these give trees with a ground, with a drain and
// with neither.
func TestAnUnfinishedSolveStillGivesALowerBound(t *testing.T) {
	for name, n := range map[string]*network.Net{
		"square": relaxed("square"), "honeycomb": relaxed("honeycomb"), "square with dead ends": withDeadEnds(),
	} {
		rng, all := rand.New(rand.NewPCG(1, 0)), symmetry.Find(n)
		inversion := slices.DeleteFunc(slices.Clone(all), func(op symmetry.Operation) bool {
			return op.Sign(geometry.Vec{1, math.Pi}) == 0
		})
		for _, group := range []symmetry.Group{all, inversion, all[:1]} {
			p := newProblem(n, group, geometry.Vec{1}, network.Rates{Tracer: 0.8, Crowder: 0.2, Odds: 1.5})
			for p.seed(); p.family.count() < 200; p.grow(100) {
				if err := p.refine(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
			f, err := p.gather(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			forest := newForest(f, p.family.sizes)
			want, best := least(f)
			for noise, share := range map[float64]float64{0: 1 - 1e-12, 1e-4: 0.99, 0.01: 0, 1: 0} {
				x := slices.Clone(best)
				for i := range x[1:] {
					x[i+1] += noise * rng.NormFloat64()
				}
				if got := f.certify(forest, x); !(got > share*want && got <= want*(1+1e-13)) {
					t.Errorf("%s with %d symmetries, off by %g: got %v, under %v", name, len(group), noise, got, want)
				}
			}
		}
	}
}

func TestTheLimitOfMemoryKeepsTheBounds(t *testing.T) {
	row := reference.Bounds()[0]
	for memory, widest := range map[int]float64{1000: 1.1, 4e6: 0.01} {
		var s Sum
		s.Add(relaxed(row.Lattice), network.NewRates(row.Gas()), 1, []geometry.Vec{{1}})
		err := s.Narrow(t.Context(), 1e-6, memory, func(float64) {})
		lower, upper := s.Bounds()
		if err == nil || !strings.Contains(err.Error(), "memory") || lower > row.Upper || upper < row.Lower ||
			upper-lower > widest || s.terms[0].keptBytes() > memory {
			t.Errorf("in %d bytes: got [%v, %v] and the error %v", memory, lower, upper, err)
		}
	}
}
