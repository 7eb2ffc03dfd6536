package lattice_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/theory"
)

func TestSeparateParts(t *testing.T) {
	first, origin := []float64{1}, rows{{0, 0, 0}}
	box := func(a, b, c float64) rows { return rows{{a, 0, 0}, {0, b, 0}, {0, 0, c}} }
	for want, spec := range map[string]lattice.Spec{
		"6 neighbours)":                 {Cell: box(1, 1, 1), Sites: origin, Shells: first},
		"; separate layers)":            {Cell: box(1, 1, 2), Sites: origin, Shells: first},
		"; separate channels)":          {Cell: box(2, 1, 2), Sites: origin, Shells: first},
		"; 4 interpenetrating networks": {Cell: box(1, 1, 1), Sites: origin, Shells: []float64{0, 0, 1}},
		"; 2 interpenetrating networks": {
			Cell: box(1, 1, 1), Sites: rows{{0, 0, 0}, {0.5, 0.5, 0.5}}, Shells: []float64{0, 1}},
		"; one network and 1 site in closed pockets)": {
			Cell: box(2, 2, 2), Sites: rows{{0, 0, 0}, {0.5, 0, 0}, {0, 0.5, 0}, {0, 0, 0.5}, {0.5, 0.5, 0.5}},
			Shells: first},
		"; separate channels and 1 site in closed pockets)": {
			Cell: rows{{2, 0}, {0, 8}}, Sites: rows{{0, 0.5}, {0, 0}, {0.5, 0}}, Shells: first},
	} {
		l, err := lattice.New(spec)
		if err != nil {
			t.Fatalf("%s: %v", want, err)
		}
		if !strings.Contains(l.String(), want) || l.Connected() == strings.HasPrefix(want, ";") {
			t.Errorf("got %v, connected: %v; want %q", l, l.Connected(), want)
		}
		path := filepath.Join(t.TempDir(), "saved.json")
		if err := l.Save(path); err != nil {
			t.Fatal(err)
		}
		again := load(t, path, options{})
		if same(t, l, again); again.String() != l.String() {
			t.Errorf("%v was saved as %v", l, again)
		}
		gas := lattice.Gas{Lattice: l, Concentration: 0.5, TracerRate: 1, CrowderRate: 1}
		_, timed := theory.FirstOrderAt(gas, 1)
		_, exact := theory.Exact(t.Context(), gas, 2)
		for _, err := range []error{timed, exact} {
			if refused := err != nil && strings.Contains(err.Error(), "disconnected"); refused == l.Connected() {
				t.Errorf("the theory of %v gives %v", l, err)
			}
		}
	}
}
