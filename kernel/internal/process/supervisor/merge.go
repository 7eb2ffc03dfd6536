package supervisor

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"time"
	"unicode/utf8"

	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// A piece is text from a pipe or, if empty, a mark.
type piece string

// split sends the text and the marks in r to out, and closes it.
func split(r io.Reader, mark []byte, out chan<- piece) {
	defer close(out)
	text := func(b []byte) {
		if len(b) > 0 {
			out <- piece(b)
		}
	}
	buf := make([]byte, 64<<10)
	kept := 0
	for {
		n, err := r.Read(buf[kept:])
		rest := buf[:kept+n]
		for {
			before, after, found := bytes.Cut(rest, mark)
			if !found {
				break
			}
			text(before)
			out <- ""
			rest = after
		}
		if err != nil {
			text(rest)
			return
		}
		sure := len(rest) - markPrefix(rest, mark)
		text(rest[:sure])
		kept = copy(buf, rest[sure:])
	}
}

// markPrefix returns the length of the end of b that may be the start of a mark.
func markPrefix(b, mark []byte) int {
	tail := b[max(len(b)-len(mark)+1, 0):]
	if i := bytes.LastIndexByte(tail, mark[0]); i >= 0 && bytes.HasPrefix(mark, tail[i:]) {
		return len(tail) - i
	}
	return 0
}

// runePrefix returns the length of the unfinished character that ends s.
func runePrefix(s string) int {
	for n := 1; n < utf8.UTFMax && n <= len(s); n++ {
		if tail := s[len(s)-n:]; utf8.RuneStart(tail[0]) {
			if !utf8.FullRuneInString(tail) {
				return n
			}
			break
		}
	}
	return 0
}

// A merger makes one ordered stream of a worker's three pipes.
type merger struct {
	*process
	emit func(Output)
	ask  func(*process, protocol.Question)
	last lastWords

	// partial holds, for Stdout and Stderr, the start of a character whose end has not come.
	partial [2]string
}

// run delivers output until the worker is dead, and returns the cause of its crash.
func (m *merger) run(mark []byte, stdout, stderr, events *os.File) string {
	out, errs, evs := make(chan piece, 1), make(chan piece, 1), make(chan protocol.Event)
	go split(stdout, mark, out)
	go split(stderr, mark, errs)
	go m.decode(events, evs)

	exited := m.exited
	var giveUp <-chan time.Time
	var deadline time.Time
	for out != nil || errs != nil || evs != nil {
		// Read each pipe up to its next mark, and then the event that the marks stand for.
		o, e, v := out, errs, evs
		var event *protocol.Event
		for o != nil || e != nil || v != nil {
			if exited == nil {
				giveUp = time.After(min(drainPatience, time.Until(deadline)))
			}
			select {
			case p, open := <-o:
				if !open {
					out = nil
				}
				if p == "" {
					o = nil
				} else {
					m.write(Stdout, string(p))
				}
			case p, open := <-e:
				if !open {
					errs = nil
				}
				if p == "" {
					e = nil
				} else {
					m.write(Stderr, m.last.filter(string(p)))
				}
			case ev, open := <-v:
				if v = nil; open {
					event = &ev
				} else {
					evs = nil
				}
			case <-m.last.timeout:
				m.write(Stderr, m.last.release())
			case <-exited:
				exited, deadline = nil, time.Now().Add(exitDrainLimit)
			case <-giveUp:
				closeAll(stdout, stderr, events)
			}
		}
		if event != nil {
			m.write(Stderr, m.last.alive())
			m.deliver(*event)
		}
	}
	closeAll(stdout, stderr, events)
	m.flush()
	<-m.exited
	return m.last.dead()
}

// exitDrainLimit bounds the reading of pipes that a survivor keeps writing to.
const exitDrainLimit = 10 * time.Second

func (m *merger) decode(r io.Reader, out chan<- protocol.Event) {
	defer close(out)
	buffered := bufio.NewReader(r)
	for {
		e, err := protocol.Decode(buffered)
		if err != nil {
			if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, os.ErrClosed) {
				m.kill(fmt.Errorf("the link to the interpreter is garbled: %w", err))
			}
			return
		}
		out <- e
	}
}

// write delivers text, in whole characters.
func (m *merger) write(stream protocol.Kind, text string) {
	text = m.partial[stream] + text
	whole := len(text) - runePrefix(text)
	if m.partial[stream] = text[whole:]; whole > 0 {
		m.emit(Output{Kind: stream, Text: text[:whole]})
	}
}

// flush delivers the bytes that have turned out to be no character.
func (m *merger) flush() {
	for stream, text := range m.partial {
		if text != "" {
			m.emit(Output{Kind: protocol.Kind(stream), Text: text})
		}
	}
	m.partial = [2]string{}
}

func (m *merger) deliver(e protocol.Event) {
	switch {
	case e.Output != nil:
		m.emit(*e.Output)
	case e.Question != nil:
		m.ask(m.process, *e.Question)
	case e.Reply != nil:
		m.flush()
		m.replies <- *e.Reply
	}
}
