package plot

import (
	"math"
	"slices"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

func TestDensityMapPutsEachValueAtItsOffset(t *testing.T) {
	for _, skew := range []float64{0, 0.5} {
		d := &engine.Density{}
		for _, i := range []float64{1, 0, -1, 2, -2, 3, -3} {
			for _, j := range []float64{0, 1, -1, 2, -2, 3, -3} {
				if x := i + skew*j; i != 0 || j != 0 {
					d.Offsets = append(d.Offsets, []float64{x, j})
					d.Values = append(d.Values, engine.Estimate{Value: x + 10*j, Doubt: "box too small"})
				}
			}
		}
		s, err := scene.New("", []scene.Draft{DensityMap(d).panel}, 1, 0, 0)
		if err != nil {
			t.Fatal(err)
		}
		p := s.Panels[0]
		for k, z := range p.Heat.Z {
			x, y := p.Heat.CenterX[k%len(p.Heat.CenterX)], p.Heat.CenterY[k/len(p.Heat.CenterX)]
			if row := math.Round(y); math.Abs(y-row) < 0.3 && math.Abs(z-x-10*row) > 3*skew {
				t.Fatalf("skew %v: the map has %v at %v, %v", skew, z, x, y)
			}
		}
		if !slices.Contains(p.Notes, "doubtful: box too small") {
			t.Errorf("the notes are %q", p.Notes)
		}
	}
}
