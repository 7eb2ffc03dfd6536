package plot

import (
	"slices"
	"testing"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/theory"
)

func TestBoundsAreABandWithEdges(t *testing.T) {
	f := New("").Bounds("f", []float64{1, 2}, []theory.Interval{{Lower: 0.1, Upper: 0.2}, {Lower: 0.5, Upper: 0.5}})
	s := f.panel.Series
	lower, upper := scene.Values{0.1, 0.5}, scene.Values{0.2, 0.5}
	if len(s) != 1 || s[0].Kind != scene.Band || !slices.Equal(s[0].Y, lower) || !slices.Equal(s[0].Y2, upper) ||
		!s[0].Edged {
		t.Errorf("the series are %+v", s)
	}
	if New("").Bounds("f", []float64{1}, nil).Err() == nil {
		t.Error("unequal lengths were taken")
	}
}
