package core

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	historyLimit  = 16 << 20 // bytes, beyond which the oldest cells are forgotten
	entryOverhead = 64       // bytes
	thisSession   = 1        // nothing is kept from one kernel to the next
)

type entry struct {
	line          int
	input, output string
}

func (e entry) size() int { return len(e.input) + len(e.output) + entryOverhead }

// history holds the cells that have run, oldest first.
type history struct {
	entries []entry
	size    int
}

func (h *history) add(line int, input, output string) {
	e := entry{line, input, output}
	h.entries, h.size = append(h.entries, e), h.size+e.size()
	for h.size > historyLimit {
		h.size -= h.entries[0].size()
		h.entries[0], h.entries = entry{}, h.entries[1:]
	}
}

type historyRequest struct {
	Output  bool   `json:"output"`
	Access  string `json:"hist_access_type"`
	Session int    `json:"session"`
	Start   int    `json:"start"`
	Stop    int    `json:"stop"` // exclusive; 0 means the end
	N       *int   `json:"n"`
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

func (h *history) find(r historyRequest) object {
	var keep func(entry) bool
	switch r.Access {
	case "tail":
		keep = func(entry) bool { return true }
	case "range":
		r.N = nil
		keep = func(e entry) bool {
			return (r.Session == 0 || r.Session == thisSession) && e.line >= r.Start && (r.Stop == 0 || e.line < r.Stop)
		}
	case "search":
		pattern, err := glob(r.Pattern)
		if err != nil {
			return problem("BadRequest", "history_request: pattern is too long")
		}
		seen := map[string]bool{}
		keep = func(e entry) bool {
			repeated := r.Unique && seen[e.input]
			seen[e.input] = true
			return !repeated && pattern.MatchString(e.input)
		}
	default:
		return problem("BadRequest", fmt.Sprintf("history_request: hist_access_type is %q, not range, tail or search", r.Access))
	}

	rows := [][]any{}
	for _, e := range slices.Backward(h.entries) {
		if r.N != nil && len(rows) >= *r.N {
			break
		}
		if keep(e) {
			rows = append(rows, e.row(r.Output))
		}
	}
	slices.Reverse(rows)
	return object{"status": "ok", "history": rows}
}

func (e entry) row(withOutput bool) []any {
	switch {
	case !withOutput:
		return []any{thisSession, e.line, e.input}
	case e.output == "":
		return []any{thisSession, e.line, []any{e.input, nil}}
	}
	return []any{thisSession, e.line, []any{e.input, e.output}}
}

// glob compiles a pattern with * and ? as wildcards. An empty one matches all.
func glob(pattern string) (*regexp.Regexp, error) {
	if pattern == "" {
		pattern = "*"
	}
	return regexp.Compile(`(?s)^` + strings.NewReplacer(`\*`, `.*`, `\?`, `.`).Replace(regexp.QuoteMeta(pattern)) + `$`)
}
