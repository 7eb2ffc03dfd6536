package analysis

import (
	"math"
	"math/cmplx"

	"github.com/tracerlab/tracerlab/internal/geometry"
)

// lappingExcess is the measured effect over this theory's, in the runs that docs/convergence.md lists.
const lappingExcess = 1.5

// lapping returns how far the diffusion constant along the force, in a window, exceeds that of the
// infinite lattice because the tracer comes round the box and meets the same density again.
//
// It is the Green–Kubo integral of [course.wake], over the box's own waves in place of the infinite
// lattice's. Seen from the tracer, wave k decays as exp(−z t), with z = k·D·k + i k·v. Those across
// the drift are never outrun: in a plane box of length L and width W they add W/(12 L D) to the
// integral. That does not fall as a square box grows, so smaller boxes cannot show it. And the box
// has no wave k = 0, which in a strip takes away all that the density had added.
func (c *course) lapping(w int) float64 {
	m, win := c.motion(w), c.windows[w]
	box := c.waves(m, c.slowestWaves())
	if !(box.escape > 0) {
		return 0
	}
	// Until the tracer or a wave nears an image of its start, the box lacks only k = 0.
	inverse := c.job.Box.Cell.Inverse()
	velocity, start := inverse.Apply(m.velocity), win.from
	for k := range box.dim {
		if edge := box.edges[k]; !box.closed[k] {
			start = min(start, edge/math.Abs(2*velocity[k]), edge*edge/(16*box.tensor[k][k]))
		}
	}
	integral := (box.drifting(velocity, start, win) - start) / box.volume()
	infinite, middle := box.infinite(), (win.from+win.to)/2
	for t := start; t < middle && box.escape*t < 10; t *= 2 {
		end := min(2*t, middle)
		integral -= (end - t) * infinite.meeting(window{t, end})
	}
	j := c.job
	return lappingExcess * c.coupling(m, float64(j.Blocked+j.Crowders)/float64(j.Open+j.Blocked)) * integral
}

// drifting returns the sum over the waves k ≠ 0 of the integral of exp(−z t), from the time start to
// a window. The velocity is in cells.
func (w *waves) drifting(velocity geometry.Vec, start float64, win window) (sum float64) {
	const mostWaves, faded = 256, 12 // exp(−12) is nothing beside this theory's own error
	var unit geometry.Vec
	var most [3]int
	for k := range w.dim {
		period := w.period(k, w.edges[k])
		unit[k] = 2 * math.Pi / period
		most[k] = int(min(period/2, math.Sqrt(faded/(start*w.tensor[k][k]))/unit[k], mostWaves))
	}
	w.each(unit, most, func(k geometry.Vec, weight float64) {
		if decay := geometry.Dot(k, w.tensor.Apply(k)); decay > 0 && decay*start < faded {
			z := complex(decay, geometry.Dot(k, velocity))
			at := func(t float64) complex128 { return cmplx.Exp(-z * complex(t, 0)) }
			late := (at(win.from) - at(win.to)) / (z * complex(win.to-win.from, 0))
			sum += weight * real((at(start)-late)/z)
		}
	})
	return sum
}
