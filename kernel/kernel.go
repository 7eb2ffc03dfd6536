// Package kernel runs Go cells for Jupyter and for the command line.
package kernel

import (
	"context"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/wire"
	"github.com/tracerlab/tracerlab/kernel/internal/process/worker"
)

// RunIfWorker must be called first in the main function of a program that uses
// this package. Cells run in a second process of the same executable, and there
// the call never returns.
func RunIfWorker() { worker.RunIfChild() }

// ServeConnection is a Jupyter kernel on the ZeroMQ ports that a connection
// file names. It returns when a client shuts it down, when the Jupyter process
// that started it is gone, or when ctx ends. SIGINT interrupts the running cell.
func ServeConnection(ctx context.Context, connectionFile string) error {
	return wire.Serve(ctx, connectionFile)
}
