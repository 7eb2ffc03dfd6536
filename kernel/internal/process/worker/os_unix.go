//go:build unix

package worker

import (
	"context"
	"os"
	"os/exec"
	"time"

	"golang.org/x/sys/unix"
)

// inherit opens a descriptor from the supervisor, and keeps it from children.
func inherit(fd uintptr, name string) *os.File {
	unix.CloseOnExec(int(fd))
	return os.NewFile(fd, name)
}

func duplicate(f *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), f.Name()), nil
}

// startGroup has nothing to do: the supervisor has made the process group.
func startGroup() {}

// interruptGroup interrupts the programs that cells have started.
func interruptGroup() { signalGroup(unix.SIGINT) }

// endGroup ends them, and the worker with them.
func endGroup() { signalGroup(unix.SIGKILL) }

func signalGroup(sig unix.Signal) {
	if pid := os.Getpid(); unix.Getpgrp() == pid {
		_ = unix.Kill(-pid, sig)
	}
}

func shellCommand(ctx context.Context, line string) *exec.Cmd {
	return exec.CommandContext(ctx, "/bin/sh", "-c", line)
}

// cpuTime returns the processor time that the worker has used, on all cores.
func cpuTime() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // fails only for wrong arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
