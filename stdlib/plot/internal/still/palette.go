package still

import (
	"cmp"
	"encoding/binary"
	"image"
	"image/color"
	"maps"
	"slices"
)

// quantize returns an opaque image with a palette, which takes about a third of
// the bytes in a PNG, or the image itself if it has too many colours.
//
// A drawing has a few colours, and thousands of rare shades where their edges
// are smoothed. The commonest are kept exactly. Each other one joins the palette
// only if nothing there is near it.
func quantize(img *image.RGBA) image.Image {
	const (
		near = 24 // of 255 in each channel, which leaves an edge about ten shades
		flat = 50 // times that a colour repeats four pixels running, to count as that of an area
	)
	counts, areas := map[uint32]int{}, map[uint32]int{}
	runs(img, func(_, n int, c uint32) {
		if counts[c] += n; n >= 4 {
			areas[c] += n / 4
		}
	})
	shades := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
	out := image.NewPaletted(img.Rect, nil)
	var palette []uint32
	indexes := make(map[uint32]uint8, len(shades))
	for _, c := range shades {
		best, least := 0, 256
		for i, p := range palette {
			if d := distance(c, p); d < least {
				best, least = i, d
			}
		}
		if least > near || areas[c] >= flat && least > 2 {
			if len(palette) == 256 {
				return img
			}
			best, palette = len(palette), append(palette, c)
			out.Palette = append(out.Palette, color.RGBA{uint8(c), uint8(c >> 8), uint8(c >> 16), 255})
		}
		indexes[c] = uint8(best)
	}
	runs(img, func(start, n int, c uint32) {
		index := indexes[c]
		for i := range n {
			out.Pix[start+i] = index
		}
	})
	return out
}

// runs calls do for each run of n pixels of one colour.
func runs(img *image.RGBA, do func(start, n int, c uint32)) {
	at := func(i int) uint32 { return binary.LittleEndian.Uint32(img.Pix[4*i:]) }
	for start, end := 0, 0; 4*start < len(img.Pix); start = end {
		for end = start + 1; 4*end < len(img.Pix) && at(end) == at(start); {
			end++
		}
		do(start, end-start, at(start))
	}
}

// distance returns the largest difference in a channel.
func distance(a, b uint32) (d int) {
	for shift := 0; shift < 24; shift += 8 {
		x, y := int(uint8(a>>shift)), int(uint8(b>>shift))
		d = max(d, x-y, y-x)
	}
	return d
}
