// Package curve fits a function of your own to data with errors.
//
//	decay := func(x float64, p []float64) float64 { return p[0] * math.Exp(-x/p[1]) }
//	fit := must(curve.Fit(decay, xs, ys, errs, []float64{1, 10}))
//	fmt.Println(fit.Params[1], fit.ChiSquare)
package curve

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/internal/table"
)

// A Result is a fitted function.
type Result struct {
	// Params holds each parameter with its standard error, and any doubt.
	Params []engine.Estimate

	// Covariance is that of the parameters.
	Covariance [][]float64

	// ChiSquare is Σ ((y − f(x))/err)². Without errors it is the sum of the squared residuals.
	ChiSquare float64

	// Freedom is the number of degrees of freedom: the points less the parameters.
	Freedom int

	// PValue is the chance of a ChiSquare at least this large, if the function and the
	// errors are right. It is NaN without errors.
	PValue float64

	// Warnings explain the doubts of the Params.
	Warnings []string

	f      func(x float64, p []float64) float64
	values []float64
}

// Fit finds the parameters p for which f(x[i], p) comes nearest to y[i], by least
// squares. The search starts from guess, which also says how many parameters there
// are, and ends in the nearest minimum.
//
// The standard errors of y are errs. They are taken as they are, and as independent.
// The points of one MSD curve are not independent, so a fit to them gives errors that
// are too small. If errs is nil, all points count alike and their scatter gives the errors.
//
// The parameters are doubted if the function fits the data badly, or if the data do
// not determine them well enough for a standard error to mean much.
func Fit(f func(x float64, p []float64) float64, x, y, errs, guess []float64) (*Result, error) {
	p := problem{f, x, y, errs}
	if err := p.check(guess); err != nil {
		return nil, fmt.Errorf("curve.Fit: %w", err)
	}
	best, err := p.minimise(guess)
	if err != nil {
		return nil, fmt.Errorf("curve.Fit: %w", err)
	}
	r := &Result{ChiSquare: best.chiSquare, Freedom: len(x) - len(guess), PValue: math.NaN(), f: f, values: best.params}
	variance := 1.0 // of a weighted residual
	if errs == nil {
		variance = r.ChiSquare / float64(r.Freedom)
	} else if r.Freedom > 0 {
		r.PValue = distuv.ChiSquared{K: float64(r.Freedom)}.Survival(r.ChiSquare)
	}
	r.Covariance = best.covariance(variance)
	for i, value := range best.params {
		r.Params = append(r.Params, engine.Estimate{Value: value, Err: math.Sqrt(r.Covariance[i][i])})
	}
	r.judge(&p, variance)
	return r, nil
}

// FitEstimates is [Fit] for the estimates of simulations. Their doubts pass on to the parameters.
func FitEstimates(f func(x float64, p []float64) float64, x []float64, y []engine.Estimate, guess []float64) (
	*Result, error,
) {
	values, errs := make([]float64, len(y)), make([]float64, len(y))
	for i, e := range y {
		values[i], errs[i] = e.Value, e.Err
	}
	r, err := Fit(f, x, values, errs, guess)
	if i := slices.IndexFunc(y, func(e engine.Estimate) bool { return e.Doubt != "" }); err == nil && i >= 0 {
		r.doubt(r.Params, "doubtful data", "the first doubtful point is y[%d] = %v.", i, y[i])
	}
	return r, err
}

func (p *problem) check(guess []float64) error {
	switch {
	case p.f == nil:
		return errors.New("the function is nil")
	case len(guess) == 0:
		return errors.New("the guess is empty; it needs a starting value for each parameter")
	case len(p.y) != len(p.x):
		return fmt.Errorf("x has %d values but y has %d", len(p.x), len(p.y))
	case p.errs != nil && len(p.errs) != len(p.x):
		return fmt.Errorf("x has %d values but errs has %d; pass nil if there are no errors", len(p.x), len(p.errs))
	case len(p.x) < len(guess), len(p.x) == len(guess) && p.errs == nil:
		return fmt.Errorf("%d points are too few for %d parameters", len(p.x), len(guess))
	}
	for k, values := range [][]float64{p.x, p.y, p.errs, guess} {
		if i := slices.IndexFunc(values, func(v float64) bool { return !finite(v) }); i >= 0 {
			return fmt.Errorf("%s[%d] is %v; it must be finite", []string{"x", "y", "errs", "guess"}[k], i, values[i])
		}
	}
	if i := slices.IndexFunc(p.errs, func(e float64) bool { return e <= 0 }); i >= 0 {
		return fmt.Errorf("the error of y[%d] is %v; it must be positive", i, p.errs[i])
	}
	if i := slices.IndexFunc(p.residuals(guess), func(v float64) bool { return !finite(v) }); i >= 0 {
		return fmt.Errorf("with the guess %v, the function is %v at x = %v", guess,
			p.f(p.x[i], slices.Clone(guess)), p.x[i])
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// unlikely is the PValue under which a fit is doubted, as is one as close to 1: two right fits in a thousand.
const unlikely = 1e-3

// judge adds the doubts.
func (r *Result) judge(p *problem, variance float64) {
	perPoint := r.ChiSquare / float64(r.Freedom)
	if r.PValue < unlikely {
		r.doubt(r.Params, "poor fit",
			"χ² is %.3g for each degree of freedom, where about 1 is expected. The function does "+
				"not describe the data, the errors are too small, or a better minimum lies nearer to another guess.",
			perPoint)
	} else if r.PValue > 1-unlikely {
		r.doubt(r.Params, "too good a fit",
			"χ² is %.2g for each degree of freedom, where about 1 is expected. The errors "+
				"are too large, or the points are not independent, as along one MSD curve.", perPoint)
	}
	if i := slices.IndexFunc(r.Params, func(e engine.Estimate) bool { return math.IsInf(e.Err, 0) }); i >= 0 {
		r.doubt(r.Params, "not determined", "p[%d] does not change the function near the fit, or only as other "+
			"parameters do. Leave it out, or try another guess.", i)
		return
	}
	for i := range r.Params {
		if !r.parabolic(p, i, variance) {
			r.doubt(r.Params[i:i+1], "rough error", "χ² is far from a parabola in p[%d], so its range is lopsided, "+
				"and may be much wider than its error.", i)
		}
	}
}

// parabolic reports whether the function responds about linearly when parameter i moves by its error. The
// other parameters may make up for what it does not.
func (r *Result) parabolic(p *problem, i int, variance float64) bool {
	step := r.Params[i].Err
	if step < 1e-7*math.Abs(r.values[i]) || step == 0 {
		return true // and rounding would spoil the test
	}
	for _, sign := range []float64{-1, 1} {
		fixed := r.values[i] + sign*step
		rest := problem{func(x float64, q []float64) float64 {
			return p.f(x, slices.Insert(slices.Clone(q), i, fixed))
		}, p.x, p.y, p.errs}
		var start []float64
		for k, value := range r.values {
			if k != i {
				start = append(start, value+sign*r.Covariance[i][k]/step)
			}
		}
		chiSquare := sumOfSquares(rest.residuals(start))
		// A parabola rises by 1. Within a factor of 2 of that, the error is good to 40%.
		if len(start) > 0 && finite(chiSquare) && chiSquare-r.ChiSquare > 1.1*variance {
			best, _ := rest.descend(start, 1) // if that does not end, the lowest χ² that it has met will do
			chiSquare = best.chiSquare
		}
		if rise := (chiSquare - r.ChiSquare) / variance; !(rise > 0.5 && rise < 2) {
			return false
		}
	}
	return true
}

func (r *Result) doubt(params []engine.Estimate, label, format string, args ...any) {
	r.Warnings = append(r.Warnings, label+": "+fmt.Sprintf(format, args...))
	for i := range params {
		params[i].Doubt = strings.TrimPrefix(params[i].Doubt+", "+label, ", ")
	}
}

// At returns the fitted function at x. Draw it with fig.Curve(name, lo, hi, fit.At).
func (r *Result) At(x float64) float64 { return r.f(x, slices.Clone(r.values)) }

// String gives the parameters and χ² as a table, and then any warnings.
func (r *Result) String() string { return r.sheet().Text() }

// MIMEBundle lets a notebook show the fit as a table.
func (r *Result) MIMEBundle() (data, metadata map[string]any, err error) {
	return r.sheet().MIMEBundle()
}

func (r *Result) sheet() table.Sheet {
	note := fmt.Sprintf("χ² = %.4g for %d degrees of freedom", r.ChiSquare, r.Freedom)
	if !math.IsNaN(r.PValue) {
		note += fmt.Sprintf("; p-value %.2g", r.PValue)
	} else if r.Freedom > 0 {
		note = fmt.Sprintf("The errors come from the scatter of the points, %.3g, with %d degrees of freedom.",
			math.Sqrt(r.ChiSquare/float64(r.Freedom)), r.Freedom)
	}
	return table.Sheet{
		Table: table.Named([]string{"parameter", "value"}, len(r.Params), func(i, j int) any {
			return []any{fmt.Sprintf("p[%d]", i), r.Params[i]}[j]
		}),
		Notes: []string{note}, Warnings: r.Warnings,
	}
}
