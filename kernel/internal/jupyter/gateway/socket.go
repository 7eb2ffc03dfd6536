package gateway

import (
	"cmp"
	"encoding/binary"
	"net/http"
	"time"

	"github.com/gorilla/websocket"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

const (
	pingInterval = 30 * time.Second // keeps tunnels and proxies from hanging up
	silenceLimit = 10 * time.Minute // after which a connection counts as dead
	smallFrame   = 4 << 10          // bytes that arrive along with the ping before them
)

// channels carries all of a kernel's channels over one WebSocket.
func (s *server) channels(w http.ResponseWriter, r *http.Request, k *kernel) {
	upgrader := websocket.Upgrader{
		Subprotocols: []string{protocolV1},
		CheckOrigin:  sameOrigin,
		Error: func(w http.ResponseWriter, r *http.Request, status int, _ error) {
			s.refuse(w, r, status, "this route needs a WebSocket handshake")
		},
	}
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return
	}
	hangUp := func() { _ = conn.NetConn().SetDeadline(time.Now()); _ = conn.Close() }
	defer hangUp()
	l, err := k.hub.attach(cmp.Or(r.URL.Query().Get("session_id"), message.NewID()), hangUp)
	if err != nil {
		sayGoodbye(conn, websocket.CloseTryAgainLater, err.Error())
		return
	}
	defer k.hub.detach(l)
	go write(conn, k.hub, l)
	go keepAlive(conn, l)

	heard := func() error { return conn.SetReadDeadline(time.Now().Add(silenceLimit)) }
	conn.SetReadLimit(maxMessage)
	conn.SetPongHandler(func(payload string) error {
		if len(payload) == 8 {
			k.hub.confirm(l, binary.BigEndian.Uint64([]byte(payload)))
		}
		return heard()
	})
	for heard() == nil {
		kind, frame, err := conn.ReadMessage()
		if err != nil {
			return
		}
		m, err := decode(frame, conn.Subprotocol() == protocolV1, kind == websocket.BinaryMessage)
		if err != nil {
			s.log.Printf("%s: ignored a frame for kernel %s: %v", r.RemoteAddr, k.id, err)
			continue
		}
		k.current().Handle(m, func(reply *message.Message) { k.hub.reply(l.session, reply) })
	}
}

// write sends a client its messages, each with a ping that holds its number.
// Every WebSocket library answers a ping when it has read that far, so the pong
// is a receipt. A large message goes before its ping, as it may be cut short. A
// small one goes after: a client that reads it and then leaves, without looking
// at the next frame, would otherwise get it twice.
//
// After a failure, the reader collects the last receipts and hangs up.
func write(conn *websocket.Conn, h *hub, l *line) {
	v1, kind := conn.Subprotocol() == protocolV1, websocket.TextMessage
	if v1 {
		kind = websocket.BinaryMessage
	}
	for e := h.next(l); e != nil; e = h.next(l) {
		frame := encode(e.Message, v1)
		steps := []func() error{
			func() error { return conn.WriteMessage(kind, frame) },
			func() error {
				return conn.WriteMessage(websocket.PingMessage, binary.BigEndian.AppendUint64(nil, e.number))
			},
		}
		if len(frame) <= smallFrame {
			steps[0], steps[1] = steps[1], steps[0]
		}
		if steps[0]() != nil || steps[1]() != nil {
			l.end(time.Second)
			return
		}
	}
	sayGoodbye(conn, websocket.CloseGoingAway, "the kernel has ended")
}

func keepAlive(conn *websocket.Conn, l *line) {
	for {
		select {
		case <-l.gone:
			return
		case <-time.After(pingInterval):
			_ = conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(silenceLimit)) // the reader sees any failure
		}
	}
}

func sayGoodbye(conn *websocket.Conn, code int, reason string) {
	_ = conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(code, reason), time.Now().Add(time.Second))
}
