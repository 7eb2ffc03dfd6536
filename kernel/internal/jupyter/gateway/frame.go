package gateway

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"unicode/utf8"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

// Jupyter has two framings. By default a message is a text frame of JSON or, if
// it has buffers, a binary frame with that JSON first. Under protocolV1 it is a
// binary frame of the channel, the four JSON parts and the buffers. A binary
// frame starts with a count and that many offsets.
const protocolV1 = "v1.kernel.websocket.jupyter.org"

// maxHeader bounds, in bytes, the header that every answer repeats.
const maxHeader = 16 << 10

// These go into the log, so they quote nothing from the frame.
var (
	errOffsets = errors.New("its offsets are out of order or range")
	errJSON    = errors.New("it is not a Jupyter message in JSON")
	errHeader  = errors.New("its header has no msg_type or is too long")
)

func encode(m *message.Message, v1 bool) []byte {
	// These types always have a JSON form.
	marshal := func(v any) []byte {
		var b bytes.Buffer
		e := json.NewEncoder(&b)
		e.SetEscapeHTML(false)
		_ = e.Encode(v)
		return bytes.TrimSuffix(b.Bytes(), []byte("\n"))
	}
	if !v1 {
		return marshal(struct {
			*message.Message
			ID      string `json:"msg_id"`
			Type    string `json:"msg_type"`
			Buffers [0]int `json:"buffers"`
		}{Message: m, ID: m.Header.ID, Type: m.Header.Type})
	}
	parts := [][]byte{[]byte(m.Channel), marshal(m.Header), marshal(m.Parent), m.Metadata, m.Content}
	offset := 8 * (len(parts) + 2)
	table := binary.LittleEndian.AppendUint64(nil, uint64(len(parts)+1))
	table = binary.LittleEndian.AppendUint64(table, uint64(offset))
	for _, p := range parts {
		offset += len(p)
		table = binary.LittleEndian.AppendUint64(table, uint64(offset))
	}
	return bytes.Join(append([][]byte{table}, parts...), nil)
}

// decode drops buffers, which only comms use.
func decode(frame []byte, v1, isBinary bool) (m *message.Message, err error) {
	m = new(message.Message)
	switch {
	case !isBinary:
		err = unmarshal(frame, m)
	case v1:
		err = decodeV1(frame, m)
	default:
		if frame, err = firstPart(frame); err == nil {
			err = unmarshal(frame, m)
		}
	}
	if err != nil {
		return nil, err
	}
	if header, _ := m.Header.MarshalJSON(); m.Header.Type == "" || len(header) > maxHeader {
		return nil, errHeader
	}
	m.Channel = cmp.Or(m.Channel, message.Shell)
	for _, part := range []*json.RawMessage{&m.Metadata, &m.Content} {
		if len(*part) == 0 || string(*part) == "null" {
			*part = json.RawMessage("{}")
		}
	}
	return m, nil
}

// unmarshal insists on UTF-8, as a header is sent on to all clients in text frames.
func unmarshal(data []byte, v any) error {
	if !utf8.Valid(data) || json.Unmarshal(data, v) != nil {
		return errJSON
	}
	return nil
}

// decodeV1 reads 64-bit little-endian offsets, which include that of the end.
func decodeV1(frame []byte, m *message.Message) error {
	const parts = 5
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(frame[8*i:]) }
	if len(frame) < 8*(parts+2) || word(0) < parts+1 {
		return errOffsets
	}
	for i, v := range [parts]any{nil, &m.Header, &m.Parent, &m.Metadata, &m.Content} {
		start, end := word(i+1), word(i+2)
		if start > end || end > uint64(len(frame)) {
			return errOffsets
		}
		if v == nil {
			m.Channel = message.Channel(frame[start:end])
		} else if err := unmarshal(frame[start:end], v); err != nil {
			return err
		}
	}
	return nil
}

// firstPart reads 32-bit big-endian offsets, which leave out that of the end.
func firstPart(frame []byte) ([]byte, error) {
	word := func(i int) uint64 { return uint64(binary.BigEndian.Uint32(frame[4*i:])) }
	if len(frame) < 12 || word(0) == 0 {
		return nil, errOffsets
	}
	start, end := word(1), uint64(len(frame))
	if word(0) > 1 {
		end = word(2)
	}
	if start > end || end > uint64(len(frame)) {
		return nil, errOffsets
	}
	return frame[start:end], nil
}
