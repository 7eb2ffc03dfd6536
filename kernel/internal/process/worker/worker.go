// Package worker is the child process in which cells run. See package protocol for
// what it says to its supervisor.
package worker

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// farewell is how long a running cell has to tidy up once the supervisor is gone.
const farewell = 300 * time.Millisecond

// RunIfChild serves the supervisor and exits, if this process was started as a
// worker. Otherwise it returns.
func RunIfChild() {
	setup := os.Getenv(protocol.Variable)
	if setup == "" || len(os.Args) != 2 || os.Args[1] != protocol.Command {
		return
	}
	if err := run(setup); err != nil {
		fmt.Fprintln(os.Stderr, "fatal error:", err)
		os.Exit(1)
	}
	endGroup()
	os.Exit(0)
}

type worker struct {
	config protocol.Config
	out    *sender
	input  *input
	busy   sync.WaitGroup
	cancel context.CancelFunc // of the latest request

	interactions interactions

	// Only the goroutine that serves tasks uses these.
	session   *cell.Session
	ahead     *cell.Lookahead
	moduleDir string   // absolute, since a cell may change the working folder
	files     []string // that %run is in
}

// A task is a request with the context that an interrupt cancels.
type task struct {
	protocol.Request
	ctx context.Context
}

func run(encoded string) error {
	var setup protocol.Setup
	if err := json.Unmarshal([]byte(encoded), &setup); err != nil {
		return fmt.Errorf("%s: %w", protocol.Variable, err)
	}
	_ = os.Unsetenv(protocol.Variable)
	// Interrupts come as requests, and a worker that prints to a dead supervisor
	// must live to end its children. Unlike Ignore, this does not pass to them.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGPIPE)
	startGroup()

	requests := json.NewDecoder(inherit(setup.Requests, "requests"))
	var first protocol.Request
	if err := requests.Decode(&first); err != nil || first.Config == nil {
		return nil // closed before it was used
	}
	out, err := newSender(inherit(setup.Events, "events"), setup.Mark)
	if err != nil {
		return err
	}
	w := &worker{config: *first.Config, out: out, cancel: func() {}}
	if w.input, err = newInput(out, w.config.HasStdin); err != nil {
		return err
	}
	w.moduleDir, _ = filepath.Abs(w.config.ModuleDir) // if the folder is gone, bundled packages still work
	os.Args = w.config.Args
	frontend.Set(end{w})

	tasks := make(chan task, 1)
	go func() {
		w.session = cell.NewSessionIn(w.moduleDir)
		for t := range tasks {
			w.out.reply(w.serve(t))
			w.busy.Done()
		}
	}()
	for {
		var r protocol.Request
		if requests.Decode(&r) != nil {
			w.finish()
			return nil
		}
		switch r.Op {
		case protocol.Interrupt:
			w.cancel()
			interruptGroup()
		case protocol.Cancel:
			w.cancel()
		case protocol.Answer:
			w.input.answer(r)
		default:
			ctx, cancel := context.WithCancel(context.Background())
			w.cancel = cancel
			w.busy.Add(1)
			tasks <- task{r, ctx}
		}
	}
}

// finish interrupts the running cell, and waits a little for it to stop.
func (w *worker) finish() {
	w.cancel()
	idle := make(chan struct{})
	go func() {
		w.busy.Wait()
		close(idle)
	}()
	select {
	case <-idle:
	case <-time.After(farewell):
	}
}

func (w *worker) serve(t task) *protocol.Reply {
	switch t.Op {
	case protocol.Execute:
		return w.execute(t.ctx, t.Request)
	case protocol.Check:
		return &protocol.Reply{Error: cellError(w.checkAhead(t.ctx, t.Request))}
	case protocol.Rerun:
		return &protocol.Reply{Error: w.rerun(t.ctx, t.Request)}
	case protocol.Evaluate:
		return w.evaluate(t.ctx, t.Request)
	}
	return w.assist(t.Request)
}
