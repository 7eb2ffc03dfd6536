package wire

import (
	"bytes"
	"crypto/hmac"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

const (
	delimiter = "<IDS|MSG>"
	parts     = 4       // header, parent, metadata, content
	replayAge = 1 << 15 // a signature is remembered for at least this many messages
	headLimit = 64 << 10
)

// A codec signs messages, and checks them.
type codec struct {
	key  []byte // empty for no signatures
	hash func() hash.Hash

	mu           sync.Mutex
	seen, before map[string]bool // signatures
}

func (c *codec) sign(frames [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.hash, c.key)
	for _, f := range frames {
		mac.Write(f)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// encode returns the frames of m, behind a routing prefix or a topic.
func (c *codec) encode(prefix [][]byte, m *message.Message) [][]byte {
	header, _ := m.Header.MarshalJSON() // strings cannot fail
	parent, _ := m.Parent.MarshalJSON()
	body := [][]byte{header, parent, m.Metadata, m.Content}
	return slices.Concat(prefix, [][]byte{[]byte(delimiter), c.sign(body)}, body)
}

// decode returns a message and its routing prefix. It parses nothing before it
// has checked the signature.
func (c *codec) decode(frames [][]byte) (prefix [][]byte, m *message.Message, err error) {
	at := slices.IndexFunc(frames, func(f []byte) bool { return string(f) == delimiter })
	if at < 0 || len(frames) < at+2+parts {
		return nil, nil, errors.New("frames are missing")
	}
	signature, body := frames[at+1], frames[at+2:at+2+parts]
	if len(c.key) > 0 {
		if !hmac.Equal(signature, c.sign(body)) {
			return nil, nil, errors.New("the signature is wrong")
		}
		if c.replayed(string(signature)) {
			return nil, nil, errors.New("the message has been received before")
		}
	}
	for i, name := range [parts]string{"header", "parent header", "metadata", "content"} {
		if !bytes.HasPrefix(bytes.TrimSpace(body[i]), []byte("{")) || !json.Valid(body[i]) {
			return nil, nil, fmt.Errorf("the %s is not a JSON object", name)
		}
	}
	// Every output repeats the header, and one that clients cannot read would break them all.
	if len(body[0]) > headLimit || !utf8.Valid(body[0]) {
		return nil, nil, errors.New("the header is too long, or not UTF-8")
	}
	m = &message.Message{Metadata: body[2], Content: body[3]}
	if err := errors.Join(m.Header.UnmarshalJSON(body[0]), m.Parent.UnmarshalJSON(body[1])); err != nil {
		return nil, nil, err
	}
	if m.Header.Type == "" {
		return nil, nil, errors.New("the header has no msg_type")
	}
	return slices.Clone(frames[:at]), m, nil
}

func (c *codec) replayed(signature string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen[signature] || c.before[signature] {
		return true
	}
	if c.seen == nil || len(c.seen) == replayAge {
		c.before, c.seen = c.seen, map[string]bool{}
	}
	c.seen[signature] = true
	return false
}
