package plot

import (
	"math"
	"slices"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

func snapshotOf(t *testing.T, l *lattice.Lattice, time float64) *engine.Snapshot {
	t.Helper()
	gas := lattice.Gas{Lattice: l, Concentration: 0.3, TracerRate: 1, CrowderRate: 1}
	if l.Dim() > 1 {
		gas.BlockedFraction = 0.1
	}
	s, err := engine.TakeSnapshot(t.Context(), gas, time, engine.Options{Size: 4})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSnapshotShowsEverySiteAndTheStart(t *testing.T) {
	s := snapshotOf(t, lattice.Honeycomb(), 5)
	count := map[string]int{}
	for _, series := range panelOf(t, Snapshot(s)).Series {
		count[series.Name] += len(series.X)
		if series.Name == "start" && (series.X[0] != s.Path[0][0] || series.Y[0] != s.Path[0][1]) {
			t.Errorf("the start is drawn at %v, %v; want %v", series.X, series.Y, s.Path[0])
		}
	}
	sites := count["vacancy"] + count["crowder"] + count["blocked"] + count["tracer"]
	if sites != 32 || count["start"] != 1 || count[""] != 4*3 { // an edge is a gap and two ends
		t.Errorf("the picture has %v; want 32 sites, a start and four edges", count)
	}
	s.Edges = nil
	if err := Snapshot(s).Err(); err != nil {
		t.Errorf("with no Edges: %v", err)
	}
}

func TestFoldedPathStaysOnTheLattice(t *testing.T) {
	for _, l := range []*lattice.Lattice{
		lattice.Linear(), lattice.Triangular(), lattice.Kagome(), lattice.FCC(), lattice.HCP(),
	} {
		s := snapshotOf(t, l, 200)
		box, open := boxOf(s), slices.Concat(s.Crowders, s.Vacancies, [][]float64{s.Tracer})
		at := func(v geometry.Vec) func([]float64) bool {
			return func(site []float64) bool { return geometry.Norm(geometry.Sub(v, geometry.Pad(site))) < 1e-9 }
		}
		pieces, length := box.fold(s.Path), 0.0
		var end geometry.Vec
		for _, piece := range pieces {
			for i, v := range piece {
				out := 0.0 // 1/2 on a face
				for _, f := range new(box.fraction(v))[:l.Dim()] {
					out = max(out, math.Abs(f-0.5))
				}
				if out > 0.5+1e-9 || out < 0.5-1e-9 && !slices.ContainsFunc(open, at(v)) {
					t.Fatalf("%v: the path passes %v, which is neither an open site nor on a face", l, v)
				}
				if end = v; i > 0 {
					length += geometry.Norm(geometry.Sub(v, piece[i-1]))
				}
			}
		}
		want := float64(len(s.Path)-1) * geometry.Norm(l.Jumps()[0].Vector)
		if len(pieces) < 2 || math.Abs(length-want) > 1e-6 || !at(end)(s.Tracer) {
			t.Errorf("%v: %d pieces of length %v end at %v; want %v and %v",
				l, len(pieces), length, end, want, s.Tracer)
		}
	}
}
