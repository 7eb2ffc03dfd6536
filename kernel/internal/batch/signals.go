package batch

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// patience is how long a cell has to stop after a signal that no person sent,
// and that therefore no second one will follow.
const patience = 3 * time.Second

// A signalError is why a run was cut short.
type signalError struct{ syscall.Signal }

func (e signalError) Error() string { return e.String() }

// status is the one that a shell reports for the signal.
func (e signalError) status() int { return 128 + int(e.Signal) }

// watchSignals returns a context that the first signal cancels. A further one
// ends a cell that has not stopped. With outlastReader, a closed standard
// output, as under "| head", does not end the process.
func watchSignals(s *supervisor.Supervisor, outlastReader bool) (ctx context.Context, stop func()) {
	signals, done := make(chan os.Signal, 2), make(chan struct{})
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	if outlastReader {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	go func() {
		var deadline <-chan time.Time
		for {
			select {
			case sig := <-signals:
				if ctx.Err() != nil {
					s.Interrupt()
				}
				cancel(signalError{sig.(syscall.Signal)})
				if sig != os.Interrupt && deadline == nil {
					deadline = time.After(patience)
				}
			case <-deadline:
				s.Close()
			case <-done:
				return
			}
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(done)
		cancel(nil)
	}
}

func isBrokenPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
