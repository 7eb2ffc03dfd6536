// Package zmtp is the listening side of ZeroMQ's wire protocol, ZMTP 3.1
// (rfc.zeromq.org/spec/37), with the NULL mechanism and the three types of
// socket that a Jupyter kernel needs: ROUTER, XPUB and REP.
//
// No peer can block another for long, and memory for a frame is taken only as
// its bytes arrive.
package zmtp

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// The flags of a frame.
const (
	flagMore    = 1
	flagLong    = 2
	flagCommand = 4
)

const (
	greetingSize = 64
	commandLimit = 64 << 10 // bytes
	frameLimit   = 1024     // frames in a message
)

// greeting returns the signature, version 3.1 and the mechanism.
func greeting() []byte {
	g := make([]byte, greetingSize)
	g[0], g[9], g[10], g[11] = 0xff, 0x7f, 3, 1
	copy(g[12:], "NULL")
	return g
}

func readGreeting(r io.Reader) error {
	const versionEnd = 11 // older versions have sent no more than this
	g := make([]byte, greetingSize)
	if _, err := io.ReadFull(r, g[:versionEnd]); err != nil {
		return err
	}
	if g[0] != 0xff || g[9]&1 == 0 || g[10] < 3 {
		return errors.New("the peer does not speak ZMTP 3")
	}
	if _, err := io.ReadFull(r, g[versionEnd:]); err != nil {
		return err
	}
	if mechanism := bytes.TrimRight(g[12:32], "\x00"); string(mechanism) != "NULL" {
		return fmt.Errorf("the peer wants the security mechanism %q", mechanism)
	}
	return nil
}

// readFrame reads a command, or a part of a message of at most limit bytes.
func readFrame(r *bufio.Reader, limit int) (flags byte, body []byte, err error) {
	if flags, err = r.ReadByte(); err != nil {
		return 0, nil, err
	}
	if flags&^(flagMore|flagLong|flagCommand) != 0 || flags&flagCommand != 0 && flags&flagMore != 0 {
		return 0, nil, fmt.Errorf("a frame has the flags %#x", flags)
	}
	var length [8]byte
	digits := length[7:]
	if flags&flagLong != 0 {
		digits = length[:]
	}
	if _, err := io.ReadFull(r, digits); err != nil {
		return 0, nil, err
	}
	if flags&flagCommand != 0 {
		limit = commandLimit
	}
	size := binary.BigEndian.Uint64(length[:])
	if size > uint64(limit) {
		return 0, nil, fmt.Errorf("a frame of %d bytes is over the limit of %d", size, limit)
	}
	for len(body) < int(size) {
		have := len(body)
		more := min(int(size)-have, max(have, 4096))
		body = slices.Grow(body, more)[:have+more]
		if _, err := io.ReadFull(r, body[have:]); err != nil {
			return 0, nil, err
		}
	}
	return flags, body, nil
}

// appendFrame appends a frame to b.
func appendFrame(b []byte, flags byte, body []byte) []byte {
	if len(body) > 255 {
		b = binary.BigEndian.AppendUint64(append(b, flags|flagLong), uint64(len(body)))
	} else {
		b = append(b, flags, byte(len(body)))
	}
	return append(b, body...)
}

func encodeMessage(frames [][]byte) []byte {
	size := 0
	for _, f := range frames {
		size += len(f) + 9
	}
	b := make([]byte, 0, size)
	for i, f := range frames {
		var flags byte
		if i < len(frames)-1 {
			flags = flagMore
		}
		b = appendFrame(b, flags, f)
	}
	return b
}

func encodeCommand(name string, data []byte) []byte {
	return appendFrame(nil, flagCommand, append(appendShort(nil, name), data...))
}

func appendShort(b []byte, s string) []byte { return append(append(b, byte(len(s))), s...) }

// cutShort splits off a string that follows its length in one byte.
func cutShort(b []byte) (s string, rest []byte, ok bool) {
	if len(b) == 0 || len(b) <= int(b[0]) {
		return "", nil, false
	}
	end := 1 + int(b[0])
	return string(b[1:end]), b[end:], true
}

func encodeReady(socketType string) []byte {
	data := binary.BigEndian.AppendUint32(appendShort(nil, "Socket-Type"), uint32(len(socketType)))
	return encodeCommand("READY", append(data, socketType...))
}

// readReady returns the properties of the peer, with their names in lower case.
func readReady(r *bufio.Reader) (map[string]string, error) {
	flags, body, err := readFrame(r, 0)
	if err != nil {
		return nil, err
	}
	name, data, _ := cutShort(body)
	if flags&flagCommand == 0 || name != "READY" {
		return nil, errors.New("the peer did not begin with READY")
	}
	properties := map[string]string{}
	for len(data) > 0 {
		name, rest, ok := cutShort(data)
		if !ok || len(rest) < 4 || uint64(binary.BigEndian.Uint32(rest)) > uint64(len(rest)-4) {
			return nil, errors.New("the peer's READY is cut short")
		}
		end := 4 + int(binary.BigEndian.Uint32(rest))
		properties[strings.ToLower(name)], data = string(rest[4:end]), rest[end:]
	}
	return properties, nil
}
