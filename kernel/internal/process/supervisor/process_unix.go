//go:build unix

package supervisor

import (
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/term"
)

// prepare hands two pipes to the worker, and returns its names for them.
//
// The worker leads a process group, so that all it starts can be ended with it.
// But only the foreground group may read a terminal, so there it stays in ours.
func prepare(cmd *exec.Cmd, stdin, requests, events *os.File) (uintptr, uintptr, error) {
	cmd.ExtraFiles = []*os.File{requests, events}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: stdin == nil || !term.IsTerminal(int(stdin.Fd()))}
	return 3, 4, nil
}

// killGroup ends what a dead worker has left running.
func killGroup(cmd *exec.Cmd) {
	if cmd.SysProcAttr.Setpgid {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // the group may be empty
	}
}
