package gateway

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

func TestEveryRouteNeedsTheTokenAndItsOwnOrigin(t *testing.T) {
	s := startSite(t, nil)
	k := s.kernel()
	for _, c := range []struct {
		route  string
		status int
	}{
		{"GET /api", 200}, {"GET /api/kernelspecs", 200}, {"GET /api/kernelspecs/tracerlab", 200},
		{"GET /kernelspecs/tracerlab/logo-svg.svg", 200}, {"GET /api/kernels", 200}, {"POST /api/kernels", 201},
		{"GET " + k, 200}, {"POST " + k + "/interrupt", 204}, {"POST " + k + "/restart", 200},
		{"GET " + k + "/channels", 400}, {"DELETE " + k, 204}, {"GET " + k, 404},
		{"GET /", 404}, {"OPTIONS /api/kernels", 404}, {"GET /api/kernelspecs/python3", 404}, {"GET /api/kernels/" + token, 404},
	} {
		for _, wrong := range []string{"", "token", "token " + token + "x", "token " + token[:len(token)-1], "Basic " + token} {
			if got, _ := s.request(c.route+"?token=", "", http.Header{"Authorization": {wrong}}); got != 401 {
				t.Errorf("%s with %q: %d", c.route, wrong, got)
			}
		}
		for _, origin := range []string{"http://127.0.0.1:1", "null", s.url + ".invalid"} {
			if got, _ := s.request(c.route+"?token="+token, "", http.Header{"Origin": {origin}}); got != 403 {
				t.Errorf("%s from %s: %d", c.route, origin, got)
			}
		}
		if got, body := s.request(c.route+"?token="+token, "", http.Header{"Origin": {s.url}}); got != c.status {
			t.Errorf("%s: %d %s; want %d", c.route, got, body, c.status)
		}
	}
	_, response, err := new(websocket.Dialer).Dial("ws"+s.url[len("http"):]+s.kernel()+"/channels", nil)
	if err == nil || response.StatusCode != 401 {
		t.Errorf("a handshake with no token: %v", err)
	}
	s.stop()
	if log := s.log.String(); strings.Contains(log, token[:len(token)-1]) || !strings.Contains(log, "401") {
		t.Errorf("the log is\n%s", log)
	}
}

func TestKernelsGetTheClientsFolderButNoToken(t *testing.T) {
	t.Setenv("TRACERLAB_TOKEN", token)
	t.Setenv("HEADERS", `{"Authorization": "token `+token+`"}`)
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	s := startSite(t, nil)
	body, _ := json.Marshal(object{"name": "tracerlab", "env": object{"KERNEL_A": "a", "KERNEL_B": token, "OTHER": "c", "KERNEL_WORKING_DIR": dir}})
	c := s.connect("/api/kernels/"+s.call("POST /api/kernels", string(body), 201)["id"].(string), "")
	c.expect(`dir, _ := os.Getwd(); fmt.Print(os.Getenv("KERNEL_A"), os.Getenv("OTHER"), dir)`, "a"+dir, "ok")
	c.expect(`fmt.Print(strings.Contains(fmt.Sprint(os.Environ(), os.Args), "`+token+`"))`, "false", "ok")
	s.call("POST /api/kernels", `{"env": {"KERNEL_WORKING_DIR": "/only/on/the/laptop"}}`, 201)
	s.call("POST /api/kernels", `{"name": "python3"}`, 404)
	s.call("POST /api/kernels", `{"name": 3`, 400)
	s.call("POST /api/kernels", `{"name": "`+strings.Repeat("a", maxBody)+`"}`, 400)
}

func alive(pid int) bool {
	if stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); err == nil {
		return !strings.Contains(string(stat), ") Z") // a container may have nobody to reap orphans
	}
	p, err := os.FindProcess(pid)
	return err == nil && p.Signal(syscall.Signal(0)) == nil
}

func TestTwentyKernelsKeepApartAndEndWithTheServer(t *testing.T) {
	s := startSite(t, nil)
	var clients []client
	var requests []string
	for i := range 20 {
		clients = append(clients, s.connect(s.kernel(), "same", []string{protocolV1}[:i%2]...))
	}
	s.call("POST /api/kernels", "", http.StatusTooManyRequests)
	for i, c := range clients {
		requests = append(requests, c.start(fmt.Sprintf(
			`n := %d; for i := 0; i < 5; i++ { fmt.Print(n, ";"); time.Sleep(20 * time.Millisecond) }; fmt.Print(os.Getpid())`, i)))
	}
	pids := map[int]bool{os.Getpid(): false}
	for i, c := range clients {
		text, _ := c.finish(requests[i])
		pid, err := strconv.Atoi(strings.TrimPrefix(text, strings.Repeat(fmt.Sprint(i, ";"), 5)))
		if _, seen := pids[pid]; err != nil || seen || (c.Subprotocol() == protocolV1) != (i%2 == 1) {
			t.Fatalf("kernel %d printed %q in the framing %q", i, text, c.Subprotocol())
		}
		pids[pid] = true
	}
	if runtime.GOOS != "windows" {
		clients[0].start(`c := exec.Command("sleep", "600"); _ = c.Start(); fmt.Println(c.Process.Pid); for {}`)
		pid, err := strconv.Atoi(strings.TrimSpace(clients[0].readUntil("\n")))
		if err != nil || !alive(pid) {
			t.Fatal("the cell's child is not running", err)
		}
		pids[pid] = true
	}
	s.stop()
	for pid, ours := range pids {
		eventually(t, "all processes have ended", func() bool { return !ours || !alive(pid) })
	}
}

func TestInterruptRestartAndShutdown(t *testing.T) {
	s := startSite(t, nil)
	k := s.kernel()
	c := s.connect(k, "a")
	c.expect("kept := 7; _ = kept", "", "ok")
	id := c.start(`fmt.Println("looping"); for { time.Sleep(time.Millisecond) }`)
	c.readUntil("looping")
	c.finish(c.send(message.Control, "kernel_info_request", object{})) // its idle does not end the cell's busy
	model := s.call("GET "+k, "", 200)
	if _, err := time.Parse("2006-01-02T15:04:05.000000Z", model["last_activity"].(string)); err != nil || model["execution_state"] != "busy" || model["connections"] != 1.0 {
		t.Errorf("the model is %v", model)
	}
	s.call("POST "+k+"/interrupt", "", 204)
	if _, status := c.finish(id); status != "error" {
		t.Errorf("the interrupted cell is %q", status)
	}
	c.expect("fmt.Print(kept)", "7", "ok")
	s.call("POST "+k+"/restart", "{}", 200)
	c.expect("fmt.Print(kept)", "", "error")

	c.send(message.Control, "shutdown_request", object{"restart": true})
	for state := ""; state != "starting"; {
		_, content := c.receive()
		state = content.State
	}
	c.expect("fmt.Print(1)", "1", "ok")
	c.finish(c.send(message.Control, "shutdown_request", object{"restart": false}))
	if _, content := c.receive(); content.State != "dead" {
		t.Errorf("the last message is %+v", content)
	}
	eventually(t, "the kernel is off the list", func() bool { status, _ := s.request("GET "+k, "", authorized()); return status == 404 })
}

func TestReconnectingClientGetsWhatItMissedOnce(t *testing.T) {
	s := startSite(t, nil)
	k := s.kernel()
	for _, c := range []struct {
		name, before, after string
		hangsUp             bool
	}{
		{"closed", "a", "a", true},
		{"dead but open", "b", "b", false},
		{"new id", "c", "d", true},
		{"no id", "", "", true},
	} {
		gate := filepath.Join(t.TempDir(), "gate")
		first := s.connect(k, c.before)
		id := first.start(fmt.Sprintf(`fmt.Print("early;")
			for { if _, err := os.Stat(%q); err == nil { break }; time.Sleep(5 * time.Millisecond) }
			for i := 0; i < 3; i++ { fmt.Print(i, ";"); time.Sleep(60 * time.Millisecond) }`, gate))
		first.readUntil("early;")
		away := func() bool { return s.call("GET "+k, "", 200)["connections"] == 0.0 }
		if c.hangsUp {
			_ = first.Close()
			eventually(t, "the client is away", away)
		}
		if err := os.WriteFile(gate, nil, 0o666); err != nil {
			t.Fatal(err)
		}
		eventually(t, "the cell has ended", func() bool { return s.call("GET "+k, "", 200)["execution_state"] == "idle" })
		second := s.connect(k, c.after)
		if text, status := second.finish(id); text != "0;1;2;" || status != "ok" {
			t.Errorf("%s: got %q, %s", c.name, text, status)
		}
		_ = second.Close()
		eventually(t, "the client is away", away)
	}
}

func TestLimitsOnMessages(t *testing.T) {
	s := startSite(t, nil)
	k := s.kernel()
	s.connect(k, "stalled")
	c := s.connect(k, "a")
	for _, garbled := range []string{"", "{", "[]", `{"header": {}}`, "\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff"} {
		if errors.Join(c.WriteMessage(websocket.TextMessage, []byte(garbled)), c.WriteMessage(websocket.BinaryMessage, []byte(garbled))) != nil {
			t.Fatal("the server hung up")
		}
	}
	printed := 0
	c.start(fmt.Sprintf(`os.Stdout.WriteString(strings.Repeat("x", %d)); fmt.Print(".")`, maxBacklog+maxLag))
	for text := ""; !strings.HasSuffix(text, "."); printed += len(text) {
		_, content := c.receive()
		text = content.Text
	}
	if printed != maxBacklog+maxLag+1 {
		t.Errorf("beside a stalled client, another got %d bytes", printed)
	}
	if text, _ := c.finish(c.start(fmt.Sprintf(`display.HTML(strings.Repeat("x", %d))`, maxMessage/2))); !strings.Contains(text, "limit is 10000000") {
		t.Errorf("for a huge display: %.200q", text)
	}
	_ = c.WriteMessage(websocket.TextMessage, make([]byte, maxMessage+1)) // may fail half way
	if _, _, err := c.ReadMessage(); err == nil {
		t.Error("a huge frame was accepted")
	}
	s.connect(k, "a").expect("fmt.Print(1)", "1", "ok")
}

func TestOnlyAnIdleKernelWithNoClientIsEnded(t *testing.T) {
	h := newHub()
	status := func(state string) {
		h.publish(message.New(message.IOPub, "status", "", message.Header{}, object{"execution_state": state}))
	}
	check := func(when string, want bool) {
		h.active = time.Now().Add(-time.Hour)
		if got := h.idleFor() > 0; got != want {
			t.Errorf("%s: idle is %v", when, got)
		}
	}
	l, _ := h.attach("a", func() {})
	check("with a client", false)
	status("busy")
	h.detach(l)
	check("during a cell", false)
	status("idle")
	check("after both", true)

	s := startSite(t, func(o *Options) { o.IdleTimeout = 50 * time.Millisecond })
	k := s.kernel()
	eventually(t, "the kernel has ended", func() bool { status, _ := s.request("GET "+k, "", authorized()); return status == 404 })
}

func TestTLS(t *testing.T) {
	public, private, _ := ed25519.GenerateKey(rand.Reader)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, _ := x509.MarshalPKCS8PrivateKey(private)
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	path := filepath.Join(t.TempDir(), "both.pem")
	if err := errors.Join(err, os.WriteFile(path, append(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), certificate...), 0o600)); err != nil {
		t.Fatal(err)
	}
	s := startSite(t, func(o *Options) { o.CertFile, o.KeyFile = path, path })
	s.tls = &tls.Config{RootCAs: x509.NewCertPool()}
	if !s.tls.RootCAs.AppendCertsFromPEM(certificate) || !strings.HasPrefix(s.url, "https://") {
		t.Fatal("the address is", s.url)
	}
	s.connect(s.kernel(), "a").expect("fmt.Print(1)", "1", "ok")
}

func TestBadOptions(t *testing.T) {
	for want, change := range map[string]func(*Options){
		"token is empty":     func(o *Options) { o.Token = "" },
		"visible ASCII":      func(o *Options) { o.Token = "two words" },
		"kernels is 0":       func(o *Options) { o.MaxKernels = 0 },
		"timeout is -1s":     func(o *Options) { o.IdleTimeout = -time.Second },
		"and its key":        func(o *Options) { o.KeyFile = "key.pem" },
		"certificate no.pem": func(o *Options) { o.CertFile, o.KeyFile = "no.pem", "no.pem" },
		"missing port":       func(o *Options) { o.Addr = "127.0.0.1" },
	} {
		ctx, cancel := context.WithCancel(context.Background())
		o := Options{Addr: "127.0.0.1:0", Token: token, MaxKernels: 1, IdleTimeout: time.Hour, Ready: func(string) { cancel() }}
		change(&o)
		if err := Serve(ctx, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
		cancel()
	}
}
