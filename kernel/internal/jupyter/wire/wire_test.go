package wire

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

const ports = `"shell_port": 1, "iopub_port": 2, "stdin_port": 3, "control_port": 4, "hb_port": 5`

func TestConnectionErrorsNameTheField(t *testing.T) {
	for text, want := range map[string]string{
		`{}`:                                     "shell_port is 0",
		`{` + ports + `, "hb_port": 70000}`:      "hb_port is 70000",
		`{` + ports + `, "hb_port": "5"}`:        "hb_port",
		`{` + ports + `, "transport": "udp"}`:    `transport is "udp"`,
		`{` + ports + `, "ip": ""}`:              "ip is empty",
		`{` + ports + `, "curve_secretkey":"k"}`: "curve_secretkey",
		`{` + ports + `, "key": "k", "signature_scheme": "hmac-md5"}`: `signature_scheme is "hmac-md5"`,
	} {
		if _, err := parseConnection(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func signed(c *codec, body ...[]byte) [][]byte {
	return append([][]byte{[]byte("route"), []byte(delimiter), c.sign(body)}, body...)
}

func TestParentIsRepeatedAsItCame(t *testing.T) {
	c := &codec{key: []byte("key"), hash: sha256.New}
	header, empty := []byte(`{"msg_type": "x_request", "subshell_id": null}`), []byte("{}")
	prefix, m, err := c.decode(append(signed(c, header, empty, empty, empty), []byte("buffer")))
	if err != nil {
		t.Fatal(err)
	}
	reply := c.encode(prefix, message.New(message.Shell, "x_reply", "s", m.Header, nil))
	if got := bytes.Join([][]byte{reply[0], reply[4], reply[5], reply[6]}, nil); string(got) != "route"+string(header)+"{}{}" {
		t.Errorf("got %s", got)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(`{"msg_id":"1","msg_type":"execute_request"}`), []byte("{}"), []byte(`{"code":"1"}`), uint16(0))
	f.Add([]byte(`{"msg_type":1}`), []byte("null"), []byte("[]"), uint16(9))
	f.Fuzz(func(t *testing.T, header, parent, content []byte, damage uint16) {
		c := &codec{key: []byte("key"), hash: sha256.New}
		frames := signed(c, header, parent, []byte("{}"), content)
		if _, _, err := c.decode(frames[:int(damage)%len(frames)]); err == nil {
			t.Fatal("a message that was cut short was accepted")
		}
		if _, _, err := (&codec{key: []byte("other"), hash: sha256.New}).decode(frames); err == nil {
			t.Fatal("a wrong signature was accepted")
		}
		prefix, m, err := c.decode(frames)
		if err != nil {
			return
		}
		if _, _, err := c.decode(frames); err == nil {
			t.Fatal("a replay was accepted")
		}
		reply := message.New(message.Shell, "reply", "s", m.Header, m.Content)
		if _, again, err := c.decode(c.encode(prefix, reply)); err != nil || again.Parent != m.Header {
			t.Fatalf("the reply cannot be read: %v", err)
		}
		if _, err := json.Marshal(reply); err != nil {
			t.Fatal(err)
		}
	})
}
