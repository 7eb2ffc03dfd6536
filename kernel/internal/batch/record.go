package batch

import (
	"fmt"
	"strings"
	"sync"

	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// maxText is how many bytes of a cell's printed text are saved.
const maxText = 64 << 20

// A record turns what cells show into the outputs of a notebook. A nil record
// keeps nothing.
//
// The result does not depend on timing: the text between two other outputs
// becomes at most one standard output followed by one standard error.
type record struct {
	mu        sync.Mutex
	cell      *notebook.Cell
	text      [2]strings.Builder // not yet in cell.Outputs
	printed   int                // bytes in this cell
	dropped   int
	clearSoon bool
	slots     map[string][]*notebook.Output // by display id
}

// newRecord drops the outputs of earlier runs, so that none of them can stand
// under a cell that this run never reached.
func newRecord(nb *notebook.Notebook) *record {
	for _, c := range nb.Cells {
		c.Outputs, c.Count = nil, 0
	}
	return &record{cell: &notebook.Cell{}, slots: map[string][]*notebook.Output{}}
}

// begin ends the current cell, and gives c all that follows.
func (r *record) begin(c *notebook.Cell, count int) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.flush()
	if r.dropped > 0 {
		r.append(&notebook.Output{Type: notebook.Stream, Name: "stderr", Text: fmt.Sprintf(
			"[%d more bytes were printed; at most %d MiB are saved for a cell]\n", r.dropped, maxText>>20)})
	}
	c.Count = count
	r.cell, r.printed, r.dropped, r.clearSoon = c, 0, 0, false
}

// end ends the last cell.
func (r *record) end() { r.begin(&notebook.Cell{}, 0) }

func (r *record) add(o supervisor.Output) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch o.Kind {
	case supervisor.Stdout:
		r.print(0, o.Text)
	case supervisor.Stderr:
		r.print(1, o.Text)
	case supervisor.Result:
		r.show(&notebook.Output{Type: notebook.Result, Count: r.cell.Count, Data: o.Bundle.Data, Metadata: o.Bundle.Metadata})
	case supervisor.Display, supervisor.Page:
		shown := &notebook.Output{Type: notebook.Display}
		r.show(shown)
		if o.ID == "" {
			shown.Data, shown.Metadata = o.Bundle.Data, o.Bundle.Metadata
			break
		}
		r.slots[o.ID] = append(r.slots[o.ID], shown)
		fallthrough
	case supervisor.Update:
		for _, shown := range r.slots[o.ID] {
			shown.Data, shown.Metadata = o.Bundle.Data, o.Bundle.Metadata
		}
	case supervisor.Clear:
		if r.clearSoon = true; !o.Wait {
			r.clearIfDue()
		}
	}
}

func (r *record) fail(e *cell.Error) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.show(&notebook.Output{Type: notebook.Error, ErrorName: e.Kind, ErrorValue: e.Message, Traceback: e.Detail})
}

func (r *record) print(stream int, text string) {
	r.clearIfDue()
	kept := text[:min(len(text), maxText-r.printed)]
	r.text[stream].WriteString(kept)
	r.printed += len(kept)
	r.dropped += len(text) - len(kept)
}

func (r *record) show(o *notebook.Output) {
	r.clearIfDue()
	r.flush()
	r.append(o)
}

func (r *record) append(o *notebook.Output) { r.cell.Outputs = append(r.cell.Outputs, o) }

func (r *record) flush() {
	for i, name := range [2]string{"stdout", "stderr"} {
		if r.text[i].Len() > 0 {
			r.append(&notebook.Output{Type: notebook.Stream, Name: name, Text: r.text[i].String()})
			r.text[i].Reset()
		}
	}
}

func (r *record) clearIfDue() {
	if r.clearSoon {
		r.flush()
		r.cell.Outputs, r.printed, r.dropped, r.clearSoon = nil, 0, 0, false
	}
}
