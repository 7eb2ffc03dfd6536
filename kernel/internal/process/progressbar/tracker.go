package progressbar

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/internal/progress"
)

const (
	patience = 500 * time.Millisecond // work that ends sooner gets no bar
	interval = 200 * time.Millisecond // between two states
)

// A Tracker thins out reports to a few states a second. Of several
// computations under way it shows the oldest, which is the outer one where
// they nest.
type Tracker struct {
	show func(State)

	mu      sync.Mutex
	jobs    []job
	since   time.Time // the first report
	shownAt time.Time
	visible bool
	closed  bool
}

// A job is a computation, timed from its first report, which for a resumed
// one is not at zero.
type job struct {
	label       string
	start       time.Time
	first, last float64
}

// NewTracker returns a tracker that calls show, one call at a time.
func NewTracker(show func(State)) *Tracker { return &Tracker{show: show} }

// Report is a progress.Func.
func (t *Tracker) Report(r progress.Report) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed || math.IsNaN(r.Fraction) && !r.Done {
		return
	}
	now := time.Now()
	if t.since.IsZero() {
		t.since = now
	}
	i := slices.IndexFunc(t.jobs, func(j job) bool { return j.label == r.Label })
	fraction := min(max(r.Fraction, 0), 1)
	switch {
	case r.Done && i >= 0:
		t.jobs = slices.Delete(t.jobs, i, i+1)
	case r.Done:
	case i >= 0:
		t.jobs[i].last = fraction
	default:
		t.jobs = append(t.jobs, job{r.Label, now, fraction, fraction})
	}
	if len(t.jobs) == 0 {
		t.hide()
	} else if now.Sub(t.since) >= patience && now.Sub(t.shownAt) >= interval {
		t.shownAt, t.visible = now, true
		t.show(t.jobs[0].state(now))
	}
}

// Close takes the bar away for good.
func (t *Tracker) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.closed = true
	t.hide()
}

func (t *Tracker) hide() {
	if t.visible {
		t.visible = false
		t.show(State{Done: true})
	}
}

func (j job) state(now time.Time) State {
	const longest = 1000 * 24 * time.Hour // well within a Duration
	s := State{Label: j.label, Fraction: j.last}
	if gained := j.last - j.first; gained > 0 {
		s.Left = time.Duration(min(float64(now.Sub(j.start))*(1-j.last)/gained, float64(longest)))
	}
	return s
}
