package typeset

// A Box is a piece of text, a row of boxes, or a stack of boxes that start at
// the same place. Lengths are in ems of the whole text, and heights count upwards.
type Box struct {
	Text   string  `json:"text,omitempty"`
	Size   float64 `json:"size,omitempty"`
	Italic bool    `json:"italic,omitempty"`
	Bold   bool    `json:"bold,omitempty"`

	Row      []Box `json:"row,omitempty"`
	Stack    []Box `json:"stack,omitempty"`
	Centered bool  `json:"centered,omitempty"` // of a stack
	Rule     bool  `json:"rule,omitempty"`     // a line as wide as the stack that holds it

	Stroke [][2]float64 `json:"stroke,omitempty"` // a line through these points, which takes no room
	Gap    float64      `json:"gap,omitempty"`    // room after the contents
	Rise   float64      `json:"rise,omitempty"`   // of the baseline, over that of the box around it

	// Ascent and Descent are how far the contents reach from the box's own baseline.
	Ascent, Descent float64 `json:"-"`
}

// How far DejaVu Sans reaches above and below its baseline, and how thick its rules are.
const (
	ascent    = 0.76
	descent   = 0.24
	Thickness = 0.07
)

func leaf(text string, size float64) Box {
	return Box{Text: text, Size: size, Ascent: ascent * size, Descent: descent * size}
}

func row(boxes ...Box) Box {
	if len(boxes) == 1 && boxes[0].Rise == 0 {
		return boxes[0]
	}
	return around(Box{Row: boxes}, boxes)
}

func stack(centered bool, boxes ...Box) Box {
	return around(Box{Stack: boxes, Centered: centered}, boxes)
}

func around(outer Box, boxes []Box) Box {
	for _, b := range boxes {
		outer.Ascent, outer.Descent = max(outer.Ascent, b.Ascent+b.Rise), max(outer.Descent, b.Descent-b.Rise)
	}
	return outer
}

func (b Box) raised(by float64) Box {
	b.Rise += by
	return b
}

func (b Box) spaced(by float64) Box {
	b.Gap += by
	return b
}

// Line returns words with spaces between them.
func Line(words []Box) Box {
	var boxes []Box
	for i, word := range words {
		if i > 0 {
			boxes = append(boxes, leaf(" ", 1))
		}
		boxes = append(boxes, word)
	}
	return row(boxes...)
}

// A Run is text in one font, and the start of its baseline.
type Run struct {
	Text              string
	Size, X, Y, Width float64
	Italic, Bold      bool
}

// A Placed is a box as things to draw, in ems from the start of its baseline.
type Placed struct {
	Runs                   []Run
	Strokes                [][][2]float64
	Width, Ascent, Descent float64
}

// Place arranges the box, given the width of a run in ems. Neighbours in one
// font become one run, so that text with no maths stays whole.
func (b Box) Place(measure func(Run) float64) Placed {
	p := placer{measure: measure}
	p.Width, p.Ascent, p.Descent = p.place(b, 0, 0), b.Ascent, b.Descent
	return p.Placed
}

type placer struct {
	Placed
	measure func(Run) float64
}

// place adds b with its parent's baseline at (x, y), and returns where it ends.
func (p *placer) place(b Box, x, y float64) (end float64) {
	y += b.Rise
	if b.Text != "" {
		x += p.add(Run{Text: b.Text, Size: b.Size, X: x, Y: y, Italic: b.Italic, Bold: b.Bold})
	}
	if b.Stroke != nil {
		var line [][2]float64
		for _, at := range b.Stroke {
			line = append(line, [2]float64{x + at[0], y + at[1]})
		}
		p.Strokes = append(p.Strokes, line)
	}
	for _, child := range b.Row {
		x = p.place(child, x, y)
	}
	widths, widest := make([]float64, len(b.Stack)), 0.0
	for i, child := range b.Stack {
		widths[i] = child.width(p.measure)
		widest = max(widest, widths[i])
	}
	for i, child := range b.Stack {
		switch {
		case child.Rule:
			p.Strokes = append(p.Strokes, [][2]float64{{x, y + child.Rise}, {x + widest, y + child.Rise}})
		case b.Centered:
			p.place(child, x+(widest-widths[i])/2, y)
		default:
			p.place(child, x, y)
		}
	}
	return x + widest + b.Gap
}

// add appends a run, and returns its width.
func (p *placer) add(r Run) float64 {
	r.Width = p.measure(r)
	if n := len(p.Runs); n > 0 {
		last := &p.Runs[n-1]
		touches := last.Y == r.Y && r.X-(last.X+last.Width) < 1e-9 && last.X+last.Width-r.X < 1e-9
		if touches && last.Size == r.Size && last.Italic == r.Italic && last.Bold == r.Bold {
			last.Text, last.Width = last.Text+r.Text, last.Width+r.Width
			return r.Width
		}
	}
	p.Runs = append(p.Runs, r)
	return r.Width
}

func (b Box) width(measure func(Run) float64) (w float64) {
	for _, child := range b.Stack {
		w = max(w, child.width(measure))
	}
	for _, child := range b.Row {
		w += child.width(measure)
	}
	if b.Text != "" {
		w += measure(Run{Text: b.Text, Size: b.Size, Italic: b.Italic, Bold: b.Bold})
	}
	return w + b.Gap
}
