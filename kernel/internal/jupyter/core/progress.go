package core

import (
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/process/progressbar"
)

// Bounds on the output that is kept for sending again.
const (
	replayBytes    = 512 << 10
	replayMessages = 200
)

// A progressDisplay is the progress bar of one cell. The protocol can empty an
// output but not delete it, and clear_output takes all of a cell's outputs. So
// that a saved notebook holds no trace of the bar:
//
//   - a bar that is the cell's only output is cleared before any other;
//   - a notebook's cell is cleared at its end, and sent its other outputs again;
//   - a client that nobody watches, like nbclient, gets no bar beside other output.
//
// That leaves consoles, which save nothing, and cells with more output than is
// kept here. Their bar is emptied.
type progressDisplay struct {
	id     string // of the display, while the cell has one
	others bool   // the cell has other outputs
	lost   bool   // not all of those are in kept
	kept   []*message.Message
	size   int
}

func (d *progressDisplay) forget() { d.others, d.lost, d.kept = true, true, nil }

func (p *publisher) showBar(s progressbar.State) {
	d := &p.bar
	var b frontend.Bundle
	if !s.Done {
		b.Data = object{"text/plain": s.Text(), "text/html": s.HTML()}
	}
	switch {
	case d.id != "":
		p.emit("update_display_data", displayContent(b, d.id))
	case !s.Done && (p.to.watched || !d.others):
		d.id = message.NewID()
		p.emit("display_data", displayContent(b, d.id))
	}
}

// makeWay notes that m is about to join the cell's outputs.
func (p *publisher) makeWay(m *message.Message) {
	d := &p.bar
	if m.Header.Type == "clear_output" {
		// The client may be waiting to clear until the next output, which must not be a bar.
		*d = progressDisplay{others: true}
		return
	}
	if !d.others {
		p.removeBar()
	}
	d.others = true
	if d.size += len(m.Content); !p.to.notebook || d.size > replayBytes || len(d.kept) == replayMessages {
		d.forget()
	}
	if !d.lost {
		d.kept = append(d.kept, m)
	}
}

func (p *publisher) removeBar() {
	d := &p.bar
	if d.id == "" {
		return
	}
	if d.lost {
		p.emit("update_display_data", displayContent(frontend.Bundle{}, d.id))
	} else {
		p.emit("clear_output", object{"wait": false})
		for _, m := range d.kept {
			p.emit(m.Header.Type, m.Content)
		}
	}
	d.id = ""
}
