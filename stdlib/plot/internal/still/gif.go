package still

import (
	"bytes"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"image/gif"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// GIF draws a film of n frames that repeats without end, at the rate of so many frames a second.
func GIF(n int, rate float64, frame func(i int) (*scene.Scene, error)) ([]byte, error) {
	last, err := rasterize(frame(n - 1)) // which has all the colours, as a path only grows
	if err != nil {
		return nil, err
	}
	opaque, nearest := color.Palette(palette.WebSafe), map[color.RGBA]uint8{}
	if few, ok := quantize(last).(*image.Paletted); ok {
		opaque = few.Palette[:min(len(few.Palette), 255)]
	}
	// A frame is transparent wherever it is like the one before, which leaves little to store.
	colors, unchanged := append(slices.Clone(opaque), color.Transparent), uint8(len(opaque))
	film := gif.GIF{Config: image.Config{ColorModel: colors, Width: last.Rect.Dx(), Height: last.Rect.Dy()}}
	var before *image.RGBA
	for i := range n {
		now, err := rasterize(frame(i))
		if err != nil {
			return nil, err
		}
		img := image.NewPaletted(last.Rect, colors)
		for k := range img.Pix {
			x, y := k%img.Stride, k/img.Stride
			c := now.RGBAAt(x, y)
			if before != nil && c == before.RGBAAt(x, y) {
				img.Pix[k] = unchanged
				continue
			}
			if _, ok := nearest[c]; !ok {
				nearest[c] = uint8(opaque.Index(c))
			}
			img.Pix[k] = nearest[c]
		}
		// Delays are whole hundredths of a second. Rounding the ends of frames keeps their mean.
		delay := math.Round(100*float64(i+1)/rate) - math.Round(100*float64(i)/rate)
		film.Image, film.Delay, before = append(film.Image, img), append(film.Delay, int(delay)), now
		film.Disposal = append(film.Disposal, gif.DisposalNone)
	}
	var b bytes.Buffer
	err = gif.EncodeAll(&b, &film)
	return b.Bytes(), err
}

func rasterize(s *scene.Scene, err error) (*image.RGBA, error) {
	if err != nil {
		return nil, err
	}
	page, err := layOut(s)
	if err != nil {
		return nil, err
	}
	c := newRaster(s.Width, page.height, scene.PixelsPerInch)
	page.draw(c)
	img := image.NewRGBA(c.c.Image().Bounds())
	draw.Draw(img, img.Rect, c.c.Image(), image.Point{}, draw.Src)
	return img, nil
}
