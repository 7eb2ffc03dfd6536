package still

import (
	"image"
	"image/color"
	"slices"
	"testing"
)

func TestTypefaceHasWhatPhysicistsWrite(t *testing.T) {
	const text = "αβγδΔλπστχωΩ±×−·√∞≈≤≥∝∂⟨⟩ħÅ°→⁰¹²³⁴⁹⁻₀₁₉∥⊥"
	if got := drawable(text); got != text {
		t.Errorf("it draws %s", got)
	}
}

func TestThinningKeepsSpikes(t *testing.T) {
	var line []point
	for i := range 10_000 {
		line = append(line, pt(float64(i)/1000, 0))
	}
	line[4321].Y, line[4322].Y = 50, -50
	kept := thin(line)
	if len(kept) > 160 || !slices.Contains(kept, line[4321]) || !slices.Contains(kept, line[4322]) || kept[len(kept)-1] != line[9999] {
		t.Errorf("it keeps %v", kept)
	}
}

func TestPaletteKeepsAreasAndStaysNearEdges(t *testing.T) {
	img := image.NewRGBA(image.Rect(0, 0, 256, 8))
	for x := range 256 {
		for y := range 8 {
			shade := color.RGBA{200, uint8(100 + y/4*8), 50, 255} // two areas of nearly one colour
			if y == 0 {
				shade = color.RGBA{uint8(x), uint8(x), 255, 255}
			}
			img.SetRGBA(x, y, shade)
		}
	}
	got := quantize(img).(*image.Paletted)
	for x := range 256 {
		edge := got.At(x, 0).(color.RGBA)
		if got.At(x, 1) != img.At(x, 1) || got.At(x, 7) != img.At(x, 7) || max(int(edge.R)-x, x-int(edge.R)) > 24 {
			t.Fatalf("column %d became %v, %v and %v", x, edge, got.At(x, 1), got.At(x, 7))
		}
	}
	if len(got.Palette) > 16 {
		t.Errorf("the palette has %d colours", len(got.Palette))
	}
}
