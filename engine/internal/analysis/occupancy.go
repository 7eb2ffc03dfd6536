package analysis

import (
	"math"

	"github.com/tracerlab/tracerlab/engine/internal/plan"
)

// occupancies returns the share of the open sites of each kind that are filled.
//
// A kind may be all but empty, so its bias is weighed against a whole site, and not against its own
// value. The bias of the box is then at most about one particle among the kind's sites.
func (r *Report) occupancies() []Estimate {
	j, census := r.job, r.census()
	_, labels := plan.KindsOf(r.Gas.Lattice)
	all := make([]Estimate, len(labels))
	for kind := range all {
		e := &all[kind]
		if j.Kinds == nil { // all sites are filled alike
			if e.Value = r.Gas.Concentration; r.Options.FixedBox() {
				e.Value = float64(j.Crowders+1) / float64(j.Open)
			}
			continue
		}
		sites := r.sitesOf(kind)
		if sites == 0 {
			continue
		}
		q := &quantity{course: func(s *Sample) *course {
			sites := s.sitesOf(kind)
			return &course{
				Sample: s, windows: []window{{0, s.job.Duration}}, clock: s.oneClock,
				column: s.layout.Filled + kind, width: 1,
				at: func(mean []float64, _ int) float64 { return mean[0] / sites },
			}
		}}
		own := q.course(r.Sample).sum(term{0, 1})
		// The box is too small here too when it holds less than one of an ordered gas's defects.
		e.Measured, e.Doubts = own, merge(r.common, labelled(r.F.Doubts, TooSmall)...)
		allowance := 0.0
		if !r.Options.FixedBox() {
			allowance = math.Sqrt(own.Value*(1-own.Value)) / sites
			if b, compared := r.compareBoxes(q, own, 0, false); compared {
				e.Measured, allowance = b.correct(allowance, boxError)
			}
			allowance = math.Hypot(allowance, (census.Crowders.Held()-census.Crowders.Asked)/sites)
		}
		// A state that no trajectory has met may still be as likely as one in all their sites.
		unseen := 1 / (sites * float64(r.sums.Count()))
		e.Value, e.Err = min(max(e.Value, 0), 1), max(math.Hypot(e.Err, allowance), unseen)
	}
	return all
}

// sitesOf returns the mean number of open sites of a kind.
func (s *Sample) sitesOf(kind int) (n float64) {
	j := s.job
	for site := range j.Box.Sites() {
		if j.Kinds[site/j.Box.Cells()] == kind && !j.Box.IsBlocked(site) {
			n++
		}
	}
	return n * float64(j.Open) / float64(j.Open+j.Blocked)
}
