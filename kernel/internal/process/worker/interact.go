package worker

import (
	"context"
	"crypto/rand"
	"sync"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// interactions holds the functions that cells have tied to controls.
type interactions struct {
	mu    sync.Mutex
	ctx   context.Context // of the latest cell or rerun
	offer bool            // the running cell's front end shows controls, and no function of theirs is running
	byID  map[string]frontend.Interaction
}

// serve lets the code that is about to run call Interact, until the function that it returns is called.
func (s *interactions) serve(ctx context.Context, offer bool) (stop func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ctx, s.offer = ctx, offer
	return func() { s.serve(context.WithoutCancel(ctx), false) }
}

// forget drops all functions.
func (s *interactions) forget() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.byID = nil
}

// Interact implements frontend.Interactor.
func (e end) Interact(i frontend.Interaction) error {
	s := &e.w.interactions
	s.mu.Lock()
	ctx, offer := s.ctx, s.offer
	if !offer {
		s.mu.Unlock()
		e.Display(i.Caption, "")
		return i.Run(ctx, i.Initial())
	}
	id := rand.Text() // which no later worker takes for one of its own
	if s.byID == nil {
		s.byID = map[string]frontend.Interaction{}
	}
	s.byID[id], s.offer = i, false
	s.mu.Unlock()

	e.w.out.output(protocol.Output{Kind: protocol.Controls, ID: id, Controls: i.Controls, Bundle: i.Caption})
	if err := i.Run(ctx, i.Initial()); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx == ctx { // an interrupted cell may have been left behind
		e.w.out.output(protocol.Output{Kind: protocol.ControlsEnd})
		s.offer = true
	}
	return nil
}

// rerun calls the function of an interaction with new values.
func (w *worker) rerun(ctx context.Context, r protocol.Request) *cell.Error {
	w.interactions.mu.Lock()
	i, ok := w.interactions.byID[r.Name]
	w.interactions.mu.Unlock()
	if !ok {
		return failure(cell.KindError, "these controls are from before a restart or %%reset; run their cell again")
	}
	defer w.input.serve(ctx)()
	ctx, stop := w.trackProgress(ctx)
	defer stop()
	defer w.interactions.serve(ctx, false)()

	var err *cell.Error
	stopped := w.session.Call(ctx, func(ctx context.Context) {
		if failed := i.Run(ctx, r.Values); failed != nil {
			err = failure(cell.KindError, "%v", failed)
		}
	})
	if stopped != nil {
		return cellError(stopped)
	}
	return err
}
