package plot

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

func sweepOf(t *testing.T, l *lattice.Lattice, cs, rs floats) engine.Results {
	t.Helper()
	var gases []lattice.Gas
	for _, c := range cs {
		for _, r := range rs {
			gases = append(gases, lattice.Gas{Lattice: l, Concentration: c, TracerRate: 2, CrowderRate: 2 * r})
		}
	}
	results, err := engine.Sweep(t.Context(), gases, engine.Options{Size: 6, Trajectories: 256})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestSweepFindsWhatVaries(t *testing.T) {
	results := sweepOf(t, lattice.Square(), floats{0.3, 0.6}, floats{0.5, 1})
	p := panelOf(t, Sweep(results))
	if p.Title != "square" || p.X.Label != "concentration $c$" || len(p.Series) != 2 || p.Series[1].Name != "$r$ = 1" {
		t.Fatalf("the figure is %v", Sweep(results))
	}
	f, err := results[3].CorrelationFactor()
	if s := p.Series[1]; err != nil || s.X[1] != results[3].Concentration || s.Y[1] != f.Value || s.Err[1] != f.Err {
		t.Errorf("the last point of %+v is not %v (%v)", s, f, err)
	}
	if p := panelOf(t, Sweep(results[:2])); p.Title != "square, $c$ = 0.3" ||
		!slices.Equal(p.Series[0].X, floats{0.5, 1}) {
		t.Errorf("at one concentration: %+v", p)
	}
	p = panelOf(t, MSD(results[0], results[2], results[2]))
	if !slices.Equal(p.Series[1].Y, results[2].MSD) || p.Series[1].Name != "$c$ = 0.6" ||
		p.Series[2].Name != "run 2, $c$ = 0.6" {
		t.Errorf("the MSDs are %+v", p.Series)
	}
}

func TestSweepKeepsUnnamedModelsApart(t *testing.T) {
	var results []*engine.Result
	for _, diagonal := range (floats{0, 1}) {
		l, err := lattice.New(lattice.Spec{Cell: [][]float64{{1, 0}, {0, 1}}, Sites: [][]float64{{0, 0}}, Shells: floats{1, diagonal}})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, sweepOf(t, l, floats{0.3 + diagonal/10, 0.6 + diagonal/10}, floats{1})...)
	}
	p := panelOf(t, Sweep(append(results, results[0])))
	if len(p.Series) != 3 || p.Series[0].Name != "set 1" || len(p.Series[1].X) != 2 || p.Series[2].Name != "set 3" {
		t.Errorf("the series are %+v", p.Series)
	}
}

func TestDoubtsAndRefusalsShow(t *testing.T) {
	if text := Sweep(sweepOf(t, lattice.Linear(), floats{0.5}, floats{1})).String(); !strings.Contains(text, "has no f") && !strings.Contains(text, "doubtful") {
		t.Errorf("a single file gives %q", text)
	}
	f := New("").Estimates("", floats{1, 2}, []engine.Estimate{{Value: 1}, {Value: 2, Doubt: "box too small"}})
	if text := f.String(); !strings.Contains(text, "1 doubtful (box too small)") {
		t.Errorf("a doubt gives %q", text)
	}
}

func TestLatticePictureHasEveryBond(t *testing.T) {
	for want, lattices := range map[int][]*lattice.Lattice{
		2: {lattice.Linear()}, 3: {lattice.Honeycomb()}, 4: {lattice.Square(), lattice.Kagome()},
		6: {lattice.Triangular()},
	} {
		for _, l := range lattices {
			// Count the ends of bonds that lie on the site at the origin.
			ends, dots := 0, 0
			for _, s := range panelOf(t, Lattice(l)).Series {
				for i := range s.X {
					if math.Hypot(s.X[i], s.Y[i]) < 1e-9 && s.Color == scene.Grey() {
						ends++
					} else if math.Hypot(s.X[i], s.Y[i]) < 1e-9 && s.Kind == scene.Points {
						dots++
					}
				}
			}
			if ends != want || dots != 1 {
				t.Errorf("%v: %d bonds and %d sites at the origin", l, ends, dots)
			}
		}
	}
}

func TestLatticePictureHasEveryPart(t *testing.T) {
	for _, height := range []float64{2, 1e6} {
		l, err := lattice.New(lattice.Spec{
			Cell: [][]float64{{1, 0}, {0, 2 * height}}, Sites: [][]float64{{0, 0}, {0, 0.5}},
			Labels: []string{"A", "B"}, Shells: []float64{1},
		})
		if err != nil {
			t.Fatal(err)
		}
		channels := map[float64]bool{}
		for _, s := range panelOf(t, Lattice(l)).Series {
			for _, y := range s.Y {
				if s.Kind == scene.Points {
					channels[y] = true
				}
			}
		}
		// The window reaches 3.2 spacings to each side.
		if want := map[float64]int{2: 5, 1e6: 1}[height]; len(channels) != want {
			t.Errorf("channels %v apart: the picture has %d, want %d", height, len(channels), want)
		}
	}
}

func TestMSDUsesROnlyForTheRatio(t *testing.T) {
	got := MSD(sweepOf(t, lattice.Square(), floats{0.3}, floats{0.5, 1})...).String()
	if want := "Figure: square, c = 0.3; mean square displacement against time t; r = 0.5, r = 1"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSweepMap(t *testing.T) {
	results := sweepOf(t, lattice.Square(), floats{0.6, 0.3}, floats{0.25, 1, 0.5})
	p := panelOf(t, SweepMap(results[1:]))
	if h := p.Heat; !slices.Equal(h.CenterX, floats{0.3, 0.6}) || !slices.Equal(h.CenterY, floats{0.25, 0.5, 1}) ||
		p.X.Log || !p.Y.Log || !math.IsNaN(h.Z[1]) || !strings.Contains(p.Notes[len(p.Notes)-1], "1 of 6") {
		t.Fatalf("the map is %+v, with the notes %q", h, p.Notes)
	}
	doubts := 0
	for i, cell := range map[int]int{1: 5, 2: 3, 3: 0, 4: 4, 5: 2} {
		f, _ := results[i].CorrelationFactor()
		if p.Heat.Z[cell] != f.Value {
			t.Errorf("cell %d holds %v, want %v", cell, p.Heat.Z[cell], f)
		}
		if f.Doubt != "" {
			doubts++
		}
	}
	if doubts == 0 || len(p.Series[0].X) != doubts {
		t.Errorf("%d cells are doubtful, and the markers are %+v", doubts, p.Series)
	}
	refused := map[string]engine.Results{"in two of": results[:3], "both belong": append(results, results[0])}
	for want, rs := range refused {
		if err := SweepMap(rs).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
