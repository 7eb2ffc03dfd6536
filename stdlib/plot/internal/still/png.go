package still

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"

	xdraw "golang.org/x/image/draw"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

const pointsPerPixel = 72.0 / scene.PixelsPerInch

// A raster draws on gonum's image canvas, which counts points from the bottom.
type raster struct {
	c        *vgimg.Canvas
	height   float64
	paletted bool
}

func newRaster(width, height float64, dpi int) raster {
	size := vgimg.UseWH(vg.Length(width*pointsPerPixel), vg.Length(height*pointsPerPixel))
	return raster{c: vgimg.NewWith(size, vgimg.UseDPI(dpi)), height: height}
}

func (r raster) place(p point) point {
	return pt(float64(p.X), r.height-float64(p.Y)).Scale(pointsPerPixel)
}

func (r raster) path(points []point) vg.Path {
	var path vg.Path
	path.Move(r.place(points[0]))
	for _, p := range points[1:] {
		path.Line(r.place(p))
	}
	return path
}

func (r raster) stroke(p pen, lines ...[]point) {
	var dash []vg.Length
	for _, d := range p.dash {
		dash = append(dash, vg.Length(d*pointsPerPixel))
	}
	r.c.SetColor(p.color)
	r.c.SetLineWidth(vg.Length(p.width * pointsPerPixel))
	r.c.SetLineDash(dash, 0)
	// The rasteriser's time grows with the square of a path's crossings.
	const piece = 64
	for _, line := range lines {
		for ; dash == nil && len(line) > piece+1; line = line[piece-1:] {
			r.c.Stroke(r.path(line[:piece+1]))
		}
		if len(line) > 1 {
			r.c.Stroke(r.path(line))
		}
	}
}

func (r raster) fill(c color.NRGBA, polygon []point) {
	if len(polygon) > 2 {
		r.c.SetColor(c)
		r.c.Fill(r.path(polygon))
	}
}

func (r raster) disc(c color.NRGBA, center point, radius float64) {
	polygon := make([]point, 8+int(4*radius))
	for i := range polygon {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(polygon)))
		polygon[i] = center.Add(pt(radius*cos, radius*sin))
	}
	r.fill(c, polygon)
}

func (r raster) text(l label) {
	r.c.Push()
	defer r.c.Pop()
	r.c.SetColor(l.color)
	r.c.Translate(r.place(l.at))
	if l.upright {
		r.c.Rotate(math.Pi / 2)
	}
	em := vg.Length(l.size * pointsPerPixel)
	for _, run := range l.Runs {
		face := font.Face{Font: font.Font{Size: em * vg.Length(run.Size)}, Face: faceOf(run).font()}
		r.c.FillString(face, pt(run.X-l.anchor*l.Width, run.Y).Scale(em), drawable(run.Text))
	}
}

func (r raster) image(at rect, img *image.NRGBA) {
	dots := func(v float64) int { return int(math.Round(v * r.resolution())) }
	target := image.Rect(dots(at.left), dots(at.top), dots(at.right), dots(at.bottom))
	xdraw.NearestNeighbor.Scale(r.c.Image(), target, img, img.Rect, xdraw.Src, nil)
}

func (r raster) resolution() float64 { return r.c.DPI() / scene.PixelsPerInch }

// encode adds a pHYs chunk, so that the picture has its size on paper.
func (r raster) encode() ([]byte, error) {
	var b bytes.Buffer
	var img image.Image = r.c.Image()
	if rgba, ok := img.(*image.RGBA); ok && r.paletted {
		img = quantize(rgba)
	}
	if err := png.Encode(&b, img); err != nil {
		return nil, err
	}
	perMetre := uint32(math.Round(r.c.DPI() / 0.0254))
	chunk := []byte("\x00\x00\x00\x09pHYs")
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre)
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre)
	chunk = append(chunk, 1)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	const afterHeader = 8 + 25 // the signature and IHDR
	return slices.Insert(b.Bytes(), afterHeader, chunk...), nil
}
