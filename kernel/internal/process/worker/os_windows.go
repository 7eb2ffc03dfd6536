package worker

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// inherit opens a handle from the supervisor, and keeps it from children.
func inherit(handle uintptr, name string) *os.File {
	windows.CloseOnExec(windows.Handle(handle))
	return os.NewFile(handle, name)
}

func duplicate(f *os.File) (*os.File, error) {
	self := windows.CurrentProcess()
	var h windows.Handle
	if err := windows.DuplicateHandle(self, windows.Handle(f.Fd()), self, &h, 0, false, windows.DUPLICATE_SAME_ACCESS); err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(h), f.Name()), nil
}

// startGroup puts the worker in a job that ends its children when it dies.
// Cells work without one, so a refusal is no error.
func startGroup() {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, _ = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	_ = windows.AssignProcessToJobObject(job, windows.CurrentProcess())
}

// interruptGroup has no counterpart on Windows; a cancelled ctx ends a !command.
func interruptGroup() {}

// endGroup has nothing to do: the job ends with the worker.
func endGroup() {}

func shellCommand(ctx context.Context, line string) *exec.Cmd {
	shell := cmp.Or(os.Getenv("ComSpec"), "cmd.exe")
	cmd := exec.CommandContext(ctx, shell)
	// The shell parses its command line itself, and not by Go's rules of quoting.
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: syscall.EscapeArg(shell) + ` /S /C "` + line + `"`}
	return cmd
}

// cpuTime returns the processor time that the worker has used, on all cores.
func cpuTime() (total time.Duration) {
	var created, exited, system, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &system, &user) // fails only for wrong arguments
	for _, t := range []windows.Filetime{system, user} {
		total += time.Duration(int64(t.HighDateTime)<<32|int64(t.LowDateTime)) * 100
	}
	return total
}
