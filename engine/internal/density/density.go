// Package density measures how often the sites around the tracer hold a crowder.
package density

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tracerlab/tracerlab/engine/internal/job"
	"github.com/tracerlab/tracerlab/engine/internal/method/gillespie"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// looks is the number of times at which each trajectory is looked at in its second half. It is looked at half
// as often in the quarter before. More looks would cost more than the jumps between them.
const looks = 256

// A Map holds the sums over the trajectories of one box. They are whole numbers, so their order does not matter.
type Map struct {
	around       *neighbourhood
	early, late  []moments
	trajectories int
	stayed       int // the trajectories whose tracer ended within twice the radius of the map from its start
}

type moments struct{ open, filled, open2, both, filled2, trajectories int64 }

func (m *moments) add(t tally) {
	m.open, m.filled, m.trajectories = m.open+t.open, m.filled+t.filled, m.trajectories+min(t.open, 1)
	m.open2, m.both, m.filled2 = m.open2+t.open*t.open, m.both+t.open*t.filled, m.filled2+t.filled*t.filled
}

// estimate returns the share of the looks that found a crowder, and its error from the scatter between
// trajectories. Where all looks agree, the error is that of one trajectory that would not have.
func (m *moments) estimate() (value, err float64) {
	value, n := float64(m.filled)/float64(m.open), float64(m.trajectories)
	if m.filled == 0 || m.filled == m.open || n < 2 {
		return value, 1 / n
	}
	squares := float64(m.filled2) - 2*value*float64(m.both) + value*value*float64(m.open2)
	return value, math.Sqrt(max(squares, 0)*n/(n-1)) / float64(m.open)
}

// Measure runs the trajectories of a job, whose duration is t, and calls done after each.
func Measure(ctx context.Context, j *job.Job, t float64, trajectories, workers int, done func()) (*Map, error) {
	around := newNeighbourhood(&j.Box)
	if around.pairs() > mostPairs {
		return nil, fmt.Errorf("a cell of %d sites has too many offsets between them for a map; use a smaller cell",
			len(j.Box.Basis))
	}
	around.number()
	next, release, err := j.Box.NeighbourTable(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	var times []float64
	for i := range looks * 3 / 2 {
		times = append(times, t/4+t/2*float64(i+1)/looks)
	}
	var radius float64
	for _, offset := range around.offsets {
		radius = max(radius, geometry.Norm(offset))
	}
	columns := len(around.offsets)
	m := &Map{around: around, early: make([]moments, columns), late: make([]moments, columns),
		trajectories: trajectories}
	var mu sync.Mutex
	var started atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, trajectories) {
		group.Go(func() error {
			runner, err := gillespie.New(j, next)
			if err != nil {
				return err
			}
			defer runner.Close()
			for n := started.Add(1); n <= int64(trajectories) && ctx.Err() == nil; n = started.Add(1) {
				windows := [2][]tally{make([]tally, columns), make([]tally, columns)}
				moved, err := runner.Watch(int(n), times, func(i, tracer int, state []uint8) {
					around.count(windows[min(i/(looks/2), 1)], tracer, state)
				}, func(float64) error { return ctx.Err() })
				if err != nil {
					return err
				}
				mu.Lock()
				m.add(windows, geometry.Norm(moved) <= 2*radius)
				done()
				mu.Unlock()
			}
			return ctx.Err()
		})
	}
	return m, group.Wait()
}

func (m *Map) add(windows [2][]tally, stayed bool) {
	for i := range m.late {
		m.early[i].add(windows[0][i])
		m.late[i].add(windows[1][i])
	}
	if stayed {
		m.stayed++
	}
}

// Each visits the offsets at which a site was ever open, with the density there in the second half of the time.
func (m *Map) Each(visit func(offset geometry.Vec, value, err float64)) {
	for i, offset := range m.around.offsets {
		if m.late[i].open > 0 {
			value, err := m.late[i].estimate()
			visit(offset, value, err)
		}
	}
}

// significant is the number of errors by which two densities must differ. Chance gives that at one of a
// thousand offsets in about one run of a hundred.
const significant = 4.5

// differ returns the difference of two estimates if it is significant, and otherwise 0.
func differ(a, b *moments) float64 {
	x, dx := a.estimate()
	y, dy := b.estimate()
	if math.Abs(x-y) > significant*math.Hypot(dx, dy) { // not so if either was never open
		return math.Abs(x - y)
	}
	return 0
}

// Drift returns the greatest significant change of a density from the second quarter of the time to the
// second half.
func (m *Map) Drift() (change float64) {
	for i := range m.late {
		change = max(change, differ(&m.early[i], &m.late[i]))
	}
	return change
}

// Stayed reports whether most tracers had got less far than the map reaches when the mean began, at half the time.
func (m *Map) Stayed() bool { return 2*m.stayed > m.trajectories }

// Beside returns the greatest significant difference from the map of a smaller box. It compares the offsets
// within a quarter of that box, beyond which the tracer's next image would count as much as the tracer.
func (m *Map) Beside(small *Map) (change float64) {
	for i, offset := range small.around.offsets {
		if own, ok := m.around.numbers[m.around.key(offset)]; ok && small.around.cells[i] <= 0.25 {
			change = max(change, differ(&m.late[own], &small.late[i]))
		}
	}
	return change
}
