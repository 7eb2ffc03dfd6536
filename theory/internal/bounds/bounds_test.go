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
	rng := rand.New(rand.NewPCG(1, 0))
	for _, name := range []string{"square", "honeycomb"} {
		n := relaxed(name)
		all := symmetry.Find(n)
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
			for noise, share := range map[float64]float64{0: 1 - 1e-12, 1e-4: 0.99, 0.01: 0.01, 1: 0} {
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
