package still

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// A coverage is a canvas that only remembers where it has been drawn on, in
// coarse cells. Drawing the data on it finds the room that they leave.
type coverage struct {
	frame         rect
	columns, rows int
	inked         []bool
}

const cellSize = 3 // pixels

func newCoverage(frame rect) *coverage {
	c := &coverage{frame: frame, columns: int(frame.width()/cellSize) + 1, rows: int(frame.height()/cellSize) + 1}
	c.inked = make([]bool, c.columns*c.rows)
	return c
}

// cells calls do with each row of the cells that r touches.
func (c *coverage) cells(r rect, do func(row []bool)) {
	index := func(offset float64, n int) int { return int(min(max(offset/cellSize, 0), float64(n-1))) }
	left, right := index(r.left-c.frame.left, c.columns), index(r.right-c.frame.left, c.columns)
	for j := index(r.top-c.frame.top, c.rows); j <= index(r.bottom-c.frame.top, c.rows); j++ {
		do(c.inked[j*c.columns+left : j*c.columns+right+1])
	}
}

func (c *coverage) mark(r rect) {
	c.cells(r, func(row []bool) {
		for i := range row {
			row[i] = true
		}
	})
}

// clear reports whether nothing is drawn in r or just beside it.
func (c *coverage) clear(r rect) bool {
	const clearance = 1.5
	free := true
	c.cells(rect{r.left - clearance, r.top - clearance, r.right + clearance, r.bottom + clearance}, func(row []bool) {
		free = free && !slices.Contains(row, true)
	})
	return free
}

func (c *coverage) stroke(p pen, lines ...[]point) {
	for _, line := range lines {
		for i := 1; i < len(line); i++ {
			step := line[i].Sub(line[i-1])
			n := math.Ceil(math.Hypot(float64(step.X), float64(step.Y))/cellSize) + 1
			for k := 0.0; k <= n; k++ {
				c.disc(p.color, line[i-1].Add(pt(float64(step.X)*k/n, float64(step.Y)*k/n)), p.width/2)
			}
		}
	}
}

// fill marks the outline, and in each column what lies between pairs of its crossings.
func (c *coverage) fill(_ color.NRGBA, polygon []point) {
	if len(polygon) < 3 {
		return
	}
	closed := append(slices.Clone(polygon), polygon[0])
	c.stroke(pen{}, closed)
	crossings := map[float64][]float64{}
	for i, b := range closed[1:] {
		a := closed[i]
		for x := math.Ceil(float64(min(a.X, b.X))/cellSize) * cellSize; x < float64(max(a.X, b.X)); x += cellSize {
			crossings[x] = append(crossings[x], float64(a.Y)+(x-float64(a.X))*float64((b.Y-a.Y)/(b.X-a.X)))
		}
	}
	for x, ys := range crossings {
		slices.Sort(ys)
		for ; len(ys) >= 2; ys = ys[2:] {
			c.mark(rect{x, ys[0], x, ys[1]})
		}
	}
}

func (c *coverage) disc(_ color.NRGBA, center point, radius float64) {
	x, y := float64(center.X), float64(center.Y)
	c.mark(rect{x - radius, y - radius, x + radius, y + radius})
}

func (c *coverage) text(l label) {
	a, b := l.place(0, l.Ascent), l.place(l.Width, -l.Descent)
	c.mark(rect{float64(min(a.X, b.X)), float64(min(a.Y, b.Y)), float64(max(a.X, b.X)), float64(max(a.Y, b.Y))})
}

func (c *coverage) image(r rect, _ *image.NRGBA) { c.mark(r) }
func (c *coverage) resolution() float64          { return 1.0 / cellSize }
func (c *coverage) encode() ([]byte, error)      { return nil, nil }
