package worker

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/magic"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// assist answers the requests that run nothing. A fault in one must not cost
// the user the session, so it gives an empty answer.
func (w *worker) assist(r protocol.Request) (reply *protocol.Reply) {
	defer func() {
		if fault := recover(); fault != nil {
			reply = &protocol.Reply{Error: failure(cell.KindPanic, "%v", fault)}
		}
	}()
	parts := magic.Split(r.Source, scopeOf(w.session.Bindings))
	src := onlyGo(r.Source, parts)
	if r.Op == protocol.IsComplete {
		if last := parts[len(parts)-1]; isTimer(last) || last.Kind == magic.Shell && strings.HasSuffix(last.Text, `\`) {
			return &protocol.Reply{Status: "incomplete"}
		}
		status, indent := cell.IsComplete(src)
		return &protocol.Reply{Status: status, Indent: indent}
	}

	var here magic.Part // Go, unless the cursor is in a magic
	for _, p := range parts {
		if p.Start <= r.Cursor && r.Cursor <= p.End {
			here = p
		}
	}
	line := strings.TrimLeft(r.Source[here.Start:r.Cursor], " \t") // of a magic, up to the cursor
	switch here.Kind {
	case magic.Help:
		src = src[:here.Start] + strings.ReplaceAll(r.Source[here.Start:here.End], "?", " ") + src[here.End:]
	case magic.Shell, magic.Command:
		return assistMagic(r, here, line)
	}
	if r.Op == protocol.Inspect {
		return helpReply(w.session.Inspect(src, r.Cursor))
	}
	matches, start, end := w.session.Complete(src, r.Cursor)
	reply = &protocol.Reply{Start: start, End: end}
	for _, m := range matches {
		reply.Matches = append(reply.Matches, protocol.Match{Text: m.Text, Kind: m.Kind, Signature: m.Signature})
	}
	return reply
}

// onlyGo returns the cell with spaces in place of its magics.
func onlyGo(src string, parts []magic.Part) string {
	text := []byte(src)
	for _, p := range parts {
		switch p.Kind {
		case magic.Go:
		case magic.Timed:
			copy(text[p.Start:], p.Text)
		default:
			copy(text[p.Start:], strings.Repeat(" ", p.End-p.Start))
		}
	}
	return string(text)
}

func helpReply(text string, found bool) *protocol.Reply {
	if !found {
		return &protocol.Reply{}
	}
	b := plain(text)
	return &protocol.Reply{Value: &b}
}

// describe returns the help on a name, which may be that of a %command.
func (w *worker) describe(name string) (string, bool) {
	if command, ok := strings.CutPrefix(name, "%"); ok {
		return describeCommand(command)
	}
	return w.session.Inspect(name, len(name))
}

func describeCommand(name string) (string, bool) {
	u, found := findUsage(name)
	return u.form + "\n\n" + u.meaning, found
}

// assistMagic serves a request whose cursor follows line, the start of a magic.
func assistMagic(r protocol.Request, p magic.Part, line string) *protocol.Reply {
	if r.Op == protocol.Inspect {
		return helpReply(describeCommand(p.Name))
	}
	word := line[strings.LastIndexAny(line, " \t\n!\"'")+1:]
	reply := &protocol.Reply{Start: r.Cursor - len(word), End: r.Cursor}
	if word == line && p.Kind == magic.Command {
		for _, name := range commandNames() {
			if strings.HasPrefix(name, word) {
				reply.Matches = append(reply.Matches, protocol.Match{Text: name, Kind: "magic"})
			}
		}
	} else if p.Kind == magic.Shell || p.Name == "run" {
		reply.Matches = completePath(word)
	}
	return reply
}

func completePath(prefix string) (matches []protocol.Match) {
	dir, start := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Clean(dir)) // an unreadable folder has no matches
	for _, e := range entries {
		name := e.Name()
		if !strings.HasPrefix(name, start) || start == "" && name[0] == '.' {
			continue
		}
		if e.IsDir() {
			name += "/"
		}
		matches = append(matches, protocol.Match{Text: dir + name, Kind: "path"})
	}
	return matches
}
