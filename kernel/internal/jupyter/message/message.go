// Package message defines Jupyter's messages, apart from any transport.
package message

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"time"
)

// Version is the version of the messaging protocol that the kernel meets.
const Version = "5.5"

// TimeFormat is how Jupyter writes a time, once it is in UTC.
const TimeFormat = "2006-01-02T15:04:05.000000Z"

// A Channel is one of the four that carry messages.
type Channel string

// The channels.
const (
	Shell   Channel = "shell"
	Control Channel = "control"
	Stdin   Channel = "stdin"
	IOPub   Channel = "iopub"
)

// A Message is a request, a reply or a broadcast. Its JSON form is that of
// Jupyter's WebSocket text frames. Binary buffers are not kept, as only comms
// use them. A message that has been sent must not be changed.
type Message struct {
	Channel  Channel         `json:"channel"`
	Header   Header          `json:"header"`
	Parent   Header          `json:"parent_header"`
	Metadata json.RawMessage `json:"metadata"`
	Content  json.RawMessage `json:"content"`
}

// A Header names a message. One that was decoded is encoded as it came, with
// any fields unknown here, and the zero Header as {}.
type Header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`

	raw string
}

type plainHeader Header

// MarshalJSON implements json.Marshaler.
func (h Header) MarshalJSON() ([]byte, error) {
	switch {
	case h.raw != "":
		return []byte(h.raw), nil
	case h == Header{}:
		return []byte("{}"), nil
	}
	return json.Marshal(plainHeader(h))
}

// UnmarshalJSON implements json.Unmarshaler.
func (h *Header) UnmarshalJSON(data []byte) error {
	*h = Header{}
	if err := json.Unmarshal(data, (*plainHeader)(h)); err != nil {
		return err
	}
	if *h != (Header{}) {
		h.raw = string(data)
	}
	return nil
}

// New returns a message from the given session, caused by parent, which may be
// zero. Nil content stands for {}. It panics if content has no JSON form.
func New(channel Channel, msgType, session string, parent Header, content any) *Message {
	m := &Message{
		Channel: channel,
		Header: Header{
			ID:       NewID(),
			Type:     msgType,
			Session:  session,
			Username: "kernel",
			Date:     time.Now().UTC().Format(TimeFormat),
			Version:  Version,
		},
		Parent:   parent,
		Metadata: json.RawMessage("{}"),
		Content:  json.RawMessage("{}"),
	}
	if content != nil {
		var err error
		if m.Content, err = json.Marshal(content); err != nil {
			panic(fmt.Sprintf("content of %s: %v", msgType, err))
		}
	}
	return m
}

// NewID returns a random UUID.
func NewID() string {
	var b [16]byte
	_, _ = rand.Read(b[:]) // never fails
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}
