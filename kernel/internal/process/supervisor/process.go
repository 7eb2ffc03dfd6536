package supervisor

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

const (
	// exitPatience is how long a worker has to end by itself once told to.
	exitPatience = time.Second
	// drainPatience is how long the pipes of a dead worker may stay open and
	// silent, as they do when a process that escaped its group holds them.
	drainPatience = time.Second
)

// A process is one worker.
type process struct {
	cmd      *exec.Cmd
	requests chan protocol.Request
	replies  chan protocol.Reply
	hangUp   func()        // closes the pipe of requests, at which the worker exits
	exited   chan struct{} // closed when the worker is dead
	done     chan struct{} // closed when its output has been delivered too
	crash    string        // the runtime's last words; valid once done

	mu     sync.Mutex
	reason error // why the supervisor ended it
}

type pipe struct{ r, w *os.File }

func startProcess(opts Options, emit func(Output), ask func(*process, protocol.Question)) (_ *process, err error) {
	var pipes [4]pipe
	requests, events, stdout, stderr := &pipes[0], &pipes[1], &pipes[2], &pipes[3]
	defer func() {
		closeAll(requests.r, events.w, stdout.w, stderr.w)
		if err != nil {
			closeAll(requests.w, events.r, stdout.r, stderr.r)
			err = fmt.Errorf("starting the interpreter: %w", err)
		}
	}()
	for i := range pipes {
		if pipes[i].r, pipes[i].w, err = os.Pipe(); err != nil {
			return nil, err
		}
	}
	exe, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(exe, protocol.Command)
	cmd.Dir, cmd.Stdout, cmd.Stderr = opts.Dir, stdout.w, stderr.w
	if opts.Stdin != nil {
		cmd.Stdin = opts.Stdin
	}
	// No UTF-8 text holds the first byte, so text is never held back as a possible mark.
	setup := protocol.Setup{Mark: []byte("\xff" + rand.Text())}
	if setup.Requests, setup.Events, err = prepare(cmd, opts.Stdin, requests.r, events.w); err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(setup)
	if err != nil {
		return nil, err
	}
	cmd.Env = append(append(cmd.Environ(), opts.Env...), protocol.Variable+"="+string(encoded))
	if err := cmd.Start(); err != nil {
		return nil, err
	}

	p := &process{
		cmd:      cmd,
		requests: make(chan protocol.Request, 16),
		replies:  make(chan protocol.Reply, 1),
		hangUp:   func() { closeAll(requests.w) },
		exited:   make(chan struct{}),
		done:     make(chan struct{}),
	}
	config := &protocol.Config{
		Args: opts.Args, ModuleDir: opts.ModuleDir, Static: opts.Static, HasStdin: opts.Stdin != nil,
	}
	p.send(protocol.Request{Op: protocol.Configure, Config: config})
	go p.write(requests.w)
	go func() {
		_ = cmd.Wait() // the outcome is in cmd.ProcessState
		killGroup(cmd)
		close(p.exited)
	}()
	go func() {
		m := merger{process: p, emit: emit, ask: ask}
		p.crash = m.run(setup.Mark, stdout.r, stderr.r, events.r)
		p.hangUp()
		close(p.done)
	}()
	return p, nil
}

func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close() // also if nil or closed
	}
}

// send queues a request, so that a worker that reads none holds nobody up.
func (p *process) send(r protocol.Request) {
	select {
	case p.requests <- r:
	case <-p.exited:
	}
}

func (p *process) write(w *os.File) {
	enc := json.NewEncoder(w)
	for {
		select {
		case r := <-p.requests:
			_ = enc.Encode(r) // fails only for a dying worker, which Wait reports
		case <-p.exited:
			return
		}
	}
}

func (p *process) setReason(reason error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.reason == nil {
		p.reason = reason
	}
}

// kill ends the worker at once.
func (p *process) kill(reason error) {
	p.setReason(reason)
	_ = p.cmd.Process.Kill() // it may be dead already
}

// stop lets the worker end itself, and waits for the last of its output.
func (p *process) stop(reason error) {
	p.setReason(reason)
	p.hangUp()
	ctx, cancel := context.WithTimeout(context.Background(), exitPatience)
	defer cancel()
	select {
	case <-p.exited:
	case <-ctx.Done():
		p.kill(reason)
	}
	<-p.done
}

var (
	errClosed          = errors.New("the interpreter has been shut down")
	errSecondInterrupt = errors.New("a second interrupt ended the interpreter")
)
