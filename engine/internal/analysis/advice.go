package analysis

import "math"

// Advice says what a run lacks.
type Advice struct {
	Longer bool // trajectories

	// Sites is the factor by which the box should grow, or 0 if it will do. In the new box,
	// rounding should change no estimate by more than the relative Tolerance. Factor is how far
	// correlations reduce the motion.
	Sites, Tolerance, Factor float64

	// Along is the factor by which it should grow along the force alone, or 0.
	Along float64
}

// Advise says what the run will lack once it has so many trajectories, or its Precision. It asks
// that the target's allowances be negligible, and that no other estimate be doubted.
func (r *Report) Advise(trajectories int) Advice {
	a := Advice{Tolerance: 1, Factor: 1}
	if r.Plan.Separates || r.Target().Doubted(Unequilibrated) {
		return a // no box and no time would give the values of the bulk at equilibrium
	}
	noise := math.Sqrt(float64(r.sums.Count()) / float64(trajectories))
	for _, v := range r.verdicts {
		if v.noLimit != nil {
			continue
		}
		e := v.estimate
		a.Longer = a.Longer || v.doubted || v.target && !v.settled
		if v.target && v.precision > 0 && !r.job.Driven() {
			// A lag that is a large part of a trajectory has few origins to average over.
			a.Longer = a.Longer || r.Line.To > r.job.Duration/2 && !e.Precise(v.precision)
		}

		sigma, most := max(e.Statistical*noise, v.tolerance*math.Abs(e.Value)), negligible
		if v.precision > 0 {
			sigma = v.precision * math.Abs(e.Value)
		}
		if !v.target && !v.exact {
			most *= tolerable
		}
		if !(sigma > 0) {
			continue
		}
		// Aim well below the bound, so that the next box is the last.
		if v.lapped > most*sigma {
			a.Along = max(a.Along, 3*v.lapped/(most*sigma))
		} else if worst := max(v.box, v.rounding); worst > most*sigma {
			a.Sites = max(a.Sites, 2, math.Pow(1.5*v.box/(most*sigma), 1/r.exponent()))
		}
		if tolerance := most * sigma / math.Abs(e.Value); tolerance < a.Tolerance {
			a.Tolerance, a.Factor = tolerance, v.factor(e.Value)
		}
	}
	return a
}

// Endless reports whether the target has no limit, and is seen to change.
func (r *Report) Endless() bool {
	return len(r.verdicts) > 0 && r.verdicts[0].noLimit != nil && !r.verdicts[0].settled
}

// Motionless reports whether the estimate cannot be told from zero.
func (e Estimate) Motionless() bool { return !e.real() }
