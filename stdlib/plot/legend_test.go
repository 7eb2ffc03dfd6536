package plot

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/still"
)

// pixels returns the picture of a figure on a page, and the layout of its first panel.
func pixels(t *testing.T, f *Figure) (image.Image, still.Layout) {
	t.Helper()
	s, err := f.sceneFor(asking)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := still.PNG(s, scene.PixelsPerInch)
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(picture.Data))
	if err != nil {
		t.Fatal(err)
	}
	return img, picture.Layouts[0]
}

func reddish(img image.Image) (n int) {
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if r, g, _, _ := img.At(x, y).RGBA(); r > g+0x2000 {
				n++
			}
		}
	}
	return n
}

// The data are red and the legend is black, so a legend that covers data takes red pixels away.
func TestLegendCoversNoData(t *testing.T) {
	x := Linspace(0, 1, 12)
	zeros, ones := make(floats, 12), slices.Repeat(floats{1}, 12)
	for name, c := range map[string]struct {
		f    *Figure
		side scene.Side
	}{
		"rising":  {New("").Line("", floats{0, 1}, floats{0, 1}, "#ff0000"), scene.Inside},
		"cross":   {New("").Points("", x, x, "#ff0000").Line("", floats{0, 1}, floats{1, 0}, "#ff0000"), scene.Inside},
		"text":    {New("").Text("in the corner", 1, 1, "#ff0000").Points("", zeros, x, "#ff0000"), scene.Inside},
		"bars":    {New("").ErrorBars("", x, zeros, ones, "#ff0000"), scene.Above},
		"band":    {New("").Band("", x, zeros, ones, "#ff0000"), scene.Above},
		"ripples": {New("").Curve("", 0, 40, math.Sin, "#ff0000"), scene.Above},
	} {
		with, layout := pixels(t, c.f.Points("a name", floats{0}, floats{0}, "black").Size(3.4, 2.6))
		without, _ := pixels(t, c.f.Legend("none"))
		if layout.Legend.Side != c.side || c.side == scene.Inside && reddish(with) != reddish(without) {
			t.Errorf("%s: the legend is at %+v, and leaves %d red pixels of %d",
				name, layout.Legend.Place, reddish(with), reddish(without))
		}
	}
}

func TestLegendGoesWhereItIsPut(t *testing.T) {
	f := New("").Line("a", floats{0, 1}, floats{0, 1}).Size(3.4, 2.6)
	for name, want := range map[string]scene.Place{
		"top right": {Side: scene.Inside, X: 1}, "lower center": {Side: scene.Inside, X: 0.5, Y: 1},
		"center left": {Side: scene.Inside, Y: 0.5}, "best": {Side: scene.Inside}, "beside": {Side: scene.Beside},
	} {
		if _, layout := pixels(t, f.Legend(name)); layout.Legend.Place != want {
			t.Errorf("%s is at %+v, want %+v", name, layout.Legend.Place, want)
		}
	}
}

func TestNineSeriesFitOneColumn(t *testing.T) {
	f := New("Nine").Labels("$c$", "$f$").Size(3.4, 2.6)
	for i := range 9 {
		f.Points(fmt.Sprintf("first order, $r$ = 0.%d", i+1), floats{0, 1}, floats{float64(i), float64(i)}, Joined)
	}
	img, layout := pixels(t, f)
	if size := img.Bounds().Size(); size != image.Pt(326, 250) || layout.Height < 100 || layout.Legend.Width > 310 {
		t.Errorf("in %v pixels the layout is %+v", size, layout)
	}
	markers := map[string]bool{}
	for _, s := range panelOf(t, f).Series {
		markers[s.Marker] = true
	}
	if len(markers) != 9 {
		t.Errorf("the markers are %v", markers)
	}
}

func TestLegendShowsWhatIsDrawn(t *testing.T) {
	x := floats{1}
	f := New("").Points("$r=1$", x, x, Open).Line("r = 1", x, x, Dashed).Line("r = 1", x, x).
		Estimates("doubtful", x, []engine.Estimate{{Value: 1, Err: 0.1, Doubt: "why"}})
	legend := panelOf(t, f).Legend
	if len(legend) != 2 || len(legend[0].Samples) != 3 {
		t.Fatalf("the legend is %+v", legend)
	}
	first := legend[0].Samples
	dashed, solid, hollow, doubtful := first[0], first[1], first[2], legend[1].Samples[0]
	if dashed.Dash != "dashed" || solid.Dash != "" || dashed.Y[0] == solid.Y[0] || !hollow.Open || hollow.Err != nil ||
		!doubtful.Open || doubtful.Marker != "rect" || doubtful.Err == nil {
		t.Errorf("the legend is %+v", legend)
	}
}

func TestMathsReachesEveryText(t *testing.T) {
	f := everything(`$\alpha_x$ $5`)
	f.panels[0].Series = append(f.panels[0].Series, New("").Text(`$\alpha_x$ $5`, 2, 2).panel.Series...)
	texts := strings.Join(svgTexts(t, saved(t, f, "f.svg")), "|")
	// Two titles, two labels, a name, a note, a colour bar and a text.
	if strings.Count(texts, "α|x| $5") != 8 || strings.Contains(texts, "alpha") {
		t.Errorf("the texts are %q", texts)
	}
	if pdf := saved(t, f, "f.pdf"); bytes.Count(pdf, []byte("/FontFile2")) != 2 {
		t.Error("the PDF does not embed an upright and an italic font")
	}
	if text := New(`$\betta$`).String(); !strings.Contains(text, `unknown command \betta`) {
		t.Errorf("a misspelt command gives %q", text)
	}
}

func TestPanelsStackInOneColumn(t *testing.T) {
	for _, c := range []struct {
		f    *Figure
		want int
	}{
		{Panels(New(""), New("")).Size(3.4, 0), 1}, {Panels(New(""), New("")).Size(3.4, 5), 1},
		{Panels(New(""), New("")).Size(3.4, 2), 2}, {Panels(New(""), New("")).Size(7, 0), 2},
		{Grid(2, New(""), New("")).Size(3.4, 0), 2},
	} {
		if got := c.f.rowLength(); got != c.want {
			t.Errorf("%v × %v inches have %d columns, want %d", c.f.width, c.f.height, got, c.want)
		}
	}
}
