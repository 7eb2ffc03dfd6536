package theory_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/progress"
	"github.com/tracerlab/tracerlab/theory"
)

type factor func(lattice.Gas) (float64, error)

// longTime holds the functions that give a long-time f.
var longTime = map[string]factor{
	"FirstOrder":  theory.FirstOrder,
	"SecondOrder": func(g lattice.Gas) (float64, error) { return theory.SecondOrder(context.Background(), g) },
	"Exact":       func(g lattice.Gas) (float64, error) { return theory.Exact(context.Background(), g, 3) },
}

// zigzag is a chain whose jumps have the lengths 1/4 and 3/4. A lone walker moves
// as on an even chain, so its f is (1/4) / ((1/16 + 9/16)/2).
func zigzag() *lattice.Lattice {
	return must(lattice.New(lattice.Spec{Cell: rows{{1}}, Sites: rows{{0}, {0.25}}, Shells: []float64{1, 1}}))
}

func TestNoCrowders(t *testing.T) {
	for name, f := range longTime {
		near(t, name, must(f(gas(lattice.Honeycomb(), 0, 0))), 1, 1e-14)
		near(t, name+", chain", must(f(gas(lattice.Linear(), 0, 1))), 1, 1e-14)
		near(t, name+", zigzag", must(f(gas(zigzag(), 0, 1))), 0.8, 1e-12)
	}
	near(t, "mean field", must(theory.MeanField(gas(zigzag(), 0.5, 1))), 0.8, 1e-14)
	near(t, "in time", must(theory.FirstOrderAt(gas(zigzag(), 0, 1), 2)), 0.8+0.2*(1-math.Exp(-8))/8, 1e-7)
}

func TestLimitsOfTheRates(t *testing.T) {
	const beta, full = 2 / (math.Pi - 2), 1 - 1e-15
	for _, c := range []float64{1e-300, 0.5, full} {
		for _, r := range []float64{0, 1e-300, 1, 1e300, math.MaxFloat64} {
			want := 1 / (1 + 2*c/(r+(1-c))/beta)
			near(t, fmt.Sprint(c, r), must(theory.FirstOrder(gas(lattice.Square(), c, r))), want, 1e-8*want)
		}
	}
	second := longTime["SecondOrder"]
	near(t, "fast crowders", must(second(gas(lattice.Square(), 0.5, 1e300))), 1, 1e-9)
	near(t, "few crowders", must(second(gas(lattice.Square(), 1e-300, 1))), 1, 1e-9)
	near(t, "few vacancies", must(second(gas(lattice.Square(), full, 1))), 1/(math.Pi-1), 1e-6)
	near(t, "frozen crowders", must(second(gas(lattice.Square(), 0.5, 0))), must(second(gas(lattice.Square(), 0.5, 1e-7))), 1e-5)
	near(t, "fast crowders in a box", must(theory.Exact(t.Context(), gas(lattice.Square(), 0.5, 1e9), 3)), 1, 1e-8)
	_, err := theory.Exact(t.Context(), gas(lattice.Square(), 0.5, 1e300), 3)
	refused(t, err, "the limit is")
	_, err = theory.Exact(t.Context(), gas(lattice.Square(), full, 1), 3)
	refused(t, err, "no vacancy")

	// Between frozen crowders, a tracer with one vacancy beside it spends half its time on each site.
	caged := gas(lattice.Square(), 14.0/15, 0)
	near(t, "caged", must(theory.Exact(t.Context(), caged, 4)), 0, 0)
	for i, msd := range must(theory.ExactMSD(t.Context(), caged, 4, []float64{0, 1e-300, 1, 1e300})) {
		want := []float64{0, 4e-300 / 15, 2.0 / 15 * (1 - math.Exp(-2)), 2.0 / 15}[i]
		near(t, "caged MSD", msd, want, 1e-9*want)
	}
}

func TestFrozenCrowdersAtADeadEnd(t *testing.T) {
	l := must(lattice.New(bonded(unitCell(2), rows{{0, 0}, {0.3, 0.3}},
		bond{[5]int{0, 1}, 1}, bond{[5]int{0, 0, 1}, 1}, bond{[5]int{0, 0, 0, 1}, 1})))
	// No current enters a dead end, so it only dilutes the square lattice.
	want := must(theory.FirstOrder(gas(lattice.Square(), 0.5, 0))) * 2 / 2.18
	near(t, "f", must(theory.FirstOrder(gas(l, 0.5, 0))), want, 1e-6)
}

func TestRatesScale(t *testing.T) {
	slow := gas(lattice.Honeycomb(), 0.4, 0.3)
	spec := slow.Lattice.Spec()
	spec.Shells = []float64{5}
	fast := lattice.Gas{Lattice: must(lattice.New(spec)), Concentration: 0.4, TracerRate: 2, CrowderRate: 0.6}
	for name, f := range longTime {
		near(t, name, must(f(fast)), must(f(slow)), 1e-9)
	}
	near(t, "in time", must(theory.FirstOrderAt(fast, 0.2)), must(theory.FirstOrderAt(slow, 2)), 1e-9)
	near(t, "MSD", must(theory.ExactMSD(t.Context(), fast, 2, []float64{0.2}))[0], must(theory.ExactMSD(t.Context(), slow, 2, []float64{2}))[0], 1e-9)
	d := must(theory.FirstOrderTensor(t.Context(), fast))
	near(t, "D", d.D[1][1], 3.0/4*10*0.6*d.F, 1e-7)
}

func TestSingleFile(t *testing.T) {
	g := lattice.Gas{Lattice: lattice.Linear(), Concentration: 0.3, TracerRate: 2, CrowderRate: 0.5}
	for _, name := range []string{"FirstOrder", "SecondOrder"} {
		near(t, name, must(longTime[name](g)), 0, 0)
	}
	const late = 1e12
	law := must(theory.SingleFileFirstOrder(g, late))
	near(t, "first order", must(theory.FirstOrderAt(g, late)), law, 1e-5*law)
	// Harris's law: MSD = 2 (1−c)/c √(r_C t/π).
	near(t, "MSD", must(theory.SingleFile(g, 50))*2*2*0.7*50, 2*0.7/0.3*math.Sqrt(0.5*50/math.Pi), 1e-12)
	for words, g := range map[string]lattice.Gas{
		"even chain": gas(lattice.Square(), 0.5, 1), "Concentration is 0": gas(lattice.Linear(), 0, 1), "CrowderRate is 0": gas(lattice.Linear(), 0.5, 0),
	} {
		_, err := theory.SingleFile(g, 1)
		refused(t, err, words)
	}
}

func TestV(t *testing.T) {
	for _, s := range []float64{0, 1e-6, 0.3, 1e4} { // the paper's closed form, with w = r_C + r_T(1−c)
		const w = 0.55
		want := 1 / (s + 2*w + math.Sqrt(s*(s+4*w)))
		near(t, fmt.Sprint("chain at ", s), must(theory.V(gas(lattice.Linear(), 0.5, 0.05), s)), want, 1e-7*want)
	}
	near(t, "f.c.c.", must(theory.V(gas(lattice.FCC(), 0.5, 0.05), 0)), 1/(2*0.55*(7.15128352+1)), 1e-8)
	_, err := theory.V(gas(lattice.Honeycomb(), 0.5, 1), 1)
	refused(t, err, "has no V")
	_, err = theory.V(gas(lattice.Square(), 0.5, 1), -1)
	refused(t, err, "s is -1")
}

func TestTheEndsOfTime(t *testing.T) {
	g := gas(lattice.Kagome(), 0.5, 0.05)
	limit := must(theory.FirstOrder(g))
	for time, want := range map[float64]float64{0: 1, 1e-12: 1, 1e11: limit, math.Inf(1): limit} {
		near(t, fmt.Sprint(time), must(theory.FirstOrderAt(g, time)), want, 1e-6)
	}
	for time, words := range map[float64]string{-1: "time is -1", math.NaN(): "time is NaN", 1e300: "limit"} {
		_, err := theory.FirstOrderAt(g, time)
		refused(t, err, words)
	}
}

func TestMeanFieldDensity(t *testing.T) {
	bessel := func(n int, x float64) (sum float64) { // exp(−x) I_n(x)
		for k := range 60 {
			sum += math.Exp(-x) * math.Pow(x/2, float64(2*k+n)) / math.Gamma(float64(k+1)) / math.Gamma(float64(k+n+1))
		}
		return sum
	}
	d := must(theory.MeanFieldDensity(gas(lattice.Square(), 0.25, 1), 4))
	near(t, "square", d.At(3, -1), bessel(3, 6)*bessel(1, 6), 1e-13)
	near(t, "between sites", d.At(0.5, 0), 0, 0)
	xs, ps := d.Along(1)
	near(t, "along y", ps[slices.Index(xs, 2)], bessel(2, 6), 1e-12)

	for _, l := range []*lattice.Lattice{zigzag(), lattice.Kagome(), lattice.Diamond()} {
		d := must(theory.MeanFieldDensity(gas(l, 0.5, 1), 3))
		var total, msd float64
		for i, p := range d.Probabilities {
			total += p
			for _, x := range d.Displacements[i] {
				msd += p * x * x
			}
		}
		near(t, l.String(), total, 1, 1e-10)
		near(t, l.String()+", MSD", msd, must(theory.ExactMSD(t.Context(), gas(l, 0, 0), 3, []float64{1.5}))[0], 1e-8)
	}
	_, err := theory.MeanFieldDensity(gas(lattice.Cubic(), 0.5, 1), 1e300)
	refused(t, err, "past the limit")
}

func TestEveryFunctionChecksTheGas(t *testing.T) {
	ctx := t.Context()
	only := func(_ any, err error) error { return err }
	forced, blocked := gas(lattice.Linear(), 0.5, 1), gas(lattice.Linear(), 0.5, 1)
	forced.Force, blocked.BlockedFraction = []float64{1}, 0.1
	for words, g := range map[string]lattice.Gas{
		"sets Force": forced, "sets BlockedFraction": blocked, "Lattice is not set": {},
		"Concentration is 1": gas(lattice.Linear(), 1, 1), "CrowderRate is +Inf": gas(lattice.Linear(), 0.5, math.Inf(1)),
	} {
		for _, err := range []error{
			only(theory.MeanField(g)), only(theory.MeanFieldDensity(g, 1)), only(theory.FirstOrder(g)), only(theory.FirstOrderTensor(ctx, g)),
			only(theory.FirstOrderAt(g, 0)), only(theory.V(g, 1)), only(theory.SingleFile(g, 1)), only(theory.SingleFileFirstOrder(g, 1)),
			only(theory.SecondOrder(ctx, g)), only(theory.SecondOrderEstimate(ctx, g)), only(theory.Exact(ctx, g, 4)), only(theory.ExactMSD(ctx, g, 4, nil)),
			only(theory.Bounds(ctx, g, 0.1)), only(theory.BoundsAlong(ctx, g, 0, 0.1)),
		} {
			refused(t, err, words)
		}
	}
	refused(t, only(theory.Beta(nil)), "Lattice is not set")
}

func TestRefusalsPastTheLimits(t *testing.T) {
	for size, words := range map[int]string{0: "size is 0", 1: "own site", 6: "states", 1000: "states", math.MaxInt: "limit"} {
		_, err := theory.Exact(t.Context(), gas(lattice.Square(), 0.5, 1), size)
		refused(t, err, words)
	}
	cube := func(n float64) lattice.Gas {
		return gas(disguise(recell(lattice.Cubic(), rows{{n, 0, 0}, {0, n, 0}, {0, 0, n}})), 0.5, 1)
	}
	_, err := theory.FirstOrder(cube(10))
	refused(t, err, "too large")
	_, err = theory.FirstOrder(cube(12))
	refused(t, err, "1728 sites")
	_, err = theory.SecondOrder(t.Context(), cube(4))
	refused(t, err, "too large")
	_, err = theory.FirstOrderAt(cube(4), 1)
	refused(t, err, "limit")
}

func TestProgressAndCancellation(t *testing.T) {
	for name, run := range map[string]func(context.Context) (float64, error){
		"second order": func(ctx context.Context) (float64, error) {
			return theory.SecondOrder(ctx, gas(lattice.Square(), 0.5, 1))
		},
		"master equation": func(ctx context.Context) (float64, error) { return theory.Exact(ctx, gas(lattice.Square(), 0.5, 1), 4) },
	} {
		var reports []progress.Report
		ctx, cancel := context.WithCancel(t.Context())
		_, err := run(progress.With(ctx, func(r progress.Report) {
			if reports = append(reports, r); len(reports) == 5 {
				cancel()
			}
		}))
		cancel()
		if !errors.Is(err, context.Canceled) || len(reports) > 8 {
			t.Fatalf("%s: got the error %v after %d reports", name, err, len(reports))
		}
		for i, r := range reports {
			if r.Label != name || r.Done != (i == len(reports)-1) || i > 0 && r.Fraction <= reports[i-1].Fraction {
				t.Errorf("%s: the reports are %v", name, reports)
			}
		}
	}
}

func TestConcurrentCallsAgree(t *testing.T) {
	g := gas(axial([]float64{1, 0.123}), 0.5, 0.1)
	var group sync.WaitGroup
	got := make([]float64, 4)
	for i := range got {
		group.Go(func() { got[i] = must(theory.FirstOrder(g)) })
	}
	group.Wait()
	for _, f := range got {
		near(t, "f", f, must(theory.FirstOrder(g)), 0)
	}
}

// Short tori agree with each other here, on a value that is a third too low.
func TestSecondOrderRefusesANearlySingleFile(t *testing.T) {
	l, err := lattice.New(lattice.Spec{Cell: [][]float64{{1}}, Sites: [][]float64{{0}}, Shells: []float64{1, 1e-6}})
	if err != nil {
		t.Fatal(err)
	}
	e, err := theory.SecondOrderEstimate(t.Context(), lattice.Gas{Lattice: l, Concentration: 0.5, TracerRate: 1, CrowderRate: 1})
	if err == nil || !strings.Contains(err.Error(), "longer distance") {
		t.Errorf("got %v, %v", e, err)
	}
}
