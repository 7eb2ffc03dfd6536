package plot

import (
	"bytes"
	"image"
	"image/draw"
	"image/gif"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/geometry"
)

func snapshotsOf(t *testing.T, l *lattice.Lattice, seed int, times ...float64) []*engine.Snapshot {
	t.Helper()
	gas := lattice.Gas{Lattice: l, Concentration: 0.4, TracerRate: 1, CrowderRate: 1}
	snapshots, err := engine.TakeSnapshots(t.Context(), gas, times, engine.Options{Size: 5, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return snapshots
}

func TestFramesAreTheSnapshots(t *testing.T) {
	for _, l := range []*lattice.Lattice{lattice.Linear(), lattice.Kagome(), lattice.HCP()} {
		snapshots := snapshotsOf(t, l, 1, 0, 2.5, 5, 20)
		m := panelOf(t, &Film(snapshots).figure).Model
		for i, frame := range m.Frames {
			s, crowders, length := snapshots[i], 0, 0.0
			for k, b := range m.Balls {
				here := func(at []float64) bool { return geometry.Norm(geometry.Sub(b.At, geometry.Pad(at))) < 1e-9 }
				look := int(frame.Looks[k] - '0')
				if look == lookCrowder && slices.ContainsFunc(s.Crowders, here) {
					crowders++
				} else if look == lookTracer && !here(s.Tracer) {
					t.Errorf("%v: the tracer is drawn at %v; want %v", s, b.At, s.Tracer)
				}
			}
			for _, stick := range m.Sticks[:frame.Sticks] {
				if stick.Look == lookPath {
					length += geometry.Norm(geometry.Sub(stick.To, stick.From))
				}
			}
			if crowders != len(s.Crowders) || int(length+0.5) != len(s.Path)-1 {
				t.Errorf("%v: the frame has %d crowders and a path of length %v", s, crowders, length)
			}
		}
		if got := m.Frames[1].Caption; got != "t = 2.5" {
			t.Errorf("the second caption is %q", got)
		}
	}
}

func TestGIF(t *testing.T) {
	snapshots := snapshotsOf(t, lattice.Square(), 1, 0, 3, 9)
	play := func(a *Animation) (*gif.GIF, *image.RGBA) {
		path := filepath.Join(t.TempDir(), "film.gif")
		if err := a.Size(3, 3).Save(path); err != nil {
			t.Fatal(err)
		}
		data, _ := os.ReadFile(path)
		film, err := gif.DecodeAll(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		screen := image.NewRGBA(film.Image[0].Rect)
		for _, frame := range film.Image {
			draw.Draw(screen, screen.Rect, frame, image.Point{}, draw.Over)
		}
		return film, screen
	}
	film, end := play(Film(snapshots).FrameRate(3))
	if !slices.Equal(film.Delay, []int{33, 34, 33}) || film.LoopCount != 0 || end.Rect.Dx() != 3*96 {
		t.Errorf("the delays are %v, the loop count %d and the size %v", film.Delay, film.LoopCount, end.Rect)
	}
	// A frame holds only what has changed. Together they must come to the picture that it would be alone.
	_, last := play(Film(snapshots[2:]))
	_, first := play(Film(snapshots[:1]))
	box := 4 * 288 * 260 // bytes above the caption
	if !bytes.Equal(end.Pix[:box], last.Pix[:box]) || bytes.Equal(end.Pix[:box], first.Pix[:box]) {
		t.Error("the film does not end on the picture of its last snapshot")
	}
}

func TestWrongFilms(t *testing.T) {
	good, other := snapshotsOf(t, lattice.Square(), 1, 5, 10), snapshotsOf(t, lattice.Square(), 2, 20)
	smaller := *good[1]
	smaller.Vacancies = smaller.Vacancies[1:]
	for want, film := range map[string]*Animation{
		"there are none":          Film(nil),
		"is empty":                Film([]*engine.Snapshot{good[0], nil}),
		"snapshot 2 does not go":  Film([]*engine.Snapshot{good[1], good[0]}),
		"snapshot 3 does not go":  Film(append(good, other...)),
		"other sites":             Film([]*engine.Snapshot{good[0], &smaller}),
		"FrameRate":               Film(good).FrameRate(0),
		"make one with plot.Film": new(Animation),
	} {
		err := film.Save(filepath.Join(t.TempDir(), "film.gif"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q in it", err, want)
		}
	}
	if err := Film(good).Save("film.mp4"); err == nil || !strings.Contains(err.Error(), ".gif or .html") {
		t.Errorf("got %v", err)
	}
}
