package core

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/widgets"
	"github.com/tracerlab/tracerlab/kernel/internal/process/progressbar"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// headStart is how long a run is safe from newer values. A drag brings a value with
// every frame of the screen, so without it no figure would show until the hand rests.
const headStart = 150 * time.Millisecond

// A panel is the widgets of one call of display.Interact.
type panel struct {
	*widgets.Panel
	id     string         // by which the worker knows the function
	cell   string         // that made it, if the client names its cells
	parent message.Header // of the latest change
}

// A capture diverts the output of a panel's function from the cell.
type capture struct {
	widgets.Recording
	start supervisor.Output      // of the first run: the output of the kind Controls
	bars  chan progressbar.State // of a later run: takes its progress
}

// commMessage passes a comm_msg to the panel that it is for.
func (k *Kernel) commMessage(r *request) {
	content := widgets.ParseRequest(r.Content)
	for _, p := range k.panels {
		if p.IsSetBy(content) {
			p.parent = r.Header
		}
		k.out.comm(r.Header, p.Handle(content)...)
	}
}

type commInfoRequest struct {
	Target string `json:"target_name"`
}

// commInfo lists the comms. After a reload, a front end asks each for its state.
func (k *Kernel) commInfo(r commInfoRequest) object {
	comms := object{}
	if r.Target == "" || r.Target == widgets.Target {
		for _, p := range k.panels {
			for _, id := range p.Comms() {
				comms[id] = object{"target_name": widgets.Target}
			}
		}
	}
	return object{"status": "ok", "comms": comms}
}

// closePanels removes the panels for which gone is true.
func (k *Kernel) closePanels(parent message.Header, gone func(*panel) bool) {
	k.panels = slices.DeleteFunc(k.panels, func(p *panel) bool {
		if !gone(p) {
			return false
		}
		k.out.comm(parent, p.Close()...)
		return true
	})
}

// refresh runs the functions whose controls have changed, unless another change is waiting.
//
// That happens between requests, and so never beside a cell, whose variables the functions share.
// It is not part of serving the change: a front end holds back newer values until that has ended.
func (k *Kernel) refresh() {
	for _, p := range k.panels {
		if p.Stale && !k.changeWaits(p) {
			k.rerun(p)
		}
	}
}

func (k *Kernel) changeWaits(p *panel) bool {
	return k.queue.holds(func(r *request) bool {
		return r.Header.Type == "comm_msg" && p.IsSetBy(widgets.ParseRequest(r.Content))
	})
}

// rerun shows the outcome of p's function for the current values, unless newer ones cut it short.
func (k *Kernel) rerun(p *panel) {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	k.setRunning(&execution{ctx: ctx, cancel: func() { cancel(nil) }})
	defer k.setRunning(nil)

	c := &capture{bars: make(chan progressbar.State, 1)}
	k.out.divert(c)
	done, values := make(chan error), p.Values()
	go func() { done <- k.sup.Rerun(ctx, p.id, values) }()

	slow := time.After(headStart)
	var arrived <-chan struct{} // nil during the head start
	for {
		select {
		case <-slow:
			arrived = k.queue.arrived
			// Not sooner, since each change of status costs JupyterLab a repaint.
			k.out.status(message.Header{}, "busy")
			defer k.out.status(message.Header{}, "idle")
			k.out.comm(p.parent, p.SetStatus(statusLine(progressbar.State{Done: true})))
		case <-arrived:
		case s := <-c.bars:
			k.out.comm(p.parent, p.SetStatus(statusLine(s)))
		case err := <-done:
			k.out.divert(nil)
			failure, _ := errors.AsType[*cell.Error](err)
			superseded := context.Cause(ctx) == supervisor.ErrSuperseded
			if superseded && failure != nil && failure.Kind != supervisor.KindFatal {
				return
			}
			c.Fail(failure)
			p.Stale = false
			k.out.comm(p.parent, p.SetOutputs(&c.Recording), p.SetStatus(""))
			return
		}
		if arrived != nil && k.changeWaits(p) {
			cancel(supervisor.ErrSuperseded)
		}
	}
}

// statusLine says that the output is not yet that of the controls.
func statusLine(s progressbar.State) string {
	if s.Done {
		return "Computing…"
	}
	return s.HTML()
}

// comm publishes messages of widgets.
func (p *publisher) comm(parent message.Header, messages ...widgets.Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sendComm(parent, messages)
}

func (p *publisher) sendComm(parent message.Header, messages []widgets.Message) {
	for _, w := range messages {
		m := p.message(message.IOPub, w.Type, parent, w.Content)
		if w.Type == "comm_open" {
			m.Metadata = json.RawMessage(widgets.OpenMetadata)
		}
		p.publish(m)
	}
}

// divert sends output to c, or with nil to the cell again.
func (p *publisher) divert(c *capture) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.capture = c
}

// captured takes o if it belongs to a panel.
func (p *publisher) captured(o supervisor.Output) bool {
	c := p.capture
	switch {
	case o.Kind == supervisor.Controls:
		p.capture = &capture{start: o}
	case c == nil:
		return false
	case o.Kind == supervisor.ControlsEnd:
		p.showPanel()
	case o.Kind == supervisor.Progress && c.bars != nil:
		select {
		case c.bars <- o.Progress:
		default: // another follows soon
		}
	default:
		return c.Add(o)
	}
	return true
}

// failPanel ends a first run that is still being captured, with the cell's error
// or nil. It reports whether there was one, whose panel then shows the error.
func (p *publisher) failPanel(err *cell.Error) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.capture == nil {
		return false
	}
	p.capture.Fail(err)
	p.showPanel()
	return true
}

// showPanel ends the capture of a first run, and adds its panel to the cell.
func (p *publisher) showPanel() {
	c := p.capture
	p.capture = nil
	made := widgets.NewPanel(c.start.Controls, &c.Recording)
	p.outcome.panels = append(p.outcome.panels, &panel{Panel: made, id: c.start.ID})
	p.sendBatches()
	p.sendComm(p.to.parent, made.Open())
	for _, b := range made.Displays(c.start.Bundle, &c.Recording) {
		p.send("display_data", displayContent(p.charts.Add(b, p.to.cell, ""), ""))
	}
}
