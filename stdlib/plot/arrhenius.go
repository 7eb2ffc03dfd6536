package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/material"
)

// Arrhenius returns two panels against 1000/T: the tracer's D, and the conductivity times T. Each
// has its fitted line, and the activation energy in the legend. A single file has only the second.
func Arrhenius(points []material.Point) *Figure {
	ps := material.Points(points)
	if len(ps) == 0 || slices.ContainsFunc(ps, func(p material.Point) bool { return !(p.Temperature > 0) }) {
		return new(Figure).fail("Arrhenius: there are no points, or one is empty; get them from material.Sweep")
	}
	conduction := arrheniusPanel(ps, "conductivity", `$\sigma T$ (S K/cm)`, ps.ConductionEnergy, "red",
		func(p material.Point) engine.Estimate {
			e := p.Conductivity
			e.Value, e.Err = e.Value*p.Temperature, e.Err*p.Temperature
			return e
		})
	if !slices.ContainsFunc(ps, func(p material.Point) bool { return p.Diffusion.Value > 0 }) {
		return conduction.Note("the tracer has no D")
	}
	return Panels(arrheniusPanel(ps, "tracer diffusion", "$D$ (cm²/s)", ps.ActivationEnergy, "blue",
		func(p material.Point) engine.Estimate { return p.Diffusion }), conduction)
}

func arrheniusPanel(ps material.Points, title, label string, fit func() (engine.Estimate, error), color Style,
	of func(material.Point) engine.Estimate) *Figure {
	var xs []float64
	var ys []engine.Estimate
	var total, centre, level float64 // the weighted fit passes through the weighted mean
	for _, p := range ps {
		x, y := 1000/p.Temperature, of(p)
		weight := math.Pow(max(y.Err/y.Value, 1e-6), -2)
		xs, ys = append(xs, x), append(ys, y)
		total, centre, level = total+weight, centre+weight*x, level+weight*math.Log(y.Value)
	}
	f := New(title).Labels("$1000/T$ (1/K)", label).LogY().Estimates("simulated", xs, ys, color)
	energy, err := fit()
	if err != nil {
		return f
	}
	if energy.Doubt != "" {
		f.Note(energy.Doubt)
	}
	const perMilliKelvin = 1.602176634e-19 / 1.380649e-23 / 1000 // 1 eV over k, as the axis counts
	ends := []float64{slices.Min(xs), slices.Max(xs)}
	line := func(x float64) float64 { return math.Exp(level/total - energy.Value*perMilliKelvin*(x-centre/total)) }
	name := fmt.Sprintf("$E$ = %v eV", engine.Estimate{Value: energy.Value, Err: energy.Err})
	if energy.Err < 5e-5 {
		name = fmt.Sprintf("$E$ = %.4f eV", energy.Value)
	}
	return f.Line(name, ends, []float64{line(ends[0]), line(ends[1])}, color, Dashed)
}
