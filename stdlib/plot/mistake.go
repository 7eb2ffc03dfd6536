package plot

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/typeset"
)

// Methods return the figure, so that they chain, and have no place for an
// error. A call that is wrong changes nothing and leaves a mistake. That must
// reach the user, but must not spoil a figure that lives on from cell to cell.
// So it fails the next showing and the next saving, once each, and is forgotten
// when the figure is changed or drawn after the user has been told.

// A use is something done with a figure. Uses combine as bits.
type use int

const (
	describing use = 0 // String, which a debugger or %who may call unseen
	showing    use = 1 << iota
	saving
	asking // Err
)

type mistake struct {
	call string // the method, and the name of its series
	err  error
	// told holds the uses that have failed with it. A panel shares it with its figure.
	told *use
	// corrected says that the same call has succeeded since. That may as well be
	// the next turn of a loop, so the mistake is still told, in a note.
	corrected bool
}

func call(method, name string) string { return fmt.Sprintf("%s %q", method, typeset.Plain(name)) }

// fail records why a function that makes a figure has none to give.
func (f *Figure) fail(format string, args ...any) *Figure {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
	return f
}

// reject records a mistake in a call of a method.
func (f *Figure) reject(call, format string, args ...any) *Figure {
	return f.rejectAs(call, fmt.Errorf("%s: %w", call, fmt.Errorf(format, args...)))
}

// rejectAs is reject for an error that names the call itself.
func (f *Figure) rejectAs(call string, err error) *Figure {
	f.changed()
	f.mistakes = append(f.mistakes, mistake{call: call, err: err, told: new(use)})
	return f
}

// changed forgets the mistakes of which the user has been told.
func (f *Figure) changed() *Figure {
	f.mistakes = slices.DeleteFunc(f.mistakes, func(m mistake) bool { return *m.told != 0 })
	return f
}

// corrected records that a call has succeeded.
func (f *Figure) corrected(call string) *Figure {
	for i := range f.mistakes {
		f.mistakes[i].corrected = f.mistakes[i].corrected || f.mistakes[i].call == call
	}
	return f
}

func (f *Figure) mistakeNotes() (notes []string) {
	for _, m := range f.mistakes {
		if note := "left out: " + m.err.Error(); m.corrected && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

// sceneFor returns the scene, unless there are mistakes that this use has yet to tell.
func (f *Figure) sceneFor(u use) (*scene.Scene, error) {
	if f == nil {
		return nil, errors.New("plot: the figure is nil")
	}
	const mostTold = 5 // at once; a loop may make thousands
	var untold []error
	for _, m := range f.mistakes {
		if !m.corrected && *m.told&u&^asking == 0 {
			untold = append(untold, m.err)
			*m.told |= u
		}
	}
	if len(untold) > mostTold {
		untold = append(untold[:mostTold], fmt.Errorf("and %d more", len(untold)-mostTold))
	}
	if untold != nil && f.err == nil {
		return nil, fmt.Errorf("plot: %w", errors.Join(untold...))
	}
	if u&(showing|saving) == 0 {
		return f.scene()
	}
	// The user has seen the error and goes on. A note stays until the figure changes.
	f.mistakes = slices.DeleteFunc(f.mistakes, func(m mistake) bool { return !m.corrected })
	s, err := f.scene()
	for _, m := range f.mistakes {
		if err == nil {
			*m.told |= u
		}
	}
	return s, err
}
