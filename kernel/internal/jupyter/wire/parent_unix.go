//go:build unix

package wire

import (
	"context"
	"errors"
	"os"
	"strconv"
	"syscall"
	"time"
)

// parentGone returns a channel that is closed once the Jupyter process that
// started the kernel has ended. A kernel started by hand has no such process.
func parentGone(ctx context.Context) <-chan struct{} {
	jupyter, _ := strconv.Atoi(os.Getenv("JPY_PARENT_PID"))
	if jupyter <= 1 {
		return nil
	}
	// A wrapper script may stand in between. And in a container the number means
	// nothing, so a process that was never seen is not missed.
	exists := func() bool { return !errors.Is(syscall.Kill(jupyter, 0), syscall.ESRCH) }
	parent, seen := os.Getppid(), exists()
	gone := make(chan struct{})
	go func() {
		defer close(gone)
		for (parent != jupyter || os.Getppid() == parent) && (!seen || exists()) {
			select {
			case <-time.After(time.Second):
			case <-ctx.Done():
				return
			}
		}
	}()
	return gone
}
