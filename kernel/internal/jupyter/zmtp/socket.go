package zmtp

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net"
	"slices"
	"sync"
	"syscall"
	"time"
)

const (
	handshakeTime = 30 * time.Second
	linger        = 300 * time.Millisecond // for queued messages, at Close
	queueLimit    = 8 << 20                // bytes for one peer
	smallMessage  = 64 << 10               // bytes; the limit for subscriptions and heartbeats
)

// A socket accepts peers, and hands what they send to the hooks of its type.
type socket struct {
	listener  net.Listener
	kind      string
	accepts   []string // the types of peer
	limit     int      // bytes in a message
	onMessage func(p *peer, frames [][]byte)
	onCommand func(p *peer, name string, data []byte) // may be nil

	mu     sync.Mutex
	conns  map[net.Conn]bool // with those still shaking hands; nil once closed
	peers  map[string]*peer  // by identity
	serial int
}

func (s *socket) start() {
	s.conns, s.peers = map[net.Conn]bool{}, map[string]*peer{}
	go func() {
		for {
			conn, err := s.listener.Accept()
			switch {
			case errors.Is(err, net.ErrClosed):
				return
			case err != nil: // out of descriptors, for now
				time.Sleep(100 * time.Millisecond)
			default:
				go s.serve(conn)
			}
		}
	}()
}

// Close sends what is queued to the peers that take it, and disconnects all.
func (s *socket) Close() {
	_ = s.listener.Close()
	for _, p := range s.allPeers() {
		p.drain(1, linger)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for conn := range s.conns {
		_ = conn.Close()
	}
	s.conns = nil
}

func (s *socket) allPeers() []*peer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.peers))
}

func (s *socket) serve(conn net.Conn) {
	p := newPeer(conn)
	defer s.retire(p)
	s.mu.Lock()
	if s.conns == nil {
		s.mu.Unlock()
		return
	}
	s.conns[conn] = true
	s.mu.Unlock()

	r := bufio.NewReader(conn)
	err := s.handshake(p, r)
	if err == nil {
		go p.write()
		err = s.read(p, r)
	}
	if !isHangUp(err) {
		slog.Warn("dropped a connection", "socket", s.listener.Addr(), "why", err)
	}
}

func isHangUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, net.ErrClosed) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

func (s *socket) retire(p *peer) {
	_ = p.conn.Close()
	close(p.gone)
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, p.conn)
	if s.peers[p.identity] == p {
		delete(s.peers, p.identity)
	}
}

func (s *socket) handshake(p *peer, r *bufio.Reader) error {
	_ = p.conn.SetDeadline(time.Now().Add(handshakeTime))
	if _, err := p.conn.Write(greeting()); err != nil {
		return err
	}
	if err := readGreeting(r); err != nil {
		return err
	}
	if _, err := p.conn.Write(encodeReady(s.kind)); err != nil {
		return err
	}
	properties, err := readReady(r)
	if err != nil {
		return err
	}
	if kind := properties["socket-type"]; !slices.Contains(s.accepts, kind) {
		return fmt.Errorf("a %q socket cannot talk to a %s", kind, s.kind)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	// Identities that begin with a zero are the socket's to give. A client that
	// connects again takes its identity over from the connection it has lost.
	if p.identity = properties["identity"]; p.identity == "" || p.identity[0] == 0 || s.kind != "ROUTER" {
		s.serial++
		p.identity = fmt.Sprintf("\x00%s/%d", s.listener.Addr(), s.serial)
	}
	s.peers[p.identity] = p
	return p.conn.SetDeadline(time.Time{})
}

// read serves a peer until it fails.
func (s *socket) read(p *peer, r *bufio.Reader) error {
	var frames [][]byte
	room := s.limit
	for {
		flags, body, err := readFrame(r, room)
		if err != nil {
			return err
		}
		if flags&flagCommand != 0 {
			s.command(p, body)
			continue
		}
		if len(frames) == frameLimit {
			return fmt.Errorf("a message has more than %d frames", frameLimit)
		}
		frames, room = append(frames, body), room-len(body)
		if flags&flagMore == 0 {
			s.onMessage(p, frames)
			frames, room = nil, s.limit
		}
	}
}

func (s *socket) command(p *peer, body []byte) {
	const ttlSize, contextLimit = 2, 16
	name, data, _ := cutShort(body)
	if name == "PING" && len(data) >= ttlSize {
		p.offer(encodeCommand("PONG", data[ttlSize:min(len(data), ttlSize+contextLimit)]), queueLimit)
	} else if s.onCommand != nil {
		s.onCommand(p, name, data)
	}
}

// A Router is a ROUTER socket.
type Router struct{ socket }

// NewRouter returns a socket that will serve l. It drops a peer that sends a
// message of more than limit bytes.
func NewRouter(l net.Listener, limit int) *Router {
	return &Router{socket{listener: l, kind: "ROUTER", accepts: []string{"DEALER", "REQ", "ROUTER"}, limit: limit}}
}

// Start accepts peers. It calls handle for the messages of each in turn, and
// for different peers at the same time.
func (r *Router) Start(handle func(identity string, frames [][]byte)) {
	r.onMessage = func(p *peer, frames [][]byte) { handle(p.identity, frames) }
	r.start()
}

// Send queues a message, and reports whether the peer is there and has room.
func (r *Router) Send(identity string, frames [][]byte) bool {
	r.mu.Lock()
	p := r.peers[identity]
	r.mu.Unlock()
	return p != nil && p.offer(encodeMessage(frames), 8*queueLimit)
}

// An Echo is a REP socket that answers each message with itself.
type Echo struct{ socket }

// StartEcho serves l.
func StartEcho(l net.Listener) *Echo {
	e := &Echo{socket{listener: l, kind: "REP", accepts: []string{"REQ", "DEALER"}, limit: smallMessage}}
	e.onMessage = func(p *peer, frames [][]byte) { p.offer(encodeMessage(frames), queueLimit) }
	e.start()
	return e
}
