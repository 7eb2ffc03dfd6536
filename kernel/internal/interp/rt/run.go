// Package rt is the run-time support of interpreted code. It supplies what
// yaegi gets wrong or cannot stop: calls, closures, defer and recover,
// goroutines, channels, interfaces and some built-in functions.
//
// The fast path shares all that. Both engines reach most of it through
// functions that have the form of a body for reflect.MakeFunc.
package rt

import (
	"context"
	"go/token"
	"runtime"
	"runtime/metrics"
	"runtime/pprof"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

const (
	cleanupTime = 60 * time.Millisecond  // for deferred calls after an interrupt
	graceTime   = 120 * time.Millisecond // for goroutines to end after their cell has
	idleChecks  = 8                      // in a row, a tick apart, that show a goroutine to be blocked
	tick        = 3 * time.Millisecond
)

// A Failure is why a run ended early.
type Failure struct {
	Cause     Cause
	Text      string // the panic's value, or what else is to be said
	Status    int    // of Exited
	Goroutine bool   // it was not the main goroutine
	Trace     []Call // innermost first
	Stopped   int    // other goroutines of the run that ended with it

	owner uintptr // the goroutine whose chain Trace is, while it unwinds
}

// A Call is one step of a call chain.
type Call struct {
	Func string
	Pos  token.Pos
}

// A Cause is a kind of Failure.
type Cause int

// The causes.
const (
	Panicked    Cause = iota
	Failed            // must met an error
	Overflowed        // the stack
	Exited            // os.Exit or log.Fatal
	Interrupted       // the context was cancelled
	Faulted           // the interpreter itself went wrong
)

// Options adapts a run to cells or to a program.
type Options struct {
	// Program ends all goroutines with the main one, and runs no deferred call
	// once the run has failed, as the end of a process does.
	Program bool
	// Started receives the run's context before any code runs.
	Started func(context.Context)
	// Late receives failures of goroutines that outlived the run.
	Late func(*Failure)
	// Warn receives warnings.
	Warn func(pos token.Pos, text string)
	// Missed is told, from any goroutine and at least once each, of the functions that yaegi runs.
	Missed func(Miss)
}

// A run is one cell or program, with all goroutines that it starts.
type run struct {
	Options
	ctx    context.Context
	cancel context.CancelFunc

	stopped     atomic.Bool
	abandoned   atomic.Bool  // Execute has returned without the main goroutine
	live        atomic.Int64 // goroutines, but for those that compiled code started
	cut         atomic.Int64 // of those, the ones that the stop has ended
	cancellable atomic.Int64 // compiled calls that were given the context, and so will return
	cleanup     func() *run  // owns the deferred calls that run after the stop

	// idle holds frames of the fast path. They keep code and variables alive, so no later run gets them.
	idle sync.Pool

	mu       sync.Mutex
	failure  *Failure
	finished bool
}

// A goroutine finds its run by its profiler labels, since every goroutine
// inherits them, also one that compiled code starts.
type labelled struct {
	labels unsafe.Pointer
	run    *run
}

var (
	runs   sync.Map // by labels
	latest atomic.Pointer[labelled]
)

func newRun(ctx context.Context, o Options) *run {
	r := &run{Options: o}
	r.ctx, r.cancel = context.WithCancel(context.WithoutCancel(ctx))
	r.cleanup = sync.OnceValue(func() *run {
		c := newRun(ctx, Options{Program: true, Warn: o.Warn})
		time.AfterFunc(cleanupTime, func() { c.stop(&Failure{Cause: Interrupted}) })
		return c
	})
	return r
}

// adopt makes the calling goroutine, and those that it starts, belong to r.
func (r *run) adopt() *labelled {
	pprof.SetGoroutineLabels(pprof.WithLabels(context.Background(), pprof.Labels("tracerlab", "cell")))
	runs.Store(rtype.Labels(), r)
	return &labelled{rtype.Labels(), r}
}

// current returns the run of the calling goroutine. One with no run, such as
// a timer's, counts as part of the latest.
func current() *run {
	mine, last := rtype.Labels(), latest.Load()
	if mine != last.labels {
		if r, ok := runs.Load(mine); ok {
			return r.(*run)
		}
	}
	return last.run
}

// Execute calls each of the functions, which have no parameters, and returns
// nil or why they were cut short. Cancelling ctx interrupts them.
func Execute(ctx context.Context, o Options, functions ...*Func) *Failure {
	return Guard(ctx, o, func() {
		for _, f := range functions {
			f.static.call(nil)
		}
	})
}

// StopAll ends the goroutines that earlier runs have left behind.
func StopAll() {
	runs.Range(func(_, value any) bool {
		r := value.(*run)
		r.stopped.Store(true)
		r.cancel()
		return true
	})
}

// Guard is Execute for compiled code that may call interpreted code.
func Guard(ctx context.Context, o Options, body func()) *Failure {
	r := newRun(ctx, o)
	if o.Started != nil {
		o.Started(r.ctx)
	}
	ended, returned := make(chan struct{}), false
	unwatch := make(chan func() bool, 1)
	defer func() { (<-unwatch)() }()
	r.live.Add(1)
	go func() {
		defer close(ended)
		latest.Store(r.adopt())
		interrupt := &Failure{Cause: Interrupted, owner: goroutine()}
		unwatch <- context.AfterFunc(ctx, func() { r.stop(interrupt) })
		if ctx.Err() != nil {
			r.stop(interrupt)
		}
		r.root(true, func() {
			body()
			returned = true
		})
	}()
	select {
	case <-ended:
		if !o.Program && !returned {
			r.stop(&Failure{Cause: Failed, Text: "the cell was cut short, by runtime.Goexit or by an iterator from iter.Pull whose own cell failed or was interrupted"})
		} else if !returned { // after runtime.Goexit the others go on
			r.waitUntil(func() bool { return r.live.Load() == 0 || r.stopped.Load() })
			r.stop(&Failure{Cause: Panicked, Text: "no goroutines are left: main called runtime.Goexit"})
		}
	case <-r.ctx.Done():
	}
	if r.stopped.Load() {
		r.awaitGoroutines(ended)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.finished = true
	if o.Program {
		r.stopped.Store(true)
		r.cancel()
	}
	if r.failure == nil {
		return nil
	}
	f := *r.failure // an abandoned goroutine may yet add to the trace
	if !o.Program {
		f.Stopped = int(r.cut.Load())
	}
	return &f
}

// awaitGoroutines waits for the goroutines of a stopped run. One that is blocked in
// compiled code, say on a mutex, is left there: should it wake, it ends before
// it runs any more of the user's code. One that computes there is waited for,
// since it may still write to the user's variables.
func (r *run) awaitGoroutines(ended <-chan struct{}) {
	idle, deadline := 0, time.Now().Add(graceTime)
	busy := []metrics.Sample{{Name: "/sched/goroutines/running:goroutines"}, {Name: "/sched/goroutines/runnable:goroutines"}}
	r.waitUntil(func() bool {
		late := time.Now().After(deadline)
		select {
		case <-ended:
			if r.live.Load() == 0 || late || r.Program {
				return true
			}
		default:
		}
		metrics.Read(busy)
		if idle++; busy[0].Value.Uint64()+busy[1].Value.Uint64() > 1 {
			idle = 0
		}
		return r.cancellable.Load() == 0 && (idle >= idleChecks || late && r.Program)
	})
	r.abandoned.Store(true)
}

func (r *run) waitUntil(done func() bool) {
	for pause := 50 * time.Microsecond; !done(); pause = min(4*pause, tick) {
		time.Sleep(pause)
	}
}

// root is the bottom of each goroutine that interpreted code owns.
func (r *run) root(main bool, body func()) {
	exited := true
	defer r.live.Add(-1)
	defer func() {
		if !main && exited && r.stoppedByOther() {
			r.cut.Add(1)
		}
	}()
	if p := catch(body); p != nil {
		r.fail(p.failure(!main))
	}
	exited = false
}

// stoppedByOther reports whether another goroutine has ended the run.
func (r *run) stoppedByOther() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.failure != nil && r.failure.owner != goroutine()
}

// fail ends the run, or reports f as late.
func (r *run) fail(f *Failure) {
	if !r.stop(f) && r.Late != nil {
		r.Late(f)
	}
}

// stop makes f the reason for the run's end, unless it has one. It reports
// false if the run had already ended well.
func (r *run) stop(f *Failure) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.finished {
		return r.stopped.Load()
	}
	if r.failure == nil {
		r.failure = f
		r.stopped.Store(true)
		r.cancel()
	}
	return true
}

// poll ends the calling goroutine if its run has stopped. No recover can undo that.
func (r *run) poll() {
	if r.stopped.Load() {
		runtime.Goexit()
	}
}

// extendTrace notes the calls that the stop cut short, if they continue the failure's chain.
func (r *run) extendTrace(cut *frame) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if f := r.failure; f != nil && !r.finished && f.owner == goroutine() {
		f.Trace = cut.unwind(f.Trace)
	}
}
