package core

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
	"github.com/tracerlab/tracerlab/kernel/internal/process/progressbar"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// A savedCell keeps outputs as a notebook does.
type savedCell struct {
	texts, ids []string
	sawBar     bool
	streamed   int // bytes, with any that came twice
}

func (c *savedCell) receive(m *message.Message) {
	var content struct {
		Text      string
		Data      map[string]string
		Transient map[string]string
	}
	_ = json.Unmarshal(m.Content, &content)
	text, id := content.Text+content.Data["text/plain"], content.Transient["display_id"]
	c.sawBar = c.sawBar || strings.Contains(text, "50%")
	c.streamed += len(content.Text)
	switch m.Header.Type {
	case "clear_output":
		c.texts, c.ids = nil, nil
	case "update_display_data":
		if i := slices.Index(c.ids, id); i >= 0 {
			c.texts[i] = text
		}
	default:
		c.texts, c.ids = append(c.texts, text), append(c.ids, id)
	}
}

func TestProgressLeavesNoLitter(t *testing.T) {
	text := func(s string) frontend.Bundle { return frontend.Bundle{Data: object{"text/plain": s}} }
	steps := map[rune]supervisor.Output{
		'[': {Kind: supervisor.Progress, Progress: progressbar.State{Fraction: 0.5}},
		']': {Kind: supervisor.Progress, Progress: progressbar.State{Done: true}},
		'p': {Kind: supervisor.Stdout, Text: "p"},
		'd': {Kind: supervisor.Display, Bundle: text("d"), ID: "slot"},
		'u': {Kind: supervisor.Update, Bundle: text("u"), ID: "slot"},
		'r': {Kind: supervisor.Result, Bundle: text("r")},
		'c': {Kind: supervisor.Clear},
	}
	notebook, console, batch := audience{watched: true, notebook: true}, audience{watched: true}, audience{}
	for _, c := range []struct {
		to     audience
		script string
		saved  string
		sawBar bool
	}{
		{notebook, "[]", "", true},
		{notebook, "p[]p[]r", "p,p,r", true},
		{notebook, "d[u]p[", "u,p", true},
		{notebook, "p[]c[]p", "p", true},
		{batch, "[]p[]p[]r", "p,p,r", true},
		{batch, "p[]", "p", false},
		{console, "[]r", "r", true},
		{console, "p[]p[]", "p,,p", true},
	} {
		var cell savedCell
		p := newPublisher(cell.receive)
		p.begin(c.to)
		for _, step := range c.script {
			p.output(steps[step])
		}
		p.end()
		if got := strings.Join(cell.texts, ","); got != c.saved || cell.sawBar != c.sawBar || c.saved == "" && cell.texts != nil {
			t.Errorf("%+v: saved %q, saw a bar: %v", c, cell.texts, cell.sawBar)
		}
		if !c.to.notebook && cell.streamed != strings.Count(c.script, "p") {
			t.Errorf("%+v: text was sent twice", c)
		}
	}
}
