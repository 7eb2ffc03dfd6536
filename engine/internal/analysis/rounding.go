package analysis

import (
	"fmt"
	"math"

	"github.com/tracerlab/tracerlab/engine/internal/plan"
)

// judgeRounding allows for the whole numbers of particles in the box.
func (r *Report) judgeRounding(v *verdict, own Measured) {
	e := &v.estimate
	j, census := r.job, r.census()
	factor, rate := v.factor(own.Value), j.CrowderRate/j.TracerRate
	if v.static {
		// Beyond the levels, only pair energies make it depend on the crowders. In the mean field
		// each neighbour is there with the chance c.
		factor = max(factor, math.Exp(-j.Coupling().Strength*j.Concentration()))
		census.Species, rate = nil, 0
	}
	relative := r.Plan.LevelRounding + census.Rounding(rate, factor, v.proportional)
	if v.rounding = relative * math.Abs(own.Value); !v.exact {
		v.allowance = math.Hypot(v.allowance, v.rounding)
	}
	if v.rounding <= v.bearable() {
		if v.exact {
			v.cover(v.rounding)
		}
		return
	}
	doubt := r.roundingDoubt(v.name, relative)
	if last := len(e.Doubts) - 1; last >= 0 && e.Doubts[last].Label == TooSmall {
		e.Doubts[last].Explanation += " " + doubt.Explanation // one remedy mends both
	} else {
		e.Doubts = append(e.Doubts, doubt)
	}
}

// census returns what the gas asks of the run's box.
func (r *Report) census() plan.Census { return plan.CensusOf(r.Gas, r.job.Open+r.job.Blocked) }

func (r *Report) roundingDoubt(name string, relative float64) Doubt {
	c, j := r.census(), r.job
	var held []string
	note := func(kind string, asked, holds float64) {
		if math.Abs(asked-holds) > 1e-6 {
			held = append(held, fmt.Sprintf("%.6g %s to %v", asked, kind, holds))
		}
	}
	if c.Vacancies() < c.Crowders.Asked {
		note("vacancies", c.Vacancies(), float64(j.Open-1-j.Crowders))
	} else {
		note("crowders", c.Crowders.Asked, float64(j.Crowders))
	}
	note("blocked sites", c.Blocked.Asked, float64(j.Blocked))
	for i, s := range j.Species {
		note(fmt.Sprintf("crowders of Species[%d]", i), c.Species[i].Asked, float64(s.Count))
	}
	return Doubt{rounded, fmt.Sprintf(
		"A box of %s rounds %s, which changes %s by %s. Ask for a share that the box can hold, or use a larger box.",
		j.Box.Name(), list(held), name, percent(relative))}
}
