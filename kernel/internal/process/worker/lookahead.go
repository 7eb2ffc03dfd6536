package worker

import (
	"context"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/magic"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// checkAhead takes the next cell of a run that has yet to start. See cell.Lookahead.
func (w *worker) checkAhead(ctx context.Context, r protocol.Request) error {
	if w.ahead == nil {
		w.ahead = w.session.Lookahead()
	}
	scope := scopeOf(w.ahead.Bindings)
	if isExit(r.Source, scope) {
		w.ahead.End()
	}
	if w.ahead.Ended() {
		return nil
	}
	c := cell.Cell{Name: r.Name, Line: r.Line, Source: r.Source, Parameters: r.Parameters}
	parts := magic.Split(c.Source, scope)
	if err := checkParts(c, parts); err != nil {
		return err
	}
	for _, part := range parts {
		switch {
		case part.Kind == magic.Go || part.Kind == magic.Timed:
			if err := w.ahead.Check(ctx, piece(c, part), r.MayFail); err != nil {
				return err
			}
		case part.Kind == magic.Shell || part.Name == "get":
			w.ahead.FilesChange()
		case part.Name == "run" || part.Name == "reset" && r.MayFail:
			w.ahead.End()
		case part.Name == "reset":
			w.ahead.Reset()
		}
	}
	return nil
}
