package zmtp

import (
	"net"
	"sync"
	"time"
)

// A peer is one connection with its queue of encoded messages.
type peer struct {
	conn     net.Conn
	identity string
	wake     chan struct{} // something was queued
	written  chan struct{} // something left the queue
	gone     chan struct{}

	mu     sync.Mutex
	queue  [][]byte
	queued int // bytes, with those being written

	// These belong to the XPub, under its lock.
	topics  []string
	stalled bool
	warned  bool // of this stall
	reserve int  // the backlog up to which a stalled peer gets essential messages
}

func newPeer(conn net.Conn) *peer {
	return &peer{conn: conn, wake: make(chan struct{}, 1), written: make(chan struct{}, 1), gone: make(chan struct{})}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// offer queues b, of any size, unless limit bytes are waiting already.
func (p *peer) offer(b []byte, limit int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.queued >= limit {
		return false
	}
	p.queue, p.queued = append(p.queue, b), p.queued+len(b)
	signal(p.wake)
	return true
}

func (p *peer) backlog() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.queued
}

// drain waits until less than limit bytes are queued, and reports whether that
// came about. It gives up once the peer has taken nothing for patience.
func (p *peer) drain(limit int, patience time.Duration) bool {
	for p.backlog() >= limit {
		select {
		case <-p.written:
		case <-p.gone:
			return false
		case <-time.After(patience):
			return false
		}
	}
	return true
}

// write sends the queue until the peer is gone.
func (p *peer) write() {
	const chunk = 256 << 10 // so that drain sees progress within a large message
	var joined []byte
	for {
		select {
		case <-p.wake:
		case <-p.gone:
			return
		}
		p.mu.Lock()
		batch := p.queue
		p.queue = nil
		p.mu.Unlock()
		for i, b := range batch {
			batch[i] = nil
			for len(b) > 0 {
				n := min(len(b), chunk-len(joined))
				joined, b = append(joined, b[:n]...), b[n:]
				if len(joined) < chunk && i < len(batch)-1 {
					continue
				}
				if _, err := p.conn.Write(joined); err != nil {
					_ = p.conn.Close() // the reader then retires the peer
					return
				}
				p.mu.Lock()
				p.queued -= len(joined)
				p.mu.Unlock()
				signal(p.written)
				joined = joined[:0]
			}
		}
	}
}
