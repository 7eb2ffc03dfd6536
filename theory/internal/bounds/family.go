package bounds

import (
	"slices"

	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/theory/internal/network"
	"github.com/tracerlab/tracerlab/theory/internal/symmetry"
)

// A site is one of the infinite lattice: its cell, counted from the tracer's, and its index there.
type site struct {
	x, y, z int
	index   int
}

// after returns the end of the jump j from s.
func (s site) after(j *network.Bond) site {
	return site{s.x + j.Shift[0], s.y + j.Shift[1], s.z + j.Shift[2], j.To}
}

// A set names a coefficient of F: the tracer's site in its cell, and other sites in any order.
type set struct {
	tracer int
	sites  []site
}

// A ref stands for the value of a set's coefficient: +n for that of the family's member n, and −n for its
// negative. Member 0 always has the value 0.
type ref int32

func (r ref) member() int32 { return int32(max(r, -r)) }

func (r ref) sign() float64 { return float64(r>>31 | 1) }

func (r ref) in(x []float64) float64 { return r.sign() * x[r.member()] }

// A family holds the sets whose coefficients are sought. The best F is kept by the symmetries that keep the
// direction, and reversed by those that reverse it, so one member stands for all its images. A set that is its
// own reversed image has the coefficient 0, and counts as member 0.
type family struct {
	frames [][]frame // for each site of the tracer
	order  int       // of the symmetry group

	tracers []int32
	sizes   []int32
	starts  []int32 // of each member's sites
	sites   []site
	images  []float64 // how many sets each member stands for
	table   table[int32]
}

// A frame is a symmetry that takes the tracer to the first of the sites like its own, in cell 0.
type frame struct {
	sign   ref
	tracer int     // where it takes the tracer
	turned [3]site // the images of the cell's vectors
	images []site  // of the sites of cell 0

	// The code of a site's image is linear in the site's cell.
	perCell [3]uint64
	codes   []uint64
}

func newFamily(n *network.Net, group symmetry.Group, direction geometry.Vec) *family {
	f := &family{frames: make([][]frame, n.Sites)}
	group = slices.DeleteFunc(slices.Clone(group), func(op symmetry.Operation) bool { return op.Sign(direction) == 0 })
	f.order = len(group)
	for i := range f.frames {
		first := slices.MinFunc(group, func(a, b symmetry.Operation) int { return a.Image[i] - b.Image[i] }).Image[i]
		for k := range group {
			if op := &group[k]; op.Image[i] == first {
				f.frames[i] = append(f.frames[i], newFrame(op, op.Sign(direction), i))
			}
		}
	}
	f.tracers, f.sizes, f.starts, f.images = []int32{0}, []int32{0}, []int32{0}, []float64{0}
	return f
}

func newFrame(op *symmetry.Operation, sign, tracer int) frame {
	g := frame{sign: ref(sign), tracer: op.Image[tracer]}
	at := func(cell geometry.Shift, index int) site { return site{cell[0], cell[1], cell[2], index} }
	code := func(s site) uint64 { // any large odd factors will do
		return uint64(s.x)*0x9e3779b97f4a7c15 + uint64(s.y)*0xc2b2ae3d27d4eb4f +
			uint64(s.z)*0xd6e8feb86659fd93 + uint64(s.index)*0xa0761d6478bd642f
	}
	for k, row := range op.Turn {
		g.turned[k] = at(geometry.Round(row), 0)
		g.perCell[k] = code(g.turned[k])
	}
	for i, image := range op.Image {
		g.images = append(g.images, at(geometry.Sub(op.Cell[i], op.Cell[tracer]), image))
		g.codes = append(g.codes, code(g.images[i])+scramble(uint64(g.tracer)+1))
	}
	return g
}

func (g *frame) image(s site) site {
	t, a, b, c := g.images[s.index], &g.turned[0], &g.turned[1], &g.turned[2]
	t.x += s.x*a.x + s.y*b.x + s.z*c.x
	t.y += s.x*a.y + s.y*b.y + s.z*c.y
	t.z += s.x*a.z + s.y*b.z + s.z*c.z
	return t
}

// hash returns that of the image of s. A set's hash is the sum over its sites, and so needs no order.
func (g *frame) hash(s *site) uint64 {
	return scramble(uint64(s.x)*g.perCell[0] + uint64(s.y)*g.perCell[1] +
		uint64(s.z)*g.perCell[2] + g.codes[s.index])
}

// holds reports whether the images of some sites are all among others.
func (g *frame) holds(sites, among []site) bool {
	for _, s := range sites {
		if !slices.Contains(among, g.image(s)) {
			return false
		}
	}
	return true
}

// count returns the number of members, with member 0.
func (f *family) count() int { return len(f.sizes) }

func (f *family) set(member int32) set {
	return set{int(f.tracers[member]), f.sites[f.starts[member]:][:f.sizes[member]]}
}

// A probe looks for a set in a family, and for the sets with one site more.
//
// Of a set's images, the family stores the one with the least hash. Hashes only guide the search: a set
// counts as found once its sites have been compared.
type probe struct {
	*family
	set
	sums   []uint64 // the hash of the set in each frame
	hashes []uint64 // likewise of the one that is looked for
	image  []site
}

// start takes a set, which it copies. It leaves out the site with the index skip, if there is one.
func (p *probe) start(s set, skip int) {
	p.tracer, p.set.sites, p.sums = s.tracer, p.set.sites[:0], p.sums[:0]
	for i, x := range s.sites {
		if i != skip {
			p.set.sites = append(p.set.sites, x)
		}
	}
	for k := range p.frames[s.tracer] {
		g := &p.frames[s.tracer][k]
		sum := scramble(^uint64(g.tracer))
		for i := range p.set.sites {
			sum += g.hash(&p.set.sites[i])
		}
		p.sums = append(p.sums, sum)
	}
}

// A match is what is known of a set.
type match struct {
	ref     ref
	missing bool   // from the family; ref is then 0
	hash    uint64 // the same for all its images
}

// find looks for the set.
func (p *probe) find() match { return p.lookup(p.set.sites, p.sums) }

// findWith looks for the set with one more site.
func (p *probe) findWith(s site) match {
	frames := p.frames[p.tracer]
	p.hashes = append(p.hashes[:0], p.sums...)
	for k := range frames {
		p.hashes[k] += frames[k].hash(&s)
	}
	p.set.sites = slices.Grow(p.set.sites, 1)
	return p.lookup(append(p.set.sites, s), p.hashes)
}

func (p *probe) lookup(sites []site, hashes []uint64) match {
	frames := p.frames[p.tracer]
	least := slices.Min(hashes)
	first := slices.Index(hashes, least)
	for k := first + 1; k < len(hashes); k++ {
		if hashes[k] == least && frames[k].sign != frames[first].sign &&
			frames[k].holds(sites, p.imageOf(&frames[first], sites)) {
			return match{hash: least}
		}
	}
	if m, g := p.table.get(least), &frames[first]; m != 0 {
		if s := p.family.set(m); s.tracer == g.tracer && len(s.sites) == len(sites) && g.holds(sites, s.sites) {
			return match{ref: g.sign * ref(m), hash: least}
		}
	}
	return match{missing: true, hash: least}
}

func (p *probe) imageOf(g *frame, sites []site) []site {
	p.image = p.image[:0]
	for _, s := range sites {
		p.image = append(p.image, g.image(s))
	}
	return p.image
}

// admit makes s a member, unless it is one, and returns its number. It leaves out a set whose hash is
// that of another, and then returns 0.
func (p *probe) admit(s set) int32 {
	p.start(s, -1)
	m := p.find()
	if !m.missing || p.table.get(m.hash) != 0 {
		return m.ref.member()
	}
	f, frames := p.family, p.frames[s.tracer]
	first := &frames[slices.Index(p.sums, m.hash)]
	image, keep := p.imageOf(first, p.set.sites), 0
	for k, hash := range p.sums {
		if hash == m.hash {
			if keep++; !frames[k].holds(p.set.sites, image) {
				return 0
			}
		}
	}
	member := int32(f.count())
	*f.table.at(m.hash) = member
	f.tracers, f.sizes = append(f.tracers, int32(first.tracer)), append(f.sizes, int32(len(image)))
	f.starts, f.sites = append(f.starts, int32(len(f.sites))), append(f.sites, image...)
	f.images = append(f.images, float64(f.order/keep))
	return member
}
