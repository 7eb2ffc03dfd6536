package kernel

import (
	"context"
	"io"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/gateway"
)

// ServeOptions say where Serve listens, and its limits. Addr, Token, MaxKernels
// and IdleTimeout are required.
type ServeOptions struct {
	Addr              string           // HOST:PORT; port 0 takes a free one
	Token             string           // every request must carry it
	CertFile, KeyFile string           // PEM files, which turn TLS on
	MaxKernels        int              // at one time
	IdleTimeout       time.Duration    // ends a kernel that has had no work and no client for so long
	Log               io.Writer        // gets a line for each kernel and each refusal
	Ready             func(url string) // called once it listens
}

// Serve is a Jupyter kernel gateway: it starts kernels for clients on other
// machines. It returns when ctx has ended, and all kernels with it.
//
// It removes the variables that hold the token from this process's environment,
// so that kernels do not inherit them.
func Serve(ctx context.Context, o ServeOptions) error { return gateway.Serve(ctx, gateway.Options(o)) }
