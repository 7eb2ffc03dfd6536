package worker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

const (
	probeInterval = 25 * time.Millisecond
	endOfFile     = "\x04" // the answer of a front end whose user pressed Ctrl-D
)

// input gives cells the user's lines. Where the worker has no standard input,
// os.Stdin is a pipe that gets a line from the front end whenever a cell
// waits on it.
type input struct {
	out      *sender
	hasStdin bool
	asking   sync.Mutex // held for one question

	mu      sync.Mutex
	ctx     context.Context // of the latest cell; it ends with the cell
	id      int             // of the latest question
	answers chan protocol.Request
	r, w    *os.File // the pipe; w is nil once the end of input has been given
}

func newInput(out *sender, hasStdin bool) (*input, error) {
	in := &input{out: out, hasStdin: hasStdin}
	if hasStdin {
		return in, nil
	}
	return in, in.reopen()
}

// reopen puts a new pipe behind os.Stdin, in place, so that readers that
// earlier cells have made go on working.
func (in *input) reopen() error {
	r, w, err := os.Pipe()
	if err != nil {
		return err
	}
	_ = in.r.Close() // nil at first
	in.r, in.w = r, w
	*os.Stdin = *r
	return nil
}

// serve provides input for a cell, until the function that it returns is called.
func (in *input) serve(cellCtx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(cellCtx)
	in.mu.Lock()
	in.ctx = ctx
	in.mu.Unlock()
	if in.hasStdin {
		return cancel
	}
	if in.w == nil {
		if err := in.reopen(); err != nil {
			in.out.warn("standard input is closed: " + err.Error())
			return cancel
		}
	}
	fed := make(chan struct{})
	go func() {
		defer close(fed)
		// The end of input also frees an interrupted cell from its read.
		if err := in.feed(ctx.Done()); err != nil || cellCtx.Err() != nil {
			_ = in.w.Close()
			in.w = nil
		}
	}()
	return func() {
		cancel()
		<-fed
	}
}

// feed writes a line to the pipe each time that the cell waits on it. It fails
// if there is none to be had.
func (in *input) feed(over <-chan struct{}) error {
	for awaitReader(in.r, over) {
		line, err := in.line("", false)
		if err != nil {
			return err
		}
		written := make(chan struct{})
		go func(w *os.File) { // a long line blocks until it is read
			_, _ = w.WriteString(line + "\n")
			close(written)
		}(in.w)
		select {
		case <-written:
		case <-over:
		}
	}
	return nil
}

// awaitReader returns true once a goroutine is blocked reading f, and false
// once over is closed. A File lets in one reader at a time, so a probe that
// asks for its turn blocks just when somebody else does.
func awaitReader(f *os.File, over <-chan struct{}) bool {
	tick := time.NewTicker(probeInterval)
	defer tick.Stop()
	var passed chan struct{}
	for {
		select {
		case <-over:
			return false
		case <-passed:
			passed = nil
		case <-tick.C:
			if passed == nil {
				passed = make(chan struct{})
				go probe(f, passed)
			} else if probeIsBlocked() {
				return true
			}
		}
	}
}

func probe(f *os.File, passed chan<- struct{}) {
	defer close(passed)
	if raw, err := f.SyscallConn(); err == nil {
		_ = raw.Read(func(uintptr) bool { return true })
	}
}

// probeIsBlocked tells a blocked probe from one that a busy machine has not run yet.
func probeIsBlocked() bool {
	for size := 1 << 16; ; size *= 4 {
		buf := make([]byte, size)
		n := runtime.Stack(buf, true)
		for trace := range bytes.SplitSeq(buf[:n], []byte("\n\n")) {
			if bytes.Contains(trace, []byte("worker.probe(")) && bytes.Contains(trace, []byte(" [semacquire")) {
				return true
			}
		}
		if n < size {
			return false
		}
	}
}

// line asks the user for a line.
func (in *input) line(prompt string, password bool) (string, error) {
	in.asking.Lock()
	defer in.asking.Unlock()
	if in.hasStdin {
		return in.readLine(prompt, password)
	}
	answers := make(chan protocol.Request, 1)
	in.mu.Lock()
	in.id++
	in.answers = answers
	ctx, id := in.ctx, in.id
	in.mu.Unlock()
	if err := ctx.Err(); err != nil {
		return "", err
	}
	if err := in.out.send(protocol.Event{Question: &protocol.Question{ID: id, Prompt: prompt, Password: password}}); err != nil {
		return "", err
	}
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case a := <-answers:
		if a.Refusal != "" {
			return "", errors.New(a.Refusal)
		}
		if a.Source == endOfFile {
			return "", io.EOF
		}
		return a.Source, nil
	}
}

// answer hands the supervisor's answer to line, unless it comes too late.
func (in *input) answer(a protocol.Request) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if a.Question == in.id {
		in.answers <- a
	}
}

// readLine reads a line of the real standard input, and no byte beyond it.
// Only a person at a terminal is prompted.
func (in *input) readLine(prompt string, password bool) (string, error) {
	if fd := int(os.Stdin.Fd()); term.IsTerminal(fd) {
		fmt.Fprint(os.Stderr, prompt)
		if password {
			line, err := term.ReadPassword(fd)
			fmt.Fprintln(os.Stderr)
			return string(line), err
		}
	}
	var line []byte
	for b := make([]byte, 1); ; line = append(line, b[0]) {
		_, err := io.ReadFull(os.Stdin, b)
		if err != nil && len(line) == 0 {
			return "", err
		}
		if err != nil || b[0] == '\n' {
			return strings.TrimSuffix(string(line), "\r"), nil
		}
	}
}
