package wire

import (
	"context"
	"os"
	"strconv"
	"syscall"
)

// parentGone returns a channel that is closed once the Jupyter process that
// started the kernel has ended. On Windows, JPY_PARENT_PID holds a handle.
func parentGone(context.Context) <-chan struct{} {
	handle, err := strconv.ParseUint(os.Getenv("JPY_PARENT_PID"), 10, 64)
	if err != nil {
		return nil
	}
	gone := make(chan struct{})
	go func() {
		if event, err := syscall.WaitForSingleObject(syscall.Handle(handle), syscall.INFINITE); err == nil && event == syscall.WAIT_OBJECT_0 {
			close(gone)
		}
	}()
	return gone
}
