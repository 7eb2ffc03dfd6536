package notebooks_test

import (
	"math"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/theory"
)

// The numbers are those that the notebook's text tells the reader to see.
func TestStartHere(t *testing.T) {
	var f, small, velocity, ahead, wake engine.Estimate
	var bounds theory.Interval
	run(t, "start-here", probes{
		"must(run.CorrelationFactor())": &f, "must(small.CorrelationFactor())": &small, "bounds": &bounds,
		"drift.Velocity": &velocity, "must(density.At(1, 0))": &ahead, "must(density.At(-4, 0))": &wake,
	})
	inside(t, "f", f, bounds)
	near(t, "the bounds", bounds.Lower, 0.71, 0.005)
	near(t, "the share of the even spread's velocity", velocity.Value/math.Sinh(1.5), 0.5, 0.07)
	near(t, "the density ahead", ahead.Value, 0.75, 0.08)
	near(t, "the density in the wake", wake.Value, 0.46, 0.025)
	if f.Doubt+velocity.Doubt+ahead.Doubt != "" || small.Doubt != "box too small" ||
		small.Value < bounds.Upper+4*small.Err {
		t.Errorf("f is %v, and %v in the small box; the velocity is %v, and the density %v", f, small, velocity, ahead)
	}
}
