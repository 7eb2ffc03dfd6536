package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/engine/internal/equilibrium"
	"github.com/tracerlab/tracerlab/engine/internal/measure"
	"github.com/tracerlab/tracerlab/engine/internal/model"
	"github.com/tracerlab/tracerlab/engine/internal/plan"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A Doubt is a reason why an estimate may be off by more than its error.
type Doubt struct {
	Label       string // a few words, shown with the number
	Explanation string // the cause and the remedy
}

// Labels on which decisions depend.
const (
	TooShort       = "times too short"
	TooFew         = "too few trajectories"
	TooSmall       = "box too small"
	Unequilibrated = "start not equilibrated"
	rounded        = "rounded concentration"
	NoLimit        = "no long-time f exists"
)

// Doubted reports whether the estimate has the doubt with that label.
func (e Estimate) Doubted(label string) bool { return has(e.Doubts, label) }

func has(doubts []Doubt, label string) bool { return labelled(doubts, label) != nil }

// labelled returns the doubt with that label, or none.
func labelled(doubts []Doubt, label string) []Doubt {
	if i := slices.IndexFunc(doubts, func(d Doubt) bool { return d.Label == label }); i >= 0 {
		return doubts[i : i+1 : i+1]
	}
	return nil
}

// Labels joins the labels of the estimate's doubts.
func (e Estimate) Labels() string {
	var labels []string
	for _, d := range e.Doubts {
		labels = append(labels, d.Label)
	}
	return strings.Join(labels, ", ")
}

// merge returns the doubts, and those of more whose labels are new.
func merge(doubts []Doubt, more ...Doubt) []Doubt {
	doubts = slices.Clip(doubts)
	for _, d := range more {
		if !has(doubts, d.Label) {
			doubts = append(doubts, d)
		}
	}
	return doubts
}

func explanations(doubts []Doubt) (all []string) {
	for _, d := range doubts {
		all = append(all, d.Explanation)
	}
	return all
}

const (
	// LeastTrajectories is the number from which an error is itself good to about 20%.
	LeastTrajectories = 32

	// leastEvents is the number of rare events from which their count is near enough to Gaussian.
	leastEvents = 100
)

// runDoubts returns the doubts that come from the number of trajectories.
func (r *Report) runDoubts() (all []Doubt) {
	n := r.sums.Count()
	if r.Stopped {
		all = append(all, Doubt{"partial run", fmt.Sprintf("The run was stopped after %d trajectories.", n)})
	}
	if n > 0 && (n < LeastTrajectories || r.jumps() < leastEvents) {
		all = append(all, Doubt{TooFew,
			"There are too few trajectories, or jumps of the tracer, for the error to be trusted. Run more Trajectories."})
	}
	return all
}

// modelDoubts returns the doubts that the model raises, however well the run has converged.
func (r *Report) modelDoubts() []Doubt {
	all, p, j := r.startDoubts(), r.Plan, r.job
	add := func(label, format string, args ...any) { all = append(all, Doubt{label, fmt.Sprintf(format, args...)}) }
	if c := r.Gas.Concentration; c > 0 && j.Crowders == 0 {
		add("no crowders", "The box is too small to hold any crowder at the Concentration %v.", c)
	}
	if share := r.Gas.BlockedFraction; share > 0 && j.Blocked == 0 {
		add("no blocked sites", "The box is too small to hold any blocked site at the BlockedFraction %v.", share)
	}
	all = append(all, SeamDoubts(&j.Model)...)
	if p.Walk.Partial {
		add("obstacles not checked", "The box is too large to check whether the tracer has met all the obstacles "+
			"that matter. Compare a smaller box, or longer Times.")
	}
	if p.Critical {
		add("near percolation", "Frozen crowders or blocked sites take %.3g of the sites, within about %v of the "+
			"percolation threshold. The motion slows for very long there, so the long-time value may be far lower, "+
			"or zero. Compare longer Times and larger boxes.", p.Immobile(), plan.CriticalMargin)
	}
	if p.Separates {
		add("phase separation", "At the Concentration %v and %s the gas separates into a dense and a "+
			"dilute phase, or is close to doing so. The run shows a metastable state, or a droplet that depends on "+
			"the box, and not the equilibrium of the bulk. Simulate each phase at its own concentration.",
			r.Gas.Concentration, r.interactionName())
	}
	if j.Box.UnlikeNetworks() && p.NoLimit == "" {
		add("unlike networks", "The lattice has separate networks that span different directions, such as channels "+
			"beside layers. Each settles at its own pace, and the slowest may be missed. Compare longer Times.")
	}
	if length, rate, ok := r.slowContact(); ok {
		add("interaction along slow jumps", "The Interaction acts in full between all sites that a jump joins, however "+
			"slow the jump. That includes sites %.3g apart, whose jump has only %.2g of the greatest rate. If only "+
			"nearer neighbours are to interact, leave that shell out of the lattice.", length, rate)
	}
	return all
}

// SeamDoubts returns a doubt if the pattern of a gas does not fit its box.
func SeamDoubts(m *model.Model) []Doubt {
	axis, period, found := m.Seam()
	if !found {
		return nil
	}
	return []Doubt{{"pattern does not fit the box", fmt.Sprintf("The blocked sites or energies repeat after %d cells, "+
		"but edge %d of the box has %d. So the pattern has a seam where the box wraps round, which is part of this "+
		"model. Make the edge a multiple of %[1]d.", period, axis, m.Box.Edges[axis])}}
}

// PocketWarning tells of any sites in closed pockets. They are no reason to doubt an estimate, but
// they may be a fault of the model.
func PocketWarning(b *model.Box) []string {
	if b.PocketSites() == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s %d of the %d sites of a cell. The particles there never get far, and they count "+
		"in every mean. If they are meant to move, add the jumps that lead out.",
		PocketOpening, b.PocketSites(), len(b.Basis))}
}

// PocketOpening begins that warning.
const PocketOpening = "Closed pockets hold"

// interactionName names the gas's pair energies in a warning.
func (r *Report) interactionName() string {
	if j := r.job; j.Partners == nil && j.Rule == nil {
		return fmt.Sprint("the Interaction ", j.Interaction)
	}
	return "these pair energies"
}

// slowContact finds a jump along which particles interact though they hardly ever take it, and
// which is longer than the fastest. It is likely to have been added for the motion alone.
func (r *Report) slowContact() (length, relativeRate float64, found bool) {
	b := &r.job.Box
	if r.job.Interaction == 0 || r.job.Crowders == 0 {
		return 0, 0, false
	}
	_, greatest := b.Rates()
	reach := 0.0 // of the jumps that are common
	for _, s := range b.Slots {
		if s.Rate >= greatest/10 {
			reach = max(reach, geometry.Norm(s.Vector))
		}
	}
	for _, s := range b.Slots {
		if length := geometry.Norm(s.Vector); s.Rate > 0 && length > 1.01*reach {
			return length, s.Rate / greatest, true
		}
	}
	return 0, 0, false
}

// weakCoupling is the energy of a particle with all its neighbours, in kT, up to which no order can
// form: half of the mean field's critical value. Beyond it, one that never moves may be frozen in.
const weakCoupling = 2

// startDoubts judges the starts that the trajectories themselves had.
func (r *Report) startDoubts() []Doubt {
	j := r.job
	if !j.Interacting() {
		return nil
	}
	drop, err := r.sums.Estimate(r.layout.Whole+measure.WholeDrop, 1, firstMean)
	stuck := r.sums.Mean(r.layout.Whole + measure.WholeStuck)
	switch strong := j.Coupling().Strength > weakCoupling; {
	case math.Abs(drop) > 4*err+1e-12:
		sign := fmt.Sprintf("the energy still changed by %.2g kT a particle in their second half", -drop)
		return []Doubt{r.startDoubt(sign)}
	case stuck > equilibrium.MostStuck && (strong || j.Sweeps < 16):
		return []Doubt{r.startDoubt(fmt.Sprintf("%.0f%% of the particles never moved in their second half", 100*stuck))}
	case r.Plan.Unsettled && strong:
		return []Doubt{r.startDoubt("a trial of a quarter as many had not settled")}
	}
	return nil
}

func (r *Report) startDoubt(sign string) Doubt {
	return Doubt{Unequilibrated, fmt.Sprintf(
		"The start may not be in equilibrium after %d sweeps: %s. At %s the gas may order or separate. "+
			"Raise Options.Equilibration until the result no longer changes.", r.job.Sweeps, sign, r.interactionName())}
}

// percent words a rough relative size.
func percent(share float64) string {
	if !(share <= 0.5) {
		return "over 50%"
	}
	return fmt.Sprintf("about %.2g%%", 100*share)
}

// list joins phrases as a sentence does.
func list(phrases []string) string {
	if n := len(phrases); n > 1 {
		return strings.Join(phrases[:n-1], ", ") + " and " + phrases[n-1]
	}
	return strings.Join(phrases, "")
}
