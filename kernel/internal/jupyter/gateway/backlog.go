package gateway

import (
	"encoding/json"
	"fmt"
	"slices"
	"sort"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

const (
	// maxMessage bounds, in bytes, a client's frame and the content of a
	// kernel's message. Jupyter hangs up on a frame of more than 10 MiB.
	maxMessage = 10_000_000
	// maxBacklog is how many bytes of messages are kept for a client.
	maxBacklog = 32 << 20
	// overhead stands for the bytes of a message beside its content and parent.
	overhead = 512
)

// An entry is a message that one or more backlogs hold.
type entry struct {
	*message.Message
	number  uint64 // rises in the order of sending
	size    int
	to      *session // nil for a broadcast
	updates string   // the display whose content it replaces
	seen    bool     // some client has confirmed it
}

func newEntry(m *message.Message, number uint64, to *session) *entry {
	if len(m.Content) > maxMessage {
		m = standIn(m, fmt.Sprintf("a %s message of %d bytes is left out; the gateway's limit is %d", m.Header.Type, len(m.Content), maxMessage))
	}
	parent, _ := m.Parent.MarshalJSON() // a struct of strings
	e := &entry{Message: m, number: number, size: len(m.Content) + len(parent) + overhead, to: to}
	if m.Header.Type == "update_display_data" {
		var content struct {
			Transient struct {
				ID string `json:"display_id"`
			}
		}
		_ = json.Unmarshal(m.Content, &content) // the kernel's own
		e.updates = content.Transient.ID
	}
	return e
}

// standIn returns what tells a client why it does not get m.
func standIn(m *message.Message, why string) *message.Message {
	if m.Channel == message.IOPub {
		return message.New(m.Channel, "stream", m.Header.Session, m.Parent, object{"name": "stderr", "text": "\n[" + why + "]\n"})
	}
	return message.New(m.Channel, m.Header.Type, m.Header.Session, m.Parent,
		object{"status": "error", "ename": "TooLarge", "evalue": why, "traceback": []string{why}})
}

func (e *entry) isOutput() bool {
	return slices.Contains([]string{"stream", "display_data", "update_display_data", "execute_result"}, e.Header.Type)
}

// A backlog holds, in order, the messages that a client may not have yet.
type backlog struct {
	entries []*entry
	size    int
}

func (b *backlog) add(e *entry) {
	b.entries, b.size = append(b.entries, e), b.size+e.size
	if b.size > maxBacklog {
		b.shrink(maxBacklog * 3 / 4) // with room to spare, so that this is rare
	}
}

// after returns the entries that follow the given number.
func (b *backlog) after(number uint64) []*entry {
	return b.entries[sort.Search(len(b.entries), func(i int) bool { return b.entries[i].number > number }):]
}

// dropFirst removes entries from the front for as long as done says so.
func (b *backlog) dropFirst(done func(*entry) bool) {
	for len(b.entries) > 0 && done(b.entries[0]) {
		b.size -= b.entries[0].size
		b.entries[0], b.entries = nil, b.entries[1:]
	}
}

// dropStale removes the updates that a later one overwrites. A night of
// progress bars must not push out the results.
func (b *backlog) dropStale() {
	latest := map[string]*entry{}
	for _, e := range b.entries {
		latest[e.updates] = e
	}
	b.entries = slices.DeleteFunc(b.entries, func(e *entry) bool {
		stale := e.updates != "" && latest[e.updates] != e
		if stale {
			b.size -= e.size
		}
		return stale
	})
}

// shrink drops the oldest output, leaving a note in each cell that loses some.
// Replies and statuses go last, as a client waits for those for ever.
func (b *backlog) shrink(target int) {
	b.dropStale()
	noted := map[string]bool{}
	var kept []*entry
	for _, e := range b.entries {
		if b.size > target && e.isOutput() {
			if b.size -= e.size; noted[e.Parent.ID] {
				continue
			}
			noted[e.Parent.ID] = true
			why := fmt.Sprintf("output is missing here; the gateway keeps the last %d MiB for a client that is away or slow", maxBacklog>>20)
			note := newEntry(standIn(e.Message, why), e.number, nil)
			note.seen, e = e.seen, note
			b.size += e.size
		}
		kept = append(kept, e)
	}
	b.entries = kept
	b.dropFirst(func(*entry) bool { return b.size > target })
}
