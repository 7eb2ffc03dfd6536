package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// SweepMap returns the correlation factors of a sweep over two parameters as a
// heat map. They are the first two that vary of those that Sweep lists. A cell
// is centred on the values that were asked for, and an axis is logarithmic if
// that spaces them more evenly. A hollow marker shows a doubtful cell.
func SweepMap(results []*engine.Result) *Figure {
	f := New("")
	varying, err := varyingIn(results)
	if err != nil {
		return f.fail("SweepMap: %w", err)
	}
	axes := slices.DeleteFunc(slices.Clone(varying), func(k int) bool { return parameters[k].axis == "" })
	if len(axes) < 2 {
		return f.fail("SweepMap: the results must differ in two of the concentration, the blocked fraction, " +
			"the interaction, the ratio of the rates and the Size; for one use Sweep, and for others HeatMap")
	}
	x, y := parameters[axes[0]], parameters[axes[1]]
	xs, ys := x.levels(results), y.levels(results)
	z := make([][]float64, len(ys))
	for j := range z {
		z[j] = slices.Repeat([]float64{math.NaN()}, len(xs))
	}
	doubtful := scene.Series{Kind: scene.Points, Color: scene.Palette(6)}
	taken := map[[2]int]int{}
	for n, r := range results {
		i, j := slices.Index(xs, x.level(r)), slices.Index(ys, y.level(r))
		if i < 0 || j < 0 || x.text(r) == "" || y.text(r) == "" {
			return f.fail("SweepMap: results[%d] has no one ratio of the rates", n)
		}
		if other, ok := taken[[2]int{i, j}]; ok {
			return f.fail("SweepMap: results[%d] and results[%d] both belong in the cell at %v, %v; "+
				"give the results of one lattice and two parameters", other, n, xs[i], ys[j])
		}
		taken[[2]int{i, j}] = n
		factor, err := r.CorrelationFactor()
		if err != nil {
			if len(f.panel.Notes) == 0 {
				f.Note(fmt.Sprintf("results[%d] has no f: %v", n, err))
			}
			continue
		}
		if z[j][i] = factor.Value; factor.Doubt != "" {
			doubtful.X, doubtful.Y = append(doubtful.X, xs[i]), append(doubtful.Y, ys[j])
			doubtful.Doubts = append(doubtful.Doubts, factor.Doubt)
		}
	}
	others := slices.DeleteFunc(slices.Clone(varying), func(k int) bool { return slices.Contains(axes[:2], k) })
	for _, r := range results {
		if first, this := describe(results[0], others), describe(r, others); this != first {
			f.Note(fmt.Sprintf("the cells differ in more, such as (%s) and (%s)", first, this))
			break
		}
	}
	f.panel.X.Log, f.panel.Y.Log = evenerInLogarithm(xs), evenerInLogarithm(ys)
	f.Title(describe(results[0], constant(varying))).Labels(x.axis, y.axis).HeatMap(factorLabel, xs, ys, z)
	if doubtful.X != nil {
		f.add("SweepMap", doubtful, nil)
	}
	return f
}

// level returns the number that was asked for, to the digits that tell runs apart.
func (p parameter) level(r *engine.Result) float64 {
	return scene.Round(p.value(r).(float64), parameterDigits)
}

// levels returns the different levels of the results, in order.
func (p parameter) levels(results []*engine.Result) []float64 {
	var levels []float64
	for _, r := range results {
		levels = append(levels, p.level(r))
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// evenerInLogarithm reports whether the steps between rising values are more alike on a logarithmic axis.
func evenerInLogarithm(values []float64) bool {
	if len(values) < 3 || values[0] <= 0 {
		return false
	}
	var steps, logSteps []float64
	for i, v := range values[1:] {
		steps, logSteps = append(steps, v-values[i]), append(logSteps, math.Log(v/values[i]))
	}
	return slices.Max(logSteps)/slices.Min(logSteps) < slices.Max(steps)/slices.Min(steps)
}
