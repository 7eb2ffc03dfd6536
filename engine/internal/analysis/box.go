package analysis

import (
	"fmt"
	"math"

	"github.com/tracerlab/tracerlab/engine/internal/plan"
)

// The error allows for these shares of a box's correction. The smaller is for a uniform gas, whose
// smallest box obeys the law to within a fifth in the runs that docs/convergence.md lists.
const uniformBoxError, boxError = 0.25, 0.5

// A boxBias is how far a value in the run's box is from that on the infinite lattice.
type boxBias struct {
	Measured
	misfit float64 // how far the boxes depart from the law, beyond their noise

	// The bias is the sum of the boxes' values times these weights. The run's own box is the first.
	weights []float64
	values  []Measured
}

// correct returns the value on the infinite lattice, and an allowance for what is uncertain of it.
//
// Subtracting a bias that is lost in its own noise would only add that noise. So it is weighted as
// by a Wiener filter, with the greater of the first guess and what stands out of the noise.
func (b *boxBias) correct(guess, uncertain float64) (infinite Measured, allowance float64) {
	signal := max(guess*guess, b.Value*b.Value-4*b.Err*b.Err)
	share := math.Round(1024*signal/(signal+b.Err*b.Err)) / 1024 // its last bits must not depend on the processor
	weights := make([]float64, len(b.weights))
	for i, w := range b.weights {
		weights[i] = -share * w
	}
	weights[0]++
	left := (1 - share) * math.Sqrt(signal)
	return combine(weights, b.values), math.Hypot(math.Hypot(uncertain*share*b.Value, left), b.misfit)
}

// exponent returns p, where the bias falls as N^−p with the sites N. It is 1 at equilibrium. A
// driven tracer comes round into its own wake, which fades as distance^−(d+1)/2: it is the dipole of
// a jam ahead and a gap behind, spread by diffusion as it falls back.
func (s *Sample) exponent() float64 {
	if d := float64(s.job.Box.Periodic()); s.job.Driven() && d > 0 {
		return (d + 1) / (2 * d)
	}
	return 1
}

// compareBoxes fits that law to a quantity's value in the run's box and in the smaller ones, all in
// the same window. It reports false if there is nothing to compare.
func (r *Report) compareBoxes(q *quantity, own Measured, w int, settled bool) (boxBias, bool) {
	sizes, values := []float64{1}, []Measured{own}
	for _, s := range r.smaller {
		c := q.course(s)
		value := c.sum(term{w, 1})
		if settled {
			extrapolated, _ := c.extrapolate(w)
			value = extrapolated.limit
		}
		if usable(value) {
			shrunk := plan.Explored(&r.job.Model, &r.Plan.Walk) / plan.Explored(&s.job.Model, &r.Plan.Walk)
			sizes, values = append(sizes, float64(float32(math.Pow(shrunk, r.exponent())))), append(values, value)
		}
	}
	if len(values) == 1 || !usable(own) {
		return boxBias{}, false
	}
	weights := slopeWeights(sizes, values)
	b := boxBias{Measured: combine(weights, values), weights: weights, values: values}
	if len(values) > 2 {
		// The smallest box weighs most, and is the least likely to obey the law.
		nearer := append(slopeWeights(sizes[:2], values[:2]), 0)
		for i := range nearer {
			nearer[i] -= weights[i]
		}
		d := combine(nearer, values)
		b.misfit = max(math.Abs(d.Value)-significant*d.Err, 0)
	}
	return b, true
}

func usable(m Measured) bool { return m.Err > 0 && !math.IsInf(m.Err, 0) && !math.IsNaN(m.Value) }

// slopeWeights returns the weights with which the values add up to the slope of a line through
// them, by least squares.
func slopeWeights(x []float64, values []Measured) []float64 {
	var total, mean, spread float64
	weights := make([]float64, len(x))
	for i, v := range values {
		weights[i] = values[0].Err / v.Err * values[0].Err / v.Err
		total, mean = total+weights[i], mean+weights[i]*x[i]
	}
	for i := range weights {
		weights[i] *= x[i] - mean/total
		spread += weights[i] * (x[i] - mean/total)
	}
	for i := range weights {
		weights[i] /= spread
	}
	return weights
}

// combine returns a weighted sum of independent values.
func combine(weights []float64, values []Measured) (sum Measured) {
	for i, v := range values {
		sum.Value, sum.Err = sum.Value+weights[i]*v.Value, math.Hypot(sum.Err, weights[i]*v.Err)
	}
	return sum
}

// judgeBox corrects an estimate for its box, unless it is to be that box's. own is its value there.
func (r *Report) judgeBox(v *verdict, c *course, own Measured) {
	e := &v.estimate
	guess := r.Plan.GuessBias(v.factor(own.Value)) * math.Abs(own.Value)
	b, compared := r.compareBoxes(v.quantity, own, v.window, !v.doubted)
	found := 0.0 // the bias that the comparison shows beyond its noise
	if compared && (b.real() || b.misfit > 0) {
		found = math.Abs(b.Value) + b.misfit
	}
	// Where all the boxes are far too small, they differ by less than the bias.
	cutOff := 0.0
	for _, h := range v.hidden {
		if h.cutOff != nil {
			cutOff += h.cutOff(c, v.window, own.Value)
		}
	}

	corrected, allowance := own, max(guess, cutOff)
	switch {
	case !compared:
		v.box = allowance
	case !v.exact:
		uncertain := boxError
		if r.uniform {
			uncertain = uniformBoxError
		}
		corrected, allowance = b.correct(guess, uncertain)
		if found > 0 {
			v.box = allowance
		}
		cutOff -= math.Abs(corrected.Value - own.Value)
		v.box, allowance = max(v.box, cutOff), max(allowance, cutOff)
	case found == 0 && significant*b.Err > tolerable*scale(e.Measured, v.tolerance):
		// The comparison is too blunt to clear the box, but it may still lower the guess.
		v.box = max(min(guess, math.Abs(b.Value)+2*b.Err), cutOff)
	default:
		v.box = max(found, cutOff)
	}
	if v.lapping != nil {
		// The rounding keeps the last bits of Exp, which depend on the processor, out of the error.
		lapping := float64(float32(v.lapping(c, v.window)))
		v.box, allowance = max(v.box, math.Abs(lapping)), math.Hypot(allowance, lapping)
		v.lapped = max(lapping, 0)
	}
	if v.box > v.bearable() {
		e.Doubts = append(e.Doubts, r.boxDoubt(v.name, max(found, v.box)/math.Abs(own.Value), found >= v.box))
	} else if !v.exact {
		e.Measured, v.correction = corrected, corrected.Value-own.Value
		v.allowance = math.Hypot(v.allowance, allowance)
	} else {
		v.cover(v.box)
	}
}

func (r *Report) boxDoubt(name string, relative float64, measured bool) Doubt {
	verb, remedy := "may differ", "Use a larger box"
	if measured {
		verb = "differs, as smaller boxes show,"
	}
	if b := &r.job.Box; r.Options.FixedBox() && !b.Walled() && r.Gas.Blocked == nil && r.Gas.Energy == nil {
		remedy = "Set no Size, or use a larger box"
	}
	if r.job.Driven() {
		remedy += ", above all along the force"
	}
	return Doubt{TooSmall, fmt.Sprintf(
		"The box is too small for this error: %s in a box of %s %s from the infinite lattice's by %s. %s.",
		name, r.job.Box.Name(), verb, percent(relative), remedy)}
}
