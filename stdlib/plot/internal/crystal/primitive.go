package crystal

import (
	"cmp"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A structure is a lattice in the cell that defines it, which may be any multiple of a primitive one.
type structure struct {
	cell   geometry.Matrix
	sites  []geometry.Vec // fractional
	labels []string
	jumps  [][]lattice.Jump // from each site
	slack  float64          // the distance within which two positions are one
	grid   *geometry.Grid
	misfit int // the site at which the last translation failed, and the next is likely to
}

func newStructure(l *lattice.Lattice) *structure {
	s := &structure{cell: geometry.Rows(l.Cell()), labels: l.Labels()}
	sites := l.Sites()
	s.slack = tolerance * math.Cbrt(math.Abs(s.cell.Det())/float64(len(sites)))
	s.grid, s.jumps = geometry.NewGrid(s.cell, 3, s.slack), make([][]lattice.Jump, len(sites))
	for _, site := range sites {
		s.sites = append(s.sites, geometry.Pad(site))
		s.grid.Add(geometry.Pad(site))
	}
	for _, j := range l.Jumps() {
		s.jumps[j.From] = append(s.jumps[j.From], j)
	}
	return s
}

// image returns the site to which a fractional translation takes site i, if that is like i in label and jumps.
func (s *structure) image(i int, translation geometry.Vec) (j int, ok bool) {
	j, _, ok = s.grid.Nearest(geometry.Add(s.sites[i], translation))
	if !ok || s.labels[i] != s.labels[j] || len(s.jumps[i]) != len(s.jumps[j]) {
		return 0, false
	}
	for _, a := range s.jumps[i] {
		if !slices.ContainsFunc(s.jumps[j], func(b lattice.Jump) bool {
			sameRate := math.Abs(a.Rate-b.Rate) <= 1e-9*a.Rate
			return sameRate && geometry.Norm(geometry.Sub(a.Vector, b.Vector)) <= 2*s.slack
		}) {
			return 0, false
		}
	}
	return j, true
}

// permutation returns the image of each site, or nil if the translation is no symmetry.
func (s *structure) permutation(translation geometry.Vec) []int {
	if _, ok := s.image(s.misfit, translation); !ok {
		return nil
	}
	images := make([]int, len(s.sites))
	for i := range images {
		var ok bool
		if images[i], ok = s.image(i, translation); !ok {
			s.misfit = i
			return nil
		}
	}
	return images
}

// classes returns for each site the first one to which some translation takes it.
func (s *structure) classes() []int {
	parent := make([]int, len(s.sites)) // a union-find forest
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for parent[i] != i {
			i, parent[i] = parent[i], parent[parent[i]]
		}
		return i
	}
	for candidate, site := range s.sites {
		if root(candidate) == 0 {
			continue
		}
		for i, j := range s.permutation(geometry.Sub(site, s.sites[0])) {
			a, b := root(i), root(j)
			parent[max(a, b)] = min(a, b)
		}
	}
	for i := range parent {
		parent[i] = root(i)
	}
	return parent
}

// primitive returns the shortest vectors that repeat the structure, and one site of each class.
func (s *structure) primitive() (basis geometry.Matrix, sites []int) {
	reduced, _ := geometry.Reduce(s.cell, 3)
	inverse := reduced.Inverse()
	var translations []geometry.Vec
	for i, class := range s.classes() {
		if class == i {
			sites = append(sites, i)
		}
		if class == 0 {
			t := inverse.Apply(s.cell.Apply(geometry.Sub(s.sites[i], s.sites[0])))
			for _, shift := range shifts(1) {
				near := geometry.Sub(t, geometry.Real(geometry.Add(geometry.Round(t), shift)))
				translations = append(translations, reduced.Apply(near))
			}
		}
	}
	// In three dimensions, the three shortest independent vectors of a lattice generate it.
	translations = slices.DeleteFunc(translations, func(t geometry.Vec) bool { return geometry.Norm(t) <= s.slack })
	sortByLength(translations)
	a := translations[0]
	b, _ := first(translations, func(v geometry.Vec) bool { return !parallel(v, a) })
	c, _ := first(translations, func(v geometry.Vec) bool { return !perpendicular(v, geometry.Cross(a, b)) })
	basis = geometry.Matrix{a, b, c}
	if share := basis.Det() / s.cell.Det() * float64(len(s.sites)) / float64(len(sites)); !equal(math.Abs(share), 1) {
		// Sites that are off by about the tolerance have made translations that form no group.
		sites = make([]int, len(s.sites))
		for i := range sites {
			sites[i] = i
		}
		return reduced, sites
	}
	return basis, sites
}

// shifts returns all whose coordinates are from −n to n.
func shifts(n int) (all []geometry.Shift) {
	side := 2*n + 1
	for i := range side * side * side {
		all = append(all, geometry.Shift{i%side - n, i/side%side - n, i/side/side - n})
	}
	return all
}

func sortByLength(vectors []geometry.Vec) {
	slices.SortStableFunc(vectors, func(a, b geometry.Vec) int {
		return cmp.Compare(geometry.Dot(a, a), geometry.Dot(b, b))
	})
}

func first(vectors []geometry.Vec, matches func(geometry.Vec) bool) (geometry.Vec, bool) {
	if i := slices.IndexFunc(vectors, matches); i >= 0 {
		return vectors[i], true
	}
	return geometry.Vec{}, false
}
