package widgets

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/tracerlab/tracerlab/internal/frontend"
)

// A Panel is the widgets of one call of display.Interact: its controls, a line
// of status, and the output of its function. It is not safe for concurrent use.
type Panel struct {
	// Stale says that the output is not that of the current values.
	Stale bool

	models   []*model // each after those that it refers to
	controls []*control
	status   *model
	output   *model
	box      *model // holds all the above
	nothing  *model // a view that shows nothing
}

// NewPanel returns a panel that shows the outputs under the controls.
func NewPanel(controls []frontend.Control, outputs *Recording) *Panel {
	p := new(Panel)
	add := func(m *model) *model {
		p.models = append(p.models, m)
		return m
	}
	longest := 0
	for _, c := range controls {
		longest = max(longest, utf8.RuneCountInString(c.Name))
	}
	// By default a name is cut off at 80 pixels, and a slider's track is short.
	nameWidth := fmt.Sprintf("%dch", longest+2)
	row := add(newModel(baseModule, "Layout", object{"width": "calc(" + nameWidth + " + 360px)", "max_width": "98%"}))
	plain := add(newModel(baseModule, "Layout", object{}))
	var children []string
	for _, spec := range controls {
		c, style := newControl(spec)
		c.state["layout"] = row.reference()
		c.state["style"] = add(newStyle(style, object{"description_width": nameWidth})).reference()
		p.controls, children = append(p.controls, c), append(children, add(c.model).reference())
	}
	text := add(newStyle("HTMLStyle", object{}))
	p.status = add(newModel(controlsModule, "HTML", object{"layout": plain.reference(), "style": text.reference()}))
	p.output = add(newModel(outputModule, "Output", object{"layout": plain.reference()}))
	children = append(children, p.status.reference(), p.output.reference())
	p.box = add(newModel(controlsModule, "VBox", object{"layout": plain.reference(), "children": children}))
	p.nothing = add(newModel(controlsModule, "VBox", object{"layout": plain.reference()}))
	p.SetStatus("")
	p.SetOutputs(outputs)
	return p
}

// Open returns the messages that make the panel's models in the front end.
func (p *Panel) Open() (messages []Message) {
	for _, m := range p.models {
		messages = append(messages, m.open())
	}
	return messages
}

// Close returns the messages that remove them.
func (p *Panel) Close() (messages []Message) {
	for _, m := range slices.Backward(p.models) {
		messages = append(messages, Message{"comm_close", object{"comm_id": m.id, "data": object{}}})
	}
	return messages
}

// initialClass marks the HTML that the live panel hides.
func (p *Panel) initialClass() string { return "tracerlab-initial-" + p.box.id }

// Displays returns the outputs of the cell. The first is the panel. The others are the caption and
// the initial outputs, which a notebook saves, and which show wherever the panel does not.
//
// One output could hold both the view and the forms to fall back on. But JupyterLab would show only
// "model not found" for it once the kernel is gone. So HTML has an output of its own, which the
// panel hides with a style sheet. Other forms, which no style sheet can name, get an empty view.
func (p *Panel) Displays(caption frontend.Bundle, outputs *Recording) []frontend.Bundle {
	const hint = "To change the values, run this cell with Jupyter widgets installed, as tracerlab lab does."
	displays := []frontend.Bundle{{Data: object{viewType: p.box.view(), "text/plain": hint}}}
	for _, b := range append([]frontend.Bundle{caption}, outputs.bundles()...) {
		b.Data = maps.Clone(b.Data)
		if html, ok := b.Data["text/html"].(string); ok {
			b.Data["text/html"] = `<div class="` + p.initialClass() + `">` + html + "</div>"
		} else {
			b.Data[viewType] = p.nothing.view()
		}
		displays = append(displays, b)
	}
	return displays
}

// SetStatus shows a line of HTML between the controls and the output.
func (p *Panel) SetStatus(html string) Message {
	return p.status.set("value", "<style>."+p.initialClass()+"{display:none}</style>"+html+"&nbsp;")
}

// SetOutputs replaces the output.
func (p *Panel) SetOutputs(outputs *Recording) Message {
	return p.output.set("outputs", outputs.forWidget())
}

// Values returns the value of each control.
func (p *Panel) Values() (values []float64) {
	for _, c := range p.controls {
		values = append(values, c.Value)
	}
	return values
}

// Comms returns the ids of the panel's comms.
func (p *Panel) Comms() (ids []string) {
	for _, m := range p.models {
		ids = append(ids, m.id)
	}
	return ids
}

// A Request is the content of a comm_msg or comm_close from a front end.
type Request struct {
	Comm string `json:"comm_id"`
	Data struct {
		Method string
		State  object
	}
}

// ParseRequest returns the zero Request, which is for no panel, if content is garbled.
func ParseRequest(content []byte) (r Request) {
	if json.Unmarshal(content, &r) != nil {
		return Request{}
	}
	return r
}

// controlSetBy returns the control to which r gives a value, or nil.
func (p *Panel) controlSetBy(r Request) *control {
	for _, c := range p.controls {
		if _, has := r.Data.State[c.key()]; has && c.id == r.Comm && r.Data.Method == "update" {
			return c
		}
	}
	return nil
}

// IsSetBy reports whether r gives a value to one of the controls.
func (p *Panel) IsSetBy(r Request) bool { return p.controlSetBy(r) != nil }

// Handle takes a comm_msg, and returns the answers. There are none if it is for another panel.
func (p *Panel) Handle(r Request) []Message {
	if c := p.controlSetBy(r); c != nil {
		before, given := c.Value, r.Data.State[c.key()]
		c.take(given)
		p.Stale = p.Stale || c.Value != before
		c.state[c.key()] = c.encoded()
		// The echo tells other front ends. It is not rounded, or the sender would take it for a new value.
		return []Message{c.send("echo_update", object{c.key(): given})}
	}
	for _, m := range p.models {
		if m.id == r.Comm && r.Data.Method == "request_state" {
			return []Message{m.send("update", m.state)}
		}
	}
	return nil
}
