package torus

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/numeric"
)

// A form is the variational form of docs/theory.md on one torus, with each bond
// counted once. With the tracer on site i of cell 0, its vectors hold
//
//	φ(i)       the coefficient of the empty set,
//	ψ(i, x)    those of single sites, and at second order
//	χ(i, x, y) those of pairs, for y < x.
//
// Entries that name the tracer's site are kept, as zeros. A move onto an occupied
// site then reads a zero, and only the diagonal needs to know of it.
//
// With site energies, which only the first order takes, each move of one particle counts with the weight of the
// other's site.
type form struct {
	*network.Box
	rates    network.Rates
	kappa    float64
	hops     [][]hop     // the tracer's jumps from each site
	crowder  [][]float64 // the crowders' rates from each site of a cell
	diagonal []float64   // without the terms in κ
	scale    []float32
	pairs    *pairs   // nil at first order
	budget   *float64 // the work that is left for the whole series
}

// A hop is a jump of the tracer.
type hop struct {
	network.Bond
	weight float64 // r_T(1−c) w
	end    int     // the site that it leads to
	back   int     // the site that it left, seen from there
	view   []int32 // every site, seen from there
}

func (f *form) psi(i int) int { return f.Net.Sites + i*f.Sites }

func newForm(box *network.Box, r network.Rates, order int, budget *float64) *form {
	n := box.Net.Sites
	f := &form{Box: box, rates: r, budget: budget, kappa: math.Sqrt(r.Odds), hops: make([][]hop, n), crowder: make([][]float64, n)}
	total := make([]float64, n)
	for i, jumps := range box.Jumps {
		for k, j := range jumps {
			view := box.View(j.Shift)
			f.hops[i] = append(f.hops[i], hop{j, r.Tracer * j.Rate, int(box.Neighbours(i)[k]), int(view[i]), view})
			f.crowder[i] = append(f.crowder[i], r.Crowder*j.Rate)
			total[i] += j.Rate
		}
	}
	size := f.psi(n)
	if order == 2 {
		f.pairs = newPairs(f, size)
		size = f.pairs.row(n, 0)
	}
	f.diagonal, f.scale = make([]float64, size), make([]float32, size)
	for i := range n {
		if n > 1 {
			f.scale[i] = inverse(r.Tracer * total[i])
		}
		bond := make([]float64, f.Sites) // the rate between the tracer and each site
		for _, h := range f.hops[i] {
			bond[h.end] = h.Rate
		}
		for x := range f.Sites {
			if k := f.psi(i) + x; x != i {
				tracer, there := box.Net.Weights[i].Tracer, box.Net.Weights[x%n]
				f.diagonal[k] = r.Tracer*there.Crowder*(total[i]-bond[x]) + r.Crowder*tracer*(total[x%n]-bond[x])
				contact := r.Odds*there.Tracer*there.Tracer + 1e-3*there.Crowder
				f.scale[k] = inverse(f.diagonal[k] + r.Tracer*bond[x]*contact)
			}
		}
		if f.pairs != nil {
			f.pairs.setDiagonal(i, total, bond)
		}
	}
	return f
}

// inverse returns 1/x, within the range of a float32.
func inverse(x float64) float32 { return float32(min(1/x, 1e30)) }

// apply sets dst to half the gradient of the form's quadratic part at p.
func (f *form) apply(dst, p []float64) {
	n := f.Net.Sites
	numeric.Each(n, n*f.Sites, func(i int) {
		out, in := dst[f.psi(i):][:f.Sites], p[f.psi(i):][:f.Sites]
		clear(out)
		for _, h := range f.hops[i] {
			there := p[f.psi(h.To):][:f.Sites]
			for x, y := range h.view[:len(out)] {
				out[x] += h.weight * there[y]
			}
		}
		ends, diagonal, weights := f.Ends, f.diagonal[f.psi(i):][:f.Sites], f.Net.Weights
		for x := 0; x < f.Sites; x += n {
			for site, rates := range f.crowder {
				var sum float64
				for k, y := range ends[:len(rates)] {
					sum += rates[k] * in[y]
				}
				out[x+site] = diagonal[x+site]*in[x+site] - weights[i].Tracer*sum - weights[site].Crowder*out[x+site]
				ends = ends[len(rates):]
			}
		}
		dst[i] = 0
		for _, h := range f.hops[i] {
			ahead, behind := f.kappa*weights[h.To].Tracer, f.kappa*weights[i].Tracer
			g := h.weight * (p[h.To] - p[i] + (ahead*in[h.end] - behind*p[f.psi(h.To)+h.back]))
			dst[i] -= g
			out[h.end] += ahead * g
		}
	})
	if f.pairs != nil {
		f.pairs.apply(dst, p)
	}
}

// source calls add with the entries of the linear part, for displacements along e.
// The steps from each site sum to zero, so φ has none.
func (f *form) source(e geometry.Vec, add func(index int, value float64)) {
	for i, hops := range f.hops {
		for _, h := range hops {
			add(f.psi(i)+h.end, -h.weight*f.kappa*f.Net.Weights[h.To].Tracer*geometry.Dot(h.Step, e))
		}
	}
}

// minimise returns the minimum for displacements along e, in units of r_T(1−c)
// per site, and the residual.
func (f *form) minimise(ctx context.Context, e geometry.Vec, tolerance float64, observe func(numeric.Step)) (float64, []float64, error) {
	residual := make([]float64, len(f.diagonal))
	f.source(e, func(i int, v float64) { residual[i] += v })
	cost := float64(len(residual))*(5+float64(len(f.Net.Bonds))/float64(f.Net.Sites)) + 1e4
	start := geometry.Dot(f.Net.Free.Apply(e), e) * f.unit()
	value, err := numeric.Quadratic{
		Apply: f.apply, Scale: f.scale, Start: start,
		Gap: f.gap(), Tolerance: tolerance, MaxSteps: int(min(*f.budget/cost, 2e4)),
		Observe: func(s numeric.Step) {
			*f.budget -= cost
			observe(s)
		},
	}.Minimise(ctx, residual)
	if err == nil && value < 1e-9*start { // the value is what is left of start
		err = errors.New("f is below 1e-9 of the mean field, where rounding errors swamp it on a torus")
	}
	return value / f.unit(), residual, err
}

func (f *form) unit() float64 { return f.rates.Tracer * float64(f.Net.Sites) }

// gap estimates the slowest relaxation: that of the longest wave or over the
// weakest bond, by the slower kind of particle.
func (f *form) gap() float64 {
	gap := f.Net.Slowest()
	for k := range f.Net.Dim {
		gap = min(gap, f.Net.Free[k][k]*math.Pow(2*math.Pi/float64(f.Size[k]), 2))
	}
	gap /= 2 * float64(len(f.Net.Bonds)) / float64(f.Net.Sites)
	// Where one kind is all but frozen, the modes that only it relaxes gain nothing.
	return gap * max(min(f.rates.Tracer*f.Net.Variance(), f.rates.Crowder), 1e-5)
}

// tensor returns the diffusion tensor in cells.
//
// With sources b, solutions x and residuals r, the element j < k is
// Free − x_j·b_k − x_k·r_j, whose error is of second order like the diagonal's.
func (f *form) tensor(ctx context.Context, report func(float64)) (t geometry.Matrix, err error) {
	t = f.Net.Free
	axes := geometry.Rows(nil)
	var residuals [3][]float64
	for k := range f.Net.Dim {
		t[k][k], residuals[k], err = f.minimise(ctx, axes[k], 1e-9, func(s numeric.Step) {
			report((float64(k) + s.Fraction) / float64(f.Net.Dim))
			for j := range f.Net.Dim {
				if j < k {
					t[j][k] -= s.Length * floats.Dot(s.Direction, residuals[j]) / f.unit()
				} else if j > k {
					f.source(axes[j], func(i int, v float64) { t[k][j] -= s.Length * s.Direction[i] * v / f.unit() })
				}
			}
		})
		if err != nil {
			return t, err
		}
	}
	t[1][0], t[2][0], t[2][1] = t[0][1], t[0][2], t[1][2]
	return t, nil
}

// trace returns the trace of the Cartesian diffusion tensor.
func (f *form) trace(ctx context.Context, report func(float64)) (sum float64, err error) {
	axes := f.Net.Cell.Transpose()
	for k, e := range axes[:f.Net.Dim] {
		value, _, err := f.minimise(ctx, e, 1e-5, func(s numeric.Step) { report((float64(k) + s.Fraction) / float64(f.Net.Dim)) })
		if err != nil {
			return 0, err
		}
		sum += value
	}
	return sum, nil
}
