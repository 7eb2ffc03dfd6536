package network

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/tracerlab/tracerlab/internal/geometry"
)

const (
	maxWalkSites  = 40
	maxWalkPoints = 1e7   // displacements
	maxWalkWork   = 3e9   // cells times sites³
	negligible    = 1e-14 // a probability that Walk leaves out
)

// A family is the displacements that differ by whole cells.
type family struct {
	offset geometry.Vec // in cells
	values []complex128 // over the wave vectors, and then over the cells
}

// Walk visits each Cartesian displacement that a lone walker may have after the
// time t, with its probability. The walker starts on any site with equal chance.
//
// The probabilities are the Fourier transform of exp(−t·Laplacian), on a torus so
// wide that less than 1e-12 wraps round it. The network must be relaxed.
func (n *Net) Walk(t float64, visit func(r geometry.Vec, p float64)) error {
	if n.Sites > maxWalkSites {
		return fmt.Errorf("the smallest cell has %d sites; the limit is %d", n.Sites, maxWalkSites)
	}
	places, slack := n.places()
	var families []family
	member := make([]int, n.Sites*n.Sites) // for each start and end
	whole := make([]geometry.Vec, len(member))
	for pair := range member {
		offset := geometry.Sub(places[pair%n.Sites], places[pair/n.Sites])
		member[pair] = slices.IndexFunc(families, func(f family) bool { return geometry.Norm(fraction(geometry.Sub(offset, f.offset))) < 1e-8 })
		if member[pair] < 0 {
			member[pair], families = len(families), append(families, family{offset: fraction(offset)})
		}
		whole[pair] = geometry.Real(geometry.Round(geometry.Sub(offset, families[member[pair]].offset)))
	}
	width := n.reach(t, slack)
	cells := width[0] * width[1] * width[2]
	if !(cells*float64(len(families)) <= maxWalkPoints && cells*math.Pow(float64(n.Sites), 3) <= maxWalkWork) {
		return fmt.Errorf("by then the tracer spreads over %.2g cells of %d sites, which is past the limit; choose an earlier time", cells, n.Sites)
	}
	size := geometry.Round(width)
	for i := range families {
		families[i].values = make([]complex128, int(cells))
	}
	modes, phases := NewModes(n, func(w Weight) float64 { return w.Tracer }), make([]complex128, len(n.Bonds))
	for index := range int(cells) {
		var k geometry.Vec
		for axis, c := range centred(index, size) {
			k[axis] = 2 * math.Pi * float64(c) / width[axis]
		}
		for i, b := range n.Bonds {
			phases[i] = cmplx.Rect(1, geometry.Dot(k, geometry.Real(b.Shift)))
		}
		modes.Solve(phases)
		for m, wave := range modes.Wave {
			weight := math.Exp(-t*modes.Decay[m]) / cells / float64(n.Sites)
			for pair := 0; pair < len(member) && weight*cells > 1e-20; pair++ {
				families[member[pair]].values[index] += wave[pair%n.Sites] * cmplx.Conj(wave[pair/n.Sites]) * cmplx.Rect(weight, -geometry.Dot(k, whole[pair]))
			}
		}
	}
	for _, f := range families {
		transform(f.values, size)
		for index, p := range f.values {
			if real(p) > negligible {
				visit(n.Cell.Apply(geometry.Add(f.offset, geometry.Real(centred(index, size)))), real(p))
			}
		}
	}
	return nil
}

func fraction(v geometry.Vec) geometry.Vec { return geometry.Sub(v, geometry.Real(geometry.Round(v))) }

// places returns where each site lies, in cells, and how far at most along each
// axis that is from where Step puts it.
func (n *Net) places() (places []geometry.Vec, slack geometry.Vec) {
	places = make([]geometry.Vec, n.Sites)
	moved, jumps, inverse := make([]geometry.Vec, n.Sites), n.Jumps(), n.Cell.Inverse()
	for queue, k := []int{0}, 0; k < len(queue); k++ {
		for _, j := range jumps[queue[k]] {
			if slices.Contains(queue, j.To) {
				continue
			}
			queue = append(queue, j.To)
			step := inverse.Apply(j.Vector)
			places[j.To] = geometry.Add(places[j.From], geometry.Sub(step, geometry.Real(j.Shift)))
			moved[j.To] = geometry.Add(moved[j.From], geometry.Sub(step, j.Step))
			for axis, x := range moved[j.To] {
				slack[axis] = max(slack[axis], math.Abs(x))
			}
		}
	}
	return places, slack
}

// reach returns the width in cells that holds the walker, by Bernstein's inequality.
func (n *Net) reach(t float64, slack geometry.Vec) geometry.Vec {
	const exponent = 30 // the chance to pass one side is below exp(−exponent)
	width := geometry.Vec{1, 1, 1}
	for axis := range n.Dim {
		var longest, variance float64
		for _, jumps := range n.Jumps() {
			var sum float64
			for _, j := range jumps {
				longest, sum = max(longest, math.Abs(j.Step[axis])), sum+j.Rate*j.Step[axis]*j.Step[axis]
			}
			variance = max(variance, sum*t)
		}
		tail := longest * exponent / 3
		width[axis] = smooth(2 * (tail + math.Sqrt(tail*tail+2*exponent*variance) + 2*slack[axis] + 1))
	}
	return width
}

// smooth rounds x up to a length that the FFT takes quickly.
func smooth(x float64) float64 {
	unit := math.Exp2(max(0, math.Ceil(math.Log2(x))-4))
	return math.Ceil(x/unit) * unit
}

// centred returns the cell of a torus with the given index, as the image nearest to cell 0.
func centred(index int, size geometry.Shift) (cell geometry.Shift) {
	for axis, l := range size {
		cell[axis] = (index%l+l/2)%l - l/2
		index /= l
	}
	return cell
}

// transform replaces the values by their sums with exp(+i k·cell).
func transform(values []complex128, size geometry.Shift) {
	stride := 1
	for _, l := range size {
		fft, line := fourier.NewCmplxFFT(l), make([]complex128, l)
		for start := 0; start < len(values) && l > 1; start++ {
			if start/stride%l != 0 {
				continue
			}
			for i := range line {
				line[i] = values[start+i*stride]
			}
			for i, v := range fft.Sequence(line, line) {
				values[start+i*stride] = v
			}
		}
		stride *= l
	}
}
