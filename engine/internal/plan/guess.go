package plan

import (
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine/internal/method"
	"github.com/tracerlab/tracerlab/engine/internal/model"
	"github.com/tracerlab/tracerlab/engine/internal/walker"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// The formulas in this file choose the first box and the first number of trajectories. A poor
// guess costs time, as the run then measures its own bias and starts again.

// guessFactor returns a rough f. It has the form of the paper's first order, β/(β + 2c/(1−c+r)),
// with β near its value for the coordination, and is lowered for slow crowders as the paper finds.
func guessFactor(gas lattice.Gas, b *model.Box) float64 {
	c := 1 - (1-gas.Concentration)*(1-gas.BlockedFraction)
	r := crowdOf(gas).slow / gas.TracerRate
	beta := max(float64(b.Degree)-2.3, 1)
	first := 1 / (1 + 2*c/(beta*(1-c+r)))
	return first * (1 - 0.7*(1-first)/(1+4*r))
}

// guessError returns roughly the relative error of f from one tracer that is followed for length
// times the lag of the fit.
func guessError(gas lattice.Gas, length, f float64) float64 {
	control := 1.0
	if len(gas.Lattice.Sites()) == 1 {
		control = guessControl(gas.Concentration, f)
	}
	return control * math.Sqrt(6*min(1/length, 0.4)/float64(gas.Lattice.Dim()))
}

// guessControl returns the factor by which the refused jumps lessen that error.
func guessControl(c, f float64) float64 {
	if c < 1e-4 { // too few are refused
		return 1
	}
	accepted := f * (1 - c)
	return (1 - accepted) / math.Hypot(accepted, 1-accepted)
}

// GuessTrajectories returns roughly how many trajectories of the plan's job reach its Tolerance.
func (p *Plan) GuessTrajectories(gas lattice.Gas) float64 {
	j, b := &p.Job, &p.Job.Box
	lag := max(p.guessLag(), 4*j.GridTime(1))
	// Beside the Gaussian noise there is that of the number of jumps, which rules in a dense gas.
	// Runs at c = 0.999 and 0.99 need about 7/error² of them.
	variance := (6*lag/float64(max(b.Periodic(), 1)) + 7*j.Concentration()/(p.activity*j.TracerRate)) / j.Duration
	if j.Control {
		variance *= p.guessSaving(gas)
	}
	variance *= 1.5 // for the noise of the tail that is subtracted
	variance += float64(method.Of(j).BatchSize(j)) * method.Of(j).SharedVariance(j, j.Duration) / 2
	// Neighbours share some of their noise, a fifth on the square lattice. In a single file, all
	// those within reach share it.
	independent := 0.8 * float64(j.Tagged)
	if b.SingleFile() {
		independent = min(independent, float64(slices.Max(b.Edges[:]))/math.Sqrt(2*j.Duration/p.Scale.Slowest))
	}
	if j.Collective {
		// All particles together make one walk.
		independent = min(independent, math.Pow(p.CollectiveTolerance()/p.Tolerance, 2))
	}
	return min(variance, 1e6) / (max(independent, 1) * p.Tolerance * p.Tolerance)
}

// guessSaving returns the factor by which the refused jumps would lessen the variance of f.
func (p *Plan) guessSaving(gas lattice.Gas) float64 {
	b, c := &p.Job.Box, gas.Concentration
	acceptance := min(p.activity/(b.AttemptRate()*(1-c)), 1)
	return math.Pow(guessControl(max(c, 1e-4), acceptance*guessFactor(gas, b)), 2)
}

// guessLag returns the lag at which the slope is likely to be taken.
func (p *Plan) guessLag() float64 {
	start := p.Scale.Start()
	switch {
	case p.Job.Box.Periodic() == 1:
		return p.Scale.Min
	case !p.Uniform():
		return 2 * start * usualSteps / p.stepsToStart
	case p.Job.Box.Dim == 2 && p.Tolerance <= 0.003:
		return max(start*usualSteps/p.stepsToStart, start/2) // the tail is about 1% of f there, and known to a twentieth
	}
	return start * usualSteps / p.stepsToStart
}

// guessBias returns K, where a correlation factor near f is too high by K/N of itself in a box of
// N sites. The crowders have r times the tracer's rate. docs/convergence.md compares it with
// measured values.
func guessBias(c, r, f float64) float64 {
	f = min(max(f, 1e-4), 1)
	if c == 0 {
		return 8 * (1 - f)
	}
	// In channels the tracer drifts with all the particles of its ring, however small f is.
	return max(8*(1-f), 1.5*(1-f)*(1-f)*r/(c*f))
}

// GuessBias returns the relative bias that the plan's box may give to an estimate which
// correlations reduce by the factor f. It stands in where no smaller box can measure the bias.
func (p *Plan) GuessBias(f float64) float64 {
	j, b := &p.Job, &p.Job.Box
	if j.Crowders+j.Blocked == 0 {
		return 0
	}
	for k, least := range edgesBeyond(b, 2) {
		if !b.Ends(k) && b.Edges[k] < least { // jumps fold up, which hides the least correlation there is
			f = min(f, 1-j.Concentration()/float64(2*b.Degree))
		}
	}
	bias := guessBias(j.Concentration(), j.CrowderRate/j.TracerRate, f)
	// A particle or a vacancy is never its own neighbour, so each neighbouring site lacks 1/N of one.
	bias += j.Coupling().Mayer
	bias /= Explored(&j.Model, &p.Walk)
	if !j.Driven() {
		return bias
	}
	// The tracer comes round the box into its own wake. The coefficient covers the velocities
	// that docs/convergence.md lists.
	work := 0.0
	for _, s := range b.Slots {
		work = max(work, geometry.Dot(s.Vector, j.Force))
	}
	dim := float64(b.Dim)
	spacing := math.Pow(math.Abs(b.Cell.Det())/float64(len(b.Basis)), 1/dim)
	wake := 15 * max(1-f, 0) * math.Pow(math.Tanh(work/2), 2) * math.Pow(b.Lap(j.ForceDirection())/spacing, -(dim+1)/2)
	return max(bias, wake)
}

// Explored returns the number of open sites that count towards the size of a model's box.
func Explored(m *model.Model, walk *walker.Walk) float64 {
	return float64(m.Open) * m.Box.NetworkShare() * walk.Share(m.Box.Edges)
}
