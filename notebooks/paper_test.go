package notebooks_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/internal/testkit/reference"
	"github.com/tracerlab/tracerlab/theory"
)

// closedForm is the paper's first order, with the reference value of β.
func closedForm(name string, c, r float64) float64 {
	return 1 - 2*c/(2*c+(r+1-c)*reference.Values().Beta[name])
}

// below requires a simulated f to respect an upper bound.
func below(t *testing.T, what string, got engine.Estimate, bound float64) {
	t.Helper()
	if !(got.Value > 0 && got.Value <= bound+4*got.Err) {
		t.Errorf("%s is %v, above its bound %.5f", what, got, bound)
	}
}

// A point is f at c = 0.5 and its error, from a separate program.
type point struct{ f, err float64 }

// On 64² sites, by r; and on 16³ cells at r = 1/20, by lattice.
var (
	squarePoints = map[float64]point{1: {0.7113, 0.0009}, 0.5: {0.6004, 0.0007}, 0.05: {0.2823, 0.0003}}
	cubicPoints  = map[string]point{"cubic": {0.5687, 0.0011}, "bcc": {0.6815, 0.0012}, "fcc": {0.7561, 0.0014}}
)

// inside requires a simulated value to lie between bounds, within 4 standard errors.
func inside(t *testing.T, what string, f engine.Estimate, b theory.Interval) {
	t.Helper()
	near(t, what, f.Value, (b.Lower+b.Upper)/2, (b.Upper-b.Lower)/2+4*f.Err)
}

func TestSquareLattice(t *testing.T) {
	var fs []engine.Estimate
	var cs, grid, slow, fast []float64
	var bounds [2][]theory.Interval
	run(t, "square-lattice", probes{
		"must(runs.CorrelationFactors())": &fs, "cs": &cs, "grid": &grid, "second[0.05]": &slow, "second[0.5]": &fast,
		"bounds[0.05]": &bounds[0], "bounds[0.5]": &bounds[1],
	})
	if len(cs) != 9 || len(fs) != 18 {
		t.Fatalf("there are %d points at %d concentrations", len(fs), len(cs))
	}
	for i, r := range []float64{0.05, 0.5} {
		second := [][]float64{slow, fast}[i]
		for k, c := range cs {
			f, what := fs[9*i+k], fmt.Sprintf("f at c = %v, r = %v", c, r)
			below(t, what, f, second[slices.Index(grid, c)])
			below(t, what, f, closedForm("square", c, r))
			inside(t, what, f, bounds[i][slices.Index(grid, c)])
			if f.Err > 0.01/3 || f.Doubt != "" {
				t.Errorf("%s is %v, which is not good to ±0.01", what, f)
			}
			if r == 0.5 { // where the third order adds about 0.001
				near(t, what, f.Value, second[slices.Index(grid, c)], 0.01)
			}
		}
		agrees(t, fmt.Sprint("f at r = ", r), fs[9*i+4], squarePoints[r].f, squarePoints[r].err, 0.003)
		for _, row := range reference.Values().SecondOrder {
			if row.Lattice == "square" && row.R == r {
				near(t, fmt.Sprint("the second order of ", row), second[slices.Index(grid, row.C)], row.F, 5e-4)
			}
		}
	}
}

func TestCubicLattices(t *testing.T) {
	var fs []engine.Estimate
	var cs []float64
	run(t, "cubic-lattices", probes{"must(runs.CorrelationFactors())": &fs, "cs": &cs})
	for i, name := range []string{"cubic", "bcc", "fcc"} {
		for k, c := range cs {
			below(t, fmt.Sprint(name, " at ", c), fs[len(cs)*i+k], closedForm(name, c, 0.05))
		}
		agrees(t, name, fs[len(cs)*i+slices.Index(cs, 0.5)], cubicPoints[name].f, cubicPoints[name].err, 0.012)
	}
}

func TestMSDFits(t *testing.T) {
	var fits []struct {
		C                  float64
		PaperFit, SlopeFit engine.Estimate
	}
	var line engine.Line
	run(t, "msd-fits", probes{"fits": &fits, "must(runs[2].FittedLine())": &line})
	for _, fit := range fits {
		below(t, fmt.Sprint("the paper's fit at ", fit.C), fit.PaperFit, closedForm("square", fit.C, 0.05))
		agrees(t, fmt.Sprint("the default fit at ", fit.C), fit.SlopeFit, fit.PaperFit.Value, fit.PaperFit.Err, 0.01)
	}
	agrees(t, "the paper's fit", fits[2].PaperFit, 0.2846, 0.0004, 0.008)
	agrees(t, "the default fit", fits[2].SlopeFit, 0.2823, 0.0003, 0.005)
	near(t, "the start of the fit", line.From, 400, 25)
	near(t, "the end of the fit", line.To, 4000, 5)
}

func TestSingleFile(t *testing.T) {
	type curve struct{ Times, MSD, MSDErr []float64 }
	var slow, fast curve
	const fields = `map[string][]float64{"Times": runs[%d].Times, "MSD": runs[%[1]d].MSD, "MSDErr": runs[%[1]d].MSDErr}`
	run(t, "single-file", probes{fmt.Sprintf(fields, 0): &slow, fmt.Sprintf(fields, 1): &fast})
	at := func(c curve, i int) engine.Estimate { return engine.Estimate{Value: c.MSD[i], Err: c.MSDErr[i]} }
	// At c = 0.5 the mean-field MSD is t. The first order at t = 0.1 is all but exact.
	near(t, "the first time", slow.Times[0], 0.1, 1e-12)
	agrees(t, "the early MSD", at(slow, 0), 0.1*0.95247466, 0, 0.005)
	for r, c := range map[float64]curve{0.05: slow, 0.5: fast} {
		last := len(c.Times) - 1
		harris := 2 * math.Sqrt(r*c.Times[last]/math.Pi)
		agrees(t, fmt.Sprint("the late MSD at r = ", r), at(c, last), harris, 0.01*harris, 0.03*harris)
	}
}

func TestBeyondFirstOrder(t *testing.T) {
	var rs, first, second []float64
	var simulated []engine.Estimate
	var bounds []theory.Interval
	run(t, "beyond-first-order", probes{
		"rs": &rs, "first": &first, "second": &second, "simulated": &simulated, "bounds": &bounds,
	})
	for i, r := range rs {
		near(t, fmt.Sprint("the first order at ", r), first[i], closedForm("square", 0.5, r), 1e-6)
		below(t, fmt.Sprint("f at ", r), simulated[i], second[i])
		inside(t, fmt.Sprint("f at ", r), simulated[i], bounds[i])
	}
	for _, row := range reference.Values().SecondOrder {
		if row.Lattice == "square" && row.C == 0.5 {
			i := slices.Index(rs, row.R)
			near(t, fmt.Sprint("the second order at ", row.R), second[i], row.F, 5e-4)
			agrees(t, fmt.Sprint("f at ", row.R), simulated[i], squarePoints[row.R].f, squarePoints[row.R].err, 0.008)
		}
	}
	if simulated[0].Value > 0.7*second[0] {
		t.Errorf("at r = %v, f = %v does not leave the second order %v", rs[0], simulated[0], second[0])
	}
}

func TestStructureFactors(t *testing.T) {
	var names []string
	var betas, fromComputed, fromPrinted, classical []float64
	var simulated map[string][]engine.Estimate
	var exact map[string][]float64
	run(t, "structure-factors", probes{
		"names": &names, "betas": &betas, "fromComputed": &fromComputed, "fromPrinted": &fromPrinted,
		"classical": &classical, "simulated": &simulated, "exact": &exact,
	})
	for i, name := range names {
		near(t, "β of "+name, betas[i], reference.Values().Beta[name], 1e-6)
		near(t, "the vacancy factor of "+name, fromComputed[i], classical[i], 1e-7)
	}
	for name, want := range map[string]float64{"bcc": 0.72719414, "fcc": 0.78145142} {
		near(t, "the largest box of "+name, exact[name][len(exact[name])-1], want, 3e-4)
		// Each point, less its box's exact excess, estimates the infinite lattice's f.
		var sum, weights float64
		for i, f := range simulated[name] {
			agrees(t, "f of "+name, f, exact[name][i], 0, 0.003)
			sum += (f.Value - exact[name][i] + want) / (f.Err * f.Err)
			weights += 1 / (f.Err * f.Err)
		}
		if printed := fromPrinted[slices.Index(names, name)]; !(math.Abs(sum/weights-printed)*math.Sqrt(weights) > 4) {
			t.Errorf("%s: the simulation, %v, does not rule out %v", name, simulated[name], printed)
		}
	}
}

func TestCrowdedLattice(t *testing.T) {
	var crowders int
	var path [][]float64
	var alone, crowded float64
	var xs, meanField []float64
	var histogram engine.Histogram
	run(t, "crowded-lattice", probes{
		"len(snapshot.Crowders)": &crowders, "snapshot.Path": &path, "homeAlone": &alone, "homeCrowded": &crowded,
		"xs": &xs, "meanField": &meanField, "histogram": &histogram,
	})
	if crowders != 173 || len(path) < 20 { // 0.3 of 24² − 1
		t.Errorf("the snapshot has %d crowders and a path of %d sites", crowders, len(path))
	}
	for i := 1; i < len(path); i++ {
		near(t, "a step of the path", math.Hypot(path[i][0]-path[i-1][0], path[i][1]-path[i-1][1]), 1, 1e-9)
	}
	near(t, "the loss of a lone particle", alone, -4, 0)
	near(t, "the loss beside a crowder", crowded, -3, 0)
	variance := func(xs, ps []float64) (sum float64) {
		for i, x := range xs {
			sum += x * x * ps[i]
		}
		return sum
	}
	near(t, "the mean-field variance", variance(xs, meanField), 2*0.7*20, 1e-8)
	// By t = 20, f has passed the first order's limit of 0.69, but not reached its own of 0.57.
	near(t, "f(20)", variance(histogram.Centers, histogram.Density)*histogram.Width/28, 0.65, 0.07)
}
