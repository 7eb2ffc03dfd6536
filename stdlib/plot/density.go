package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// DensityMap returns a heat map of the crowders' mean density around the tracer, which
// is at the centre. In three dimensions it shows the plane z = 0, and in one a curve.
func DensityMap(d *engine.Density) *Figure {
	if d == nil || len(d.Values) == 0 || len(d.Offsets) != len(d.Values) {
		return new(Figure).fail("DensityMap: the density is empty; get one from engine.MeasureDensity")
	}
	spacing := geometry.Norm(geometry.Pad(d.Offsets[0]))
	sites := []geometry.Vec{{}} // the tracer's own, which stays blank
	values := []engine.Estimate{{Value: math.NaN()}}
	for i, offset := range d.Offsets {
		if at := geometry.Pad(offset); math.Abs(at[2]) < 1e-6*spacing {
			sites, values = append(sites, at), append(values, d.Values[i])
		}
	}
	f := New("").Labels("$x$ from the tracer", "$y$ from the tracer")
	xs, ys := planes(sites, 0, spacing), planes(sites, 1, spacing)
	if len(xs) == 1 || len(ys) == 1 {
		var along []float64
		for _, at := range sites[1:] {
			along = append(along, at[0]+at[1])
		}
		return f.Labels("distance from the tracer", "density of crowders").Estimates("", along, values[1:]).
			HLine(fmt.Sprintf("mean, %.3g", d.Concentration), d.Concentration)
	}
	if len(xs)*len(ys) != len(sites) { // they are no rectangular grid, so colour the plane by the nearest site
		xs, ys = raster(sites, spacing)
	}
	z := make([][]float64, len(ys))
	for j, y := range ys {
		for _, x := range xs {
			nearest, least := 0, math.Inf(1)
			for i, at := range sites {
				if square := (at[0]-x)*(at[0]-x) + (at[1]-y)*(at[1]-y); square < least {
					nearest, least = i, square
				}
			}
			z[j] = append(z[j], values[nearest].Value)
		}
	}
	f.HeatMap("density of crowders", xs, ys, z).Points("tracer", []float64{0}, []float64{0}, "red")
	f.panel.Heat.Holes = true
	f.Size(5.4, 4.6) // about square axes
	if doubt := d.Values[0].Doubt; doubt != "" {
		f.Note("doubtful: " + doubt)
	}
	return f
}

// planes returns the values that one coordinate takes, in rising order.
func planes(sites []geometry.Vec, axis int, spacing float64) (values []float64) {
	for _, at := range sites {
		values = append(values, at[axis])
	}
	slices.Sort(values)
	return slices.CompactFunc(values, func(a, b float64) bool { return math.Abs(a-b) < 1e-6*spacing })
}

// raster returns the coordinates of a fine grid on the largest box that the sites fill. The sites of a skewed
// cell leave the corners of their own bounding box empty, so the box shrinks until its corners have a site near.
func raster(sites []geometry.Vec, spacing float64) (xs, ys []float64) {
	const points = 121 // six or more for each site, and under the limit of a live figure
	var half geometry.Vec
	for _, at := range sites {
		half = geometry.Vec{max(half[0], math.Abs(at[0])), max(half[1], math.Abs(at[1]))}
	}
	gap := max(spacing, math.Sqrt(4*half[0]*half[1]/float64(len(sites))))
	filled := func(x, y float64) bool {
		return slices.ContainsFunc(sites, func(at geometry.Vec) bool { return math.Hypot(at[0]-x, at[1]-y) <= gap/2 })
	}
	for !filled(half[0], half[1]) || !filled(-half[0], half[1]) {
		side := 0.95 * max(half[0], half[1])
		half = geometry.Vec{min(half[0], side), min(half[1], side)}
	}
	return Linspace(-half[0], half[0], points), Linspace(-half[1], half[1], points)
}
