package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/distribution"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/theory"
)

// Estimates adds markers with error bars, as ErrorBars does. An estimate that
// carries a doubt gets a hollow marker, and a note gives the reason.
func (f *Figure) Estimates(name string, x []float64, y []engine.Estimate, styles ...Style) *Figure {
	s := scene.Series{Kind: scene.Points, Name: name, X: x}
	for i, e := range y {
		if e.Err < 0 {
			return f.reject(call("Estimates", name), "y[%d].Err is %v; it must not be negative", i, e.Err)
		}
		s.Y, s.Err, s.Doubts = append(s.Y, e.Value), append(s.Err, e.Err), append(s.Doubts, e.Doubt)
	}
	return f.add("Estimates", s, styles, column{"y", s.Y})
}

// Bounds adds the intervals of theory.Bounds as a band. Its edges are drawn too,
// so that it shows however narrow it is.
func (f *Figure) Bounds(name string, x []float64, y []theory.Interval, styles ...Style) *Figure {
	band := scene.Series{Kind: scene.Band, Name: name, X: x, Edged: true}
	for _, b := range y {
		band.Y, band.Y2 = append(band.Y, b.Lower), append(band.Y2, b.Upper)
	}
	return f.add("Bounds", band, styles, column{"y", band.Y})
}

// MSD returns the mean square displacement of each run against time, with its
// errors. The legend names what sets the runs apart.
func MSD(runs ...*engine.Result) *Figure {
	f := New("").Labels("time $t$", "mean square displacement")
	varying, err := varyingIn(runs)
	if err != nil {
		return f.fail("MSD: %w", err)
	}
	f.Title(describe(runs[0], constant(varying)))
	names := map[string]bool{}
	for i, r := range runs {
		name := describe(r, varying)
		if names[name] || name == "" && len(runs) > 1 {
			name = strings.TrimSuffix(fmt.Sprintf("run %d, %s", i, name), ", ")
		}
		names[name] = true
		f.ErrorBars(name, r.Times, r.MSD, r.MSDErr)
		if r.Partial {
			f.Note(fmt.Sprintf("run %d is partial: it was stopped after %d trajectories", i, r.Trajectories))
		}
	}
	return f
}

// Sweep returns the correlation factors of a sweep against the first of these
// that varies: the concentration c, the blocked fraction, the interaction, the
// ratio r of the crowders' rate to the tracer's, and the size of the box. What
// else varies tells the series apart, which have names such as "r = 0.05". Results
// that differ in nothing with a name, such as an Energy function, become "set 2" and so on.
func Sweep(results []*engine.Result) *Figure {
	f := New("")
	varying, err := varyingIn(results)
	if err != nil {
		return f.fail("Sweep: %w", err)
	}
	x := parameters[concentration]
	if i := slices.IndexFunc(varying, func(k int) bool { return parameters[k].axis != "" }); i >= 0 {
		x = parameters[varying[i]]
	}
	f.Title(describe(results[0], constant(varying))).Labels(x.axis, factorLabel)
	varying = slices.DeleteFunc(varying, func(k int) bool { return parameters[k].axis == x.axis })

	var names []string
	xs, fs := map[string][]float64{}, map[string][]engine.Estimate{}
	lattices := map[string]*lattice.Lattice{}
	for i, r := range results {
		factor, err := r.CorrelationFactor()
		if err != nil {
			if len(f.panel.Notes) == 0 {
				f.Note(fmt.Sprintf("results[%d] has no f: %v", i, err))
			}
			factor.Value = math.NaN()
		}
		name := describe(r, varying)
		// Models that differ in what has no name, such as a function, must not pass for one.
		for set := 2; lattices[name] != nil && (slices.Contains(xs[name], x.position(r)) || !sameLattice(lattices[name], r.Gas.Lattice)); set++ {
			name = strings.TrimPrefix(fmt.Sprintf("%s, set %d", describe(r, varying), set), ", ")
		}
		if lattices[name] = r.Gas.Lattice; xs[name] == nil {
			names = append(names, name)
		}
		xs[name], fs[name] = append(xs[name], x.position(r)), append(fs[name], factor)
	}
	for _, name := range names {
		label := name
		if name == "" && len(names) > 1 {
			label = "set 1"
		}
		f.Estimates(label, xs[name], fs[name])
	}
	return f
}

const factorLabel = "correlation factor $f$"

func sameLattice(a, b *lattice.Lattice) bool { return a == b || slices.Equal(a.Jumps(), b.Jumps()) }

// A parameter is something in which runs may differ.
type parameter struct {
	name     string
	value    func(*engine.Result) any // as the user gave it
	axis     string                   // its label, if it can be the x axis
	position func(*engine.Result) float64
}

func number(name, axis string, value func(*engine.Result) float64) parameter {
	return parameter{name, func(r *engine.Result) any { return value(r) }, axis, value}
}

// The parameters that a title gives even where they do not vary.
const latticeName, concentration, ratio = 0, 1, 4

var parameters = [...]parameter{
	latticeName: {value: func(r *engine.Result) any { return r.Gas.Lattice.Name() }},
	concentration: {
		"$c$", func(r *engine.Result) any { return r.Gas.Concentration },
		"concentration $c$", func(r *engine.Result) float64 { return r.Concentration }, // that the box really holds
	},
	number("blocked", "blocked fraction", func(r *engine.Result) float64 { return r.Gas.BlockedFraction }),
	number("interaction", "interaction / $kT$", func(r *engine.Result) float64 { return r.Gas.Interaction }),
	ratio: number("$r$", "crowder rate / tracer rate, $r$", func(r *engine.Result) float64 {
		return r.Gas.CrowderRate / r.Gas.TracerRate
	}),
	number("Size", "box size", func(r *engine.Result) float64 { return float64(r.Options.Size) }),
	{name: "tracer rate", value: func(r *engine.Result) any { return r.Gas.TracerRate }},
	{name: "Edges", value: func(r *engine.Result) any { return r.Options.Edges }},
	{name: "Walls", value: func(r *engine.Result) any { return r.Options.Walls }},
	{name: "Force", value: func(r *engine.Result) any { return r.Gas.Force }},
	{name: "Pairs", value: func(r *engine.Result) any { return r.Gas.Pairs }},
	{name: "SiteEnergies", value: func(r *engine.Result) any { return r.Gas.SiteEnergies }},
	{name: "Species", value: func(r *engine.Result) any { return r.Gas.Species }},
	{value: func(r *engine.Result) any {
		if r.Gas.CrowderRates == nil {
			return ""
		}
		return distribution.Name(r.Gas.CrowderRates)
	}},
	{value: func(r *engine.Result) any {
		return strings.Join(r.Gas.WhatIfs("BlockedFraction", "Interaction", "Force", "Species", "CrowderRates",
			"Pairs", "SiteEnergies"), ", ")
	}},
	{value: func(r *engine.Result) any { return r.Options.Method }},
	{value: func(r *engine.Result) any { return r.Options.Fit }},
}

// parameterDigits is how far two runs must agree in a number to count as alike.
const parameterDigits = 6

func (p parameter) text(r *engine.Result) string {
	v := p.value(r)
	if x, ok := v.(float64); ok {
		v = scene.Round(x, parameterDigits)
	}
	if p.name == "$r$" && (r.Gas.Species != nil || r.Gas.CrowderRates != nil) {
		return "" // the crowders have no one rate
	}
	return strings.TrimPrefix(fmt.Sprint(p.name, " = ", v), " = ")
}

// varyingIn returns the indexes of the parameters in which the runs differ.
func varyingIn(runs []*engine.Result) ([]int, error) {
	if len(runs) == 0 {
		return nil, fmt.Errorf("there are no results")
	}
	if i := slices.IndexFunc(runs, func(r *engine.Result) bool { return r == nil || r.Gas.Lattice == nil }); i >= 0 {
		return nil, fmt.Errorf("result %d is empty", i)
	}
	var varying []int
	for k, p := range parameters {
		if slices.ContainsFunc(runs, func(r *engine.Result) bool { return p.text(r) != p.text(runs[0]) }) {
			varying = append(varying, k)
		}
	}
	return varying, nil
}

// constant returns the parameters for a title.
func constant(varying []int) []int {
	return slices.DeleteFunc([]int{latticeName, concentration, ratio}, func(k int) bool { return slices.Contains(varying, k) })
}

func describe(r *engine.Result, indexes []int) string {
	var parts []string
	for _, k := range indexes {
		if text := parameters[k].text(r); text != "" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, ", ")
}
