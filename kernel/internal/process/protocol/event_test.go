package protocol

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/internal/frontend"
)

func showing(data map[string]any) Event {
	return Event{Output: &Output{Kind: Display, Bundle: frontend.Bundle{Data: data}}}
}

func TestEventsArriveAsTheyLeft(t *testing.T) {
	long := strings.Repeat("\"\n€", longText)
	events := []Event{
		showing(map[string]any{"text/plain": "a\nb", "text/html": long, "image/png": long + "=", "application/json": json.Number("9007199254740993")}),
		{Reply: &Reply{Status: "complete"}},
	}
	var pipe string
	for _, e := range events {
		pieces, err := Encode(e)
		if err != nil {
			t.Fatal(err)
		}
		pipe += strings.Join(pieces, "")
	}
	r := bufio.NewReader(strings.NewReader(pipe))
	for i, want := range events {
		if got, err := Decode(r); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("event %d has changed: %v", i, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	huge, mebibyte := map[string]any{}, strings.Repeat("x", 1<<20)
	for i := range 257 {
		huge[fmt.Sprint(i)] = mebibyte
	}
	for want, data := range map[string]map[string]any{"limit is 256 MiB": huge, "NaN": {"application/json": math.NaN()}} {
		if _, err := Encode(showing(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
