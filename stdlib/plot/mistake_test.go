package plot

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestAMistakeIsToldAndThenForgotten(t *testing.T) {
	x, short := floats{1, 2}, floats{1}
	path := filepath.Join(t.TempDir(), "f.svg")
	steps := map[string]func(f *Figure) error{
		"bad":    func(f *Figure) error { f.Line("a", x, short); return nil },
		"good":   func(f *Figure) error { f.Line("a", x, x); return nil },
		"other":  func(f *Figure) error { f.Line("b", x, x); return nil },
		"print":  func(f *Figure) error { _ = f.String(); return nil },
		"show":   func(f *Figure) error { _, err := f.sceneFor(showing); return err },
		"panels": func(f *Figure) error { _, err := Panels(f).LogY().sceneFor(showing); return err },
		"save":   func(f *Figure) error { return f.Save(path) },
		"err":    (*Figure).Err,
	}
	// A step that must fail has a ! after it. The value says whether a note is left at the end.
	for script, noted := range map[string]bool{
		"bad show! good show save":      false,
		"bad show! show save":           false,
		"bad show! save! save":          false,
		"bad other print save!":         false,
		"bad err! err! save!":           false,
		"bad err! good err save":        false,
		"bad panels! good panels":       false,
		"bad show! bad show! good show": false,
		"bad good err show":             true,
		"bad good save other":           false,
	} {
		f := New("").Size(2, 2)
		for step := range strings.FieldsSeq(script) {
			name, fails := strings.CutSuffix(step, "!")
			if err := steps[name](f); (err != nil) != fails || fails && !strings.Contains(err.Error(), "y has 1") {
				t.Errorf("%s: %s gives %v", script, step, err)
			}
		}
		if got := strings.Contains(f.String(), `left out: Line "a": x has 2`); got != noted {
			t.Errorf("%s: the figure is %q", script, f)
		}
	}
}

func TestACorrectedCallIsToldInEveryForm(t *testing.T) {
	f := New("").XRange(2, 1).XRange(1, 2).Size(3, 2)
	for range 2 {
		if svg := saved(t, f, "f.svg"); !strings.Contains(string(svg), "left out: XRange is 2 to 1") {
			t.Fatal("the file does not say what was left out")
		}
	}
}

func TestNoFigureStaysNoFigure(t *testing.T) {
	f := Sweep(nil)
	for range 2 {
		if _, _, err := f.Title("again").MIMEBundle(); err == nil {
			t.Fatal("an empty figure was shown")
		}
	}
}

func TestALogAxisThatCannotBeIsLeftOut(t *testing.T) {
	f := New("").HeatMap("", nil, nil, [][]float64{{1, 2}}).LogX()
	if f.Err() == nil || f.Title("again").Err() != nil {
		t.Error(f)
	}
}
