package zone

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
)

// A spectrum is the Green function of a tracer and a crowder that ignore each
// other, summed over one grid of the Brillouin zone:
//
//	G = Σ_k Σ_{m,n} v v† / (s + a λ_m + b λ_n),
//
// for the tracer in mode m with the rate a, and the crowder in mode n with the
// rate b. Summing anew for every a, b and s would be slow. But each term depends
// on them through one number: λ_n/λ_m at s = 0, and aλ_m + bλ_n otherwise. So the
// terms are spread, with Lagrange's weights, over even levels of its logarithm,
// and G is a short sum over those levels.
type spectrum struct {
	order    int         // of G
	levels   []float64   // the numbers
	matrices [][]float64 // lower triangles, row by row
}

// The numbers of levels in one unit of the logarithm. The first leaves the relative
// error coarseError in G, and the second none beyond rounding.
const (
	coarseLevels = 10
	coarseError  = 5e-9
	fineLevels   = 128
)

// maxLog bounds the logarithm. Only terms of no weight come near it.
const maxLog = 100

// A grid names a spectrum.
type grid struct {
	points geometry.Shift // along each axis; even, so that k = 0 is not one
	timed  bool           // for s ≠ 0
	a, b   float64        // only if timed
	levels float64        // in one unit of the logarithm
	traded bool           // the crowder has the tracer's place, and that matters; see pairRates
}

// first returns the mass, on a site of the given weight, of the particle that has the tracer's place.
func (g grid) first(w network.Weight) float64 {
	if g.traded {
		return w.Crowder
	}
	return w.Tracer
}

// second returns that of the other.
func (g grid) second(w network.Weight) float64 {
	g.traded = !g.traded
	return g.first(w)
}

// The entries of v are these functions of ψ(T, X), the amplitude with the tracer
// on T and the crowder on X. For bond β from T to T', entry 2β is
// √w (ψ(T,T') − ψ(T',T')), and entry 2β+1 the same for its reverse. Then come
// ψ(T,T) − ψ(0,0) for T ≥ 1 and, if timed, ψ(0,0). At s = 0 all are differences,
// so G is finite in any dimension.
func order(n *network.Net, timed bool) int {
	if timed {
		return 2*len(n.Bonds) + n.Sites
	}
	return 2*len(n.Bonds) + n.Sites - 1
}

// An axis holds the nodes of the midpoint rule in u, for k = u − sin u. The nodes
// crowd towards k = 0, where the integrand has its only discontinuity.
type axis struct {
	weights []float64
	phases  [][]complex128 // for each node and bond
}

func newAxis(n *network.Net, k, points int) (x axis) {
	for i := range points {
		u := (float64(i)+0.5)*2*math.Pi/float64(points) - math.Pi
		wave, weight := u-math.Sin(u), 2*math.Pow(math.Sin(u/2), 2)/float64(points)
		if k >= n.Dim {
			weight = 1
		}
		phases := make([]complex128, len(n.Bonds))
		for j, b := range n.Bonds {
			phases[j] = cmplx.Rect(1, wave*float64(b.Shift[k]))
		}
		x.weights, x.phases = append(x.weights, weight), append(x.phases, phases)
	}
	return x
}

func newSpectrum(ctx context.Context, n *network.Net, g grid) (*spectrum, error) {
	m := order(n, g.timed)
	s := &summer{
		net: n, grid: g, tracer: network.NewModes(n, g.first), levels: make([][]float64, 2*maxLog*int(g.levels)),
		re: make([]float64, m), im: make([]float64, m), term: make([]float64, m*(m+1)/2),
	}
	if s.crowder = s.tracer; !n.Uniform() {
		s.crowder = network.NewModes(n, g.second)
	}
	x, y, z := newAxis(n, 0, g.points[0]), newAxis(n, 1, g.points[1]), newAxis(n, 2, g.points[2])
	phases := make([]complex128, len(n.Bonds))
	for i := range g.points[0] / 2 { // the other half holds the complex conjugates
		for j := range g.points[1] {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for k := range g.points[2] {
				for b := range phases {
					phases[b] = x.phases[i][b] * y.phases[j][b] * z.phases[k][b]
				}
				s.addNode(phases, 2*x.weights[i]*y.weights[j]*z.weights[k])
			}
		}
	}
	result := &spectrum{order: m}
	for i, matrix := range s.levels {
		if matrix != nil {
			result.levels = append(result.levels, math.Exp(float64(i)/g.levels-maxLog))
			result.matrices = append(result.matrices, matrix)
		}
	}
	return result, nil
}

// A summer builds a spectrum.
type summer struct {
	net             *network.Net
	grid            grid
	tracer, crowder *network.Modes // the same, without site energies
	levels          [][]float64    // from the logarithm −maxLog up; nil where empty
	re, im, term    []float64
}

func (s *summer) addNode(phases []complex128, weight float64) {
	if s.tracer.Solve(phases); s.crowder != s.tracer {
		s.crowder.Solve(phases)
	}
	for m, tracer := range s.tracer.Decay {
		for n, crowder := range s.crowder.Decay {
			s.setVector(phases, m, n)
			switch {
			case s.grid.timed:
				decay := s.grid.a*tracer + s.grid.b*crowder
				s.spread(weight/decay, decay)
			case tracer == crowder:
				s.addOuter(s.level(0), weight/tracer)
			default:
				s.spread(weight/tracer, crowder/tracer)
			}
		}
	}
}

func (s *summer) setVector(phases []complex128, m, n int) {
	set := func(i int, v complex128) { s.re[i], s.im[i] = real(v), imag(v) }
	tracer, crowder := s.tracer.Wave[m], s.crowder.Wave[n]
	for i, drop := range s.tracer.Drop[m] {
		b := &s.net.Bonds[i]
		set(2*i, drop*cmplx.Conj(phases[i]*crowder[b.To]))
		set(2*i+1, -drop*cmplx.Conj(crowder[b.From]))
	}
	origin := tracer[0] * cmplx.Conj(crowder[0])
	for site := 1; site < len(tracer); site++ {
		set(2*len(phases)+site-1, tracer[site]*cmplx.Conj(crowder[site])-origin)
	}
	if s.grid.timed {
		set(len(s.re)-1, origin)
	}
}

// addOuter adds weight · Re v v† to a lower triangle.
func (s *summer) addOuter(triangle []float64, weight float64) {
	for i := range s.re {
		x, y := weight*s.re[i], weight*s.im[i]
		row, re, im := triangle[:i+1], s.re[:i+1], s.im[:i+1]
		for j := range row {
			row[j] += x*re[j] + y*im[j]
		}
		triangle = triangle[i+1:]
	}
}

// spread shares a term among the six levels around its number.
func (s *summer) spread(weight, number float64) {
	clear(s.term)
	s.addOuter(s.term, weight)
	position := math.Log(min(max(number, 1e-42), 1e42)) * s.grid.levels
	first := math.Floor(position) - 2
	for i, share := range [6]float64{-1. / 120, 1. / 24, -1. / 12, 1. / 12, -1. / 24, 1. / 120} {
		for j := range 6 {
			if j != i {
				share *= position - first - float64(j)
			}
		}
		floats.AddScaled(s.level(int(first)+i), share, s.term)
	}
}

func (s *summer) level(i int) []float64 {
	i += len(s.levels) / 2
	matrix := s.levels[i]
	if matrix == nil {
		matrix = make([]float64, len(s.term))
		s.levels[i] = matrix
	}
	return matrix
}

// sum returns the lower triangle of Σ kernel(level)·matrix.
func (s *spectrum) sum(kernel func(level float64) float64) []float64 {
	triangle := make([]float64, s.order*(s.order+1)/2)
	for i, level := range s.levels {
		floats.AddScaled(triangle, kernel(level), s.matrices[i])
	}
	return triangle
}

// pairRates returns a and b. The pair's equations do not change if the two trade
// places and masses, so the faster is given the tracer's: v holds the differences over its
// bonds as such, while those of the other are found by subtraction.
func pairRates(r network.Rates) (a, b float64) {
	return max(r.Tracer, r.Crowder), min(r.Tracer, r.Crowder)
}

// static returns G at s = 0.
func (s *spectrum) static(r network.Rates) []float64 {
	a, b := pairRates(r)
	return s.sum(func(ratio float64) float64 { return 1 / (a + b*ratio) })
}

// at returns G(z) of a timed spectrum.
func (s *spectrum) at(z complex128) []complex128 {
	kernel := func(decay float64) complex128 { return complex(decay, 0) / (z + complex(decay, 0)) }
	re := s.sum(func(decay float64) float64 { return real(kernel(decay)) })
	im := s.sum(func(decay float64) float64 { return imag(kernel(decay)) })
	g := make([]complex128, len(re))
	for i := range g {
		g[i] = complex(re[i], im[i])
	}
	return g
}

// entry returns the element i, j of the symmetric matrix with the given lower triangle.
func entry[T any](triangle []T, i, j int) T {
	i, j = max(i, j), min(i, j)
	return triangle[i*(i+1)/2+j]
}
