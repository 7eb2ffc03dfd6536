package plot

import (
	"math"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/material"
)

func TestArrheniusLinePassesThroughThePoints(t *testing.T) {
	var points material.Points
	for _, temperature := range (floats{500, 250, 1000}) {
		d := math.Exp(-0.3 / (8.617333262e-5 * temperature))
		points = append(points, material.Point{
			Temperature: temperature, Diffusion: engine.Estimate{Doubt: "single file"},
			ChargeDiffusion: engine.Estimate{Value: d, Err: d / 100},
			Conductivity:    engine.Estimate{Value: 7 * d / temperature, Err: 0.07 * d / temperature},
		})
	}
	p := panelOf(t, Arrhenius(points))
	dots, line := p.Series[0], p.Series[1]
	if dots.X[1] != 4 || line.X[0] != 1 || !strings.HasPrefix(line.Name, "$E$ = 0.3000 ± 0.0004") ||
		math.Abs(line.Y[0]/dots.Y[2]-1) > 1e-6 || math.Abs(line.Y[1]/dots.Y[1]-1) > 1e-6 {
		t.Errorf("the points are %+v and the line is %+v", dots, line)
	}
	for i := range points {
		points[i].Diffusion = points[i].ChargeDiffusion
	}
	if f := Arrhenius(points); len(f.panels) != 2 || f.Err() != nil || Arrhenius(nil).Err() == nil {
		t.Errorf("got %v", f)
	}
}
