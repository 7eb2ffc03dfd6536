package core

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestHistory(t *testing.T) {
	var h history
	for i, input := range []string{"a[0]", "b\nc", "a[0]", "d"} {
		h.add(i+1, input, map[string]string{"d": "4"}[input])
	}
	for request, want := range map[string]string{
		`{"hist_access_type":"tail","n":2,"output":true}`:              `[[1,3,["a[0]",null]],[1,4,["d","4"]]]`,
		`{"hist_access_type":"tail","n":0}`:                            `[]`,
		`{"hist_access_type":"range","start":2,"stop":3}`:              `[[1,2,"b\nc"]]`,
		`{"hist_access_type":"range","start":4,"stop":null}`:           `[[1,4,"d"]]`,
		`{"hist_access_type":"range","session":-1}`:                    `[]`,
		`{"hist_access_type":"search","pattern":"?[0]","unique":true}`: `[[1,3,"a[0]"]]`,
		`{"hist_access_type":"search","pattern":"b*"}`:                 `[[1,2,"b\nc"]]`,
	} {
		var r historyRequest
		if err := json.Unmarshal([]byte(request), &r); err != nil {
			t.Fatal(err)
		}
		if got, _ := json.Marshal(h.find(r)["history"]); string(got) != want {
			t.Errorf("%s: got %s, want %s", request, got, want)
		}
	}
}

func TestHistoryForgetsTheOldest(t *testing.T) {
	var h history
	big := strings.Repeat("x", historyLimit/3)
	for line := range 10 {
		h.add(line, big, "")
	}
	if len(h.entries) != 2 || h.entries[1].line != 9 {
		t.Errorf("%d entries are kept", len(h.entries))
	}
}
