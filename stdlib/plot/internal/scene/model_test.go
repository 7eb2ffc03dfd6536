package scene

import (
	"math"
	"testing"

	"github.com/tracerlab/tracerlab/internal/geometry"
)

func TestViewIsNotMirrored(t *testing.T) {
	m := Model{Solid: true, Upright: geometry.Matrix{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}, Azimuth: 0.5, Elevation: 0.2}
	view := m.view()
	if up := view.Apply(m.Upright[2]); math.Abs(view.Det()-1) > 1e-12 || up[0] != 0 || up[1] < 0.9 || up[2] <= 0 {
		t.Errorf("the determinant is %v, and upwards is %v", view.Det(), up)
	}
}
