package engine

import (
	"context"
	"fmt"
	"math"

	"github.com/tracerlab/tracerlab/engine/internal/method/gillespie"
	"github.com/tracerlab/tracerlab/engine/internal/model"
	"github.com/tracerlab/tracerlab/engine/internal/plan"
	"github.com/tracerlab/tracerlab/engine/internal/study"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A Snapshot is the box at one moment of one trajectory, and the way the tracer
// came. Positions are Cartesian, with one coordinate for each dimension.
type Snapshot struct {
	Lattice *lattice.Lattice
	Edges   []int // cells along each edge of the box
	Time    float64

	// Each site of the box is in exactly one of these.
	Tracer                       []float64
	Crowders, Vacancies, Blocked [][]float64

	// Path holds the tracer's start and its position after each jump, at
	// PathTimes. It is unwrapped: it leaves the box where the tracer crosses a
	// periodic face, and then ends at an image of Tracer.
	Path      [][]float64
	PathTimes []float64
}

const (
	snapshotSize     = 12
	maxSnapshotSites = 1_000_000
	maxSnapshots     = 2000
	maxSitesInAll    = 5_000_000 // of all the snapshots of one call, which then take some 200 MB
)

// TakeSnapshot follows one trajectory of gas from equilibrium to the time t, by
// the method Gillespie. Of the options it reads the box, Seed, FixedStep and
// Equilibration. The default Size is 12, and the box may have a million sites.
func TakeSnapshot(ctx context.Context, gas lattice.Gas, t float64, opts Options) (*Snapshot, error) {
	snapshots, err := TakeSnapshots(ctx, gas, []float64{t}, opts)
	if err != nil {
		return nil, err
	}
	return snapshots[0], nil
}

// TakeSnapshots is like [TakeSnapshot] for several times of one trajectory, such as the frames
// of a film. The times must be in order. There may be 2,000, with five million sites in all.
// The snapshots share the slices that hold their positions and their path.
func TakeSnapshots(ctx context.Context, gas lattice.Gas, times []float64, opts Options) ([]*Snapshot, error) {
	snapshots, err := takeSnapshots(ctx, gas, times, opts)
	if err != nil {
		return nil, fmt.Errorf("snapshot: %w", err)
	}
	return snapshots, nil
}

func checkSnapshotTimes(times []float64) error {
	if len(times) == 0 || len(times) > maxSnapshots {
		return fmt.Errorf("there are %d times; there must be from 1 to %d", len(times), maxSnapshots)
	}
	for i, t := range times {
		if !(t >= 0) || math.IsInf(t, 0) {
			return fmt.Errorf("the time is %v; it must be finite and not negative", t)
		}
		if i > 0 && t < times[i-1] {
			return fmt.Errorf("the time %v comes after %v; the times must be in order", t, times[i-1])
		}
	}
	return nil
}

func takeSnapshots(ctx context.Context, gas lattice.Gas, times []float64, given Options) (_ []*Snapshot, err error) {
	if err := checkSnapshotTimes(times); err != nil {
		return nil, err
	}
	opts := Options{
		Size: given.Size, Edges: given.Edges, Walls: given.Walls, Seed: given.Seed, FixedStep: given.FixedStep, Equilibration: given.Equilibration,
		Method: Gillespie, Times: []float64{max(times[len(times)-1], 1e-100)},
		Trajectories: 2, // which pins the job, so that a seed keeps its picture from release to release
	}
	if opts.autoSize() {
		opts.Size = snapshotSize
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	if err := checkModel(gas, &opts); err != nil {
		return nil, err
	}
	dim := gas.Lattice.Dim()
	planned := opts.planned()
	edges := planned.Box(dim)
	sites, err := countSites(gas.Lattice, edges, maxSnapshotSites)
	if err != nil {
		return nil, err
	}
	if sites*float64(len(times)) > maxSitesInAll {
		return nil, fmt.Errorf("%d snapshots of %.0f sites are too many; choose a smaller Size, or at most %d times",
			len(times), sites, int(maxSitesInAll/sites))
	}
	defer catchOutsideBox(&err)
	j, err := plan.NewJob(ctx, gas, &planned, edges)
	if err != nil {
		return nil, err
	}
	next, release, err := j.Box.NeighbourTable(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	runner, err := gillespie.New(j, next)
	if err != nil {
		return nil, err
	}
	defer runner.Close()

	advance, stop := study.Track(ctx, "Taking a snapshot")
	defer func() { stop(err == nil) }()
	trace, err := runner.Trace(times, func(done float64) error {
		advance(done)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	return snapshotsOf(trace, &j.Box, Snapshot{Lattice: gas.Lattice, Edges: edges[:dim]}, times), nil
}

// countSites returns the sites of a box, and refuses one that has more than most.
func countSites(l *lattice.Lattice, edges [3]int, most int) (float64, error) {
	sites := float64(len(l.Sites())) * float64(edges[0]) * float64(edges[1]) * float64(edges[2])
	if sites > float64(most) {
		return 0, fmt.Errorf("a box of %s has %.0f sites; the limit is %d", model.BoxName(edges[:l.Dim()]), sites, most)
	}
	return sites, nil
}

// snapshotsOf fills in a copy of blank for each time.
func snapshotsOf(trace gillespie.Trace, b *model.Box, blank Snapshot, times []float64) (snapshots []*Snapshot) {
	dim := blank.Lattice.Dim()
	coordinates := func(v geometry.Vec) []float64 { return v[:dim:dim] }
	positions, path := make([][]float64, b.Sites()), make([][]float64, len(trace.Moved))
	for site := range positions {
		positions[site] = coordinates(b.Position(site))
	}
	for i, moved := range trace.Moved {
		path[i] = coordinates(geometry.Add(b.Position(trace.Start), moved))
	}
	for i, m := range trace.Moments {
		s, n := blank, m.Jumps+1
		s.Time, s.Tracer, s.Path, s.PathTimes = times[i], positions[m.Tracer], path[:n:n], trace.Times[:n:n]
		taken := make([]bool, b.Sites())
		taken[m.Tracer] = true
		for _, site := range m.Crowders {
			s.Crowders, taken[site] = append(s.Crowders, positions[site]), true
		}
		for _, site := range m.Blocked {
			s.Blocked, taken[site] = append(s.Blocked, positions[site]), true
		}
		for site := range taken {
			if !taken[site] {
				s.Vacancies = append(s.Vacancies, positions[site])
			}
		}
		snapshots = append(snapshots, &s)
	}
	return snapshots
}

// String counts what the snapshot holds.
func (s *Snapshot) String() string {
	return fmt.Sprintf("%v at t = %v: %d crowders, %d vacancies and %d blocked sites; the tracer has made %d jumps",
		s.Lattice, s.Time, len(s.Crowders), len(s.Vacancies), len(s.Blocked), max(len(s.Path)-1, 0))
}
