package scene

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/typeset"
)

// resolve turns a draft into a panel.
func resolve(d Draft, colors painter) (Panel, error) {
	p := Panel{Title: d.Title, X: d.X, Y: d.Y, Picture: d.Picture, Series: slices.Clone(d.Series), Notes: slices.Clone(d.Notes)}
	p.Place = d.Legend
	if err := cmp.Or(p.X.check("X"), p.Y.check("Y")); err != nil {
		return Panel{}, err
	}
	if d.Model != nil {
		d.Model.addTo(&p)
	}
	unifyNames(p.Series)
	if !p.Picture { // whose series come with their looks
		colors.paint(p.Series)
	}
	var doubtful int
	var reasons []string
	for i := range p.Series {
		s := &p.Series[i]
		label := fmt.Sprint("series ", i+1)
		if name := cmp.Or(s.Name, s.Text); name != "" {
			label = fmt.Sprintf("%q", typeset.Plain(name))
		}
		var lost losses
		total := max(len(s.X), len(s.Y))
		if s.Kind == Bars {
			p.bin(s, &lost)
		} else {
			p.clean(s, &lost)
		}
		p.Notes = append(p.Notes, lost.notes(label, total)...)
		for _, doubt := range s.Doubts {
			if doubt != "" {
				doubtful++
				reasons = append(reasons, strings.Split(doubt, ", ")...)
			}
		}
		if s.Size == 0 {
			s.Size = defaultSize(s)
		}
	}
	if doubtful > 0 {
		slices.Sort(reasons)
		p.Notes = append(p.Notes, fmt.Sprintf("hollow: %d doubtful (%s)", doubtful, strings.Join(slices.Compact(reasons), ", ")))
	}
	if d.Heat != nil {
		if err := p.setHeat(d.Heat); err != nil {
			return Panel{}, fmt.Errorf("HeatMap %q: %w", d.Heat.name, err)
		}
	}
	p.fit()
	p.Legend = p.entries()
	return p, nil
}

func defaultSize(s *Series) float64 {
	switch {
	case s.Kind == Line:
		return 1.8
	case s.Edged:
		return 0.6
	case s.Kind != Points:
		return 1.2
	case len(s.X) > 500:
		return 2.5
	case len(s.X) > 30:
		return 4.5
	}
	return 6.5
}

// losses counts what cannot be drawn, by cause.
type losses struct{ notFinite, notPositive, extreme, noError int }

// count notes why the axis does not hold v.
func (l *losses) count(a Axis, v float64) {
	switch {
	case !finite(v):
		l.notFinite++
	case a.Log && v <= 0:
		l.notPositive++
	default:
		l.extreme++
	}
}

func (l losses) notes(label string, total int) []string {
	var notes []string
	if total == 0 {
		notes = append(notes, label+" has no values")
	}
	for _, loss := range []struct {
		n    int
		what string
	}{
		{l.notFinite, "not drawn (NaN or infinite)"},
		{l.notPositive, "not drawn (≤ 0 on a log axis)"},
		{l.extreme, "not drawn (beyond 10³⁰⁰ or 10⁻³⁰⁰)"},
		{l.noError, "drawn with no error bar (NaN or infinite)"},
	} {
		if loss.n > 0 {
			notes = append(notes, fmt.Sprintf("%s: %d of %d values %s", label, loss.n, total, loss.what))
		}
	}
	return notes
}

// clean replaces the points of s that cannot be drawn by gaps.
func (p *Panel) clean(s *Series, lost *losses) {
	s.X, s.Y, s.Y2, s.Err = slices.Clone(s.X), slices.Clone(s.Y), slices.Clone(s.Y2), slices.Clone(s.Err)
	for i := range max(len(s.X), len(s.Y)) {
		x, y := 1.0, 1.0 // a line across the axes has only one of them
		if s.Kind != HLine {
			x = s.X[i]
		}
		if s.Kind != VLine {
			y = s.Y[i]
		}
		if s.Kind == Band {
			// A band that reaches below a logarithmic axis runs to its lower edge.
			y = max(s.Y[i], s.Y2[i])
			if low := min(s.Y[i], s.Y2[i]); !(Axis{}).holds(low) {
				y = low
			}
		}
		if p.X.holds(x) && p.Y.holds(y) {
			if s.Err != nil && !(s.Err[i] <= largest) {
				s.Err[i] = math.NaN()
				lost.noError++
			}
			continue
		}
		switch {
		case p.Picture: // its gaps separate the bonds
		case s.Kind != HLine && p.X.excludes(x), s.Kind != VLine && p.Y.excludes(y):
		case !p.X.holds(x):
			lost.count(p.X, x)
		default:
			lost.count(p.Y, y)
		}
		for _, values := range []Values{s.X, s.Y, s.Y2, s.Err} {
			if values != nil {
				values[i] = math.NaN()
			}
		}
	}
}

// fit sets the ranges of both axes. That of y follows the data within x's.
func (p *Panel) fit() {
	var xs, ys extent
	bars := false
	for _, s := range p.Series {
		xs.add(p.X, s.X...)
		bars = bars || s.Kind == Bars
		for i, y := range s.Y {
			if s.Kind != HLine && !p.reaches(s, i) {
				continue
			}
			ys.add(p.Y, y)
			if s.Y2 != nil {
				ys.add(p.Y, s.Y2[i])
			}
			if s.Err != nil {
				ys.add(p.Y, y-s.Err[i], y+s.Err[i])
			}
		}
	}
	margin := 0.04
	if p.Heat != nil {
		xs.add(p.X, p.Heat.X...)
		ys.add(p.Y, p.Heat.Y...)
		margin = 0
	}
	if bars && !p.Y.Log && !p.Y.FixedMin && !p.Y.excludes(0) && ys.lo >= 0 {
		p.Y.Min, p.Y.FixedMin = 0, true
	}
	if bars && p.Y.Log && ys.any {
		ys.add(p.Y, ys.lo/2) // so that the lowest bar has a height
	}
	p.X.fit(xs, margin)
	p.Y.fit(ys, margin)
}

// reaches reports whether point i of s, or a segment from it, is within the x range.
func (p *Panel) reaches(s Series, i int) bool {
	if !p.X.excludes(s.X[i]) {
		return true
	}
	if s.Kind == Points && !s.Joined {
		return false
	}
	for _, j := range []int{i - 1, i + 1} {
		if j < 0 || j >= len(s.X) {
			continue
		}
		lo, hi := min(s.X[i], s.X[j]), max(s.X[i], s.X[j])
		if (!p.X.FixedMin || hi > p.X.Min) && (!p.X.FixedMax || lo < p.X.Max) {
			return true
		}
	}
	return false
}
