package still

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"strconv"
	"time"

	"codeberg.org/go-pdf/fpdf"
)

// A pdf draws in points from the top left corner.
type pdf struct {
	doc    *fpdf.Fpdf
	images int
	added  map[*typeface]bool
}

func newPDF(width, height float64) canvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width * pointsPerPixel, Ht: height * pointsPerPixel}})
	// The writer insists on dates. Fixed ones keep the bytes the same.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.SetAutoPageBreak(false, 0)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdf{doc: doc, added: map[*typeface]bool{}}
}

func inPoints(p point) (x, y float64) {
	return float64(p.X) * pointsPerPixel, float64(p.Y) * pointsPerPixel
}

func (p *pdf) use(c color.NRGBA) {
	p.doc.SetDrawColor(int(c.R), int(c.G), int(c.B))
	p.doc.SetFillColor(int(c.R), int(c.G), int(c.B))
	p.doc.SetTextColor(int(c.R), int(c.G), int(c.B))
	if alpha, _ := p.doc.GetAlpha(); alpha != float64(c.A)/255 {
		p.doc.SetAlpha(float64(c.A)/255, "Normal")
	}
}

func (p *pdf) path(points []point, operation string) {
	p.doc.MoveTo(inPoints(points[0]))
	for _, q := range points[1:] {
		p.doc.LineTo(inPoints(q))
	}
	p.doc.DrawPath(operation)
}

func (p *pdf) stroke(pen pen, lines ...[]point) {
	var dash []float64
	for _, d := range pen.dash {
		dash = append(dash, d*pointsPerPixel)
	}
	p.use(pen.color)
	p.doc.SetLineWidth(pen.width * pointsPerPixel)
	p.doc.SetDashPattern(dash, 0)
	for _, line := range lines {
		if len(line) > 1 {
			p.path(line, "D")
		}
	}
}

func (p *pdf) fill(c color.NRGBA, polygon []point) {
	if len(polygon) > 2 {
		p.use(c)
		p.path(polygon, "F")
	}
}

func (p *pdf) disc(c color.NRGBA, center point, radius float64) {
	p.use(c)
	x, y := inPoints(center)
	p.doc.Circle(x, y, radius*pointsPerPixel, "F")
}

func (p *pdf) text(l label) {
	p.use(l.color)
	x, y := inPoints(l.at)
	if l.upright {
		p.doc.TransformBegin()
		defer p.doc.TransformEnd()
		p.doc.TransformRotate(90, x, y)
	}
	em := l.size * pointsPerPixel
	for _, run := range l.Runs {
		face := faceOf(run)
		if !p.added[face] {
			p.added[face] = true
			p.doc.AddUTF8FontFromBytes("DejaVuSans", face.style, bytes.Clone(face.ttf)) // subsetting writes to it
		}
		p.doc.SetFont("DejaVuSans", face.style, run.Size*em)
		p.doc.Text(x+(run.X-l.anchor*l.Width)*em, y-run.Y*em, drawable(run.Text))
	}
}

func (p *pdf) image(r rect, img *image.NRGBA) {
	var b bytes.Buffer
	if err := png.Encode(&b, img); err != nil {
		p.doc.SetError(err)
	}
	p.images++
	name, options := strconv.Itoa(p.images), fpdf.ImageOptions{ImageType: "PNG"}
	p.use(white)
	p.doc.RegisterImageOptionsReader(name, options, &b)
	x, y := inPoints(pt(r.left, r.top))
	p.doc.ImageOptions(name, x, y, r.width()*pointsPerPixel, r.height()*pointsPerPixel, false, options, 0, "")
}

func (p *pdf) resolution() float64 { return 4 }

func (p *pdf) encode() ([]byte, error) {
	var b bytes.Buffer
	err := p.doc.Output(&b)
	return b.Bytes(), err
}
