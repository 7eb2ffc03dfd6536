package progressbar

import (
	"io"
	"os"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/term"
)

// A Terminal draws a bar on the last line of a terminal, out of the way of
// the text that goes through Around. It is safe for concurrent use.
type Terminal struct {
	w     io.Writer // nil where there is no terminal
	width func() int
	ansi  bool // it knows escape sequences

	mu      sync.Mutex
	drawn   int  // columns that the bar takes now
	midLine bool // the cursor follows text, which a bar would overwrite
}

// NewTerminal returns a bar on f. It draws nothing unless f is a terminal.
func NewTerminal(f *os.File) *Terminal {
	fd := int(f.Fd())
	if !term.IsTerminal(fd) {
		return &Terminal{}
	}
	ansi := runtime.GOOS != "windows" && os.Getenv("TERM") != "dumb"
	return &Terminal{w: f, ansi: ansi, width: func() int {
		if w, _, err := term.GetSize(fd); err == nil && w > 1 {
			return w
		}
		return 80
	}}
}

// Show draws s, or wipes the bar if s is done.
func (t *Terminal) Show(s State) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if s.Done {
		t.wipe()
		return
	}
	if t.w == nil || t.midLine && !t.ansi {
		return
	}
	line := []rune(s.Text())
	line = line[:min(len(line), t.width()-1)]
	if t.midLine {
		// After the text, or after the answer to a prompt: save the cursor, draw
		// without wrapping, and put the cursor back.
		_, _ = io.WriteString(t.w, "\x1b7\x1b[K\x1b[?7l "+string(line)+"\x1b[?7h\x1b8")
		t.drawn = len(line)
		return
	}
	_, _ = io.WriteString(t.w, "\r"+string(line)+strings.Repeat(" ", max(t.drawn-len(line), 0))+"\r")
	t.drawn = len(line)
}

func (t *Terminal) wipe() {
	if t.drawn > 0 && t.midLine {
		_, _ = io.WriteString(t.w, "\x1b[K")
	} else if t.drawn > 0 {
		_, _ = io.WriteString(t.w, "\r"+strings.Repeat(" ", t.drawn)+"\r")
	}
	t.drawn = 0
}

// Around returns a writer that wipes the bar before it writes to w.
func (t *Terminal) Around(w io.Writer) io.Writer { return around{t, w} }

type around struct {
	t *Terminal
	w io.Writer
}

func (a around) Write(p []byte) (int, error) {
	a.t.mu.Lock()
	defer a.t.mu.Unlock()
	if len(p) > 0 {
		a.t.wipe()
		a.t.midLine = p[len(p)-1] != '\n'
	}
	return a.w.Write(p)
}
