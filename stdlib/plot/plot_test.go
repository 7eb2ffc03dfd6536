package plot

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/still"
)

type floats = []float64

var nan, inf = math.NaN(), math.Inf(1)

func panelOf(t *testing.T, f *Figure) scene.Panel {
	t.Helper()
	s, err := f.sceneFor(asking)
	if err != nil {
		t.Fatal(err)
	}
	return s.Panels[0]
}

func saved(t *testing.T, f *Figure, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestMistakesAreNamed(t *testing.T) {
	two, three := floats{1, 2}, floats{1, 2, 3}
	for want, f := range map[string]*Figure{
		`Line "a": x has 2 values but y has 3`:        New("").Line("a", two, three),
		`ErrorBars "a": x has 2 values but err has 0`: New("").ErrorBars("a", two, two, nil),
		`err[1] is -1`:                  New("").ErrorBars("a", two, two, floats{0, -1}),
		`x has 2 values but hi has 3`:   New("").Band("a", two, two, three),
		`the style "mauve" is unknown`:  New("").Points("a", two, two, "mauve"),
		`Density is for histograms`:     New("").Points("a", two, two, Density),
		`"above" is for Text`:           New("").Points("a", two, two, Above),
		`the place "inside" is unknown`: New("").Legend("inside"),
		`bins is -1`:                    New("").Histogram("a", two, -1),
		`the function is nil`:           New("").Curve("a", 0, 1, nil),
		`x runs from 0 to +Inf`:         New("").Curve("a", 0, inf, math.Sin),
		`XRange is 2 to 1`:              New("").XRange(2, 1),
		`YRange ends at 0`:              New("").YRange(0, 1).LogY(),
		`Size is 640 × 480`:             New("").Size(640, 480),
		`Size is NaN`:                   New("").Size(nan, 3),
		`z has 1 rows but y has 2`:      New("").HeatMap("z", two, two, [][]float64{two}),
		`z[1] has 3 values but x has 2`: New("").HeatMap("z", nil, nil, [][]float64{two, three}),
		`x[2] is 2 after 3`:             New("").HeatMap("z", floats{1, 3, 2}, nil, [][]float64{three}),
		`x holds 0`:                     New("").HeatMap("z", nil, nil, [][]float64{two}).LogX(),
		`panel 2: Line`:                 Panels(New(""), New("").Line("a", two, nil)),
		`panel 1 is nil`:                Panels(nil),
		`before it becomes a panel`:     Panels(New("")).Line("a", two, two),
		`there is no lattice`:           Lattice(nil),
		`MSD: result 0 is empty`:        MSD(nil),
		`Sweep: there are no results`:   Sweep(nil),
		`no room for the axes`:          New(strings.Repeat("long title ", 30)).Size(2, 2),
	} {
		path := filepath.Join(t.TempDir(), "f.svg")
		_, _, shown := f.MIMEBundle()
		for _, err := range []error{shown, f.Save(path)} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s: a file was written", want)
		}
	}
	if err := New("").Save("figure.jpg"); err == nil || !strings.Contains(err.Error(), ".pdf") {
		t.Errorf("an unknown format gives %v", err)
	}
}

func TestWhatIsLeftOutIsCounted(t *testing.T) {
	x := floats{0, 1, 2, 3}
	for want, f := range map[string]*Figure{
		`"a": 2 of 4 values not drawn (NaN or infinite)`:               New("").Line("a", x, floats{1, nan, inf, 2}),
		`series 1: 1 of 4 values not drawn (≤ 0 on a log axis)`:        New("").Points("", x, x).LogLog(),
		`"a": 1 of 4 values drawn with no error bar (NaN or infinite)`: New("").ErrorBars("a", x, x, floats{1, inf, 1, 1}),
		`"b": 1 of 4 values not drawn (NaN or infinite)`:               New("").Band("b", x, floats{0, -inf, 0, 0}, x),
		`"h": 1 of 4 values not drawn (≤ 0 on a log axis)`:             New("").Histogram("h", x, 0).LogX(),
		`"l": 1 of 1 values not drawn (≤ 0 on a log axis)`:             New("").HLine("l", 0).LogY(),
		`heat map: 1 of 2 values not drawn (NaN or infinite)`:          New("").HeatMap("", nil, nil, [][]float64{{1, nan}}),
		`"a" has no values`: New("").Line("a", nil, nil),
		``:                  New("").Line("a", x, x).LogLog().XRange(0.5, inf),
	} {
		if got := strings.Join(panelOf(t, f).Notes, "\n"); got != want {
			t.Errorf("the notes are %q, want %q", got, want)
		}
		if texts := svgTexts(t, saved(t, f, "f.svg")); want != "" && !slices.Contains(texts, want) {
			t.Errorf("the file lacks the note %q", want)
		}
	}
}

func svgTexts(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if err == io.EOF {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}

func everything(title string) *Figure {
	x := floats{1, 2, 3}
	return Panels(
		New(title).Labels(title, title).ErrorBars(title, x, x, floats{.1, .2, .3}, Open).Band("b", x, x, floats{2, 3, 4}).VLine("", 2).LogY(),
		New("").Histogram("h", x, 0).Note(title),
		New("").HeatMap(title, x, nil, [][]float64{x, x}),
		New("").HeatMap("", x, nil, [][]float64{x, {3, 1, 2}}),
	).Title(title)
}

func TestSameFigureSameBytes(t *testing.T) {
	for name, start := range map[string]string{"f.png": "\x89PNG", "f.PDF": "%PDF", "f.svg": "<?xml", "f.html": "<!DOCTYPE"} {
		first := saved(t, everything("β ± δ"), name)
		if !bytes.HasPrefix(first, []byte(start)) {
			t.Errorf("%s starts with %.10q", name, first)
		}
		for range map[bool]int{true: 10, false: 1}[name == "f.PDF"] { // its writer ranges over maps
			if !bytes.Equal(first, saved(t, everything("β ± δ"), name)) {
				t.Fatalf("%s differs from one time to the next", name)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const title = `</script><!--"&' __f__ 😀` + "\x00"
	f := everything(title)
	if page := string(saved(t, f, "f.html")); strings.Contains(page, "</script><!--") {
		t.Error("the page holds the title as markup")
	}
	if want := strings.Replace(title, "\x00", "\ufffd", 1); !slices.Contains(svgTexts(t, saved(t, f, "f.svg")), want) {
		t.Error("the SVG lacks the title")
	}
	saved(t, f, "f.pdf")
}

// The pixels of the PNG are measured against the frame that the PNG itself shows.
func TestMarkersLieWhereTheDataSay(t *testing.T) {
	f := New("").Points("", floats{10}, floats{3}, "#ff0000").LogX().XRange(1, 1e4).YRange(0, 4).Size(4, 3)
	img, err := png.Decode(bytes.NewReader(saved(t, f, "f.png")))
	if err != nil {
		t.Fatal(err)
	}
	size := img.Bounds().Size()
	if size.X != 1200 || size.Y != 900 {
		t.Fatalf("4 × 3 inches are %v pixels", size)
	}
	var redX, redY, reds float64
	darkInColumn, darkInRow := make([]int, size.X), make([]int, size.Y)
	for y := range size.Y {
		for x := range size.X {
			if r, g, _, _ := img.At(x, y).RGBA(); r > 0xf000 && g < 0x4000 {
				redX, redY, reds = redX+float64(x), redY+float64(y), reds+1
			} else if r < 0x8000 {
				darkInColumn[x]++
				darkInRow[y]++
			}
		}
	}
	share := func(at float64, dark []int) float64 {
		var frame []int
		for i, n := range dark {
			if n > 600 {
				frame = append(frame, i)
			}
		}
		return (at - float64(frame[0])) / float64(frame[len(frame)-1]-frame[0])
	}
	if x, y := share(redX/reds, darkInColumn), 1-share(redY/reds, darkInRow); math.Abs(x-0.25) > 0.003 || math.Abs(y-0.75) > 0.003 {
		t.Errorf("the marker lies at (%.4f, %.4f) of the frame, want (0.25, 0.75)", x, y)
	}
}

func TestHistograms(t *testing.T) {
	for i, c := range []struct {
		f              *Figure
		edges, heights floats
	}{
		{New("").Histogram("", floats{0, 0.5, 1, 1.5, 2}, 2), floats{0, 1, 2}, floats{2, 3}},
		{New("").Histogram("", floats{-2, 0, 0, 4}, 0, Density), floats{-3, -1, 1, 3, 5}, floats{0.125, 0.25, 0, 0.125}},
		{New("").Histogram("", floats{1, 9, 10, 100}, 2).LogX(), floats{1, 10, 100}, floats{2, 2}},
		{New("").Histogram("", floats{0.5, 1.5, 7, 8}, 2, Density).XRange(0, 2), floats{0, 1, 2}, floats{0.25, 0.25}},
		{New("").Histogram("", floats{3, 3}, 0), floats{2.5, 3.5}, floats{2}},
	} {
		if s := panelOf(t, c.f).Series[0]; !slices.Equal(s.X, c.edges) || !slices.Equal(s.Y, c.heights) {
			t.Errorf("case %d: edges %v and heights %v, want %v and %v", i, s.X, s.Y, c.edges, c.heights)
		}
	}
}

func TestHeatMapWithFallingAxes(t *testing.T) {
	h := panelOf(t, New("").HeatMap("", floats{4, 2, 1}, floats{1, 0}, [][]float64{{1, 2, 3}, {4, 5, 6}})).Heat
	if !slices.Equal(h.Z, floats{6, 5, 4, 3, 2, 1}) || !slices.Equal(h.X, floats{0.5, 1.5, 3, 5}) {
		t.Errorf("cells %v between the edges %v", h.Z, h.X)
	}
}

func TestColoursFollowNames(t *testing.T) {
	x := floats{1}
	s, err := Panels(
		New("").Points("a", x, x).Points("b", x, x).Line("a", x, x).Line("c", x, x, SameColor),
		New("").Line("d", x, x).Line("b", x, x),
		New("").Line("a", x, x).Line("d", x, x),
	).scene()
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range [][]int{{0, 1, 0, 0}, {0, 1}, {0, 1}} {
		for k, series := range s.Panels[i].Series {
			if series.Color != scene.Palette(want[k]) {
				t.Errorf("panel %d, series %d has %v, want colour %d", i, k, series.Color, want[k])
			}
		}
	}
}

func TestDataAreCopied(t *testing.T) {
	y := floats{1, 2}
	f := New("").Line("", y, y)
	panels := Panels(f).LogY()
	y[0] = 9
	f.Line("", y, y)
	if p := panelOf(t, panels); len(p.Series) != 1 || p.Series[0].Y[0] != 1 || panelOf(t, f).Y.Log {
		t.Errorf("the figures share their data: %+v", p)
	}
}

func TestAnyValuesAreDrawnInsideTheAxes(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom(floats{0, 1, 1 + 1e-15, 1 + 1e-12, -1, nan, inf, 1e300, -1e300, 1e-300, 5e-324}))
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "n")
		x, y := rapid.SliceOfN(value, n, n).Draw(t, "x"), rapid.SliceOfN(value, n, n).Draw(t, "y")
		f := New("").Points("a", x, y, Joined).Band("b", x, x, y).Histogram("c", x, 0, Density).ErrorBars("d", x, x, make(floats, n))
		for i := range x {
			f.Text("$e^2$", x[i], y[i])
		}
		if rapid.Bool().Draw(t, "log") {
			f.LogLog()
		}
		s, err := f.scene()
		if err != nil {
			t.Fatal(err)
		}
		p := s.Panels[0]
		for i, x := range p.Series[0].X {
			if fx, fy := p.X.Fraction(x), p.Y.Fraction(p.Series[0].Y[i]); !math.IsNaN(x) && !(min(fx, fy) >= 0 && max(fx, fy) <= 1) {
				t.Fatalf("point %d lies at (%v, %v) of the axes", i, fx, fy)
			}
		}
		if svg, err := still.SVG(s); err != nil || bytes.Contains(svg.Data, []byte("NaN\"")) || bytes.Contains(svg.Data, []byte("LNaN")) {
			t.Fatalf("%v\n%s", err, svg.Data)
		}
	})
}

func TestHugeFigureStaysAStill(t *testing.T) {
	x := Linspace(0, 1, maxLiveMarks+1)
	data, _, err := New("").Line("", x, x).MIMEBundle()
	if err != nil || data["text/html"] != nil || data["image/png"] == nil {
		t.Errorf("%v; HTML: %t", err, data["text/html"] != nil)
	}
}

func BenchmarkShow(b *testing.B) {
	x := Linspace(0, 1, 40)
	small := New("title").Labels("c", "f").ErrorBars("a", x, x, x).Curve("a", 0, 1, math.Sin)
	many := Linspace(0, 1, 1_000_000)
	noise := make(floats, len(many))
	for i := range noise {
		noise[i] = math.Sin(float64(i * i))
	}
	for name, f := range map[string]*Figure{"small": small, "million": New("").Line("", many, noise)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := f.MIMEBundle(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
