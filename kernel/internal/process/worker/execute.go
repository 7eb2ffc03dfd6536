package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/internal/progress"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/magic"
	"github.com/tracerlab/tracerlab/kernel/internal/process/progressbar"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
	"github.com/tracerlab/tracerlab/stdlib"
)

// Kinds of cell.Error beside the interpreter's own.
const (
	kindDisplay = "DisplayError"
	kindCommand = "CommandError" // a magic failed
)

func failure(kind, format string, args ...any) *cell.Error {
	message := fmt.Sprintf(format, args...)
	return &cell.Error{Kind: kind, Message: message, Detail: strings.Split(message, "\n"), Code: 1}
}

func interrupted() *cell.Error {
	err := failure(cell.KindInterrupt, "interrupted")
	err.Code = 130 // as a shell reports SIGINT
	return err
}

// cellError returns err, which may be nil, in the form that a Reply carries.
func cellError(err error) *cell.Error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*cell.Error](err); ok {
		return e
	}
	return failure(cell.KindPanic, "%v", err)
}

func (w *worker) execute(ctx context.Context, r protocol.Request) *protocol.Reply {
	defer w.input.serve(ctx)()
	ctx, stop := w.trackProgress(ctx)
	defer stop()
	defer w.interactions.serve(ctx, r.Widgets)()

	if r.Program {
		return &protocol.Reply{Error: cellError(cell.RunProgram(ctx, r.Name, r.Source))}
	}
	values, err := w.runCell(ctx, cell.Cell{Name: r.Name, Line: r.Line, Source: r.Source, Parameters: r.Parameters, Warn: w.out.warn})
	if err == nil {
		err = w.show(ctx, values)
	}
	return &protocol.Reply{Error: cellError(err)}
}

// trackProgress returns a context whose computations show a bar, until stop is called.
func (w *worker) trackProgress(ctx context.Context) (_ context.Context, stop func()) {
	tracker := progressbar.NewTracker(func(s progressbar.State) {
		w.out.output(protocol.Output{Kind: protocol.Progress, Progress: s})
	})
	return progress.With(ctx, tracker.Report), tracker.Close
}

// runCell runs the Go and the magics of a cell in order, and returns the values
// of the last part.
func (w *worker) runCell(ctx context.Context, c cell.Cell) (values []any, err error) {
	scope := scopeOf(w.session.Bindings)
	if isExit(c.Source, scope) {
		return nil, &cell.Error{Kind: protocol.KindQuit, Message: "exit", Detail: []string{"exit"}}
	}
	parts := magic.Split(c.Source, scope)
	if err := checkParts(c, parts); err != nil {
		return nil, err
	}
	for _, part := range parts {
		if isTimer(part) {
			var stop func()
			ctx, stop = w.startTimer(ctx)
			defer stop()
			continue
		}
		values, err = w.runPart(ctx, part, piece(c, part))
		// A cell that an interrupt has woken from waiting for input may end, well
		// or with the input's error, just before the interpreter stops it.
		if ctx.Err() != nil && (err == nil || cellError(err).Kind == cell.KindError) {
			return nil, interrupted()
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// piece returns a part of c as a cell of its own.
func piece(c cell.Cell, part magic.Part) cell.Cell {
	c.Line, c.Source = max(c.Line, 1)+part.Line, part.Text
	return c
}

// isExit reports whether a cell only asks, as in Python, to end the session. A name of the user's wins.
func isExit(source string, scope magic.Scope) bool {
	name := strings.TrimSuffix(strings.TrimSpace(source), "()")
	return (name == "exit" || name == "quit") && scope(name) == ""
}

// scopeOf tells package magic what cells have declared.
func scopeOf(declared func() []cell.Binding) magic.Scope {
	bindings := sync.OnceValue(declared)
	return func(name string) string {
		for _, b := range bindings() {
			if b.Name == name {
				return cmp.Or(b.Type, b.Kind)
			}
		}
		return ""
	}
}

func (w *worker) show(ctx context.Context, values []any) error {
	if len(values) == 0 {
		return nil
	}
	b, err := w.bundle(ctx, values)
	if err != nil {
		return err
	}
	result := &protocol.Output{Kind: protocol.Result, Bundle: b}
	if _, failed := values[0].(error); failed && len(values) == 1 {
		result.Text = fmt.Sprint(b.Data["text/plain"])
	}
	return w.out.send(protocol.Event{Output: result})
}

func (w *worker) evaluate(ctx context.Context, r protocol.Request) *protocol.Reply {
	defer w.input.serve(ctx)()
	values, err := w.session.Run(ctx, cell.Cell{Name: r.Name, Source: r.Source, Warn: func(string) {}})
	if err != nil {
		return &protocol.Reply{Error: cellError(err)}
	}
	b, err := w.bundle(ctx, values)
	return &protocol.Reply{Value: &b, Error: cellError(err)}
}

// bundle renders the values of one expression, which may run their methods.
func (w *worker) bundle(ctx context.Context, values []any) (frontend.Bundle, error) {
	var b frontend.Bundle
	var err error
	if stopped := w.session.Guard(ctx, func() { b, err = renderAll(values) }); stopped != nil {
		return frontend.Bundle{}, stopped
	}
	return b, err
}

// renderAll shows several values as text, side by side.
func renderAll(values []any) (frontend.Bundle, error) {
	var texts []string
	for _, v := range values {
		data, metadata, err := stdlib.Render(v)
		b := frontend.Bundle{Data: data, Metadata: metadata}
		if err != nil {
			return b, failure(kindDisplay, "%v", err)
		}
		if len(values) == 1 {
			return b, nil
		}
		texts = append(texts, fmt.Sprint(b.Data["text/plain"]))
	}
	separator := " "
	if strings.Contains(strings.Join(texts, ""), "\n") {
		separator = "\n"
	}
	return plain(strings.Join(texts, separator)), nil
}

func plain(text string) frontend.Bundle {
	return frontend.Bundle{Data: map[string]any{"text/plain": text}, Metadata: map[string]any{}}
}
