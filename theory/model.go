package theory

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/internal/progress"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/zone"
)

const (
	maxGivenSites = 100_000 // in the cell of the definition
	maxSites      = 1400    // in the smallest cell
	keptModels    = 8
)

// How far, as a share of their length, the jumps of equivalent sites may differ.
const (
	sameNetwork = 0.2  // at long times only the bonds matter, not where the sites lie
	sameShape   = 1e-9 // at finite times they must lie alike
)

// checkWhatIfs refuses a gas that is invalid, or has a what-if other than those given.
func checkWhatIfs(gas lattice.Gas, covered ...string) error {
	if err := gas.Validate(); err != nil {
		return err
	}
	if names := gas.WhatIfs(periodic...); len(names) > 0 {
		return fmt.Errorf("the gas sets %s, which the theory does not cover; simulate it instead",
			strings.Join(names, " and "))
	}
	if names := gas.WhatIfs(covered...); len(names) > 0 {
		return fmt.Errorf("the gas sets %s, which only MeanField, FirstOrder and FirstOrderTensor cover; "+
			"use those, or simulate it", strings.Join(names, " and "))
	}
	return nil
}

// check refuses a gas that is invalid or goes beyond the paper's model.
func check(gas lattice.Gas) error {
	err := checkWhatIfs(gas)
	if err == nil && !gas.Lattice.Connected() {
		return fmt.Errorf("the Lattice %v is disconnected, which only MeanField, FirstOrder and Bounds cover; "+
			"use those, or define one of its networks as a lattice of its own", gas.Lattice)
	}
	return err
}

// networkOf returns the network of a checked gas, unless its cell is too large.
func networkOf(gas lattice.Gas) (*network.Net, error) {
	if n := len(gas.Lattice.Sites()); n > maxGivenSites {
		return nil, fmt.Errorf("the cell has %d sites; the limit is %d", n, maxGivenSites)
	}
	return network.New(gas.Lattice), nil
}

func checkTime(t float64) error {
	if !(t >= 0) || math.IsInf(t, 0) {
		return fmt.Errorf("the time is %v; it must be finite and not negative", t)
	}
	return nil
}

// blame puts the name of a public function before its error.
func blame(name string, err *error) {
	if *err != nil {
		*err = fmt.Errorf("theory.%s: %w", name, *err)
	}
}

// A model is a connected network made ready for the theory. It never changes.
type model struct {
	key        [sha256.Size]byte
	net        *network.Net
	zone       *zone.Zone
	bare       geometry.Matrix // ½⟨Σ w b b⟩ of the lattice as it was given
	singleFile bool
}

// models keeps the latest models, so that the points of a curve share their integrals.
var models struct {
	sync.Mutex
	list []*model
}

// prepare checks gas and returns the model of its lattice.
func prepare(gas lattice.Gas, tolerance float64) (*model, error) {
	if err := check(gas); err != nil {
		return nil, err
	}
	given, err := networkOf(gas)
	if err != nil {
		return nil, err
	}
	return modelOf(given, tolerance)
}

// modelOf returns the model of a connected network.
func modelOf(given *network.Net, tolerance float64) (*model, error) {
	key := fingerprint(given, tolerance)
	models.Lock()
	for _, m := range models.list {
		if m.key == key {
			models.Unlock()
			return m, nil
		}
	}
	models.Unlock()

	m := &model{key: key, bare: given.Bare(), net: given.Primitive(tolerance)}
	if m.net.Sites > maxSites {
		return nil, fmt.Errorf("the smallest cell has %d sites; the limit is %d", m.net.Sites, maxSites)
	}
	m.net.Relax()
	m.zone, m.singleFile = zone.New(m.net), m.net.SingleFile()
	models.Lock()
	defer models.Unlock()
	models.list = slices.Insert(models.list[:min(len(models.list), keptModels-1)], 0, m)
	return m, nil
}

// fingerprint tells networks apart by content, since lattice.Square() is a new value each time.
func fingerprint(n *network.Net, tolerance float64) [sha256.Size]byte {
	var data []byte
	add := func(vectors ...geometry.Vec) {
		for _, v := range vectors {
			for _, x := range v {
				data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
			}
		}
	}
	add(geometry.Vec{float64(n.Dim), n.Unit, tolerance}, n.Cell[0], n.Cell[1], n.Cell[2])
	for _, b := range n.Bonds {
		add(geometry.Vec{float64(b.From), float64(b.To), b.Rate}, geometry.Real(b.Shift), b.Vector)
	}
	for _, w := range n.Weights {
		add(geometry.Vec{w.Tracer, w.Crowder})
	}
	return sha256.Sum256(data)
}

// factor returns f for a diffusion tensor in cells and in units of r_T(1−c).
func (m *model) factor(tensor geometry.Matrix) float64 {
	return min(1, network.Trace(m.net.Cartesian(tensor))/network.Trace(m.bare))
}

// track returns functions that report a computation's progress, which never falls, and its end.
func track(ctx context.Context, label string) (report func(float64), done func()) {
	send := progress.From(ctx)
	var reached float64
	report = func(fraction float64) {
		if fraction > reached {
			reached = min(fraction, 1)
			send(progress.Report{Label: label, Fraction: reached})
		}
	}
	return report, func() { send(progress.Report{Label: label, Fraction: 1, Done: true}) }
}
