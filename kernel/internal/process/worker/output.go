package worker

import (
	"fmt"
	"os"
	"sync"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// A sender writes events, each behind a mark in the standard streams.
type sender struct {
	mu      sync.Mutex
	events  *os.File
	streams [2]*os.File // copies, which a cell cannot close or redirect
	mark    []byte
}

func newSender(events *os.File, mark []byte) (*sender, error) {
	s := &sender{events: events, mark: mark}
	for i, f := range []*os.File{os.Stdout, os.Stderr} {
		var err error
		if s.streams[i], err = duplicate(f); err != nil {
			return nil, fmt.Errorf("copying %s: %w", f.Name(), err)
		}
	}
	return s, nil
}

// send fails if the event holds a value that cannot be shown. It ignores failed
// writes: the supervisor is then gone, and the end of the requests ends the worker.
func (s *sender) send(e protocol.Event) *cell.Error {
	pieces, err := protocol.Encode(e)
	if err != nil {
		return failure(kindDisplay, "the value cannot be shown: %v", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.streams {
		_, _ = f.Write(s.mark)
	}
	for _, piece := range pieces {
		_, _ = s.events.WriteString(piece)
	}
	return nil
}

func (s *sender) reply(r *protocol.Reply) {
	if err := s.send(protocol.Event{Reply: r}); err != nil {
		_ = s.send(protocol.Event{Reply: &protocol.Reply{Error: err}})
	}
}

func (s *sender) output(o protocol.Output) {
	if err := s.send(protocol.Event{Output: &o}); err != nil {
		s.warn(err.Message)
	}
}

// warn writes a line to the cell's standard error.
func (s *sender) warn(text string) {
	if text == "" || text[len(text)-1] != '\n' {
		text += "\n"
	}
	s.output(protocol.Output{Kind: protocol.Stderr, Text: text})
}

// end is the frontend.End of cells.
type end struct{ w *worker }

func (e end) Display(b frontend.Bundle, id string) {
	e.w.out.output(protocol.Output{Kind: protocol.Display, Bundle: b, ID: id})
}

func (e end) Update(b frontend.Bundle, id string) {
	e.w.out.output(protocol.Output{Kind: protocol.Update, Bundle: b, ID: id})
}

func (e end) Clear(wait bool) { e.w.out.output(protocol.Output{Kind: protocol.Clear, Wait: wait}) }

func (e end) Input(prompt string, password bool) (string, error) {
	return e.w.input.line(prompt, password)
}

func (e end) Static() bool { return e.w.config.Static }
