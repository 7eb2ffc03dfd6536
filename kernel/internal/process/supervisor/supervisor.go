// Package supervisor runs cells in a child process, the worker. It captures
// all that the worker writes, turns its death into an error of the cell, and
// starts another.
//
// The worker is this same executable, so a test that starts a Supervisor needs
// a TestMain that begins with worker.RunIfChild().
package supervisor

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// An Output is something that a cell shows.
type Output = protocol.Output

// The kinds of Output; see protocol.Kind for their fields.
const (
	Stdout   = protocol.Stdout
	Stderr   = protocol.Stderr
	Display  = protocol.Display
	Update   = protocol.Update
	Clear    = protocol.Clear
	Result   = protocol.Result
	Page     = protocol.Page
	Progress = protocol.Progress

	Controls    = protocol.Controls
	ControlsEnd = protocol.ControlsEnd
)

// Kinds of cell.Error beside the interpreter's own.
const (
	KindFatal = "Fatal" // the worker is dead, and all that cells declared is gone
	KindQuit  = protocol.KindQuit
)

// Options say how cells run.
type Options struct {
	Args   []string // os.Args of cells, the program's name first; nil means {"tracerlab"}
	Dir    string   // the working folder; "" means this process's
	Env    []string // NAME=value, on top of this process's environment
	Static bool     // figures are stills

	ModuleDir string // cells import from the module around it; "" means Dir

	// Stdin is the standard input of cells, which display.Input reads too.
	// If it is nil, both ask Input, and if that is nil or fails, find no input.
	Stdin *os.File
	// Input asks the user for a line. Its ctx ends with the cell.
	Input func(ctx context.Context, prompt string, password bool) (string, error)

	// Output receives what cells show, one call at a time; while it blocks, so
	// does a cell that prints. Goroutines may cause calls between cells too.
	//
	// Text holds the bytes as written, in pieces of any size that split no
	// UTF-8 sequence. Warnings come as Stderr. The order is that of writing,
	// except that Stdout and Stderr are two pipes: between two other outputs,
	// their order against each other can differ from run to run.
	Output func(Output)
}

// A Cell is source text to run, with any magics in it.
type Cell struct {
	Name       string // in positions: "In[3]", or a file's name
	Line       int    // the number of Source's first line within Name; 0 means 1
	Source     string
	Parameters map[string]string // as in cell.Cell
	Program    bool              // Source is a whole package main program
	Widgets    bool              // Output can take Controls
}

const (
	// grace is how long a cell has to stop before a second interrupt ends the
	// worker, so that a double click loses nothing.
	grace = 500 * time.Millisecond
	// hintDelay is how long after an interrupt the user is told of the second.
	hintDelay = 2 * time.Second
)

// A Supervisor owns one worker at a time. It is safe for concurrent use;
// requests wait for each other.
type Supervisor struct {
	opts     Options
	turn     sync.Mutex // held for the length of a request
	outputMu sync.Mutex // held for a call of opts.Output

	mu      sync.Mutex
	worker  *process // nil once its death has been reported
	running *request
	closed  bool
}

// A request is one that the worker has been sent and has not answered.
type request struct {
	worker      *process
	ctx         context.Context
	interrupted time.Time
}

// Start starts a worker, and returns without waiting for it to be ready.
func Start(opts Options) (*Supervisor, error) {
	if len(opts.Args) == 0 {
		opts.Args = []string{"tracerlab"}
	}
	s := &Supervisor{opts: opts}
	var err error
	if s.worker, err = startProcess(opts, s.emit, s.ask); err != nil {
		return nil, err
	}
	return s, nil
}

// Execute runs a cell, and returns once all its output has been delivered.
// Cancelling ctx is like one call of Interrupt. Any error is a *cell.Error,
// whose Code is the exit status that the cell calls for.
func (s *Supervisor) Execute(ctx context.Context, c Cell) error {
	r := s.call(ctx, protocol.Request{Op: protocol.Execute, Name: c.Name, Line: c.Line, Source: c.Source, Parameters: c.Parameters, Program: c.Program, Widgets: c.Widgets})
	if r.Error != nil {
		return r.Error
	}
	return nil
}

// Check takes the next cell of a run before any of it is executed, and returns the error
// that the cell is bound to get, if that can be told. mayFail says that the run goes
// on if the cell fails. Any error is a *cell.Error.
func (s *Supervisor) Check(ctx context.Context, c Cell, mayFail bool) error {
	r := s.call(ctx, protocol.Request{
		Op: protocol.Check, Name: c.Name, Line: c.Line, Source: c.Source, Parameters: c.Parameters, MayFail: mayFail,
	})
	if r.Error != nil {
		return r.Error
	}
	return nil
}

// Evaluate returns the value of an expression. Any error is a *cell.Error.
func (s *Supervisor) Evaluate(ctx context.Context, expr string) (frontend.Bundle, error) {
	r := s.call(ctx, protocol.Request{Op: protocol.Evaluate, Name: "expression", Source: expr})
	if r.Error != nil {
		return frontend.Bundle{}, r.Error
	}
	return *r.Value, nil
}

// ErrSuperseded, as the cause with which a context ends, stops a request without counting as an interrupt.
var ErrSuperseded = errors.New("superseded by a newer request")

// Rerun calls the function that an output of the kind Controls announced, with a value
// for each control. It is like Execute otherwise.
func (s *Supervisor) Rerun(ctx context.Context, id string, values []float64) error {
	if r := s.call(ctx, protocol.Request{Op: protocol.Rerun, Name: id, Values: values}); r.Error != nil {
		return r.Error
	}
	return nil
}

// Complete returns what may replace src[start:end]. Offsets are in bytes.
func (s *Supervisor) Complete(ctx context.Context, src string, cursor int) (matches []protocol.Match, start, end int) {
	r := s.call(ctx, protocol.Request{Op: protocol.Complete, Source: src, Cursor: cursor})
	if len(r.Matches) == 0 {
		return nil, cursor, cursor
	}
	return r.Matches, r.Start, r.End
}

// Inspect returns help on the name at the cursor, or nil if there is none.
func (s *Supervisor) Inspect(ctx context.Context, src string, cursor int) *frontend.Bundle {
	return s.call(ctx, protocol.Request{Op: protocol.Inspect, Source: src, Cursor: cursor}).Value
}

// IsComplete says whether src is ready to run, in the words of is_complete_reply.
func (s *Supervisor) IsComplete(ctx context.Context, src string) (status, indent string) {
	r := s.call(ctx, protocol.Request{Op: protocol.IsComplete, Source: src})
	if r.Error != nil {
		return "unknown", ""
	}
	return r.Status, r.Indent
}

// Interrupt asks the running cell, if any, to stop. If that cell has been
// asked before and still does not stop, its worker is ended.
func (s *Supervisor) Interrupt() {
	s.mu.Lock()
	r := s.running
	s.mu.Unlock()
	if r != nil {
		s.interrupt(r)
	}
}

func (s *Supervisor) cancel(r *request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running == r {
		r.worker.send(protocol.Request{Op: protocol.Cancel})
	}
}

func (s *Supervisor) interrupt(r *request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running != r {
		return
	}
	if r.interrupted.IsZero() {
		r.interrupted = time.Now()
		r.worker.send(protocol.Request{Op: protocol.Interrupt})
		time.AfterFunc(hintDelay, func() {
			if r.ctx.Err() == nil {
				s.emit(Output{Kind: Stderr, Text: "The cell has not stopped yet. Interrupt again to restart the interpreter, which loses all variables.\n"})
			}
		})
		return
	}
	time.AfterFunc(grace-time.Since(r.interrupted), func() {
		if r.ctx.Err() == nil {
			r.worker.kill(errSecondInterrupt)
		}
	})
}

// Close ends the worker and the processes that it started, and returns once
// Output has had its last call. A running cell fails.
func (s *Supervisor) Close() {
	s.mu.Lock()
	s.closed = true
	w := s.worker
	s.mu.Unlock()
	if w != nil {
		w.stop(errClosed)
	}
}

// call sends a request and waits for its reply or the worker's death.
func (s *Supervisor) call(ctx context.Context, req protocol.Request) protocol.Reply {
	s.turn.Lock()
	defer s.turn.Unlock()
	if ctx.Err() != nil {
		return protocol.Reply{Error: failure(cell.KindInterrupt, codeInterrupt, "interrupted")}
	}
	lifetime, finish := context.WithCancel(context.Background())
	defer finish()
	r := &request{ctx: lifetime}
	if err := s.begin(r, req); err != nil {
		return protocol.Reply{Error: err}
	}
	defer context.AfterFunc(ctx, func() {
		if context.Cause(ctx) == ErrSuperseded {
			s.cancel(r)
		} else {
			s.interrupt(r)
		}
	})()

	var reply protocol.Reply
	dead := false
	select {
	case reply = <-r.worker.replies:
	case <-r.worker.done:
		dead = true
		reply.Error = r.worker.obituary(false)
	}
	finish()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running = nil
	// Only a cell can tell the user of a death, so any other request leaves it
	// for the next cell to find.
	if dead && req.Op == protocol.Execute {
		s.replace()
	}
	return reply
}

// begin sends req, unless there is no worker to take it.
func (s *Supervisor) begin(r *request, req protocol.Request) *cell.Error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return failure(KindFatal, 1, errClosed.Error())
	}
	if s.worker == nil {
		var err error
		if s.worker, err = startProcess(s.opts, s.emit, s.ask); err != nil {
			return failure(KindFatal, 1, err.Error())
		}
	}
	select {
	case <-s.worker.done:
		err := s.worker.obituary(true)
		if req.Op == protocol.Execute {
			s.replace()
		}
		return err
	default:
	}
	r.worker, s.running = s.worker, r
	r.worker.send(req)
	return nil
}

// replace starts the next worker early. If that fails, begin tries again and says why.
func (s *Supervisor) replace() {
	if !s.closed {
		s.worker, _ = startProcess(s.opts, s.emit, s.ask)
	}
}

func (s *Supervisor) emit(o Output) {
	s.outputMu.Lock()
	defer s.outputMu.Unlock()
	if s.opts.Output != nil {
		s.opts.Output(o)
	}
}

// ask passes a worker's question on, without waiting for the answer.
func (s *Supervisor) ask(w *process, q protocol.Question) {
	s.mu.Lock()
	r := s.running
	s.mu.Unlock()
	go func() {
		line, err := "", errors.New("nobody is there to answer")
		if r != nil && s.opts.Input != nil {
			line, err = s.opts.Input(r.ctx, q.Prompt, q.Password)
		}
		answer := protocol.Request{Op: protocol.Answer, Question: q.ID, Source: line}
		if err != nil {
			answer.Refusal = err.Error()
		}
		w.send(answer)
	}()
}
