package zmtp

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// The tests in tests/ talk to these sockets with libzmq. These cover what it never sends.

func listen(t *testing.T) net.Listener {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return l
}

type client struct {
	t *testing.T
	net.Conn
	r *bufio.Reader
}

func dial(t *testing.T, l net.Listener, ready []byte) client {
	conn, err := net.Dial("tcp", l.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	c := client{t, conn, bufio.NewReader(conn)}
	c.send(greeting(), ready)
	if err := readGreeting(c.r); err != nil {
		t.Fatal(err)
	}
	if _, err := readReady(c.r); err != nil {
		t.Fatal(err)
	}
	return c
}

func (c client) send(data ...[]byte) {
	if _, err := c.Write(slices.Concat(data...)); err != nil {
		c.t.Fatal(err)
	}
}

func (c client) frame() string {
	_, body, err := readFrame(c.r, 1<<30)
	if err != nil {
		c.t.Fatal(err)
	}
	return string(body)
}

func (c client) expect(want string) {
	c.t.Helper()
	if got := c.frame(); got != want {
		c.t.Fatalf("got %.40q, want %.40q", got, want)
	}
}

func single(text string) [][]byte { return [][]byte{[]byte(text)} }

func TestSubscriptionsOfBothVersions(t *testing.T) {
	l := listen(t)
	x := NewXPub(l)
	x.Start(func(topic string) [][]byte { return single("welcome " + topic) })
	defer x.Close()
	c := dial(t, l, encodeReady("SUB"))
	c.send(encodeMessage(single("\x01a")), encodeCommand("SUBSCRIBE", []byte("b")), encodeCommand("CANCEL", []byte("a")), encodeCommand("PING", []byte("\x00\x00hi")))
	c.expect("welcome a")
	c.expect("welcome b")
	c.expect("\x04PONGhi")
	x.Publish(single("apple"), nil)
	x.Publish(single("berry"), nil)
	c.expect("berry")
}

func TestStalledSubscriberIsToldAndRecovers(t *testing.T) {
	l := listen(t)
	x := NewXPub(l)
	x.patience = time.Millisecond
	x.Start(func(string) [][]byte { return single("welcome") })
	defer x.Close()
	c := dial(t, l, encodeReady("SUB"))
	c.send(encodeMessage(single("\x01")))
	c.expect("welcome")

	bulk, notice := strings.Repeat("x", 1<<20), func() [][]byte { return single("notice") }
	for range 100 {
		x.Publish(single(bulk), notice)
	}
	x.Publish(single("idle"), nil)
	if got := x.allPeers()[0].backlog(); got > 2*queueLimit {
		t.Errorf("%d bytes are queued", got)
	}
	told := false
	for f := c.frame(); f != "idle"; f = c.frame() {
		told = told || f == "notice"
	}
	if !told {
		t.Error("the subscriber was not told of its loss")
	}
	x.Publish(single("more"), notice)
	c.expect("more")
}

func TestReconnectingPeerKeepsItsIdentity(t *testing.T) {
	l := listen(t)
	r := NewRouter(l, 100)
	r.Start(func(identity string, _ [][]byte) { r.Send("me", single("to "+identity)) })
	defer r.Close()
	ready := encodeCommand("READY", []byte("\x0bSocket-Type\x00\x00\x00\x06DEALER\x08Identity\x00\x00\x00\x02me"))
	for range 2 {
		c := dial(t, l, ready)
		c.send(encodeMessage(single("hello")))
		c.expect("to me")
	}
}

func TestFaultyPeersAreDropped(t *testing.T) {
	l := listen(t)
	r := NewRouter(l, 100)
	r.Start(func(_ string, frames [][]byte) { t.Errorf("%q was delivered", frames) })
	defer r.Close()
	dealer := encodeReady("DEALER")
	for _, data := range [][]byte{
		encodeReady("PUB"),
		encodeCommand("READY", []byte("\x0bSocket-Type\xff\xff\xff\xff")),
		slices.Concat(dealer, []byte{0x80, 0}),
		slices.Concat(dealer, encodeMessage([][]byte{make([]byte, 60), make([]byte, 60)})),
		slices.Concat(dealer, encodeMessage(make([][]byte, frameLimit+1))),
	} {
		_, _ = io.Copy(io.Discard, dial(t, l, data).r) // returns once the socket hangs up
	}
}

func TestClaimedLengthTakesNoMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := readFrame(bufio.NewReader(strings.NewReader("\x02\x00\x00\x00\x00\x3f\xff\xff\xffabc")), 1<<30)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; err == nil || taken > 10<<20 {
		t.Errorf("got %v after taking %d bytes", err, taken)
	}
}

func FuzzPeer(f *testing.F) {
	f.Add(slices.Concat(greeting(), encodeReady("SUB"), encodeMessage([][]byte{{1}, make([]byte, 300)}), encodeCommand("PING", []byte("ttl"))))
	f.Add(slices.Concat(greeting(), encodeReady("SUB"), encodeCommand("SUBSCRIBE", nil), encodeCommand("CANCEL", nil)))
	f.Fuzz(func(t *testing.T, data []byte) {
		r := bufio.NewReader(bytes.NewReader(data))
		if readGreeting(r) != nil {
			return
		}
		if _, err := readReady(r); err != nil {
			return
		}
		x := NewXPub(nil)
		x.welcome = single
		subscribe := x.onMessage
		x.onMessage = func(p *peer, frames [][]byte) {
			subscribe(p, frames)
			again := bufio.NewReader(bytes.NewReader(encodeMessage(frames)))
			for _, want := range frames {
				if _, got, err := readFrame(again, x.limit); err != nil || !bytes.Equal(got, want) {
					t.Fatalf("%q came back as %q, %v", want, got, err)
				}
			}
		}
		_ = x.read(newPeer(nil), r)
	})
}
