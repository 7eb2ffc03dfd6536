package plot

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/internal/atomicfile"
	"github.com/tracerlab/tracerlab/internal/geometry"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/still"
)

const (
	defaultFrameRate = 10
	// A GIF counts hundredths of a second, and browsers slow down a frame of under two.
	fastestFrameRate = 50
	slowestFrameRate = 0.1
)

// An Animation is a film of a box, made by [Film]. A notebook shows it with a
// button to play it and a slider to move through it. Its last frame is its still.
type Animation struct {
	figure Figure
}

// Film returns a film of the snapshots, which must be of one trajectory and in order of time:
//
//	plot.Film(must(engine.TakeSnapshots(ctx, gas, plot.Linspace(0, 20, 101), engine.Options{})))
//
// Each is one frame, and all frames last equally long. A mistake is reported when the film is shown or saved.
func Film(snapshots []*engine.Snapshot) *Animation {
	a := new(Animation)
	m, err := filmModel(snapshots)
	if err != nil {
		a.figure.fail("Film: %w", err)
		return a
	}
	m.Rate = defaultFrameRate
	a.figure.panel = scene.Draft{Title: snapshots[0].Lattice.Name(), Picture: true, Model: m.Model, Notes: m.notes}
	return a
}

func filmModel(snapshots []*engine.Snapshot) (boxModel, error) {
	if len(snapshots) == 0 || slices.ContainsFunc(snapshots, func(s *engine.Snapshot) bool {
		return s == nil || s.Lattice == nil || len(s.Path) == 0
	}) {
		return boxModel{}, errors.New("a snapshot is empty, or there are none; get them from engine.TakeSnapshots")
	}
	m := newBoxModel(snapshots[0])
	index := map[geometry.Vec]int{}
	for i, site := range occupants(snapshots[0]) {
		index[site.At] = i
	}
	// The captions have the decimals that tell the frames apart, and one more.
	decimals := 0.0
	for i := 1; i < len(snapshots); i++ {
		if step := snapshots[i].Time - snapshots[i-1].Time; step > 0 {
			decimals = max(decimals, math.Ceil(0.99-math.Log10(step)))
		}
	}
	previous := &engine.Snapshot{Path: snapshots[0].Path[:1], Time: snapshots[0].Time}
	for i, s := range snapshots {
		known := len(previous.Path)
		goesOn := len(s.Path) >= known && slices.EqualFunc(s.Path[:known], previous.Path, slices.Equal)
		if s.Time < previous.Time || !goesOn {
			return m, fmt.Errorf("snapshot %d does not go on from the one before; take all with one call of "+
				"engine.TakeSnapshots", i+1)
		}
		looks := make([]byte, len(m.Balls))
		looks[len(looks)-1] = '0' + lookStart
		sites := occupants(s)
		for _, site := range sites {
			if k, ok := index[site.At]; ok {
				looks[k] = '0' + byte(site.Look)
			}
		}
		if len(sites) != len(index) || slices.Contains(looks, 0) {
			return m, fmt.Errorf("snapshot %d has other sites than the first", i+1)
		}
		m.addPath(s.Path[known-1:])
		caption := fmt.Sprintf("t = %.*f", int(decimals), s.Time)
		if decimals > 4 || s.Time >= 1e7 || s.Time == snapshots[0].Time && decimals == 0 {
			caption = fmt.Sprintf("t = %.6g", s.Time)
		}
		m.Frames = append(m.Frames, scene.Frame{Caption: caption, Looks: string(looks), Sticks: len(m.Sticks)})
		previous = s
	}
	return m, nil
}

// Title sets the text above the film, which is at first the name of the lattice.
func (a *Animation) Title(title string) *Animation {
	a.figure.Title(title)
	return a
}

// Size sets the size in inches, as [Figure.Size] does. A GIF has 96 pixels to the inch.
func (a *Animation) Size(width, height float64) *Animation {
	a.figure.Size(width, height)
	return a
}

// FrameRate sets how many frames are shown in a second, from 0.1 to 50. It is 10 at first.
func (a *Animation) FrameRate(perSecond float64) *Animation {
	if !(perSecond >= slowestFrameRate && perSecond <= fastestFrameRate) {
		a.figure.reject("FrameRate", "the rate is %v; it must be from %v to %v",
			perSecond, slowestFrameRate, fastestFrameRate)
	} else if m := a.figure.panel.Model; m != nil {
		m.Rate = perSecond
		a.figure.changed().corrected("FrameRate")
	}
	return a
}

// String describes the film in words, for where no picture can be shown.
func (a *Animation) String() string { return strings.Replace(a.figure.String(), "Figure", "Film", 1) }

// MIMEBundle returns the forms in which a notebook shows the film: text, a PNG
// of the last frame, and HTML in which a player replaces that PNG.
func (a *Animation) MIMEBundle() (data, metadata map[string]any, err error) {
	shown := a.figure
	if s, err := shown.scene(); err == nil && s.Marks() > maxLiveMarks {
		shown.panel.Notes = append(slices.Clone(shown.panel.Notes), "too large to play in a page: save it as a GIF")
	}
	data, metadata, err = shown.MIMEBundle()
	if a.figure.mistakes = shown.mistakes; err == nil {
		data["text/plain"] = a.String()
	}
	return data, metadata, err
}

// Save writes the film in the format that the path ends in: .gif, which
// repeats without end, or .html, a page with the player.
func (a *Animation) Save(path string) error {
	if ending := strings.ToLower(filepath.Ext(path)); ending == ".html" || ending == ".htm" {
		return a.figure.Save(path)
	} else if ending != ".gif" {
		return fmt.Errorf("plot: the name %q must end in .gif or .html", path)
	}
	if _, err := a.figure.sceneFor(saving); err != nil {
		return err
	}
	m := a.figure.panel.Model
	if m == nil {
		return errors.New("plot: the film is empty; make one with plot.Film")
	}
	data, err := still.GIF(len(m.Frames), m.Rate, func(i int) (*scene.Scene, error) {
		frame, moment := a.figure, *m
		moment.Frames, frame.panel.Model = m.Frames[i:i+1], &moment
		return frame.scene()
	})
	if err != nil {
		return fmt.Errorf("plot: %w", err)
	}
	return atomicfile.Write(path, data, 0o666)
}
