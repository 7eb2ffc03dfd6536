package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/engine/internal/analysis"
	"github.com/tracerlab/tracerlab/engine/internal/density"
	"github.com/tracerlab/tracerlab/engine/internal/plan"
	"github.com/tracerlab/tracerlab/engine/internal/study"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/internal/table"
)

// A Density is the crowders' mean density as seen from the tracer. Draw it with plot.DensityMap.
type Density struct {
	Lattice       *lattice.Lattice
	Edges         []int // cells along each edge of the box
	Time          float64
	Trajectories  int
	Concentration float64 // that the box holds

	// Offsets are the Cartesian vectors from the tracer to the sites around it, the nearest first.
	Offsets [][]float64

	// Values holds for each offset the chance that a crowder is there, if that site is open.
	Values []Estimate

	// Warnings explain the doubts of the Values.
	Warnings []string
}

const (
	densityTrajectories = 256
	leastDensityRuns    = 32 // with fewer, the errors are too rough for the checks
	maxDensitySites     = 1_000_000
)

// densitySites gives, by dimension, about the sites of the default box.
var densitySites = [3]float64{384, 48 * 48, 16 * 16 * 16}

// MeasureDensity returns the crowders' mean density around the tracer: under a Force, the jam
// ahead of it and the wake behind. It starts trajectories from equilibrium, and takes the mean
// from the time t/2 to t. The values are doubted if they were still changing then, or if a box
// of half the edge gives others.
//
// Of the options it reads the box, Trajectories, Seed, Workers and Equilibration. The default
// is 256 trajectories in a box of a few thousand sites, and the box may have a million.
func MeasureDensity(ctx context.Context, gas lattice.Gas, t float64, opts Options) (*Density, error) {
	d, err := measureDensity(ctx, gas, t, opts)
	if err != nil {
		return nil, fmt.Errorf("density: %w", err)
	}
	return d, nil
}

func densityOptions(gas lattice.Gas, t float64, given Options) (Options, error) {
	opts := Options{
		Size: given.Size, Edges: given.Edges, Walls: given.Walls, Seed: given.Seed, Workers: given.Workers,
		Equilibration: given.Equilibration, Method: Gillespie, Times: []float64{t},
	}
	if !(t > 0) || math.IsInf(t, 0) {
		return opts, fmt.Errorf("the time is %v; it must be positive and finite", t)
	} else if n := given.Trajectories; n != 0 && (n < leastDensityRuns || n > maxTrajectories) {
		return opts, fmt.Errorf("the number of Trajectories is %d; it must be from %d to %d, or 0 for %d",
			n, leastDensityRuns, maxTrajectories, densityTrajectories)
	} else if given.Precision != 0 {
		return opts, fmt.Errorf("the Precision is %v, but a density takes none; set Trajectories", given.Precision)
	}
	if err := cmp.Or(opts.check(), gas.Validate()); err != nil {
		return opts, err
	}
	if l := gas.Lattice; opts.autoSize() {
		// A multiple of 4 keeps a pattern of two cells whole in the box of half the edge.
		edge := math.Pow(densitySites[l.Dim()-1]/float64(len(l.Sites())), 1/float64(l.Dim()))
		opts.Size = 4 * max(1, int(math.Round(edge/4)))
	}
	return opts, checkModel(gas, &opts)
}

func measureDensity(ctx context.Context, gas lattice.Gas, t float64, given Options) (d *Density, err error) {
	opts, err := densityOptions(gas, t, given)
	if err != nil {
		return nil, err
	}
	dim, planned := gas.Lattice.Dim(), opts.planned()
	edges := planned.Box(dim)
	if _, err := countSites(gas.Lattice, edges, maxDensitySites); err != nil {
		return nil, err
	}
	d = &Density{Lattice: gas.Lattice, Edges: edges[:dim], Time: t}
	d.Trajectories = cmp.Or(given.Trajectories, densityTrajectories)
	defer catchOutsideBox(&err)
	advance, stop := study.Track(ctx, "Measuring the density")
	defer func() { stop(err == nil) }()
	var done float64
	measure := func(edges [3]int, share float64) (*plan.Plan, *density.Map, error) {
		p, err := plan.New(ctx, gas, &planned, plan.Stage{Edges: edges, Stretch: 1})
		if err != nil {
			return nil, nil, err
		}
		m, err := density.Measure(ctx, &p.Job, t, d.Trajectories, cmp.Or(opts.Workers, runtime.GOMAXPROCS(0)), func() {
			done += share / float64(d.Trajectories)
			advance(done)
		})
		return p, m, err
	}
	p, whole, err := measure(edges, 0.7)
	if err != nil {
		return nil, err
	}
	d.Concentration = float64(p.Job.Crowders) / float64(p.Job.Open-1)

	doubts := d.checkTimes(p, whole, slices.Contains(gas.WhatIfs(), "Force"))
	for _, seam := range analysis.SeamDoubts(&p.Job.Model) {
		doubts = d.doubt(doubts, seam.Label, "%s", seam.Explanation)
	}
	halved := edges
	for k := range dim {
		if !p.Job.Box.Walls[k] {
			halved[k] = (edges[k] + 1) / 2
		}
	}
	if halved != edges {
		_, half, err := measure(halved, 0.3)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			doubts = d.doubt(doubts, analysis.TooSmall, "it cannot be checked in one of half the edge: %v", err)
		} else if change := whole.Beside(half); change > 0 {
			doubts = d.doubt(doubts, analysis.TooSmall, "one of half the edge changes the density by up to %.2g. "+
				"Raise Size, or the Edges along the force.", change)
		}
	}
	d.fill(whole, strings.Join(doubts, ", "))
	return d, nil
}

// checkTimes returns the doubts of the start and of the time, and adds their warnings.
func (d *Density) checkTimes(p *plan.Plan, m *density.Map, driven bool) (doubts []string) {
	if p.Separates || p.Unsettled || p.StartGap != 0 {
		doubts = d.doubt(doubts, analysis.Unequilibrated, "uniform and ordered starts of this gas do not agree. "+
			"Raise Equilibration, unless the gas separates into two phases.")
	}
	if change := m.Drift(); change > 0 {
		return d.doubt(doubts, analysis.TooShort,
			"the density still changes by up to %.2g. Ask for a later time.", change)
	} else if driven && p.Job.Box.Periodic() > 0 && m.Stayed() {
		return d.doubt(doubts, analysis.TooShort, "the tracer has not yet left a wake as long as the map. "+
			"Ask for a later time.")
	}
	return doubts
}

func (d *Density) doubt(doubts []string, label, format string, args ...any) []string {
	d.Warnings = append(d.Warnings, label+": "+fmt.Sprintf(format, args...))
	return append(doubts, label)
}

func (d *Density) fill(m *density.Map, doubt string) {
	type site struct {
		offset geometry.Vec
		value  Estimate
	}
	var sites []site
	m.Each(func(offset geometry.Vec, value, err float64) {
		sites = append(sites, site{offset, Estimate{value, err, doubt}})
	})
	slices.SortStableFunc(sites, func(a, b site) int {
		return cmp.Compare(float32(geometry.Norm(a.offset)), float32(geometry.Norm(b.offset)))
	})
	for _, s := range sites {
		d.Offsets, d.Values = append(d.Offsets, slices.Clone(s.offset[:len(d.Edges)])), append(d.Values, s.value)
	}
}

// At returns the density at an offset from the tracer, such as At(1, 0) for the site ahead on the
// square lattice. The offset must be right to a hundredth of the shortest one.
func (d *Density) At(offset ...float64) (Estimate, error) {
	if len(offset) != len(d.Edges) {
		return Estimate{}, fmt.Errorf("density: the offset %v must have %d coordinates", offset, len(d.Edges))
	}
	for i, x := range d.Offsets {
		miss := geometry.Sub(geometry.Pad(x), geometry.Pad(offset))
		if geometry.Norm(miss) <= 0.01*geometry.Norm(geometry.Pad(d.Offsets[0])) {
			return d.Values[i], nil
		}
	}
	return Estimate{},
		fmt.Errorf("density: no site was measured at the offset %v; Offsets lists those that were", offset)
}

// String gives the density on the nearest sites as a table, and then any warnings.
func (d *Density) String() string { return d.sheet().Text() }

// MIMEBundle lets a notebook show the density as a table.
func (d *Density) MIMEBundle() (data, metadata map[string]any, err error) {
	return d.sheet().MIMEBundle()
}

func (d *Density) sheet() table.Sheet {
	const nearest = 12 // the first shell of any built-in lattice
	return table.Sheet{
		Table: table.Named([]string{"offset", "density"}, min(len(d.Values), nearest), func(i, j int) any {
			return []any{fmt.Sprintf("%.4g", d.Offsets[i]), Estimate{Value: d.Values[i].Value, Err: d.Values[i].Err}}[j]
		}),
		Notes: []string{fmt.Sprintf("The nearest of %d offsets, from %d trajectories up to t = %v. The mean density is %.4g.",
			len(d.Values), d.Trajectories, d.Time, d.Concentration)},
		Warnings: d.Warnings,
	}
}
