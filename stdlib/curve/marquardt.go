package curve

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type problem struct {
	f          func(x float64, p []float64) float64
	x, y, errs []float64
}

// residuals returns (y − f)/err at each point.
func (p *problem) residuals(params []float64) []float64 {
	r, own := make([]float64, len(p.x)), make([]float64, len(params))
	for i, x := range p.x {
		copy(own, params) // in case the function writes to them
		if r[i] = p.y[i] - p.f(x, own); p.errs != nil {
			r[i] /= p.errs[i]
		}
	}
	return r
}

func sumOfSquares(r []float64) float64 { return floats.Dot(r, r) }

// A point is a choice of the parameters, with the residuals and the function's derivatives there.
type point struct {
	params, residuals []float64
	chiSquare         float64
	slopes            [][]float64 // of f/err at each x, by each parameter
}

const epsilon = 0x1p-52

// slope returns the derivatives by parameter k, as central differences.
//
// A parameter's size says little about the step that it needs: it may be 0, or the centre of a narrow peak far
// from 0. So the step is rescaled until it changes the function by about ∛ε of its size, where the errors of
// rounding and of curvature are equal.
func (p *problem) slope(at *point, k int) []float64 {
	size := floats.Norm(at.residuals, 2)
	for i, y := range p.y {
		if p.errs != nil {
			y /= p.errs[i]
		}
		size = math.Hypot(size, y)
	}
	aim, value := math.Cbrt(epsilon)*size, at.params[k]
	widest := 1e-3 * math.Abs(value) // keeps the step local where the function hardly depends on the parameter
	step, moved := math.Cbrt(epsilon)*math.Abs(value), slices.Clone(at.params)
	if value == 0 {
		step = math.Cbrt(epsilon)
	}
	slopes := make([]float64, len(p.x))
	for range 30 {
		moved[k] = value - step
		below, low := p.residuals(moved), moved[k]
		moved[k] = value + step
		above, high := p.residuals(moved), moved[k]
		if !finite(floats.Sum(below)) { // the function ends here, as a root does at 0
			below, low = at.residuals, value
		} else if !finite(floats.Sum(above)) {
			above, high = at.residuals, value
		}
		change := floats.Distance(below, above, 2)
		if !finite(change) || high == low {
			break
		}
		floats.SubTo(slopes, below, above)
		floats.Scale(1/(high-low), slopes)
		// A wider step is also needed while rounding would take over four of the digits.
		if change > 30*aim {
			step *= max(aim/change, 1e-3)
		} else if change < aim/30 && (step < widest || change < 1e4*epsilon*size) {
			step *= min(aim/change, 30)
		} else {
			break
		}
	}
	return slopes
}

// decompose returns the singular value decomposition of the slopes, with each parameter in units of 1/scale.
func (at *point) decompose(scale []float64) (u, v *mat.Dense, singular []float64) {
	jacobian := mat.NewDense(len(at.residuals), len(scale), nil)
	for k, column := range at.slopes {
		for i, slope := range column {
			if scale[k] > 0 {
				jacobian.Set(i, k, slope/scale[k])
			}
		}
	}
	var svd mat.SVD
	u, v = new(mat.Dense), new(mat.Dense)
	svd.Factorize(jacobian, mat.SVDThin)
	svd.UTo(u)
	svd.VTo(v)
	return u, v, svd.Values(nil)
}

// mostSteps ends a search that creeps along a valley. Most take a few dozen.
const mostSteps = 5000

// minimise returns the minimum that is nearest to the guess.
//
// A long step can throw a parameter to where it has no effect, as a decay rate that is far too high. The search is
// then made again, with no step that changes a parameter by more than its size.
func (p *problem) minimise(guess []float64) (*point, error) {
	best, err := p.descend(guess, math.Inf(1))
	loose := func(row []float64) bool { return !finite(floats.Sum(row)) }
	if err == nil && !slices.ContainsFunc(best.covariance(1), loose) {
		return best, nil
	}
	if other, failure := p.descend(guess, 1); failure == nil && other.chiSquare < best.chiSquare {
		return other, nil
	}
	return best, err
}

// descend is the method of Levenberg and Marquardt. Each step solves the linearised problem, with a damping that
// grows until χ² falls. It ends when no step that changes the parameters lowers χ². No step takes a parameter
// further than stride times its size, or that of its guess.
func (p *problem) descend(guess []float64, stride float64) (*point, error) {
	at := &point{params: slices.Clone(guess), residuals: p.residuals(guess), slopes: make([][]float64, len(guess))}
	at.chiSquare = sumOfSquares(at.residuals)
	scale, damping := make([]float64, len(guess)), 1.0
	for range mostSteps {
		for k := range scale {
			at.slopes[k] = p.slope(at, k)
			// A scale that fell at once would let a parameter run off to where it has no effect.
			scale[k] = max(scale[k]/2, floats.Norm(at.slopes[k], 2))
		}
		if !finite(floats.Sum(scale) + at.chiSquare) {
			return at, fmt.Errorf("the function or its slope overflows near %v; try another guess", at.params)
		}
		u, v, singular := at.decompose(scale)
		var projected mat.VecDense
		projected.MulVec(u.T(), mat.NewVecDense(len(p.x), at.residuals))
		for ; ; damping *= 4 {
			next := slices.Clone(at.params)
			for j, s := range singular {
				for k := range next {
					if scale[k] > 0 {
						next[k] += v.At(k, j) * s / (s*s + damping) * projected.AtVec(j) / scale[k]
					}
				}
			}
			for k, now := range at.params {
				if reach := stride * max(math.Abs(now), math.Abs(guess[k])); reach > 0 {
					next[k] = min(max(next[k], now-reach), now+reach)
				}
			}
			if slices.Equal(next, at.params) || math.IsInf(damping, 0) {
				return at, nil
			}
			if r := p.residuals(next); sumOfSquares(r) < at.chiSquare {
				at.params, at.residuals, at.chiSquare = next, r, sumOfSquares(r)
				damping = max(damping/3, epsilon*epsilon)
				break
			}
		}
	}
	return at,
		fmt.Errorf("no minimum was reached in %d steps, which led to %.6g; try another guess, or fewer parameters",
			mostSteps, at.params)
}

// leastSingular is the singular value, for slopes of length 1, under which a combination of parameters counts as
// having no effect. The differences that give the slopes are good to about 1e-10.
const leastSingular = 1e-8

// covariance returns that of the parameters, for weighted residuals of the given variance. A parameter that is
// not determined has an infinite one.
func (at *point) covariance(variance float64) [][]float64 {
	n := len(at.params)
	scale, c := make([]float64, n), make([][]float64, n)
	for k := range scale {
		scale[k], c[k] = floats.Norm(at.slopes[k], 2), make([]float64, n)
	}
	_, v, singular := at.decompose(scale)
	for j, s := range singular {
		for a := range n {
			for b := 0; b < n && s > leastSingular && scale[a] > 0; b++ {
				if scale[b] > 0 {
					c[a][b] += variance * (v.At(a, j) / s / scale[a]) * (v.At(b, j) / s / scale[b])
				}
			}
			if s <= leastSingular && math.Abs(v.At(a, j)) > math.Sqrt(leastSingular) {
				c[a][a] = math.Inf(1)
			}
		}
	}
	return c
}
