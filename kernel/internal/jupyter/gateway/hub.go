package gateway

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

const (
	// maxSessions is how many clients of one kernel are served or remembered.
	maxSessions = 32
	// A cell is held back while a client lags by more than maxLag bytes, unless
	// that client has taken nothing for stallTime.
	maxLag    = 4 << 20
	stallTime = 3 * time.Second
)

// A hub passes one kernel's messages to its clients, and keeps each until the
// client has confirmed it. A write that succeeds proves nothing: a dead
// connection swallows data for minutes before it fails.
type hub struct {
	mu       sync.Mutex
	changed  *sync.Cond
	sessions []*session
	unseen   backlog // what no client has confirmed, for one that is new
	number   uint64  // of the latest entry
	visits   int     // connections so far
	busy     int     // requests under way; control ones overlap a cell
	active   time.Time
	source   string // the kernel's session id
	closed   bool
}

// A session is a client, known by its session_id, from one connection to the next.
type session struct {
	id      string
	backlog backlog
	line    *line // nil while it is away
	// The visits at which it first and last connected.
	first, last int
}

// A line is the hub's side of one connection.
type line struct {
	*session
	sent   uint64    // the number of the last entry taken
	moved  time.Time // when that was
	ended  bool
	hangUp func()
	gone   chan struct{}
}

func newHub() *hub {
	h := &hub{active: time.Now()}
	h.changed = sync.NewCond(&h.mu)
	return h
}

// publish takes the kernel's IOPub messages.
func (h *hub) publish(m *message.Message) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for slices.ContainsFunc(h.sessions, (*session).lags) {
		wake := time.AfterFunc(stallTime/4, h.changed.Broadcast)
		h.changed.Wait()
		wake.Stop()
	}
	if h.source = m.Header.Session; m.Header.Type == "status" {
		var content struct {
			State string `json:"execution_state"`
		}
		_ = json.Unmarshal(m.Content, &content) // the kernel's own
		switch content.State {
		case "busy":
			h.busy++
		case "idle":
			h.busy = max(h.busy-1, 0)
		case "starting":
			h.busy = 0
		}
	}
	h.add(m, nil)
}

func (s *session) lags() bool {
	if s.line == nil || s.backlog.size <= maxLag || time.Since(s.line.moved) > stallTime {
		return false
	}
	waiting := 0
	for _, e := range s.backlog.after(s.line.sent) {
		waiting += e.size
	}
	return waiting > maxLag
}

// reply takes a message for one client.
func (h *hub) reply(to *session, m *message.Message) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.add(m, to)
}

func (h *hub) add(m *message.Message, to *session) {
	h.number++
	e := newEntry(m, h.number, to)
	h.unseen.add(e)
	for _, s := range h.sessions {
		if s.wants(e) {
			s.backlog.add(e)
		}
	}
	h.active = time.Now()
	h.changed.Broadcast()
}

// wants reports whether e is for s. A client may come back under a new id, so
// the replies to one that is away also go to those that came after it.
func (s *session) wants(e *entry) bool {
	return e.to == nil || e.to == s || e.to.line == nil && s.first > e.to.last
}

// attach connects a client. One whose id is known gets all that it has not
// confirmed, and any other what nobody has.
func (h *hub) attach(id string, hangUp func()) (*line, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	find := func() int { return slices.IndexFunc(h.sessions, func(s *session) bool { return s.id == id }) }
	i := find()
	for ; i >= 0 && h.sessions[i].line != nil; i = find() {
		old := h.sessions[i].line
		h.mu.Unlock()
		old.end(100 * time.Millisecond) // its last confirmations may be on their way
		h.mu.Lock()
	}
	if h.closed {
		return nil, errShutdown
	}
	h.visits++
	if i < 0 {
		if err := h.makeRoom(); err != nil {
			return nil, err
		}
		s := &session{id: id, first: h.visits}
		for _, e := range h.unseen.entries {
			if !e.seen && s.wants(e) {
				s.backlog.add(e)
			}
		}
		i, h.sessions = len(h.sessions), append(h.sessions, s)
	}
	s := h.sessions[i]
	s.backlog.dropStale()
	s.last, s.line = h.visits, &line{session: s, moved: time.Now(), hangUp: hangUp, gone: make(chan struct{})}
	return s.line, nil
}

// makeRoom forgets the oldest absent client, if there are too many.
func (h *hub) makeRoom() error {
	if len(h.sessions) < maxSessions {
		return nil
	}
	i := slices.IndexFunc(h.sessions, func(s *session) bool { return s.line == nil })
	if i < 0 {
		return fmt.Errorf("the kernel has %d clients, which is the limit", maxSessions)
	}
	h.sessions = slices.Delete(h.sessions, i, i+1)
	return nil
}

// end gives the connection a while to end by itself, and then ends it.
func (l *line) end(patience time.Duration) {
	defer time.AfterFunc(patience, l.hangUp).Stop()
	<-l.gone
}

func (h *hub) detach(l *line) {
	h.mu.Lock()
	defer h.mu.Unlock()
	l.ended, l.line, h.active = true, nil, time.Now() // its session is away
	close(l.gone)
	h.changed.Broadcast()
}

// next waits for the next message to write, and returns nil if none will come.
func (h *hub) next(l *line) *entry {
	h.mu.Lock()
	defer h.mu.Unlock()
	for !l.ended {
		if waiting := l.backlog.after(l.sent); len(waiting) > 0 {
			l.sent, l.moved = waiting[0].number, time.Now()
			h.changed.Broadcast()
			return waiting[0]
		}
		if h.closed {
			break
		}
		h.changed.Wait()
	}
	return nil
}

// confirm notes that the client has all entries up to the given number.
func (h *hub) confirm(l *line, number uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	number = min(number, l.sent)
	l.backlog.dropFirst(func(e *entry) bool {
		e.seen = e.seen || e.number <= number
		return e.number <= number
	})
	h.unseen.dropFirst(func(e *entry) bool { return e.seen })
}

func (h *hub) status() (state string, active time.Time, connections int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range h.sessions {
		if s.line != nil {
			connections++
		}
	}
	if h.busy > 0 {
		return "busy", h.active, connections
	}
	return "idle", h.active, connections
}

// idleFor returns how long the kernel has had no work and no client.
func (h *hub) idleFor() time.Duration {
	if state, active, connections := h.status(); state == "idle" && connections == 0 {
		return time.Since(active)
	}
	return 0
}

// close tells the clients that the kernel is dead, and ends their connections.
func (h *hub) close() {
	h.mu.Lock()
	h.add(message.New(message.IOPub, "status", h.source, message.Header{}, object{"execution_state": "dead"}), nil)
	h.closed = true
	var ending sync.WaitGroup
	for _, s := range h.sessions {
		if l := s.line; l != nil {
			ending.Go(func() { l.end(time.Second) })
		}
	}
	h.mu.Unlock()
	ending.Wait()
}
