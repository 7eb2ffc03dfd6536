package gateway

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/process/worker"
)

func TestMain(m *testing.M) {
	worker.RunIfChild()
	os.Exit(m.Run())
}

const (
	token    = "a-token-only-for-tests"
	patience = 2 * time.Minute
)

// A site is a server under test.
type site struct {
	t    *testing.T
	url  string
	tls  *tls.Config
	log  bytes.Buffer // to be read after stop
	stop func()
}

func startSite(t *testing.T, change func(*Options)) *site {
	t.Helper()
	s := &site{t: t}
	ready, done := make(chan string), make(chan error)
	o := Options{Addr: "127.0.0.1:0", Token: token, MaxKernels: 20, IdleTimeout: time.Hour, Log: &s.log, Ready: func(url string) { ready <- url }}
	if change != nil {
		change(&o)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() { done <- Serve(ctx, o) }()
	s.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	select {
	case s.url = <-ready:
	case err := <-done:
		t.Fatal(err)
	}
	t.Cleanup(s.stop)
	return s
}

func authorized() http.Header { return http.Header{"Authorization": {"token " + token}} }

// request takes a route such as "GET /api".
func (s *site) request(route, body string, header http.Header) (int, []byte) {
	s.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	r, err := http.NewRequest(method, s.url+path, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	r.Header = header
	response, err := (&http.Transport{TLSClientConfig: s.tls, DisableKeepAlives: true}).RoundTrip(r)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close() //nolint:errcheck // only read
	data, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return response.StatusCode, data
}

// call makes a request that must give the status, and returns its JSON object.
func (s *site) call(route, body string, status int) (answer object) {
	s.t.Helper()
	got, data := s.request(route, body, authorized())
	if got != status {
		s.t.Fatalf("%s: %d %s; want %d", route, got, data, status)
	}
	_ = json.Unmarshal(data, &answer)
	return answer
}

// kernel starts a kernel and returns its path.
func (s *site) kernel() string {
	s.t.Helper()
	return "/api/kernels/" + s.call("POST /api/kernels", "", http.StatusCreated)["id"].(string)
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("still waiting until " + what)
		}
	}
}

type client struct {
	t *testing.T
	*websocket.Conn
}

func (s *site) connect(kernel, session string, protocols ...string) client {
	s.t.Helper()
	dialer := websocket.Dialer{Subprotocols: protocols, TLSClientConfig: s.tls}
	conn, _, err := dialer.Dial("ws"+strings.TrimPrefix(s.url, "http")+kernel+"/channels?session_id="+session, authorized())
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = conn.Close() })
	return client{s.t, conn}
}

func (c client) send(channel message.Channel, msgType string, content object) (id string) {
	c.t.Helper()
	m := message.New(channel, msgType, "test", message.Header{}, content)
	kind := websocket.TextMessage
	if c.Subprotocol() == protocolV1 {
		kind = websocket.BinaryMessage
	}
	if err := c.WriteMessage(kind, encode(m, c.Subprotocol() == protocolV1)); err != nil {
		c.t.Fatal(err)
	}
	return m.Header.ID
}

func (c client) start(code string) (id string) {
	return c.send(message.Shell, "execute_request", object{"code": code})
}

func (c client) receive() (m *message.Message, content struct {
	Text, Status string
	State        string `json:"execution_state"`
}) {
	c.t.Helper()
	_ = c.SetReadDeadline(time.Now().Add(patience))
	kind, frame, err := c.ReadMessage()
	if err == nil {
		m, err = decode(frame, c.Subprotocol() == protocolV1, kind == websocket.BinaryMessage)
	}
	if err == nil {
		err = json.Unmarshal(m.Content, &content)
	}
	if err != nil {
		c.t.Fatal(err)
	}
	return m, content
}

// readUntil returns the printed text, once that holds want.
func (c client) readUntil(want string) (text string) {
	c.t.Helper()
	for !strings.Contains(text, want) {
		m, content := c.receive()
		if text += content.Text; m.Header.Type == "error" {
			c.t.Fatalf("the cell failed: %s", m.Content)
		}
	}
	return text
}

// finish returns all text, whoever asked for it, up to the end of a request.
func (c client) finish(id string) (text, status string) {
	c.t.Helper()
	for idle := false; !idle || status == ""; {
		m, content := c.receive()
		if text += content.Text; m.Parent.ID == id {
			idle, status = idle || content.State == "idle", status+content.Status
		}
	}
	return text, status
}

func (c client) expect(code, wantText, wantStatus string) {
	c.t.Helper()
	if text, status := c.finish(c.start(code)); text != wantText || status != wantStatus {
		c.t.Errorf("%s: got %.200q, %s; want %q, %s", code, text, status, wantText, wantStatus)
	}
}
