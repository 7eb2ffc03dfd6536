package difftest

import (
	"bufio"
	"bytes"
	"context"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// endFormat is what a child process prints after each job, with its status and error.
const (
	endMark   = "\x00\x01end "
	endFormat = endMark + "%s %q\n"
)

// tuning saves the compiler and the interpreter CPU time, at the cost of memory.
var tuning = []string{"GOGC=400", "GOMAXPROCS=1"}

// collect returns the outcomes of n jobs. start gives the command that runs
// them from a given one on; it is called again after a job has crashed.
func collect(ctx context.Context, n int, limit time.Duration, start func(ctx context.Context, first string) *exec.Cmd) ([]Outcome, error) {
	var outcomes []Outcome
	for len(outcomes) < n && ctx.Err() == nil {
		child, kill := context.WithCancel(ctx)
		more, err := watch(start(child, strconv.Itoa(len(outcomes))), n-len(outcomes), limit, kill)
		kill()
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, more...)
	}
	return outcomes, ctx.Err()
}

// watch runs cmd until n jobs have ended or one has crashed.
func watch(cmd *exec.Cmd, n int, limit time.Duration, kill func()) ([]Outcome, error) {
	var stderr, output bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	timer := time.AfterFunc(limit, kill)
	defer timer.Stop()
	var outcomes []Outcome
	for lines := bufio.NewReader(stdout); len(outcomes) < n && output.Len() < 1<<22; {
		line, err := lines.ReadString('\n')
		if err != nil {
			output.WriteString(line)
			break
		}
		text, end, ended := strings.Cut(line, endMark)
		output.WriteString(text)
		if ended {
			status, quoted, _ := strings.Cut(strings.TrimSpace(end), " ")
			detail, _ := strconv.Unquote(quoted) // written with %q
			outcomes = append(outcomes, Outcome{output.String(), status, detail})
			output.Reset()
			timer.Reset(limit)
		}
	}
	kill()
	_ = cmd.Wait() // it reports the kill, or the crash that is recorded below
	if len(outcomes) < n {
		outcomes = append(outcomes, Outcome{output.String(), Crashed, cmd.ProcessState.String() + ": " + stderr.String()})
	}
	return outcomes, nil
}
