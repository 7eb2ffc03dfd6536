package still

import (
	"image"
	"image/color"
	"math"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

var (
	ink   = color.NRGBA{0x1a, 0x1a, 0x1a, 255}
	faint = color.NRGBA{0x55, 0x55, 0x55, 255}
	grid  = color.NRGBA{0xea, 0xea, 0xea, 255}
	white = color.NRGBA{255, 255, 255, 255}
)

func (pg *page) draw(c canvas) {
	pg.title.draw(c, label{at: pt(pg.width/2, margin), anchor: 0.5, color: ink})
	for _, p := range pg.plots {
		p.drawText(c)
		switch {
		case p.Heat != nil:
			p.drawHeat(c)
		case !p.Picture:
			p.drawGrid(c)
		}
		p.drawData(c)
		if !p.Picture {
			p.drawAxes(c)
		}
		p.drawLegend(c)
	}
}

// middle returns where to centre something of this width: over the frame, as
// far as it stays within the panel.
func (p *plot) middle(width float64) float64 {
	return max(p.box.left+margin+width/2, min((p.frame.left+p.frame.right)/2, p.box.right-margin-width/2))
}

func (p *plot) drawText(c canvas) {
	p.title.draw(c, label{at: pt(p.middle(p.title.width()), p.box.top+margin), anchor: 0.5, color: ink})
	notes := label{at: pt(p.box.left+margin, p.box.bottom-margin-p.notes.height()+3), color: faint}
	if p.Picture {
		notes.at.X, notes.anchor = pt(p.middle(p.notes.width()), 0).X, 0.5
	}
	p.notes.draw(c, notes)
}

func (p *plot) drawGrid(c canvas) {
	f := p.frame
	var rules [][]point
	for _, t := range p.xTicks {
		if x := p.x(t.Value); t.Label != "" {
			rules = append(rules, []point{pt(x, f.top), pt(x, f.bottom)})
		}
	}
	for _, t := range p.yTicks {
		if y := p.y(t.Value); t.Label != "" {
			rules = append(rules, []point{pt(f.left, y), pt(f.right, y)})
		}
	}
	c.stroke(pen{color: grid, width: 0.7}, rules...)
}

func (p *plot) drawAxes(c canvas) {
	f := p.frame
	marks := [][]point{f.outline()}
	length := func(t scene.Tick) float64 {
		if t.Label == "" {
			return 2.5
		}
		return 4.5
	}
	for _, t := range p.xTicks {
		x := p.x(t.Value)
		marks = append(marks, []point{pt(x, f.bottom), pt(x, f.bottom+length(t))})
		if t.Label != "" {
			c.text(label{line: tickLabel(t), at: pt(x, f.bottom+6+tickSize), anchor: 0.5, color: ink})
		}
	}
	for _, t := range p.yTicks {
		y := p.y(t.Value)
		marks = append(marks, []point{pt(f.left, y), pt(f.left-length(t), y)})
		if t.Label != "" {
			c.text(label{line: tickLabel(t), at: pt(f.left-7, y+4), anchor: 1, color: ink})
		}
	}
	c.stroke(pen{color: ink, width: 1}, marks...)
	p.xLabel.draw(c, label{at: pt(p.middle(p.xLabel.width()), f.bottom+7+tickHeight), anchor: 0.5, color: ink})
	p.drawUpright(c, p.yLabel, p.box.left+margin-2)
}

// drawUpright writes text along the frame's height, to the right of x.
func (p *plot) drawUpright(c canvas, text paragraph, x float64) {
	half := text.width() / 2
	y := max(p.box.top+half, min((p.frame.top+p.frame.bottom)/2, p.box.bottom-half))
	text.draw(c, label{at: pt(x, y), anchor: 0.5, upright: true, color: ink})
}

// drawHeat draws the cells as one image, which has no seams, and the colour bar.
func (p *plot) drawHeat(c canvas) {
	f, h := p.frame, p.Heat
	img := image.NewNRGBA(image.Rect(0, 0, int(math.Round(f.width()*c.resolution())), int(math.Round(f.height()*c.resolution()))))
	size := img.Rect.Size()
	columns := make([]int, size.X)
	for x := range columns {
		columns[x] = scene.Cell(h.X, p.X.At((float64(x)+0.5)/float64(size.X)))
	}
	for y := range size.Y {
		row := scene.Cell(h.Y, p.Y.At(1-(float64(y)+0.5)/float64(size.Y)))
		shade, shaded := white, -1
		for x, column := range columns {
			if column != shaded {
				shade, shaded = white, column
				if row >= 0 && column >= 0 && !math.IsNaN(h.Z[row*len(h.CenterX)+column]) {
					shade = scene.RampAt(h.Scale.Fraction(h.Z[row*len(h.CenterX)+column]))
				}
			}
			img.SetNRGBA(x, y, shade)
		}
	}
	c.image(f, img)

	bar := rect{f.right + 12, f.top, f.right + 12 + barWidth, f.bottom}
	ramp := image.NewNRGBA(image.Rect(0, 0, 4, 256))
	for i := range 4 * 256 {
		ramp.SetNRGBA(i%4, i/4, scene.RampAt(1-float64(i/4)/255))
	}
	c.image(bar, ramp)
	marks := [][]point{bar.outline()}
	for _, t := range p.zTicks {
		y := bar.bottom - h.Scale.Fraction(t.Value)*bar.height()
		marks = append(marks, []point{pt(bar.right, y), pt(bar.right+3, y)})
		c.text(label{line: tickLabel(t), at: pt(bar.right+5, y+4), color: ink})
	}
	c.stroke(pen{color: ink, width: 0.7}, marks...)
	p.drawUpright(c, p.zLabel, bar.right+7+widest(p.zTicks))
}
