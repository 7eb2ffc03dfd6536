// Package progressbar turns reports of progress into a bar with the time left.
package progressbar

import (
	"fmt"
	"html"
	"math"
	"strings"
	"time"
)

// A State is what a bar shows.
type State struct {
	Label    string
	Fraction float64       // in [0, 1]
	Left     time.Duration // 0 while unknown
	Done     bool          // the bar is to be taken away
}

const barCells = 24

// Text returns the bar as one line of ASCII, but for the label.
func (s State) Text() string {
	full := int(s.Fraction * barCells)
	return fmt.Sprintf("[%s%s] %s", strings.Repeat("#", full), strings.Repeat(".", barCells-full), s.caption())
}

// HTML returns the bar as HTML that an untrusted notebook shows too.
func (s State) HTML() string {
	return fmt.Sprintf(`<progress max="1000" value="%d" style="width:16em;vertical-align:middle"></progress> %s`,
		int(s.Fraction*1000), html.EscapeString(s.caption()))
}

func (s State) caption() string {
	text := fmt.Sprintf("%d%%", int(s.Fraction*100))
	if s.Left > 0 {
		text += ", " + roughly(s.Left) + " left"
	}
	if label := strings.Join(strings.Fields(s.Label), " "); label != "" {
		text += ": " + label
	}
	return text
}

// roughly writes d with no more digits than an estimate deserves.
func roughly(d time.Duration) string {
	s := int(math.Ceil(d.Seconds()))
	switch {
	case s < 60:
		return fmt.Sprintf("%d s", s)
	case s < 600:
		return fmt.Sprintf("%d min %d s", s/60, s%60)
	case s < 3600:
		return fmt.Sprintf("%d min", s/60)
	case s < 48*3600:
		return fmt.Sprintf("%d h %d min", s/3600, s/60%60)
	}
	return fmt.Sprintf("%d days", s/(24*3600))
}
