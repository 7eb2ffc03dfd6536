package wire

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"net"
	"os"
	"strconv"

	"github.com/tracerlab/tracerlab/internal/textfile"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/early"
)

// A connection is the content of a connection file.
type connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Key       string `json:"key"`
	Scheme    string `json:"signature_scheme"`
	CurveKey  string `json:"curve_secretkey"`
	Shell     int    `json:"shell_port"`
	IOPub     int    `json:"iopub_port"`
	Stdin     int    `json:"stdin_port"`
	Control   int    `json:"control_port"`
	Heartbeat int    `json:"hb_port"`
}

// The order of connection.ports.
const (
	shellPort = iota
	iopubPort
	stdinPort
	controlPort
	heartbeatPort
)

type port struct {
	field  string
	number int
}

func (c connection) ports() []port {
	return []port{{"shell_port", c.Shell}, {"iopub_port", c.IOPub}, {"stdin_port", c.Stdin}, {"control_port", c.Control}, {"hb_port", c.Heartbeat}}
}

func (c connection) hash() func() hash.Hash {
	return map[string]func() hash.Hash{"hmac-sha256": sha256.New, "hmac-sha384": sha512.New384, "hmac-sha512": sha512.New}[c.Scheme]
}

func readConnection(path string) (connection, error) {
	const limit = 1 << 20
	text, err := textfile.Read(path, limit)
	if err != nil {
		return connection{}, err
	}
	c, err := parseConnection(text)
	if err != nil {
		return c, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func parseConnection(text string) (connection, error) {
	c := connection{Transport: "tcp", IP: "127.0.0.1", Scheme: "hmac-sha256"}
	if err := json.Unmarshal([]byte(text), &c); err != nil {
		return c, err
	}
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return c, fmt.Errorf("transport is %q, not tcp or ipc", c.Transport)
	case c.IP == "":
		return c, errors.New("ip is empty")
	case c.Key != "" && c.hash() == nil:
		return c, fmt.Errorf("signature_scheme is %q, not hmac-sha256, hmac-sha384 or hmac-sha512", c.Scheme)
	case c.CurveKey != "":
		return c, errors.New("curve_secretkey is set, but this kernel has no CurveZMQ encryption")
	}
	for _, p := range c.ports() {
		if p.number < 1 || p.number > 65535 {
			return c, fmt.Errorf("%s is %d, not in 1..65535", p.field, p.number)
		}
	}
	return c, nil
}

// listen opens all the ports, or none.
func (c connection) listen() ([]net.Listener, error) {
	var listeners []net.Listener
	for _, p := range c.ports() {
		l, err := c.listenOn(p.number)
		if err != nil {
			closeAll(listeners)
			return nil, fmt.Errorf("%s: %w", p.field, err)
		}
		listeners = append(listeners, l)
	}
	return listeners, nil
}

func (c connection) listenOn(number int) (net.Listener, error) {
	if f := early.Take(number); f != nil {
		defer f.Close() //nolint:errcheck // the listener has its own copy
		return net.FileListener(f)
	}
	port := strconv.Itoa(number)
	if c.Transport == "ipc" {
		path := c.IP + "-" + port
		if info, err := os.Lstat(path); err == nil && info.Mode().Type() == fs.ModeSocket {
			_ = os.Remove(path) // left by a kernel that was killed
		}
		return net.Listen("unix", path)
	}
	if c.IP == "*" {
		return net.Listen("tcp", ":"+port)
	}
	return net.Listen("tcp", net.JoinHostPort(c.IP, port))
}

func closeAll(listeners []net.Listener) {
	for _, l := range listeners {
		_ = l.Close()
	}
}
