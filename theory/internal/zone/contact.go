package zone

import (
	"math"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/numeric"
)

// A field is the real or the complex numbers.
type field[T float64 | complex128] struct {
	from func(float64) T
	abs  func(T) float64
}

var (
	reals     = field[float64]{func(x float64) float64 { return x }, math.Abs}
	complexes = field[complex128]{
		func(x float64) complex128 { return complex(x, 0) },
		func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) },
	}
)

// A term is one entry of a sparse vector.
type term struct {
	index  int
	weight float64
}

// contact solves the first order, given the Green function G of the free pair.
//
// The true pair differs from the free one only at contact: the states with both
// on one site are gone, with their bonds (the quadratic form R), and each bond
// has the variational form's term for the empty set, which couples to the swap
// S z = α' ψ(T,T') − α ψ(T',T), where α is the tracer's weight on T. With z for κ times the entries of v, φ for the
// coefficient of the empty set on each site, and g for what is squared in that term,
//
//	(1 − G R) z + a κ² G Sᵀ g = 0
//	g − S z − √w ∇φ           = √w b
//	∇ᵀ √w g + (s/a) φ         = 0.
//
// The result is Σ √w b g per site: the diffusion tensor, in units of r_T(1−c).
// At s = 0 it is in cells; otherwise it is Cartesian. The excess is added to each 1,
// where it acts like a relative error of G.
func (f field[T]) contact(n *network.Net, r network.Rates, g grid, green []T, s T, excess float64) (
	tensor [3][3]T,
) {
	timed := s != 0
	m, bonds := order(n, timed), len(n.Bonds)
	firstG, firstPhi, size := m, m+bonds, m+bonds+n.Sites
	rows, store := make([][]T, size), make([]T, size*(size+n.Dim))
	for i := range rows {
		rows[i] = store[i*(size+n.Dim):][:size+n.Dim]
	}
	// apply adds factor · G·left · rightᵀ to the first m rows.
	apply := func(factor T, left, right []term) {
		for _, l := range left {
			for _, t := range right {
				weight := factor * f.from(l.weight*t.weight)
				for i := range m {
					rows[i][t.index] += weight * entry(green, i, l.index)
				}
			}
		}
	}
	remove := func(weight T, v ...term) { apply(-weight, v, v) }
	// together appends weight · (ψ(T,T) − ψ(0,0)).
	together := func(v []term, site int, weight float64) []term {
		if site == 0 {
			return v
		}
		return append(v, term{2*bonds + site - 1, weight})
	}
	drive := func(b network.Bond) geometry.Vec {
		if timed {
			return geometry.Scale(math.Sqrt(b.Rate), b.Vector)
		}
		return geometry.Scale(math.Sqrt(b.Rate), b.Step)
	}

	for i := range firstPhi {
		rows[i][i] = f.from(1 + excess)
	}
	fast, slow := pairRates(r)
	coupling := r.Tracer * r.Odds
	tether := make([]term, n.Sites) // the fastest jump to each site
	for i, b := range n.Bonds {
		root := math.Sqrt(b.Rate)
		across := func(v ...term) []term { return together(together(v, b.To, root), b.From, -root) }
		for k, site := range [2]int{b.To, b.From} {
			other := b.From + b.To - site
			remove(f.from(fast*g.second(n.Weights[site])), term{2*i + k, 1})
			remove(f.from(slow*g.first(n.Weights[other])), across(term{2*i + k, float64(1 - 2*k)})...)
			if b.Rate > tether[site].weight {
				tether[site] = term{2*i + k, b.Rate}
			}
		}
		from, to := n.Weights[b.From].Tracer, n.Weights[b.To].Tracer
		swap := []term{{2 * i, to}, {2*i + 1, -from}} // at s = 0, φ absorbs the rest
		if timed {                                    // which has no site energies
			swap = across(swap...)
		} else if g.traded {
			swap = []term{{2 * i, from}, {2*i + 1, -to}}
			swap = together(together(swap, b.To, root*(from-to)), b.From, root*(from-to))
		}
		apply(f.from(coupling), swap, []term{{firstG + i, 1}})
		row := rows[firstG+i]
		for _, t := range swap {
			row[t.index] -= f.from(t.weight)
		}
		if b.From != b.To {
			row[firstPhi+b.To], row[firstPhi+b.From] = f.from(-root), f.from(root)
			// g is of order 1/(1+coupling); the factor keeps these rows as large as the others.
			rows[firstPhi+b.To][firstG+i] = f.from(root * (1 + coupling))
			rows[firstPhi+b.From][firstG+i] = f.from(-root * (1 + coupling))
		}
		for k := range n.Dim {
			row[size+k] = f.from(drive(b)[k])
		}
	}
	for site, t := range tether {
		// A removed state hangs on one bond, which carries nothing but fixes its value.
		remove(-1, term{t.index, 1})
		if timed {
			remove(s, together([]term{{m - 1, 1}}, site, 1)...)
			rows[firstPhi+site][firstPhi+site] = s * f.from((1+coupling)/r.Tracer)
		}
	}
	if !timed { // a constant φ does nothing
		clear(rows[firstPhi])
		rows[firstPhi][firstPhi] = 1
	}

	numeric.Solve(rows, f.abs)
	for i, b := range n.Bonds {
		for j := range n.Dim {
			for k := range n.Dim {
				tensor[j][k] += f.from(drive(b)[j]/float64(n.Sites)) * rows[firstG+i][size+k]
			}
		}
	}
	return tensor
}
