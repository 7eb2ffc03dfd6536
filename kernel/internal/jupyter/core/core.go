// Package core is the Jupyter kernel without a transport: it takes requests,
// runs them on a supervisor, and gives replies and broadcasts.
package core

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/widgets"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// Options say where a kernel runs and who hears it.
type Options struct {
	Dir string   // the working folder; "" means this process's
	Env []string // NAME=value, on top of this process's environment

	// Publish receives the IOPub messages in order, one call at a time. It may
	// block for a while to slow down a cell that floods its clients.
	Publish func(*message.Message)
}

// A Kernel is one Jupyter session. It is safe for concurrent use.
type Kernel struct {
	sup   *supervisor.Supervisor
	out   *publisher
	queue *queue

	ctx        context.Context // ends with the kernel
	stop       context.CancelFunc
	done       chan struct{}
	restarting atomic.Bool

	// Only the goroutine that serves the queue uses these.
	count   int
	history history
	panels  []*panel

	mu       sync.Mutex
	running  *execution
	question *question
}

// A request is a message with the way back to its sender.
type request struct {
	*message.Message
	reply   func(*message.Message)
	aborted bool // it was waiting when a cell failed
}

// object is the content of a message.
type object = map[string]any

// Start starts a kernel, and publishes its "starting" status.
func Start(opts Options) (*Kernel, error) {
	k := &Kernel{out: newPublisher(opts.Publish), queue: newQueue(), done: make(chan struct{})}
	var err error
	k.sup, err = supervisor.Start(supervisor.Options{Dir: opts.Dir, Env: opts.Env, Output: k.out.output, Input: k.input})
	if err != nil {
		return nil, err
	}
	k.ctx, k.stop = context.WithCancel(context.Background())
	k.out.status(message.Header{}, "starting")
	go func() {
		defer close(k.done)
		context.AfterFunc(k.ctx, k.sup.Close)
		for r := k.queue.next(k.ctx); r != nil; r = k.queue.next(k.ctx) {
			k.serve(r)
			k.refresh()
		}
		k.sup.Close()
		k.out.flush()
	}()
	return k, nil
}

// Handle takes a message from a client, on m.Channel. Messages for that client
// alone go to reply, from any goroutine, and their Channel says where they
// belong: input_request is on Stdin. Handle does not wait for a cell.
func (k *Kernel) Handle(m *message.Message, reply func(*message.Message)) {
	r := &request{Message: m, reply: reply}
	switch m.Channel {
	case message.Stdin:
		k.answer(m)
	case message.Control:
		if m.Header.Type == "interrupt_request" {
			k.Interrupt() // before the status, which a flood may hold up
		}
		k.serve(r)
	case message.Shell:
		if !k.queue.add(r) {
			k.out.status(m.Header, "busy")
			k.respond(r, problem("Overloaded", "too many requests are waiting; this one was not run"))
			k.out.status(m.Header, "idle")
		}
	}
}

// Welcome returns the message that greets a new subscriber to a topic.
func (k *Kernel) Welcome(topic string) *message.Message {
	return k.out.message(message.IOPub, "iopub_welcome", message.Header{}, object{"subscription": topic})
}

// Notice returns a line of standard error, to tell one client what it has missed.
func (k *Kernel) Notice(parent message.Header, line string) *message.Message {
	return k.out.message(message.IOPub, "stream", parent, object{"name": "stderr", "text": "\n" + line + "\n"})
}

// Interrupt asks the running cell to stop. A second call for a cell that does
// not restarts the interpreter.
func (k *Kernel) Interrupt() {
	k.mu.Lock()
	defer k.mu.Unlock()
	// The context also reaches a cell that the supervisor has yet to start.
	if e := k.running; e != nil && e.ctx.Err() == nil {
		e.cancel()
	} else {
		k.sup.Interrupt()
	}
}

// Close ends the kernel and its processes, and waits for that.
func (k *Kernel) Close() {
	k.stop()
	<-k.done
}

// Done is closed once the kernel has ended, by Close or by a shutdown_request.
func (k *Kernel) Done() <-chan struct{} { return k.done }

// Restarting reports whether the client that shut the kernel down wants another.
func (k *Kernel) Restarting() bool { return k.restarting.Load() }

func (k *Kernel) serve(r *request) {
	k.out.status(r.Header, "busy")
	content, err := k.dispatch(r)
	if err != nil {
		content = problem("BadRequest", fmt.Sprintf("%s: %v", r.Header.Type, err))
	}
	if content != nil {
		k.respond(r, content)
	}
	k.out.status(r.Header, "idle")
	if r.Header.Type == "shutdown_request" && err == nil {
		k.stop()
	}
}

// dispatch returns the content of the reply, or nil where none is due, as for
// a type of message that the kernel does not know.
func (k *Kernel) dispatch(r *request) (object, error) {
	switch r.Header.Type {
	case "kernel_info_request":
		return kernelInfo(), nil
	case "interrupt_request":
		if r.Channel == message.Control {
			return object{"status": "ok"}, nil
		}
	case "shutdown_request":
		return with(r, k.shutdown)
	}
	if r.Channel != message.Shell {
		return nil, nil
	}
	switch r.Header.Type {
	case "execute_request":
		return k.execute(r), nil
	case "complete_request":
		return with(r, k.complete)
	case "inspect_request":
		return with(r, k.inspect)
	case "is_complete_request":
		return with(r, k.isComplete)
	case "history_request":
		return with(r, k.history.find)
	case "comm_info_request":
		return with(r, k.commInfo)
	case "comm_msg":
		k.commMessage(r)
	case "comm_close":
		id := widgets.ParseRequest(r.Content).Comm
		k.closePanels(r.Header, func(p *panel) bool { return slices.Contains(p.Comms(), id) })
	case "comm_open": // there are no targets
		var comm struct {
			ID string `json:"comm_id"`
		}
		if json.Unmarshal(r.Content, &comm) == nil {
			k.out.broadcast("comm_close", r.Header, object{"comm_id": comm.ID, "data": object{}})
		}
	}
	return nil, nil
}

// with calls handle with the request's content.
func with[T any](r *request, handle func(T) object) (object, error) {
	var content T
	if err := json.Unmarshal(r.Content, &content); err != nil {
		return nil, err
	}
	return handle(content), nil
}

func (k *Kernel) respond(r *request, content object) {
	if name, ok := replyType(r.Header.Type); ok {
		r.reply(k.out.message(r.Channel, name, r.Header, content))
	}
}

func replyType(requestType string) (string, bool) {
	name, ok := strings.CutSuffix(requestType, "_request")
	return name + "_reply", ok
}

type shutdownRequest struct{ Restart bool }

func (k *Kernel) shutdown(r shutdownRequest) object {
	k.restarting.Store(r.Restart)
	return object{"status": "ok", "restart": r.Restart}
}

// problem returns the content of a reply that reports an error.
func problem(name, value string, traceback ...string) object {
	if len(traceback) == 0 {
		traceback = []string{value}
	}
	return object{"status": "error", "ename": name, "evalue": value, "traceback": traceback}
}
