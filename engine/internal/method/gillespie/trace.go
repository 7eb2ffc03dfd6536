package gillespie

import (
	"fmt"
	"math"

	"github.com/tracerlab/tracerlab/engine/internal/job"
	"github.com/tracerlab/tracerlab/engine/internal/model"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// MaxSteps is the most jumps of the tracer that Trace records.
const MaxSteps = 1_000_000

// A Trace is one trajectory in detail.
type Trace struct {
	Start int            // the tracer's first site
	Times []float64      // 0, and then the time of each of the tracer's jumps
	Moved []geometry.Vec // its displacement at those times

	Moments []Moment // one for each time that was asked for
}

// A Moment holds the sites of everything at one time.
type Moment struct {
	Jumps             int // that the tracer has made
	Tracer            int
	Crowders, Blocked []int
}

// Trace follows one trajectory through the times, which ascend. They have no effect on it.
func (r *Runner) Trace(times []float64, pulse job.Pulse) (Trace, error) {
	until := times[len(times)-1]
	r.rng = r.job.Source(0)
	if _, err := r.restart(func() error { return pulse(0) }); err != nil {
		return Trace{}, err
	}
	trace := Trace{Start: r.tracerSite(), Times: []float64{0}, Moved: []geometry.Vec{{}}}
	recordBefore := func(t float64) {
		for len(trace.Moments) < len(times) && times[len(trace.Moments)] < t {
			trace.Moments = append(trace.Moments, r.moment(len(trace.Times)-1))
		}
	}
	wait := r.rng.Exponential
	if r.job.FixedStep {
		wait = func() float64 { return 1 }
	}
	for n, t := 1, wait()/r.rate; t <= until; n, t = n+1, t+wait()/r.rate {
		recordBefore(t)
		before := r.moved()
		if r.attempts(1); r.moved() != before {
			if len(trace.Times) > MaxSteps {
				return Trace{}, fmt.Errorf("the tracer makes over %d jumps by the time %.4g; ask for a shorter time than %v", MaxSteps, t, until)
			}
			trace.Times, trace.Moved = append(trace.Times, t), append(trace.Moved, r.moved())
		}
		if n%stride == 0 {
			if err := pulse(t / until); err != nil {
				return Trace{}, err
			}
		}
	}
	recordBefore(math.Inf(1))
	return trace, nil
}

func (r *Runner) tracerSite() int { return int(r.sites[len(r.sites)-1]) }

func (r *Runner) moment(jumps int) Moment {
	m := Moment{Jumps: jumps, Tracer: r.tracerSite()}
	for site, state := range r.state[:len(r.state)-1] {
		if state&model.Closed != 0 {
			m.Blocked = append(m.Blocked, site)
		} else if state&model.Filled != 0 && site != m.Tracer {
			m.Crowders = append(m.Crowders, site)
		}
	}
	return m
}
