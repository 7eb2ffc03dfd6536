package supervisor

import (
	"cmp"
	"errors"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
)

const (
	codeInterrupt = 130 // as a shell reports SIGINT

	holdTime  = 5 * time.Second // a worker that takes longer to die shows its whole report
	holdLimit = 4 << 20         // bytes
)

// crashStart matches the first words of the Go runtime's reports.
var crashStart = regexp.MustCompile(`(?m)fatal error: |^(?:panic: |runtime: |SIG[A-Z]+: |unexpected fault address )`)

// lastWords holds back what looks like the runtime's crash report, whose
// traces of the interpreter's own goroutines would mean nothing to the user.
// If the worker lives on, it was ordinary text.
type lastWords struct {
	held    strings.Builder
	timeout <-chan time.Time // when to call release
	cause   string           // in text that was released since the worker's last sign of life
}

// filter returns the text that is to be shown now.
func (l *lastWords) filter(text string) string {
	if l.timeout != nil {
		if l.held.WriteString(text); l.held.Len() > holdLimit {
			return l.release()
		}
		return ""
	}
	at := crashStart.FindStringIndex(text)
	if at == nil {
		return text
	}
	l.held.WriteString(text[at[0]:])
	l.timeout = time.After(holdTime)
	return text[:at[0]]
}

func (l *lastWords) release() string {
	text := l.held.String()
	l.cause = cmp.Or(l.cause, crashCause(text))
	l.held.Reset()
	l.timeout = nil
	return text
}

// alive returns the text that has turned out to be no crash report.
func (l *lastWords) alive() string {
	defer func() { l.cause = "" }()
	return l.release()
}

// dead returns the cause that the runtime gave, if any.
func (l *lastWords) dead() string { return cmp.Or(l.cause, crashCause(l.held.String())) }

// obituary says why the worker died. It needs p.done to be closed.
func (p *process) obituary(beforeCell bool) *cell.Error {
	p.mu.Lock()
	reason := p.reason
	p.mu.Unlock()
	if errors.Is(reason, errClosed) {
		return failure(KindFatal, 1, reason.Error())
	}
	state := p.cmd.ProcessState
	err := failure(KindFatal, max(state.ExitCode(), 1), "the interpreter ended with "+state.String())
	status, _ := state.Sys().(syscall.WaitStatus)
	if status.Signaled() {
		err.Code = 128 + int(status.Signal())
	}
	switch {
	case errors.Is(reason, errSecondInterrupt):
		err = failure(KindFatal, codeInterrupt, reason.Error())
	case reason != nil:
		err = failure(KindFatal, 1, reason.Error())
	case p.crash != "" && !status.Signaled():
		err = failure(KindFatal, err.Code, p.crash)
	case status.Signaled() && status.Signal() == syscall.SIGKILL:
		err.Detail = append(err.Detail, "The system does that to a process when memory runs out.")
	}
	if beforeCell {
		err.Detail = append(err.Detail, "That happened after the previous cell had ended. This cell has not run.")
	}
	const loss = "its state is gone"
	err.Message += "; the interpreter was restarted and " + loss
	err.Detail = append(err.Detail, "The interpreter was restarted and "+loss+": run the cells that declare your variables, functions and types again.")
	return err
}

// crashCause returns the line of a crash report that names its cause.
func crashCause(report string) string {
	const fatal = "fatal error: "
	// Goroutines that fail together print over each other.
	for _, rest := range strings.Split(report, fatal)[1:] {
		if line, _, _ := strings.Cut(rest, "\n"); line != "" {
			return fatal + line
		}
	}
	line, _, _ := strings.Cut(report, "\n")
	return line
}

func failure(kind string, code int, message string) *cell.Error {
	return &cell.Error{Kind: kind, Message: message, Detail: []string{message}, Code: code}
}
