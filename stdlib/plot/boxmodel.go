package plot

import (
	"fmt"
	"math"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/crystal"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// The looks of a boxModel.
const (
	lookVacancy = iota
	lookCrowder
	lookBlocked
	lookTracer
	lookStart
	lookPath
	lookBox
	lookBond
	lookCell
)

// mostBonded is the most sites of a flat box whose bonds are drawn. More would make a grey ground.
const mostBonded = 2500

// A boxModel is a snapshot as balls and sticks. The balls are its sites, and then the start of the path.
type boxModel struct {
	*scene.Model
	box   periodicBox
	notes []string
}

// newBoxModel returns the model of s with no path.
func newBoxModel(s *engine.Snapshot) boxModel {
	m := boxModel{Model: new(scene.Model), box: boxOf(s)}
	sites := occupants(s)
	diameter, tracer, flat := 0.7*m.box.spacing, 0.8*m.box.spacing, 1
	var cell *crystal.Cell
	if m.box.dim == 3 { // where the layers overlap, and the balls must leave gaps to look through
		cell = crystal.Conventional(s.Lattice)
		m.Model = newSolid(cell)
		diameter, flat = min(0.5, 1/math.Sqrt(math.Cbrt(float64(len(sites)))))*m.box.spacing, 0
		tracer = 0.6 * m.box.spacing
	}
	red, black, faint := scene.Palette(1), scene.Palette(6), scene.Color{Light: "#d8d8d8", Dark: "#3c3c3c"}
	m.Looks = []scene.Look{
		lookVacancy: {Name: "vacancy", Color: scene.Grey(), Marker: "circle", Diameter: diameter / 4, Layer: flat},
		lookCrowder: {Name: "crowder", Color: scene.Palette(5), Marker: "circle", Diameter: diameter, Layer: flat},
		lookBlocked: {Color: black, Marker: "rect", Diameter: diameter, Layer: flat},
		lookTracer:  {Name: "tracer", Color: red, Marker: "circle", Diameter: tracer, Layer: 5},
		lookStart:   {Name: "start", Color: black, Marker: "circle", Diameter: 0.6 * tracer, Open: true, Layer: 4},
		lookPath:    {Name: "path", Color: red, Width: 2, Layer: 3},
		lookBox:     {Color: scene.Grey(), Width: 1},
		lookBond:    {Color: faint, Width: 1},
		lookCell:    {Color: scene.Palette(2), Width: 2, Layer: 2},
	}
	if len(s.Blocked) > 0 {
		m.Looks[lookBlocked].Name = "blocked"
	}
	for _, site := range sites {
		m.Balls = append(m.Balls, scene.Ball{At: m.box.inside(site.At), Look: site.Look})
	}
	for _, edge := range m.box.edges() {
		m.addLine(lookBox, edge...)
	}
	if cell != nil {
		m.addCell(cell)
	} else if len(sites) <= mostBonded {
		m.addBonds(newNetwork(s.Lattice))
	}
	if len(s.Path) > 0 {
		m.Balls = append(m.Balls, scene.Ball{At: m.box.inside(geometry.Pad(s.Path[0])), Look: lookStart})
	}
	return m
}

// occupants returns each site of s, with the look of what is on it.
func occupants(s *engine.Snapshot) (sites []scene.Ball) {
	for look, positions := range [][][]float64{
		lookVacancy: s.Vacancies, lookCrowder: s.Crowders, lookBlocked: s.Blocked, lookTracer: {s.Tracer},
	} {
		for _, at := range positions {
			sites = append(sites, scene.Ball{At: geometry.Pad(at), Look: look})
		}
	}
	return sites
}

func (m *boxModel) addLine(look int, points ...geometry.Vec) {
	for i := 1; i < len(points); i++ {
		m.Sticks = append(m.Sticks, scene.Stick{From: points[i-1], To: points[i], Look: look})
	}
}

func (m *boxModel) addPath(path [][]float64) {
	for _, piece := range m.box.fold(path) {
		m.addLine(lookPath, piece...)
	}
}

// addCell outlines the conventional cell that is nearest to the middle of the box.
func (m *boxModel) addCell(cell *crystal.Cell) {
	var middle geometry.Vec
	for _, b := range m.Balls {
		middle = geometry.Add(middle, geometry.Scale(1/float64(len(m.Balls)), b.At))
	}
	cell.MoveNear(middle)
	for _, edge := range cell.Edges() {
		m.addLine(lookCell, edge[:]...)
	}
	m.notes = []string{"green: " + cell.String()}
}

// addBonds joins the sites within the box. It leaves out the bonds through its faces, which may be walls.
func (m *boxModel) addBonds(n *network) {
	inverse := n.cell.Inverse()
	grid := geometry.NewGrid(n.cell, n.dim, 1e-6*m.box.spacing)
	for _, at := range n.basis {
		grid.Add(inverse.Apply(at))
	}
	var sites []node
	for _, b := range m.Balls {
		if index, cell, ok := grid.Nearest(inverse.Apply(b.At)); ok {
			sites = append(sites, node{index, cell})
		}
	}
	n.eachBond(sites, func(s node, j lattice.Jump) { m.addLine(lookBond, n.position(s), n.position(s.after(j))) })
}

// solidSnapshot returns the picture of a three-dimensional box.
func solidSnapshot(s *engine.Snapshot) scene.Draft {
	m := newBoxModel(s)
	m.addPath(s.Path)
	title := fmt.Sprintf("%s at $t$ = %.6g", s.Lattice.Name(), s.Time)
	return scene.Draft{Title: title, Picture: true, Model: m.Model, Notes: m.notes}
}
