// Package reference holds values that were computed independently of this
// program. Only tests and benchmarks import it.
//
// Every table has a tracer rate of 1, so R is the crowder rate. Size counts
// cells along each edge of a periodic box.
package reference

import (
	_ "embed"
	"encoding/json"

	"github.com/tracerlab/tracerlab/engine/lattice"
)

var (
	//go:embed values.json
	values []byte
	//go:embed authors-program.json
	authors []byte
)

// Tables is the content of values.json.
type Tables struct {
	Lattices         map[string]Geometry `json:"lattices"`
	Beta             map[string]float64  `json:"beta"`                // good to 1e-7
	FirstOrder       []Factor            `json:"first_order"`         // good to 2e-6
	FirstOrderInTime []Factor            `json:"first_order_in_time"` // good to 1e-6
	SecondOrder      []Factor            `json:"second_order"`        // good to 2e-4
	ExactTorus       []Box               `json:"exact_torus"`         // good to all digits
}

// A Geometry defines a lattice by its neighbour shells.
type Geometry struct {
	Cell, Sites [][]float64
	Shells      []float64
}

// A Factor is a correlation factor F of the infinite lattice, at time T or,
// where T is 0, at long times.
type Factor struct {
	Lattice    string
	C, R, T, F float64
}

// A Box is the mean square displacement in a periodic box at the times T.
type Box struct {
	Lattice        string
	Size, Crowders int
	R              float64
	F              float64 // long-time correlation factor; exact rows only
	T, MSD         []float64
	Err            []float64 // standard errors of MSD; simulated rows only
}

// An Interval holds the long-time correlation factor of the infinite lattice.
type Interval struct {
	Lattice      string
	C, R         float64
	Lower, Upper float64
}

// Bounds returns the intervals that the variational form gives with some 10⁴ sets of sites, for
// crowders that are at least half as fast as the tracer.
func Bounds() []Interval {
	return []Interval{
		{"square", 0.5, 1, 0.710537, 0.710915},
		{"square", 0.9, 1, 0.509265, 0.509401},
		{"square", 0.99, 1, 0.470985, 0.471063},
		{"square", 0.5, 0.5, 0.598768, 0.599530},
		{"cubic", 0.5, 1, 0.845005, 0.845108},
	}
}

// SlowBounds returns the same for crowders at a twentieth of the tracer's rate.
func SlowBounds() []Interval {
	return []Interval{
		{"square", 0.2, 0.05, 0.718650, 0.733787},
		{"square", 0.5, 0.05, 0.269559, 0.285988},
		{"cubic", 0.5, 0.05, 0.554161, 0.571828},
	}
}

// Gas returns the model of the row.
func (i Interval) Gas() lattice.Gas { return Factor{Lattice: i.Lattice, C: i.C, R: i.R}.Gas() }

// Values returns a fresh copy of the tables.
func Values() Tables { return decode[Tables](values) }

// AuthorsProgram returns runs of the paper's own program, impaktor/diffusion,
// with exponential waiting times.
func AuthorsProgram() []Box { return decode[[]Box](authors) }

// Lattice builds the named lattice of the tables. It panics on any other name.
func Lattice(name string) *lattice.Lattice {
	g := Values().Lattices[name]
	l, err := lattice.New(lattice.Spec{Name: name, Cell: g.Cell, Sites: g.Sites, Shells: g.Shells})
	if err != nil {
		panic("reference: " + name + ": " + err.Error())
	}
	return l
}

// Gas returns the model of the row.
func (f Factor) Gas() lattice.Gas {
	return lattice.Gas{Lattice: Lattice(f.Lattice), Concentration: f.C, TracerRate: 1, CrowderRate: f.R}
}

// Gas returns the model of the row, with the concentration n/(N−1).
func (b Box) Gas() lattice.Gas {
	l := Lattice(b.Lattice)
	sites := len(l.Sites())
	for range l.Dim() {
		sites *= b.Size
	}
	c := float64(b.Crowders) / float64(sites-1)
	return lattice.Gas{Lattice: l, Concentration: c, TracerRate: 1, CrowderRate: b.R}
}

func decode[T any](data []byte) (v T) {
	if err := json.Unmarshal(data, &v); err != nil {
		panic("reference: " + err.Error())
	}
	return v
}
