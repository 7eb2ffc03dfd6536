package protocol

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"strings"
)

const (
	longText = 16 << 10 // bytes
	// OutputLimit is the size in bytes of the largest display or result.
	OutputLimit = 256 << 20
)

// An envelope is an event as one line of JSON. The long texts of its output
// follow that line as they are, which spares both sides several copies of each.
type envelope struct {
	Event
	Texts []text `json:",omitempty"`
}

type text struct {
	MIME string
	Size int
}

// Encode returns the pieces to be written for e. It fails if a bundle has no
// JSON form or is over OutputLimit.
func Encode(e Event) ([]string, error) {
	env, pieces, size := envelope{Event: e}, []string{""}, 0
	if e.Output != nil {
		o := *e.Output
		o.Bundle.Data = maps.Clone(o.Bundle.Data)
		for mime, value := range o.Bundle.Data {
			if s, ok := value.(string); ok && len(s) >= longText {
				env.Texts, pieces, size = append(env.Texts, text{mime, len(s)}), append(pieces, s), size+len(s)
				o.Bundle.Data[mime] = ""
			}
		}
		env.Output = &o
	}
	line, err := json.Marshal(env)
	if err != nil {
		return nil, err
	}
	if size += len(line); size > OutputLimit {
		return nil, fmt.Errorf("it has %d MiB, and the limit is %d MiB", size>>20, OutputLimit>>20)
	}
	pieces[0] = string(line) + "\n"
	return pieces, nil
}

// Decode reads one event.
func Decode(r *bufio.Reader) (Event, error) {
	line, err := r.ReadBytes('\n')
	if err != nil {
		return Event{}, err
	}
	var env envelope
	dec := json.NewDecoder(bytes.NewReader(line))
	dec.UseNumber() // keeps every digit
	if err := dec.Decode(&env); err != nil {
		return Event{}, err
	}
	for _, t := range env.Texts {
		var s strings.Builder
		s.Grow(t.Size)
		if _, err := io.CopyN(&s, r, int64(t.Size)); err != nil {
			return Event{}, err
		}
		env.Output.Bundle.Data[t.MIME] = s.String()
	}
	return env.Event, nil
}
