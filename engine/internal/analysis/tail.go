package analysis

import (
	"math"

	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A slope nears its limit slowly, because the tracer keeps meeting the density waves that it has
// stirred up. The excess is in proportion to the chance of such a meeting,
//
//	g(t) = exp(−v·D⁻¹·v t/4) Σ_{k≠0} exp(−k·D·k t),
//
// summed over the wavevectors of the box. D is the sum of the tracer's diffusion tensor and that of
// the waves, and v is the tracer's velocity. So g falls as t^(−d/2) until the longest wave has
// relaxed or the tracer has outrun it. Early windows measure its amplitude precisely.

// tail returns the excess in a window, and the drop into that window, as multiples of the drop
// between the two windows before it.
func (c *course) tail(w int) (excess, drop float64) {
	windows := [3]window(c.windows[w-2:])
	if known, ok := c.tails[windows]; ok {
		return known[0], known[1]
	}
	m := c.motion(w - 1)
	waves := c.waves(m, c.slowestWaves())
	// The offset of the MSD gives the tracer a head start.
	headStart := min(max(m.offset, 0)/(c.freeSlope()/c.job.TracerRate*waves.rate), c.windows[w].from/4)
	var g, channel [3]float64
	for i, win := range windows {
		win = window{win.from + headStart, win.to + headStart}
		g[i] = waves.meeting(win) - meanDecay(waves.escape, win)/waves.volume()
		channel[i] = 2 / (math.Sqrt(win.from) + math.Sqrt(win.to)) // the mean of 1/√t
	}
	if g[0]-g[1] > 1e-9/waves.volume() {
		// No tail is slower than a channel's. Waves that barriers keep from relaxing would seem to be.
		if g[2]/(g[0]-g[1]) > channel[2]/(channel[0]-channel[1]) {
			g = channel
		}
		// Rounding keeps the last bits of Exp, which differ between processors, out of the result.
		excess, drop = math.Round(g[2]/(g[0]-g[1])*1024)/1024, (g[1]-g[2])/(g[0]-g[1])
	}
	c.tails[windows] = [2]float64{excess, drop}
	return excess, drop
}

// nextOrder returns the share by which the tail of a uniform plane exceeds that of g, and what is
// uncertain of that share. It is told the tail over the slope, which is the small number of the
// expansion. docs/convergence.md lists the runs from which the coefficients come.
func nextOrder(tail float64) (more, uncertain float64) {
	return min(0.03+5*tail, 0.3), math.Hypot(0.04, 5*tail)
}

// slowestWaves returns the rate of the particles whose density relaxes last. Obstacles never do.
func (s *Sample) slowestWaves() float64 {
	switch j := s.job; {
	case s.plan.Immobile() > 0:
		return 0
	case j.Mixed() || j.Thermal():
		return min(j.CrowderRate, 1/s.plan.Scale.Slowest)
	default:
		return j.CrowderRate
	}
}

// waves describes how density waves spread, as seen from the tracer.
type waves struct {
	dim    int
	edges  geometry.Vec    // of the room that they have, in cells
	closed [3]bool         // by walls or barriers
	flat   [3]bool         // across layers or channels, where there is no wave at all
	rate   float64         // of the tracer's and the waves' jumps together
	tensor geometry.Matrix // D, in cells
	escape float64         // v·D⁻¹·v/4
}

// waves returns those of particles with the given rate.
func (s *Sample) waves(m motion, rate float64) waves {
	b, walk := &s.job.Box, &s.plan.Walk
	w := waves{dim: b.Dim, edges: geometry.Real(b.Edges)}
	w.rate = rate + s.job.TracerRate*s.vacant()*max(s.correlation(m.factor), 1e-9)
	inverse := b.Cell.Inverse()
	velocity := inverse.Apply(m.velocity)
	for k := range b.Dim {
		if w.flat[k] = b.Ends(k) && !b.Walls[k]; w.flat[k] {
			w.closed[k], w.edges[k] = true, 1
			continue
		}
		free := 0.0 // the mean field's D
		for _, slot := range b.Slots {
			cells := inverse.Apply(slot.Vector)[k]
			free += w.rate * slot.Rate * cells * cells / float64(2*len(b.Basis))
		}
		w.tensor[k] = geometry.Scale(w.rate/(1-s.plan.Job.Concentration()), walk.Tensor[k])
		// Where the lone walker gets nowhere, waves relax between the barriers as in the mean field.
		if w.closed[k] = w.tensor[k][k] < 1e-6*free; !w.closed[k] {
			w.escape = max(w.escape, velocity[k]*velocity[k]/(4*w.tensor[k][k])) // a bound from below
		} else if w.tensor[k][k] = free; !b.Walls[k] {
			w.edges[k] = min(w.edges[k], max(walk.Widths[k], 1))
		}
	}
	return w
}

func (w *waves) volume() float64 { return w.edges[0] * w.edges[1] * w.edges[2] }

// meeting returns the mean, over a window, of the chance that a disturbance is in the tracer's cell.
func (w *waves) meeting(win window) (chance float64) {
	// An edge that diffusion cannot cross is as good as infinite. Shortening it leaves the chance
	// the same, and bounds the terms.
	const mostWaves = 12
	var unit geometry.Vec
	var most [3]int
	cells := 1.0
	for k := range w.dim {
		if w.flat[k] {
			continue
		}
		edge := min(w.edges[k], max(8*math.Sqrt(win.to*w.tensor[k][k]), 1))
		period := w.period(k, edge)
		unit[k], most[k], cells = 2*math.Pi/period, min(int(period/2), mostWaves), cells*edge
	}
	w.each(unit, most, func(k geometry.Vec, weight float64) {
		chance += weight * meanDecay(w.escape+max(geometry.Dot(k, w.tensor.Apply(k)), 0), win)
	})
	return chance / cells
}

// period returns that of the longest wave along an axis with the given edge.
func (w *waves) period(axis int, edge float64) float64 {
	if w.closed[axis] {
		return 2 * edge // a wall is a mirror
	}
	return edge
}

// each visits the wavevectors that have up to most units along each axis, with their weights.
func (w *waves) each(unit geometry.Vec, most [3]int, visit func(k geometry.Vec, weight float64)) {
	for x := -most[0]; x <= most[0]; x++ {
		for y := -most[1]; y <= most[1]; y++ {
			for z := -most[2]; z <= most[2]; z++ {
				k, weight := geometry.Vec{float64(x) * unit[0], float64(y) * unit[1], float64(z) * unit[2]}, 1.0
				for i, closed := range w.closed {
					if closed && k[i] != 0 {
						weight /= 2 // k and −k are one standing wave
					}
				}
				visit(k, weight)
			}
		}
	}
}

// infinite returns the same waves on the infinite lattice.
func (w *waves) infinite() waves {
	infinite := *w
	for k := range w.dim {
		if !w.closed[k] {
			infinite.edges[k] = math.Inf(1)
		}
	}
	return infinite
}

// meanDecay returns the mean of exp(−rate·t) over a window.
func meanDecay(rate float64, win window) float64 {
	switch x := rate * (win.to - win.from); {
	case x == 0:
		return 1
	case rate*win.from > 40:
		return 0
	default:
		return -math.Exp(-rate*win.from) * math.Expm1(-x) / x
	}
}
