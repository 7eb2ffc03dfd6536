package gateway

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/core"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

var (
	errFull = errors.New("too many kernels")

	// Why a kernel ends.
	errShutdown  = errors.New("the server is shutting down")
	errRequested = errors.New("a client asked for it")
	errIdle      = errors.New("it was idle, with no client, for too long")
)

// A kernel keeps its id and its clients from one restart to the next.
type kernel struct {
	id      string
	hub     *hub
	options core.Options
	ctx     context.Context
	stop    context.CancelCauseFunc
	gone    chan struct{} // closed once its processes have ended and it is off the list

	mu   sync.Mutex // held for the length of a restart
	core *core.Kernel
}

// start starts a kernel and puts it on the list until it ends.
func (s *server) start(options core.Options) (*kernel, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, errShutdown
	}
	if len(s.kernels) >= s.MaxKernels {
		return nil, errFull
	}
	k := &kernel{id: message.NewID(), hub: newHub(), options: options, gone: make(chan struct{})}
	k.options.Publish = k.hub.publish
	k.ctx, k.stop = context.WithCancelCause(context.Background())
	if err := k.restart(nil); err != nil {
		return nil, err
	}
	s.kernels[k.id] = k
	s.log.Printf("kernel %s started", k.id)
	s.running.Go(func() {
		k.live(s.IdleTimeout)
		s.mu.Lock()
		delete(s.kernels, k.id)
		s.mu.Unlock()
		s.log.Printf("kernel %s ended: %v", k.id, context.Cause(k.ctx))
		close(k.gone)
	})
	return k, nil
}

// live waits until the kernel is stopped or has been idle for too long, and ends it.
func (k *kernel) live(idleTimeout time.Duration) {
	for k.ctx.Err() == nil {
		select {
		case <-k.ctx.Done():
		case <-time.After(idleTimeout - k.hub.idleFor()):
			if k.hub.idleFor() >= idleTimeout {
				k.stop(errIdle)
			}
		}
	}
	k.current().Close()
	k.hub.close()
}

// current waits for any restart, so that a request sent meanwhile is not lost.
func (k *kernel) current() *core.Kernel {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.core
}

// restart replaces old, unless that has been done. If it fails, the kernel ends.
func (k *kernel) restart(old *core.Kernel) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.core != old || k.ctx.Err() != nil {
		return context.Cause(k.ctx)
	}
	if old != nil {
		old.Close()
	}
	next, err := core.Start(k.options)
	if err != nil {
		k.stop(err)
		return err
	}
	k.core = next
	go func() { // a client may also send shutdown_request
		if <-next.Done(); next.Restarting() {
			_ = k.restart(next) // a failure is logged as the kernel's end
		} else if k.current() == next {
			k.stop(errRequested)
		}
	}()
	return nil
}

func (k *kernel) model() object {
	state, active, connections := k.hub.status()
	return object{
		"id":              k.id,
		"name":            core.Name,
		"execution_state": state,
		"last_activity":   active.UTC().Format(message.TimeFormat),
		"connections":     connections,
	}
}
