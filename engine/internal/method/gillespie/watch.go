package gillespie

import (
	"github.com/tracerlab/tracerlab/engine/internal/job"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// Watch follows the trajectory with the given number, and shows the box at each of the increasing times: the
// tracer's site, and each site's flags from package model. It returns the tracer's last displacement.
func (r *Runner) Watch(
	trajectory int, times []float64, show func(i, tracer int, state []uint8), pulse job.Pulse,
) (geometry.Vec, error) {
	r.rng, r.bitmap = r.job.Source(trajectory), nil // the bitmap would leave the state behind
	if _, err := r.restart(func() error { return pulse(0) }); err != nil {
		return geometry.Vec{}, err
	}
	var now float64
	for i, t := range times {
		if err := r.advance(now, t, pulse); err != nil {
			return geometry.Vec{}, err
		}
		now = t
		show(i, int(r.sites[len(r.sites)-1]), r.state)
	}
	return r.moved(), nil
}
