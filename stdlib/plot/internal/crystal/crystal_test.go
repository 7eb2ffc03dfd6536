package crystal

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// disguise returns the same sites in a skewed cell of up to twelve times the volume, turned, moved, and slightly off.
func disguise(t *testing.T, rng *rand.Rand, cell geometry.Matrix, sites []geometry.Vec) *lattice.Lattice {
	t.Helper()
	random := func() geometry.Vec { return geometry.Vec{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()} }
	n := geometry.Shift{1 + rng.IntN(3), 1 + rng.IntN(2), 1 + rng.IntN(2)}
	multiple := geometry.Matrix{{float64(n[0]), 0, 0}, {0, float64(n[1]), 0}, {0, 0, float64(n[2])}}
	for k := range 3 {
		multiple[k] = geometry.Add(multiple[k], geometry.Scale(float64(rng.IntN(3)-1), multiple[(k+1)%3]))
	}
	turn := r3.NewRotation(rng.Float64()*6, r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: 1})
	var spec lattice.Spec
	for _, row := range multiple {
		v := cell.Apply(row)
		turned := turn.Rotate(r3.Vec{X: v[0], Y: v[1], Z: v[2]})
		spec.Cell = append(spec.Cell, []float64{turned.X, turned.Y, turned.Z})
	}
	inverse, origin := multiple.Inverse(), random()
	for i := range n[0] * n[1] * n[2] {
		for _, site := range sites {
			site = geometry.Add(site, geometry.Real(geometry.Shift{i % n[0], i / n[0] % n[1], i / n[0] / n[1]}))
			f := inverse.Apply(geometry.Add(geometry.Add(site, origin), geometry.Scale(1e-5, random())))
			spec.Sites = append(spec.Sites, f[:])
		}
	}
	spec.Shells = []float64{1, 1, 1, 1}
	spec.Tolerance = 0.002
	l, err := lattice.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// The counts of sites on the outline are those of any textbook's pictures.
func TestFourteenBravaisLatticesInDisguise(t *testing.T) {
	type vecs = []geometry.Vec
	p, i, c := vecs{{}}, vecs{{}, {0.5, 0.5, 0.5}}, vecs{{}, {0.5, 0.5, 0}}
	f := vecs{{}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}}
	box := func(b, c float64) geometry.Matrix { return geometry.Matrix{{1, 0, 0}, {0, b, 0}, {0, 0, c}} }
	hex := func(c float64) geometry.Matrix {
		return geometry.Matrix{{1, 0, 0}, {-0.5, math.Sqrt(0.75), 0}, {0, 0, c}}
	}
	oblique := geometry.Matrix{{1, 0, 0}, {0, 1.23, 0}, {-0.21, 0, 1.42}}
	diamond := f
	for _, site := range f {
		diamond = append(diamond, geometry.Add(site, geometry.Vec{0.25, 0.25, 0.25}))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, want := range []struct {
		name  string
		cell  geometry.Matrix
		sites vecs
		drawn int
	}{
		{"simple cubic", box(1, 1), p, 8},
		{"body-centred cubic", box(1, 1), i, 9},
		{"face-centred cubic", box(1, 1), f, 14},
		{"face-centred cubic", box(1, 1), diamond, 18},
		{"tetragonal", box(1, 1.3), p, 8},
		{"body-centred tetragonal", box(1, 1.2), i, 9},
		{"orthorhombic", box(1.15, 1.3), p, 8},
		{"base-centred orthorhombic", box(1.45, 1.2), c, 10},
		{"body-centred orthorhombic", box(1.15, 1.3), i, 9},
		{"face-centred orthorhombic", box(1.15, 1.3), f, 14},
		{"hexagonal", hex(1.2), p, 14},
		{"hexagonal", hex(math.Sqrt(8. / 3)), vecs{{1. / 3, 2. / 3, 0.25}, {2. / 3, 1. / 3, 0.75}}, 17},
		{"rhombohedral", hex(3.1), vecs{{}, {2. / 3, 1. / 3, 1. / 3}, {1. / 3, 2. / 3, 2. / 3}}, 20},
		{"monoclinic", oblique, p, 8},
		{"base-centred monoclinic", oblique, c, 10},
		{"triclinic", geometry.Matrix{{1, 0, 0}, {0.13, 1.1, 0}, {0.31, 0.22, 1.2}}, p, 8},
	} {
		for range 8 {
			got := Conventional(disguise(t, rng, want.cell, want.sites))
			volume := math.Abs(got.Vectors.Det() / want.cell.Det())
			if got.Bravais != want.name || got.Count() != len(want.sites) || len(got.Sites()) != want.drawn ||
				math.Abs(volume-1) > 1e-3 {
				t.Errorf("%s of %d sites: got %v, with %d drawn and %.4f times the volume",
					want.name, len(want.sites), got, len(got.Sites()), volume)
			}
		}
	}
}

func TestLabelsAndRatesBreakTranslations(t *testing.T) {
	cube := [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	centred := [][]float64{{0, 0, 0}, {0.5, 0.5, 0.5}}
	for want, spec := range map[string]lattice.Spec{
		"conventional cell (body-centred cubic, 2 sites)": {},
		"conventional cell (simple cubic, 2 sites)":       {Labels: []string{"Cs", "Cl"}},
	} {
		spec.Cell, spec.Sites, spec.Shells = cube, centred, []float64{1}
		for _, jumps := range [][]lattice.Jump{nil, {{Shift: [3]int{1}, Rate: 0.1}, {Shift: [3]int{-1}, Rate: 0.1}}} {
			if spec.Jumps = jumps; jumps != nil { // which only the corners have
				want = "conventional cell (simple cubic, 2 sites)"
			}
			l, err := lattice.New(spec)
			if err != nil {
				t.Fatal(err)
			}
			if got := Conventional(l).String(); got != want {
				t.Errorf("labels %q, jumps %v: got %s; want %s", spec.Labels, jumps, got, want)
			}
		}
	}
}
