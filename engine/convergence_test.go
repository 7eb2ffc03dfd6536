package engine_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/testkit/reference"
)

// get returns an estimate that must exist.
func get(t *testing.T, of func() (engine.Estimate, error)) engine.Estimate {
	t.Helper()
	e, err := of()
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// doubted requires that an estimate has a doubt, and that a warning holds some words.
func doubted(t *testing.T, r *engine.Result, e engine.Estimate, label, words string) {
	t.Helper()
	if !strings.Contains(e.Doubt, label) || !strings.Contains(strings.Join(r.Warnings, "\n"), words) {
		t.Errorf("want %v doubted as %q, with a warning of %q, in\n%v", e, label, words, r)
	}
}

func denseDriven() lattice.Gas {
	gas := square(0.99, 1)
	gas.Force = []float64{5, 0}
	return gas
}

// The velocity stays at 0.0061 up to t = 100, and drops later, while the variance grows as t^(3/2).
func TestDenseStripKeepsChanging(t *testing.T) {
	t.Parallel()
	r := simulate(t, denseDriven(), engine.Options{Edges: []int{1000, 2}, Walls: []bool{false, true}})
	d := driftOf(t, r)
	doubted(t, r, d.Velocity, "times too short", "has not outrun the density waves")
	doubted(t, r, d.DiffusionAlong, "keeps growing", "D along the force keeps growing")
	if v := d.Velocity.Value; v < 0.003 || v > 0.0055 {
		t.Errorf("the velocity is %v", d.Velocity)
	}
}

// D along the force is 0.012 at t = 100, and grows as log t up to t = 1/(1−c)². A run to t = 3000 gives 0.0159(7).
func TestDensePlaneRunsOn(t *testing.T) {
	t.Parallel()
	d := driftOf(t, simulate(t, denseDriven(), engine.Options{}))
	if along := d.DiffusionAlong; along.Doubt == "" && (along.Value+3*along.Err < 0.0159 || along.Value > 0.025) {
		t.Errorf("D along the force is %v", along)
	}
	r := simulate(t, denseDriven(), engine.Options{Size: 48, Trajectories: 4096}) // which keeps the default times
	doubted(t, r, driftOf(t, r).DiffusionAlong, "keeps growing", "D along the force keeps growing")

	// In a small box the growth ends early, and a smaller one hardly differs.
	r = simulate(t, denseDriven(), engine.Options{Size: 20, Times: []float64{4e4}, Trajectories: 128})
	doubted(t, r, driftOf(t, r).DiffusionAlong, "box too small", "The box is too small")
}

// The vapour coexists with the liquid near c = 0.030.
func TestMetastableVapour(t *testing.T) {
	gas := lattice.Gas{Lattice: lattice.Cubic(), Concentration: 0.055, TracerRate: 1, CrowderRate: 1, Interaction: -1.3}
	r := simulate(t, gas, engine.Options{Precision: 0.03})
	doubted(t, r, factor(t, r), "phase separation", "metastable")

	gas.Concentration = 0.015
	if f := factor(t, simulate(t, gas, engine.Options{Precision: 0.03})); f.Doubt != "" {
		t.Errorf("the stable vapour has f = %v", f)
	}
}

func TestRoundedVacancies(t *testing.T) {
	const vacancyFactor = 0.78145142
	gas := lattice.Gas{Lattice: lattice.FCC(), Concentration: 0.9985, TracerRate: 1, CrowderRate: 1}
	r := simulate(t, gas, engine.Options{Size: 10})
	doubted(t, r, get(t, r.DiffusionConstant), "rounded concentration", "1.4985 vacancies to 1")
	if f := factor(t, r); f.Doubt != "" {
		t.Errorf("f, which hardly depends on the vacancies, is %v", f)
	}
	d := get(t, simulate(t, gas, engine.Options{}).DiffusionConstant)
	agree(t, "D in a chosen box", d.Value, d.Err, 2*0.0015*vacancyFactor, 0.03*d.Value)
	if d.Doubt != "" {
		t.Errorf("D in a chosen box is %v", d)
	}
}

func TestInteractionAlongSlowJumps(t *testing.T) {
	spec := lattice.Spec{Cell: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Sites: [][]float64{{0, 0, 0}}}
	for second, want := range map[float64]bool{0: false, 1e-6: true, 0.5: false} {
		spec.Shells = []float64{1, second}
		gas := lattice.Gas{Lattice: mustLattice(t, spec), Concentration: 0.3, TracerRate: 1, CrowderRate: 1, Interaction: 1}
		r := simulate(t, gas, engine.Options{Size: 4, Times: []float64{5}, Trajectories: 8})
		if want {
			doubted(t, r, factor(t, r), "interaction along slow jumps", "sites 1.41 apart")
		} else if f := factor(t, r); strings.Contains(f.Doubt, "slow jumps") {
			t.Errorf("with the second shell at %v, f is %v", second, f)
		}
	}
}

// The resistances of the particles in a file add, so f_I is the harmonic mean of the rates over their mean.
func TestCollectiveFactorOfASingleFile(t *testing.T) {
	gas := lattice.Gas{
		Lattice: lattice.Linear(), Concentration: 0.5, TracerRate: 1,
		Species: []lattice.Species{{Share: 0.5, Rate: 1}, {Share: 0.5, Rate: 0.1}},
	}
	r := simulate(t, gas, engine.Options{Collective: true})
	collective := get(t, r.CollectiveFactor)
	agree(t, "f_I", collective.Value, collective.Err, 1/(0.5/1+0.5/0.1)/0.55, 0.03)
	if collective.Doubt != "" {
		t.Errorf("f_I is %v", collective)
	}
	doubted(t, r, get(t, r.HavenRatio), "no long-time f exists", "cannot pass each other")
}

// A chosen box is corrected to the infinite lattice. The same box, if it is asked for, is not.
func TestBoxIsCorrectedUnlessFixed(t *testing.T) {
	const seeds = 40
	row := reference.Bounds()[1]
	var chosen, corrections []float64
	for seed := range seeds {
		opts := engine.Options{Trajectories: 2048, Seed: seed}
		r := simulate(t, row.Gas(), opts)
		opts.Size = r.Size
		f, own := factor(t, r), factor(t, simulate(t, row.Gas(), opts))
		chosen, corrections = append(chosen, f.Value), append(corrections, f.Value-own.Value)
	}
	mean, spread := stat.MeanStdDev(chosen, nil)
	agree(t, "f", mean, spread/math.Sqrt(seeds), (row.Lower+row.Upper)/2, 0.003)
	if mean, spread := stat.MeanStdDev(corrections, nil); mean > -3*spread/math.Sqrt(seeds) || mean < -0.01 {
		t.Errorf("the correction is %.2g, and varies by %.2g", mean, spread)
	}
}

func TestEveryDoubtIsExplained(t *testing.T) {
	gas := with(func(g *lattice.Gas) { g.Concentration, g.Interaction = 0.9, 1 })
	r := simulate(t, gas, engine.Options{Size: 4, Collective: true, Trajectories: 4096, Times: []float64{8}})
	var labels []string
	for _, of := range []func() (engine.Estimate, error){
		r.CorrelationFactor, r.DiffusionConstant, r.Acceptance, r.CollectiveFactor, r.HavenRatio,
		func() (engine.Estimate, error) { return r.FactorAlong(1) },
	} {
		e := get(t, of)
		if e.Doubt == "" {
			t.Errorf("%v has no doubt", e)
		}
		labels = append(labels, strings.Split(e.Doubt, ", ")...)
	}
	slices.Sort(labels)
	if labels = slices.Compact(labels); len(labels) != len(r.Warnings) {
		t.Errorf("the doubts %q have the warnings %q", labels, r.Warnings)
	}
}

// A square box of any size raises D along the force, here from 39(3) to 90, and a short strip lowers
// it from 2.9 to 2.3. The right values are from boxes of 4000×30 and 8000×3 cells.
func TestComingRoundTheBoxIsSeen(t *testing.T) {
	gas := square(0.05, 0.1)
	gas.Force = []float64{6, 0}
	r := simulate(t, gas, engine.Options{Precision: 0.02})
	along := driftOf(t, r).DiffusionAlong
	if agree(t, "D along", along.Value, along.Err, 39.3, 8); along.Doubt != "" || r.Edges[0] < 2*r.Edges[1] {
		t.Errorf("got\n%v", r)
	}
	gas = square(0.2, 1)
	gas.Force = []float64{3, 0}
	r = simulate(t, gas, engine.Options{Edges: []int{300, 3}, Walls: []bool{false, true}, Trajectories: 512})
	doubted(t, r, driftOf(t, r).DiffusionAlong, "box too small", "along the force")
}

func TestPrecisionOfTheVelocity(t *testing.T) {
	gas := with(func(g *lattice.Gas) { g.Concentration, g.Force = 0, []float64{0.2, 0} })
	r := simulate(t, gas, engine.Options{Precision: 0.005})
	v := driftOf(t, r).Velocity
	agree(t, "the velocity", v.Value, v.Err, 2*math.Sinh(0.1), 0.005*v.Value)
	if v.Err < 0.0035*v.Value || v.Doubt != "" {
		t.Errorf("%d trajectories give %v", r.Trajectories, v)
	}

	// No number of trajectories gives a relative error to a velocity of zero.
	gas.Force = []float64{0, 1}
	r = simulate(t, gas, engine.Options{Edges: []int{8, 3}, Walls: []bool{false, true}, Precision: 0.01})
	if v := driftOf(t, r).Velocity; v.Value != 0 || r.Trajectories > 4096 {
		t.Errorf("%d trajectories into a wall give %v", r.Trajectories, v)
	}
}

// The paper's t_max is 10⁷ here, though the slope has settled by 10⁴.
func TestCostlyTrajectoriesAreShortened(t *testing.T) {
	r := simulate(t, square(0.001, 0.001), engine.Options{Precision: 0.01})
	if f := factor(t, r); r.Duration > 1e6 || r.Trajectories > 256 || f.Doubt != "" || math.Abs(f.Value-0.9988) > 0.0005 {
		t.Errorf("got\n%v", r)
	}
}

func TestSimilarModelsHaveIndependentErrors(t *testing.T) {
	pillar := func(x int) func(lattice.Site) bool {
		return func(s lattice.Site) bool { return s.Cell == [3]int{x, 0} }
	}
	for name, change := range map[string]func(g *lattice.Gas, o *engine.Options, i int){
		"jump rates": func(g *lattice.Gas, _ *engine.Options, i int) { g.Lattice = channels(t, 1-1e-6*float64(i)).Lattice },
		"walls":      func(_ *lattice.Gas, o *engine.Options, i int) { o.Walls = []bool{false, i == 1} },
		"pattern":    func(g *lattice.Gas, _ *engine.Options, i int) { g.Blocked = pillar(i) },
		"distribution": func(g *lattice.Gas, _ *engine.Options, i int) {
			g.CrowderRate, g.CrowderRates = 0, distuv.Uniform{Min: 1 - 1e-9*float64(i+1), Max: 1 + 1e-9*float64(i+1)}
		},
	} {
		const seeds = 64
		var msd [2][]float64
		for i := range 2 * seeds {
			gas, opts := square(0.01, 1), engine.Options{Size: 32, Times: []float64{1}, Precision: 0.5, Trajectories: 16}
			change(&gas, &opts, i%2)
			opts.Seed = i / 2
			msd[i%2] = append(msd[i%2], simulate(t, gas, opts).MSD[0])
		}
		if r := stat.Correlation(msd[0], msd[1], nil); math.Abs(r) > 4/math.Sqrt(seeds) {
			t.Errorf("models that differ in their %s have the correlation %.2f", name, r)
		}
	}
}

func TestAPatternMustFitItsBox(t *testing.T) {
	pillars, stripes, single := square(0.5, 1), square(0.5, 1), square(0.5, 1)
	pillars.Blocked = func(s lattice.Site) bool { return s.Cell[0]%2 == 0 && s.Cell[1]%2 == 0 }
	stripes.Energy = func(s lattice.Site) float64 { return math.Cos(2 * math.Pi * s.Y / 3) }
	single.Blocked = func(s lattice.Site) bool { return s.Cell == [3]int{} }
	for _, c := range []struct {
		gas   lattice.Gas
		edges []int
		walls []bool
		words string
	}{
		{pillars, []int{13, 12}, nil, "after 2 cells, but edge 0 of the box has 13"},
		{stripes, []int{12, 10}, nil, "after 3 cells, but edge 1 of the box has 10"},
		{pillars, []int{12, 13}, []bool{false, true}, ""}, {stripes, []int{13, 12}, nil, ""}, {single, []int{13, 13}, nil, ""},
	} {
		r := simulate(t, c.gas, engine.Options{Edges: c.edges, Walls: c.walls, Trajectories: 32, Times: []float64{20}})
		if f := factor(t, r); c.words != "" {
			doubted(t, r, f, "pattern does not fit the box", c.words)
		} else if strings.Contains(f.Doubt, "pattern") {
			t.Errorf("got\n%v", r)
		}
	}
}
