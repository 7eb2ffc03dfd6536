package gateway

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

// fill adds a cell's messages to a backlog, with many of one kind in the middle.
func fill(t *testing.T, msgType string, content object) (kinds []string) {
	b := new(backlog)
	number := uint64(0)
	add := func(m *message.Message) {
		number++
		if b.add(newEntry(m, number, nil)); b.size > maxBacklog {
			t.Fatalf("the backlog has %d bytes", b.size)
		}
	}
	event := func(msgType string, content object) *message.Message {
		return message.New(message.IOPub, msgType, "", message.Header{ID: "cell"}, content)
	}
	add(event("status", nil))
	add(event("execute_result", nil))
	repeated := event(msgType, content)
	for range maxBacklog/len(repeated.Content) + 5 {
		add(repeated)
	}
	add(event("error", nil))
	b.dropStale()
	for _, e := range b.entries {
		kind := e.Header.Type
		if strings.Contains(string(e.Content), "output is missing") {
			kind = "note"
		}
		if len(kinds) == 0 || kind != kinds[len(kinds)-1] || kind != "stream" {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

func TestBacklogDropsOldOutputAndSaysSo(t *testing.T) {
	got := fill(t, "stream", object{"text": strings.Repeat("x", 1<<20)})
	if diff := cmp.Diff([]string{"status", "note", "stream", "error"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestProgressDoesNotPushOutResults(t *testing.T) {
	got := fill(t, "update_display_data", object{"data": strings.Repeat("x", 1<<20), "transient": object{"display_id": "bar"}})
	if diff := cmp.Diff([]string{"status", "execute_result", "update_display_data", "error"}, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzDecode(f *testing.F) {
	m := message.New(message.Shell, "execute_request", "s", message.Header{}, object{"code": "1"})
	f.Add(encode(m, true), true, true)
	f.Add(encode(m, false), false, false)
	f.Add(append([]byte{0, 0, 0, 1, 0, 0, 0, 8}, encode(m, false)...), false, true)
	f.Fuzz(func(t *testing.T, frame []byte, v1, isBinary bool) {
		m, err := decode(frame, v1, isBinary)
		if err != nil {
			return
		}
		for _, v1 := range []bool{false, true} {
			if again, err := decode(encode(m, v1), v1, v1); err != nil || again.Header.ID != m.Header.ID {
				t.Errorf("it does not survive the framing (v1: %v): %v", v1, err)
			}
		}
	})
}
