package progressbar

import (
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tracerlab/tracerlab/internal/progress"
)

func TestTracker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []State
		tracker := NewTracker(func(s State) { got = append(got, s) })
		report := func(after time.Duration, label string, fraction float64, done bool) {
			time.Sleep(after)
			tracker.Report(progress.Report{Label: label, Fraction: fraction, Done: done})
		}
		report(0, "quick", 0, false)
		report(time.Millisecond, "quick", 1, true)
		report(0, "resumed", 0.5, false)
		report(10*time.Second, "resumed", 0.75, false)
		report(time.Millisecond, "resumed", 0.75, false) // too soon
		report(time.Second-time.Millisecond, "inner", 0.1, false)
		report(time.Second, "inner", math.NaN(), false)
		report(0, "resumed", 1, true)
		report(0, "inner", 7, false)
		tracker.Close()
		report(time.Second, "late", 0, false)

		want := []State{
			{Label: "resumed", Fraction: 0.75, Left: 10 * time.Second},
			{Label: "resumed", Fraction: 0.75, Left: 11 * time.Second},
			{Label: "inner", Fraction: 0.1},
			{Done: true},
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
	})
}

func TestForms(t *testing.T) {
	s := State{Label: "a\n<b>", Fraction: 0.25, Left: 75 * time.Second}
	if got, want := s.Text(), "[######..................] 25%, 1 min 15 s left: a <b>"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := s.HTML(); !strings.Contains(got, `value="250"`) || !strings.HasSuffix(got, "a &lt;b&gt;") {
		t.Errorf("got %q", got)
	}
}

// screen returns what a terminal shows after text.
func screen(text string) string {
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		shown := ""
		for over := range strings.SplitSeq(line, "\r") {
			shown = over + shown[min(len(over), len(shown)):]
		}
		lines = append(lines, strings.TrimRight(shown, " "))
	}
	return strings.Join(lines, "\n")
}

func TestTerminalLeavesOnlyTheText(t *testing.T) {
	var out strings.Builder
	terminal := &Terminal{w: &out, width: func() int { return 31 }}
	print := func(s string) { _, _ = terminal.Around(&out).Write([]byte(s)) }
	expect := func(want string) {
		t.Helper()
		if got := screen(out.String()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	half := State{Label: "cut off", Fraction: 0.5}
	terminal.Show(half)
	expect("[############............] 50%")
	print("one\ntw")
	terminal.Show(half)
	expect("one\ntw")
	print("o\n")
	terminal.Show(half)
	terminal.Show(State{Done: true})
	expect("one\ntwo\n")
}
