package theory

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/tracerlab/tracerlab/engine/lattice"
)

// eachLattice times run on the built-in lattices, with nothing kept from earlier calls.
func eachLattice(b *testing.B, run func(b *testing.B, gas lattice.Gas) error) {
	for _, l := range []*lattice.Lattice{
		lattice.Square(), lattice.Triangular(), lattice.Honeycomb(), lattice.Kagome(),
		lattice.Cubic(), lattice.BCC(), lattice.FCC(), lattice.Diamond(), lattice.HCP(),
	} {
		b.Run(l.Name(), func(b *testing.B) {
			for b.Loop() {
				models.list = nil
				if err := run(b, lattice.Gas{Lattice: l, Concentration: 0.5, TracerRate: 1, CrowderRate: 0.05}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkFirstOrderCurve(b *testing.B) {
	eachLattice(b, func(_ *testing.B, gas lattice.Gas) error {
		for i := range 100 {
			gas.Concentration = (float64(i) + 0.5) / 100
			if _, err := FirstOrder(gas); err != nil {
				return err
			}
		}
		return nil
	})
}

func BenchmarkSecondOrder(b *testing.B) {
	eachLattice(b, func(b *testing.B, gas lattice.Gas) error {
		_, err := SecondOrder(b.Context(), gas)
		return err
	})
}

func BenchmarkBounds(b *testing.B) {
	enclose := func(b *testing.B, gas lattice.Gas, tolerance float64) error {
		f, err := Bounds(b.Context(), gas, tolerance)
		b.ReportMetric(f.Lower, "lower")
		b.ReportMetric(f.Upper, "upper")
		b.ReportMetric(100*(1-f.Lower/f.Upper), "%wide")
		return err
	}
	eachLattice(b, func(b *testing.B, gas lattice.Gas) error {
		gas.CrowderRate = 1
		return enclose(b, gas, 0.003)
	})
	square, cubic := lattice.Square(), lattice.Cubic()
	for _, c := range []struct {
		lattice      *lattice.Lattice
		r, tolerance float64
	}{
		{square, 1, 1e-3}, {cubic, 1, 1e-3}, {square, 1, 2e-4}, {cubic, 1, 2e-4}, {square, 0.05, 0.05},
		{cubic, 0.05, 0.025},
	} {
		b.Run(fmt.Sprintf("%s,r=%g,to=%g", c.lattice.Name(), c.r, c.tolerance), func(b *testing.B) {
			gas := lattice.Gas{Lattice: c.lattice, Concentration: 0.5, TracerRate: 1, CrowderRate: c.r}
			for b.Loop() {
				if err := enclose(b, gas, c.tolerance); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkLimitOfBounds reports the memory that the process has taken from the system.
func BenchmarkLimitOfBounds(b *testing.B) {
	for _, l := range []*lattice.Lattice{lattice.Square(), lattice.FCC()} {
		b.Run(l.Name(), func(b *testing.B) {
			for b.Loop() {
				_, err := Bounds(b.Context(), lattice.Gas{Lattice: l, Concentration: 0.5, TracerRate: 1,
					CrowderRate: 0.05}, 1e-6)
				b.Log(err)
			}
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			b.ReportMetric(float64(stats.Sys)/1e9, "GB")
		})
	}
}
