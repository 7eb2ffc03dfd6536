package zmtp

import (
	"net"
	"slices"
	"strings"
	"sync"
	"time"
)

const topicLimit = 64 // subscriptions of one peer

// An XPub is an XPUB socket that loses nothing to a subscriber that keeps
// reading: Publish waits for it. One that has stopped is passed over until it
// has caught up.
type XPub struct {
	socket
	patience time.Duration // before a subscriber counts as stalled
	welcome  func(topic string) [][]byte
	order    sync.Mutex // held for a whole Publish, or a change of topics
}

// NewXPub returns a socket that will serve l.
func NewXPub(l net.Listener) *XPub {
	x := &XPub{socket: socket{listener: l, kind: "XPUB", accepts: []string{"SUB", "XSUB"}, limit: smallMessage}, patience: 3 * time.Second}
	// ZMTP 3.0 subscribes with a message, and 3.1 with a command.
	x.onMessage = func(p *peer, frames [][]byte) {
		if f := frames[0]; len(f) > 0 && f[0] <= 1 {
			x.subscribe(p, string(f[1:]), f[0] == 1)
		}
	}
	x.onCommand = func(p *peer, name string, data []byte) {
		if name == "SUBSCRIBE" || name == "CANCEL" {
			x.subscribe(p, string(data), name == "SUBSCRIBE")
		}
	}
	return x
}

// Start accepts peers. Each subscription is first sent what welcome returns,
// unless that is nil.
func (x *XPub) Start(welcome func(topic string) [][]byte) {
	x.welcome = welcome
	x.start()
}

func (x *XPub) subscribe(p *peer, topic string, on bool) {
	x.order.Lock()
	defer x.order.Unlock()
	if !on {
		if i := slices.Index(p.topics, topic); i >= 0 {
			p.topics = slices.Delete(p.topics, i, i+1)
		}
	} else if len(p.topics) < topicLimit {
		p.topics = append(p.topics, topic)
		if frames := x.welcome(topic); frames != nil {
			p.offer(encodeMessage(frames), 2*queueLimit)
		}
	}
}

// Publish sends a message to the subscribers of its first frame. In place of
// the first message that a stalled one misses, it is sent what notice returns.
// With a nil notice the message is one that clients wait for, and there is
// some room in reserve for it.
func (x *XPub) Publish(frames [][]byte, notice func() [][]byte) {
	x.order.Lock()
	defer x.order.Unlock()
	topic, b := string(frames[0]), encodeMessage(frames)
	for _, p := range x.allPeers() {
		if !slices.ContainsFunc(p.topics, func(prefix string) bool { return strings.HasPrefix(topic, prefix) }) {
			continue
		}
		if p.stalled && p.backlog() < queueLimit/2 {
			p.stalled, p.warned = false, false
		}
		if !p.stalled && !p.drain(queueLimit, x.patience) {
			p.stalled, p.reserve = true, p.backlog()+queueLimit
		}
		switch {
		case !p.stalled:
			p.offer(b, 2*queueLimit)
		case notice == nil:
			p.offer(b, p.reserve)
		case !p.warned:
			p.warned = true
			p.offer(encodeMessage(notice()), p.reserve)
		}
	}
}
