package cell

import (
	"context"
	"slices"
	"sync"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
)

// A missLog collects the functions that run in yaegi. Only its reader looks up their
// positions, since a goroutine may add to it while its session parses a later cell.
type missLog struct {
	mu     sync.Mutex
	misses []sessionMiss
}

type sessionMiss struct {
	rt.Miss
	session *Session
}

type missLogKey struct{}

// WatchMisses returns a context for cells and programs, and a function to call once they have ended.
// That returns a line for each function that they have run outside the fast path, which says why.
func WatchMisses(ctx context.Context) (context.Context, func() []string) {
	log, ok := ctx.Value(missLogKey{}).(*missLog)
	if !ok {
		log = new(missLog)
	}
	first := len(log.since(0))
	return context.WithValue(ctx, missLogKey{}, log), func() (lines []string) {
		for _, m := range log.since(first) {
			if line := m.String(); !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
		return lines
	}
}

func (l *missLog) since(first int) []sessionMiss {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.misses[first:])
}

func (m sessionMiss) String() string {
	if m.Func == "" {
		return "Some code missed the fast path: " + m.Reason
	}
	text := tidy(m.Func) + " missed the fast path: " + m.Reason
	if place, ok := m.session.files.Place(m.Pos); ok {
		return place.String() + ": " + text
	}
	return text
}

// missWatcher returns what a run under ctx is to tell of its misses, or nil.
func (s *Session) missWatcher(ctx context.Context) func(rt.Miss) {
	log, ok := ctx.Value(missLogKey{}).(*missLog)
	if !ok {
		return nil
	}
	return func(m rt.Miss) {
		log.mu.Lock()
		defer log.mu.Unlock()
		log.misses = append(log.misses, sessionMiss{m, s})
	}
}
