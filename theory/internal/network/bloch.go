package network

import (
	"math"
	"math/cmplx"
)

// Modes are the eigenvectors of the lone walker's Laplacian at one wave vector, for a mass on each site.
type Modes struct {
	Decay []float64      // the eigenvalue of each mode
	Wave  [][]complex128 // for each mode, its value on each site of cell 0
	Drop  [][]complex128 // for each mode and bond, √Rate · (value at From − value at To)

	net   *Net
	roots []float64 // of the rates
	unit  []float64 // 1/√mass
}

// NewModes returns room for the modes of n, where mass chooses among each site's weights.
func NewModes(n *Net, mass func(Weight) float64) *Modes {
	m := &Modes{net: n, Decay: make([]float64, n.Sites)}
	for _, w := range n.Weights {
		m.unit = append(m.unit, 1/math.Sqrt(mass(w)))
		m.Wave = append(m.Wave, make([]complex128, n.Sites))
		m.Drop = append(m.Drop, make([]complex128, len(n.Bonds)))
	}
	for _, b := range n.Bonds {
		m.roots = append(m.roots, math.Sqrt(b.Rate))
	}
	return m
}

// Solve finds the modes for which phases holds exp(i k·Shift) of each bond.
//
// It rotates pairs of modes until their drops are orthogonal (one-sided Jacobi).
// Unlike a solver that starts from the Laplacian, that keeps the digits of the
// tiny eigenvalues that long waves and weak bonds have.
func (m *Modes) Solve(phases []complex128) {
	for i := range m.Wave {
		clear(m.Wave[i])
		clear(m.Drop[i])
		m.Wave[i][i] = complex(m.unit[i], 0)
	}
	for i := range m.net.Bonds {
		b := &m.net.Bonds[i]
		m.Drop[b.From][i] += complex(m.roots[i]*m.unit[b.From], 0)
		m.Drop[b.To][i] -= scale(m.roots[i]*m.unit[b.To], phases[i])
	}
	for i, d := range m.Drop {
		m.Decay[i] = norm2(d)
	}
	for sweep, rotated := 0, true; rotated && sweep < 60; sweep++ {
		rotated = false
		for p := range m.Drop {
			for q := range p {
				rotated = m.rotate(p, q) || rotated
			}
		}
	}
}

func (m *Modes) rotate(p, q int) bool {
	var overlap complex128
	for i, x := range m.Drop[p] {
		overlap += cmplx.Conj(x) * m.Drop[q][i]
	}
	size := real(overlap)*real(overlap) + imag(overlap)*imag(overlap)
	if !(size > 1e-26*m.Decay[p]*m.Decay[q]) {
		return false
	}
	size = math.Sqrt(size)
	zeta := (m.Decay[q] - m.Decay[p]) / (2 * size)
	tan := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Sqrt(1+zeta*zeta))
	cos := 1 / math.Sqrt(1+tan*tan)
	sin := scale(cos*tan/size, overlap)
	for _, pair := range [2][2][]complex128{{m.Drop[p], m.Drop[q]}, {m.Wave[p], m.Wave[q]}} {
		for i, x := range pair[0] {
			y := pair[1][i]
			pair[0][i], pair[1][i] = scale(cos, x)-cmplx.Conj(sin)*y, sin*x+scale(cos, y)
		}
	}
	m.Decay[p], m.Decay[q] = norm2(m.Drop[p]), norm2(m.Drop[q])
	return true
}

func scale(s float64, z complex128) complex128 { return complex(s*real(z), s*imag(z)) }

func norm2(v []complex128) (sum float64) {
	for _, z := range v {
		sum += real(z)*real(z) + imag(z)*imag(z)
	}
	return sum
}
