// Package plot draws figures: live in a notebook, and as files for a paper.
//
// Start a figure with [New], add data, and leave it as the last value of a cell:
//
//	plot.New("Square lattice").Labels("c", "f").
//		ErrorBars("r = 1/2", cs, fs, errs).
//		Line("r = 1/2", cs, bound)
//
// Series of one name share a colour and an entry in the legend. Any text may
// hold TeX between dollar signs, such as `$r_C/r_T$`.
//
// Every method copies its data, changes the figure and returns it. A call with
// a mistake, such as slices of different lengths, changes nothing, and is
// reported when the figure is next shown or saved. Values that cannot be drawn,
// such as NaN or a zero on a logarithmic axis, are left out and counted in a
// note under the axes.
package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

// A Figure is one set of axes with its data, or several side by side. The zero
// value is an empty figure. A Figure is not safe for concurrent use.
type Figure struct {
	panel         scene.Draft
	panels        []scene.Draft // of a figure that Grid made
	columns       int
	flexible      bool    // the columns give way to a narrow Size
	width, height float64 // in inches; zero chooses
	err           error   // why there is no figure at all
	mistakes      []mistake
}

// New returns an empty figure. The title may be empty.
func New(title string) *Figure { return new(Figure).Title(title) }

// Panels returns the figures side by side, in rows of up to three. With
// a Size too narrow for that, the rows are shorter.
func Panels(figures ...*Figure) *Figure {
	n := 0
	for _, f := range figures {
		if f != nil {
			n += max(1, len(f.panels))
		}
	}
	columns := 3
	if n == 4 {
		columns = 2
	}
	g := Grid(columns, figures...)
	g.flexible = true
	return g
}

// Grid returns the figures in rows of the given length. It takes them as they
// are now. Labels, Legend, LogX, LogY, XRange and YRange then apply to every panel.
func Grid(columns int, figures ...*Figure) *Figure {
	g := new(Figure)
	if columns < 1 {
		return g.fail("Grid: columns is %d; it must be at least 1", columns)
	}
	if len(figures) == 0 {
		return g.fail("there are no figures to put in panels")
	}
	for i, f := range figures {
		switch {
		case f == nil:
			return g.fail("panel %d is nil", i+1)
		case f.err != nil:
			return g.fail("panel %d: %w", i+1, f.err)
		}
		for _, m := range f.mistakes {
			m.err = fmt.Errorf("panel %d: %w", i+1, m.err)
			g.mistakes = append(g.mistakes, m)
		}
		for _, d := range f.drafts() {
			d.Notes = slices.Clone(d.Notes)
			g.panels = append(g.panels, d)
		}
	}
	g.columns = min(columns, len(g.panels))
	return g
}

// Title sets the text above the figure.
func (f *Figure) Title(title string) *Figure {
	f.panel.Title = title
	return f.changed()
}

// Labels names the axes. Write maths as `$\beta$`, or in Unicode.
func (f *Figure) Labels(x, y string) *Figure {
	return f.each(func(d *scene.Draft) { d.X.Label, d.Y.Label = x, y })
}

// Note adds a line of small text under the axes, or under the last panel.
func (f *Figure) Note(text string) *Figure {
	d := &f.panel
	if f.panels != nil {
		d = &f.panels[len(f.panels)-1]
	}
	d.Notes = append(d.Notes, text)
	return f.changed()
}

// Legend places the legend. Inside the axes the places are "top left", "top",
// "top right", "left", "center", "right", "bottom left", "bottom" and "bottom
// right", and outside they are "above" and "beside". "none" hides it. The
// default, "best", is inside where that covers no data, and else above.
func (f *Figure) Legend(place string) *Figure {
	p, err := scene.ParsePlace(place)
	if err != nil {
		return f.reject("Legend", "%w", err)
	}
	return f.each(func(d *scene.Draft) { d.Legend = p }).corrected("Legend")
}

// LogX makes the x axis logarithmic.
func (f *Figure) LogX() *Figure { return f.logarithmic("LogX", true, false) }

// LogY makes the y axis logarithmic.
func (f *Figure) LogY() *Figure { return f.logarithmic("LogY", false, true) }

// LogLog makes both axes logarithmic.
func (f *Figure) LogLog() *Figure { return f.logarithmic("LogLog", true, true) }

func (f *Figure) logarithmic(call string, x, y bool) *Figure {
	for _, d := range f.drafts() {
		if d.Heat == nil {
			continue
		}
		if err := d.Heat.Fits(scene.Axis{Log: x}, scene.Axis{Log: y}); err != nil {
			return f.reject(call, "the heat map's %w", err) // at once, as no later call could undo it
		}
	}
	return f.each(func(d *scene.Draft) { d.X.Log, d.Y.Log = d.X.Log || x, d.Y.Log || y })
}

// XRange fixes the ends of the x axis. An infinite end follows the data.
func (f *Figure) XRange(lo, hi float64) *Figure {
	if !(lo < hi) {
		return f.rejectAs("XRange", fmt.Errorf("XRange is %v to %v; the first must be the smaller", lo, hi))
	}
	return f.each(func(d *scene.Draft) { d.X.Fix(lo, hi) }).corrected("XRange")
}

// YRange fixes the ends of the y axis. An infinite end follows the data.
func (f *Figure) YRange(lo, hi float64) *Figure {
	if !(lo < hi) {
		return f.rejectAs("YRange", fmt.Errorf("YRange is %v to %v; the first must be the smaller", lo, hi))
	}
	return f.each(func(d *scene.Draft) { d.Y.Fix(lo, hi) }).corrected("YRange")
}

// Size sets the size of the whole figure in inches, from 2 to 30. Text stays at
// 9 points, so Size(3.4, 2.6) suits one column of a journal. A height of 0
// follows the contents. A page shows 96 pixels to the inch.
func (f *Figure) Size(width, height float64) *Figure {
	if !(width >= 2 && (height >= 2 || height == 0) && max(width, height) <= 30) {
		err := fmt.Errorf("Size is %v × %v; both must be from 2 to 30 inches, or the height 0", width, height)
		return f.rejectAs("Size", err)
	}
	f.width, f.height = width, height
	return f.changed().corrected("Size")
}

// Err returns the reason why the figure cannot be drawn, or nil.
func (f *Figure) Err() error {
	_, err := f.sceneFor(asking)
	return err
}

// String describes the figure in words, for where no picture can be shown.
func (f *Figure) String() string {
	s, err := f.sceneFor(describing)
	if err != nil {
		return err.Error()
	}
	return s.String()
}

func (f *Figure) each(change func(*scene.Draft)) *Figure {
	change(&f.panel)
	for i := range f.panels {
		change(&f.panels[i])
	}
	return f.changed()
}

func (f *Figure) drafts() []scene.Draft {
	if f.panels != nil {
		return f.panels
	}
	return []scene.Draft{f.panel}
}

// rowLength returns how many panels stand side by side.
func (f *Figure) rowLength() int {
	const narrowest = 2 // inches, as for a whole figure
	columns := max(1, f.columns)
	// misshapen is zero for panels of the best shape, and as large for too flat as for too tall.
	misshapen := func(columns int) float64 {
		rows := (len(f.panels) + columns - 1) / columns
		return math.Abs(math.Log(f.width / float64(columns) / (f.height / float64(rows)) / scene.PanelShape))
	}
	for f.flexible && columns > 1 && f.width > 0 && f.width/float64(columns) < narrowest &&
		(f.height == 0 || misshapen(columns-1) < misshapen(columns)) {
		columns--
	}
	return columns
}

// scene settles everything that the renderers must agree on.
func (f *Figure) scene() (*scene.Scene, error) {
	if f.err != nil {
		return nil, fmt.Errorf("plot: %w", f.err)
	}
	title := ""
	if f.panels != nil {
		title = f.panel.Title
	}
	drafts := slices.Clone(f.drafts())
	last := &drafts[len(drafts)-1]
	last.Notes = slices.Concat(last.Notes, f.mistakeNotes())
	s, err := scene.New(title, drafts, f.rowLength(), f.width, f.height)
	if err != nil {
		return nil, fmt.Errorf("plot: %w", err)
	}
	return s, nil
}
