package plot

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

func TestCrystalsShowTheirConventionalCell(t *testing.T) {
	// The bonds are counted as in any textbook: f.c.c. has four on each face, and the twelve of an octahedron.
	for _, c := range []struct {
		lattice      *lattice.Lattice
		cell         string
		sites, bonds int
	}{
		{lattice.Cubic(), "simple cubic, 1 site", 8, 12},
		{lattice.BCC(), "body-centred cubic, 2 sites", 9, 8},
		{lattice.FCC(), "face-centred cubic, 4 sites", 14, 6*4 + 12},
		{lattice.Diamond(), "face-centred cubic, 8 sites", 18, 4 * 4},
		{lattice.HCP(), "hexagonal, 2 sites", 17, 2*12 + 3 + 3*6},
	} {
		p := panelOf(t, Lattice(c.lattice))
		m := p.Model
		bonds := 0
		for _, s := range m.Sticks {
			if m.Looks[s.Look].Color == scene.Grey() {
				bonds++
				length := geometry.Norm(geometry.Sub(s.To, s.From)) + m.Looks[m.Balls[0].Look].Diameter
				if math.Abs(length-1) > 1e-9 {
					t.Errorf("%v: a bond is %v long", c.lattice, length)
				}
			}
		}
		if len(m.Balls) != c.sites || bonds != c.bonds || !strings.Contains(p.Notes[0], c.cell) {
			t.Errorf("%v: %d sites and %d bonds, %q", c.lattice, len(m.Balls), bonds, p.Notes)
		}
		var seen []geometry.Vec // in the still
		diameter := m.Looks[m.Balls[0].Look].Diameter
		for _, s := range p.Series {
			for i := range s.X {
				at := geometry.Vec{s.X[i], s.Y[i]}
				if s.Diameter == diameter && !slices.ContainsFunc(seen, func(other geometry.Vec) bool {
					return geometry.Norm(geometry.Sub(at, other)) < diameter
				}) {
					seen = append(seen, at)
				}
			}
		}
		if len(seen) != c.sites {
			t.Errorf("%v: only %d sites of %d are clear of each other", c.lattice, len(seen), c.sites)
		}
	}
}

func TestBondsThatLeaveTheCellAreDrawnToItsFaces(t *testing.T) {
	l, err := lattice.New(lattice.Spec{
		Cell: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Sites: [][]float64{{0, 0, 0}, {0.5, 0.5, 0.5}},
		Labels: []string{"Cs", "Cl"}, Shells: []float64{1, 0.25},
	})
	if err != nil {
		t.Fatal(err)
	}
	m, slow := panelOf(t, Lattice(l)).Model, 0
	for _, s := range m.Sticks {
		if m.Looks[s.Look].Name == "rate 0.25" {
			slow++
		}
		if slices.Min(s.To[:]) < -1e-9 || slices.Max(s.To[:]) > 1+1e-9 {
			t.Errorf("a line ends outside the cell, at %v", s.To)
		}
	}
	if slow != 12+6 { // the edges, and from the centre to each face
		t.Errorf("%d bonds have the rate 0.25", slow)
	}
}

func TestSlabInAVacuumShowsItsBonds(t *testing.T) {
	l, err := lattice.New(lattice.Spec{
		Cell: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 40}}, Sites: [][]float64{{0, 0, 0}}, Shells: []float64{1},
	})
	if err != nil {
		t.Fatal(err)
	}
	if m := panelOf(t, Lattice(l)).Model; len(m.Balls) != 7*7 || len(m.Sticks) != 2*7*6 {
		t.Errorf("got %d sites and %d lines; want a square of 7 by 7", len(m.Balls), len(m.Sticks))
	}
}

func TestSolidSnapshotHasEverySiteAndACell(t *testing.T) {
	s := snapshotOf(t, lattice.FCC(), 2)
	m := panelOf(t, Snapshot(s)).Model
	count := map[int]int{}
	for _, b := range m.Balls {
		count[b.Look]++
	}
	if count[lookCrowder] != len(s.Crowders) || count[lookBlocked] != len(s.Blocked) || len(m.Balls) != 4*4*4+1 {
		t.Errorf("the picture of %v has %v", s, count)
	}
	for _, edge := range m.Sticks {
		if edge.Look != lookCell {
			continue
		}
		count[lookCell]++
		cell := geometry.Rows(s.Lattice.Cell())
		inverse := cell.Inverse()
		corner := inverse.Apply(edge.From)
		if off := geometry.Sub(corner, geometry.Real(geometry.Round(corner))); geometry.Norm(off) > 1e-9 ||
			math.Abs(geometry.Norm(geometry.Sub(edge.To, edge.From))-math.Sqrt2) > 1e-9 {
			t.Errorf("%v is no edge of a cube with sites at its corners", edge)
		}
	}
	if count[lookCell] != 12 {
		t.Errorf("the cell has %d edges", count[lookCell])
	}
}

// Data on a picture are in the coordinates of its still, and would not turn with it.
func TestPictureWithDataDoesNotTurn(t *testing.T) {
	p := panelOf(t, Lattice(lattice.BCC()).Points("mine", floats{0}, floats{0}))
	if p.Model != nil || len(p.Series) < 9 {
		t.Errorf("the panel has %d series, and the model %v", len(p.Series), p.Model)
	}
}
