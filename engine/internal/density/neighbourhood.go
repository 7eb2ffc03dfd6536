package density

import (
	"math"

	"github.com/tracerlab/tracerlab/engine/internal/model"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

// A neighbourhood lists the sites around the tracer. Sites at the same Cartesian offset share a column,
// whichever site of the cell the tracer is on.
type neighbourhood struct {
	box     *model.Box
	reach   geometry.Shift // in cells, to each side
	offsets []geometry.Vec // of each column
	cells   []float64      // of each column, its greatest distance along a periodic edge, as a share of that edge
	columns [][]int32      // for each site of the tracer, in the order of count; −1 for the tracer itself
	numbers map[[3]int64]int32
}

// mostPairs bounds the sites around the tracer, times the sites that the tracer can be on.
const mostPairs = 1 << 21

// reaches gives, by dimension, the nearest-neighbour spacings that a map spans to each side: about as
// many sites as a figure can show.
var reaches = [3]float64{40, 10, 5}

func newNeighbourhood(b *model.Box) *neighbourhood {
	n := &neighbourhood{box: b, numbers: map[[3]int64]int32{}}
	perEdge := math.Pow(float64(len(b.Basis)), 1/float64(b.Dim))
	for k := range b.Dim {
		room := (b.Edges[k] - 1) / 2
		if b.Walls[k] {
			room = b.Edges[k] - 1
		}
		n.reach[k] = min(room, int(math.Ceil(reaches[b.Dim-1]/perEdge)))
	}
	return n
}

func (n *neighbourhood) pairs() float64 {
	return math.Pow(float64(len(n.box.Basis)), 2) * float64((2*n.reach[0]+1)*(2*n.reach[1]+1)*(2*n.reach[2]+1))
}

// key is the same for offsets that differ only by rounding.
func (n *neighbourhood) key(offset geometry.Vec) (key [3]int64) {
	unit := 1e-6 * geometry.Norm(n.box.Cell[0])
	for k, x := range offset {
		key[k] = int64(math.Floor(x/unit + 1/math.Pi)) // no simple fraction of a cell lies on the step
	}
	return key
}

func (n *neighbourhood) number() {
	b := n.box
	for _, tracer := range b.Basis {
		var columns []int32
		for _, place := range b.Basis {
			for z := -n.reach[2]; z <= n.reach[2]; z++ {
				for y := -n.reach[1]; y <= n.reach[1]; y++ {
					for x := -n.reach[0]; x <= n.reach[0]; x++ {
						columns = append(columns, n.column(geometry.Shift{x, y, z}, geometry.Sub(place, tracer)))
					}
				}
			}
		}
		n.columns = append(n.columns, columns)
	}
}

func (n *neighbourhood) column(cell geometry.Shift, within geometry.Vec) int32 {
	offset := geometry.Add(n.box.Cell.Apply(geometry.Real(cell)), within)
	key := n.key(offset)
	if key == [3]int64{} {
		return -1
	}
	column, ok := n.numbers[key]
	if !ok {
		var share float64
		for k, c := range cell {
			if !n.box.Walls[k] {
				share = max(share, math.Abs(float64(c))/float64(n.box.Edges[k]))
			}
		}
		column, n.numbers[key] = int32(len(n.offsets)), int32(len(n.offsets))
		n.offsets, n.cells = append(n.offsets, offset), append(n.cells, share)
	}
	return column
}

// A tally says how often a column's site was open, and how often a crowder was on it.
type tally struct{ open, filled int64 }

// count adds one look at the box to the tallies.
func (n *neighbourhood) count(tallies []tally, tracer int, state []uint8) {
	b := n.box
	cell, own := b.Locate(tracer)
	var lines [3][]int // the coordinates along each edge; −1 beyond a wall
	for k, edge := range b.Edges {
		lines[k] = make([]int, 2*n.reach[k]+1)
		for i := range lines[k] {
			c := cell[k] + i - n.reach[k]
			if lines[k][i] = (c + edge) % edge; b.Walls[k] && lines[k][i] != c {
				lines[k][i] = -1
			}
		}
	}
	columns := n.columns[own]
	for s := range b.Basis {
		for _, z := range lines[2] {
			for _, y := range lines[1] {
				row := b.Index(geometry.Shift{0, y, z}, s)
				for i, x := range lines[0] {
					if min(x, y, z, int(columns[i])) >= 0 && state[row+x]&model.Closed == 0 {
						t := &tallies[columns[i]]
						t.open++
						t.filled += int64(min(state[row+x]&model.Filled, 1))
					}
				}
				columns = columns[len(lines[0]):]
			}
		}
	}
}
