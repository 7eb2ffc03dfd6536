package curve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/stdlib/curve"
)

type list = []float64

func saturation(x float64, p list) float64 { return p[0] * (1 - math.Exp(-p[1]*x)) }
func line(x float64, p list) float64       { return p[0] + p[1]*x }

// These are from NIST's Statistical Reference Datasets for nonlinear regression, with both of their starts.
// All but the first are of its higher level of difficulty.
func TestCertifiedValues(t *testing.T) {
	for name, c := range map[string]struct {
		f              func(float64, list) float64
		x, y           list
		starts         []list
		params, errors list
		squares        float64
	}{
		"Misra1a": {
			saturation,
			list{77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760},
			list{10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47, 81.78},
			[]list{{500, 0.0001}, {250, 0.0005}},
			list{2.3894212918e+02, 5.5015643181e-04}, list{2.7070075241, 7.2668688436e-06}, 1.2455138894e-01,
		},
		"BoxBOD": {
			saturation, list{1, 2, 3, 5, 7, 10}, list{109, 149, 149, 191, 213, 224}, []list{{1, 1}, {100, 0.75}},
			list{2.1380940889e+02, 5.4723748542e-01}, list{1.2354515176e+01, 1.0455993237e-01}, 1.1680088766e+03,
		},
		"MGH09": {
			func(x float64, p list) float64 { return p[0] * (x*x + x*p[1]) / (x*x + x*p[2] + p[3]) },
			list{4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625},
			list{0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246},
			[]list{{25, 39, 41.5, 39}, {0.25, 0.39, 0.415, 0.39}},
			list{1.9280693458e-01, 1.9128232873e-01, 1.2305650693e-01, 1.3606233068e-01},
			list{1.1435312227e-02, 1.9633220911e-01, 8.0842031232e-02, 9.0025542308e-02}, 3.0750560385e-04,
		},
		"Rat43": {
			func(x float64, p list) float64 { return p[0] / math.Pow(1+math.Exp(p[1]-p[2]*x), 1/p[3]) },
			list{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
			list{16.08, 33.83, 65.8, 97.2, 191.55, 326.2, 386.87, 520.53, 590.03, 651.92, 724.93, 699.56,
				689.96, 637.56, 717.41},
			[]list{{100, 10, 1, 1}, {700, 5, 0.75, 1.3}},
			list{6.9964151270e+02, 5.2771253025, 7.5962938329e-01, 1.2792483859},
			list{1.6302297817e+01, 2.0828735829, 1.9566123451e-01, 6.8761936385e-01}, 8.7864049080e+03,
		},
	} {
		for _, start := range c.starts {
			fit, err := curve.Fit(c.f, c.x, c.y, nil, start)
			if err != nil {
				t.Errorf("%s from %v: %v", name, start, err)
				continue
			}
			worst := math.Abs(fit.ChiSquare/c.squares - 1)
			for i, p := range fit.Params {
				worst = max(worst, math.Abs(p.Value/c.params[i]-1), math.Abs(p.Err/c.errors[i]-1))
			}
			if !(worst < 1e-6) {
				t.Errorf("%s from %v is off by %.1g:\n%v", name, start, worst, fit)
			}
		}
	}
}

// The errors of a fit are right if they match the scatter of many fits.
func TestErrorsAndPValuesOfManyFits(t *testing.T) {
	const fits = 400
	rng := rand.New(rand.NewPCG(1, 0))
	peak := func(x float64, p list) float64 { return p[0] + p[1]*math.Exp(-(x-p[2])*(x-p[2])/(p[3]*p[3])) }
	truth := list{0, 3e-9, 1e6, 2} // one is 0, one tiny, and one far larger than its error
	var squares, low, doubted float64
	for range fits {
		var x, y, errs list
		for i := range 21 {
			x, errs = append(x, 1e6+0.5*float64(i-10)), append(errs, 1e-10*(1+float64(i%3)))
			y = append(y, peak(x[i], truth)+errs[i]*rng.NormFloat64())
		}
		fit, err := curve.Fit(peak, x, y, errs, list{0, 2e-9, 1e6 + 1, 3})
		if err != nil {
			t.Fatal(err)
		}
		for i, p := range fit.Params {
			z := (p.Value - truth[i]) / p.Err
			squares += z * z / 4 / fits
		}
		if fit.PValue < 0.25 {
			low += 1.0 / fits
		}
		doubted += float64(len(fit.Warnings))
	}
	if math.Abs(squares-1) > 0.15 || math.Abs(low-0.25) > 0.07 || doubted > 4 {
		t.Errorf("the mean square deviation is %v, %v of the p-values are under 0.25, and %v fits are doubted",
			squares, low, doubted)
	}
}

func TestDoubts(t *testing.T) {
	x, y := list{0, 1, 2, 3, 4, 5}, list{0.1, 0.9, 2.1, 2.9, 4.1, 4.9}
	each := func(e float64) list { return list{e, e, e, e, e, e} }
	for doubt, c := range map[string]struct {
		f    func(float64, list) float64
		errs list
	}{
		"":               {line, each(0.1)},
		"poor fit":       {line, each(0.01)},
		"too good a fit": {line, each(10)},
		"not determined": {func(x float64, p list) float64 { return p[0] * p[1] * x }, each(0.1)},
		"rough error":    {saturation, each(0.3)},
	} {
		fit, err := curve.Fit(c.f, x, y, c.errs, list{20, 0.1})
		if err != nil || fit.Params[0].Doubt != doubt ||
			strings.Contains(fit.String(), "Warning: "+doubt) == (doubt == "") {
			t.Errorf("want the doubt %q, got %v, %v", doubt, fit, err)
		}
	}
	estimates := []engine.Estimate{{Value: 1, Err: 1}, {Value: 2, Err: 1, Doubt: "box too small"}, {Value: 4, Err: 1}}
	if fit, err := curve.FitEstimates(line, x[:3], estimates, list{0, 0}); err != nil ||
		fit.Params[1].Doubt != "doubtful data" {
		t.Errorf("got %v, %v", fit, err)
	}
}

func TestBadInput(t *testing.T) {
	x, root := list{1, 2, 3}, func(x float64, p list) float64 { return math.Sqrt(p[0] - x) }
	only := func(_ any, err error) error { return err }
	for words, err := range map[string]error{
		"y has 2":             only(curve.Fit(line, x, x[:2], nil, x[:1])),
		"errs has 0":          only(curve.Fit(line, x, x, list{}, x[:2])),
		"too few":             only(curve.Fit(line, x, x, nil, x)),
		"y[1] is NaN":         only(curve.Fit(line, x, list{1, math.NaN(), 2}, nil, x[:2])),
		"y[2] is 0":           only(curve.Fit(line, x, x, list{1, 1, 0}, x[:2])),
		"is NaN at x = 3":     only(curve.Fit(root, x, x, nil, list{2})),
		"the guess is empty":  only(curve.Fit(line, x, x, nil, nil)),
		"the function is nil": only(curve.Fit(nil, x, x, nil, x[:1])),
	} {
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func ExampleFit() {
	decay := func(t float64, p []float64) float64 { return p[0] * math.Exp(-t/p[1]) }
	times, counts, errs := []float64{0, 1, 2, 3, 4}, []float64{103, 58, 39, 21, 14}, []float64{3, 3, 2, 2, 1}
	fit, err := curve.Fit(decay, times, counts, errs, []float64{100, 1})
	if err != nil {
		panic(err)
	}
	fmt.Println(fit)
	// Output:
	// parameter        value
	// p[0]       101.9 ± 2.7
	// p[1]       1.99 ± 0.07
	// χ² = 3.072 for 3 degrees of freedom; p-value 0.38
}
