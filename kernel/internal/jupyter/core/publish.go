package core

import (
	"slices"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// Text is sent in batches, since Jupyter's server drops what exceeds 1,000
// messages a second.
const (
	batchDelay = 50 * time.Millisecond
	batchLimit = 256 << 10 // bytes
)

// An audience is the request to which output belongs.
type audience struct {
	parent   message.Header
	count    int
	silent   bool
	watched  bool   // a person is there, as the request allows input
	notebook bool   // the client keeps the cell's outputs, and honours clear_output
	cell     string // the client's id for it, or else that of the request
}

// An outcome is what a cell's output leaves for its reply and its history.
type outcome struct {
	text    string // of the result
	payload []object
	panels  []*panel
}

type batch struct {
	name string
	text []byte
}

// A publisher turns the supervisor's output into IOPub messages.
type publisher struct {
	session string
	publish func(*message.Message)

	mu      sync.Mutex
	to      audience
	loud    audience // the latest that was not silent, which gets what goroutines print later
	outcome outcome
	batches []batch // one for each stream, in the order of their first text
	timer   *time.Timer
	bar     progressDisplay
	charts  echarts.Notebook
	capture *capture // while the function of a panel runs
}

func newPublisher(publish func(*message.Message)) *publisher {
	p := &publisher{session: message.NewID(), publish: publish}
	p.timer = time.AfterFunc(batchDelay, p.flush)
	return p
}

func (p *publisher) message(channel message.Channel, msgType string, parent message.Header, content object) *message.Message {
	return message.New(channel, msgType, p.session, parent, content)
}

func (p *publisher) status(parent message.Header, state string) {
	p.broadcast("status", parent, object{"execution_state": state})
}

// broadcast publishes a message that is not among the running cell's outputs.
func (p *publisher) broadcast(msgType string, parent message.Header, content object) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.publish(p.message(message.IOPub, msgType, parent, content))
}

// begin directs output to a new cell.
func (p *publisher) begin(to audience) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sendBatches()
	p.to, p.outcome, p.bar, p.capture = to, outcome{payload: []object{}}, progressDisplay{}, nil
	if !to.silent {
		p.loud = to
		p.charts.Clear(to.cell)
	}
}

// forget notes that the client has deleted these cells.
func (p *publisher) forget(cells []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.charts.Clear(cells...)
}

// end publishes the last of the cell's output.
func (p *publisher) end() outcome {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sendBatches()
	p.removeBar()
	p.bar.forget()
	p.to = p.loud
	return p.outcome
}

func (p *publisher) flush() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sendBatches()
}

// beforeInput publishes the text that leads up to a question.
func (p *publisher) beforeInput() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sendBatches()
	p.removeBar()
	p.bar.forget() // the client adds the answer to the outputs
}

func (p *publisher) output(o supervisor.Output) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.captured(o) || p.to.silent {
		return
	}
	switch o.Kind {
	case supervisor.Stdout:
		p.write("stdout", o.Text)
		return
	case supervisor.Stderr:
		p.write("stderr", o.Text)
		return
	}
	p.sendBatches()
	switch o.Kind {
	case supervisor.Display:
		p.send("display_data", displayContent(p.charts.Add(o.Bundle, p.to.cell, o.ID), o.ID))
	case supervisor.Update:
		p.send("update_display_data", displayContent(p.charts.Update(o.Bundle, o.ID), o.ID))
	case supervisor.Clear:
		p.charts.Clear(p.to.cell)
		p.send("clear_output", object{"wait": o.Wait})
	case supervisor.Result:
		p.removeBar()
		p.outcome.text, _ = o.Bundle.Data["text/plain"].(string)
		p.send("execute_result", bundleContent(p.charts.Add(o.Bundle, p.to.cell, ""), object{"execution_count": p.to.count}))
	case supervisor.Page:
		p.outcome.payload = append(p.outcome.payload, object{"source": "page", "data": o.Bundle.Data, "start": 0})
	case supervisor.Progress:
		p.showBar(o.Progress)
	}
}

func (p *publisher) write(name, text string) {
	if len(p.batches) == 0 {
		p.timer.Reset(batchDelay)
	}
	i := slices.IndexFunc(p.batches, func(b batch) bool { return b.name == name })
	if i < 0 {
		i, p.batches = len(p.batches), append(p.batches, batch{name: name})
	}
	p.batches[i].text = append(p.batches[i].text, text...)
	if len(p.batches[i].text) >= batchLimit {
		p.sendBatches()
	}
}

func (p *publisher) sendBatches() {
	for _, b := range p.batches {
		p.send("stream", object{"name": b.name, "text": string(b.text)})
	}
	p.batches = nil
}

// send publishes one of the cell's outputs.
func (p *publisher) send(msgType string, content object) {
	m := p.message(message.IOPub, msgType, p.to.parent, content)
	p.makeWay(m)
	p.publish(m)
}

// emit publishes a message to the cell without making it one of its outputs.
func (p *publisher) emit(msgType string, content any) {
	p.publish(message.New(message.IOPub, msgType, p.session, p.to.parent, content))
}

func displayContent(b frontend.Bundle, id string) object {
	transient := object{}
	if id != "" {
		transient["display_id"] = id
	}
	return bundleContent(b, object{"transient": transient})
}

// bundleContent adds b to content, with {} where it has nil.
func bundleContent(b frontend.Bundle, content object) object {
	for name, part := range map[string]object{"data": b.Data, "metadata": b.Metadata} {
		if part == nil {
			part = object{}
		}
		content[name] = part
	}
	return content
}
