package core

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	queueLimit      = 128 << 20 // bytes of waiting requests
	requestOverhead = 2 << 10   // bytes that a request takes beside its content

	// A cell can fail before the cells that "Run All" sends with it have
	// arrived. So a failure waits for a pause of quiet, or for quietLimit.
	quiet      = 50 * time.Millisecond
	quietLimit = 2 * time.Second
)

// A queue holds the shell requests that wait their turn. It has one reader.
type queue struct {
	arrived chan struct{}

	mu      sync.Mutex
	waiting []*request
	size    int
}

func newQueue() *queue { return &queue{arrived: make(chan struct{}, 1)} }

func (r *request) size() int { return len(r.Content) + len(r.Metadata) + requestOverhead }

// add reports whether there was room for r.
func (q *queue) add(r *request) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.size+r.size() > queueLimit {
		return false
	}
	q.size += r.size()
	q.waiting = append(q.waiting, r)
	select {
	case q.arrived <- struct{}{}:
	default:
	}
	return true
}

// next waits for a request, and returns nil once ctx has ended.
func (q *queue) next(ctx context.Context) *request {
	for ctx.Err() == nil {
		if r := q.take(); r != nil {
			return r
		}
		select {
		case <-q.arrived:
		case <-ctx.Done():
		}
	}
	return nil
}

func (q *queue) take() *request {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) == 0 {
		return nil
	}
	r := q.waiting[0]
	q.waiting[0], q.waiting = nil, q.waiting[1:]
	q.size -= r.size()
	return r
}

// holds reports whether a request that matches is waiting.
func (q *queue) holds(matches func(*request) bool) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.ContainsFunc(q.waiting, matches)
}

// abort marks the requests that were sent in ignorance of a failure. It is
// called before the failure is published, so it spares all that react to it.
func (q *queue) abort() {
	for start, settled := time.Now(), false; !settled && time.Since(start) < quietLimit; {
		select {
		case <-q.arrived:
		case <-time.After(quiet):
			settled = true
		}
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, r := range q.waiting {
		r.aborted = true
	}
}
