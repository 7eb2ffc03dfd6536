// Package theory computes a tracer's correlation factor f without simulating.
// It is the mean square displacement over that of a walker which is only slowed
// by the factor 1−c:
//
//	f(t) = MSD(t) / (r_T (1−c) t ⟨Σ w b²⟩),
//
// where b is a jump, w its relative rate, and ⟨⟩ the mean over a cell's sites.
//
// At long times on the infinite lattice, each order bounds the true f from above:
//
//	MeanField ≥ FirstOrder ≥ SecondOrder ≥ f.
//
// [Bounds] encloses f from both sides, to any order. [FirstOrderAt] gives the
// first order at any time, [SingleFile] the law of the chain, and [Exact] solves
// a small periodic box with no approximation.
//
// The theory covers the model of Pigeon, Fogelmark, Söderberg, Mukhopadhyay and
// Ambjörnsson, "Tracer particle diffusion in a system with hardcore interacting
// particles", on any lattice. [MeanField] and [FirstOrder] also take periodic site
// energies and blocked sites. Every function refuses the other what-ifs, such as
// Force, and gives an error for a number that has not converged. All are safe for
// concurrent use.
package theory
