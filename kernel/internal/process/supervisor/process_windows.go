package supervisor

import (
	"os"
	"os/exec"
	"syscall"
)

// prepare hands two pipes to the worker, and returns its names for them.
func prepare(cmd *exec.Cmd, _, requests, events *os.File) (uintptr, uintptr, error) {
	handles := []syscall.Handle{syscall.Handle(requests.Fd()), syscall.Handle(events.Fd())}
	for _, h := range handles {
		if err := syscall.SetHandleInformation(h, syscall.HANDLE_FLAG_INHERIT, syscall.HANDLE_FLAG_INHERIT); err != nil {
			return 0, 0, err
		}
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: handles}
	return uintptr(handles[0]), uintptr(handles[1]), nil
}

// killGroup has nothing to do: the worker's job object ends its children.
func killGroup(*exec.Cmd) {}
