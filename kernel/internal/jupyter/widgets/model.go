// Package widgets is the kernel's side of the Jupyter widgets protocol, version 2.1, with
// the models of ipywidgets 8. It keeps their state and says what to send, and has no transport.
//
// The protocol is described in packages/schema/messages.md of ipywidgets. Each model has a
// comm, which is a named channel between the kernel and all of its front ends.
package widgets

import (
	"fmt"
	"maps"
	"math"
	"strconv"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

const (
	// Target is the name under which the comms of widgets are opened.
	Target = "jupyter.widget"
	// OpenMetadata is the metadata of each comm_open.
	OpenMetadata = `{"version":"2.1.0"}`

	viewType = "application/vnd.jupyter.widget-view+json"
)

type object = map[string]any

// A Message is a broadcast to be sent.
type Message struct {
	Type    string
	Content object
}

// A module is a package of the front end that holds models and their views.
type module struct{ name, version string }

var (
	baseModule     = module{"@jupyter-widgets/base", "2.0.0"}
	controlsModule = module{"@jupyter-widgets/controls", "2.0.0"}
	outputModule   = module{"@jupyter-widgets/output", "1.0.0"}
)

// A model is the state of one widget. The front end has defaults for what it leaves out.
type model struct {
	id    string // of its comm
	state object
}

func newModel(m module, name string, state object) *model {
	maps.Copy(state, object{
		"_model_module": m.name, "_model_module_version": m.version, "_model_name": name + "Model",
		"_view_module": m.name, "_view_module_version": m.version, "_view_name": name + "View",
	})
	return &model{message.NewID(), state}
}

// newStyle returns a style model. All of those share one view.
func newStyle(name string, state object) *model {
	m := newModel(controlsModule, name, state)
	m.state["_view_module"], m.state["_view_name"] = baseModule.name, "StyleView"
	return m
}

// reference is how another model's state names m.
func (m *model) reference() string { return "IPY_MODEL_" + m.id }

// view is how an output names m.
func (m *model) view() object {
	return object{"model_id": m.id, "version_major": 2, "version_minor": 0}
}

func (m *model) open() Message {
	data := object{"state": m.state, "buffer_paths": []any{}}
	return Message{"comm_open", object{"comm_id": m.id, "target_name": Target, "data": data}}
}

// set changes one attribute, and returns the message that says so.
func (m *model) set(key string, value any) Message {
	m.state[key] = value
	return m.send("update", object{key: value})
}

func (m *model) send(method string, state object) Message {
	data := object{"method": method, "state": state, "buffer_paths": []any{}}
	return Message{"comm_msg", object{"comm_id": m.id, "data": data}}
}

// A control is a slider, menu or check box. Its Value is the current one.
type control struct {
	frontend.Control
	*model
}

// newControl returns the control, and the name of the style model that it takes.
func newControl(c frontend.Control) (_ *control, style string) {
	name, style := "FloatSlider", "SliderStyle"
	state := object{"min": c.Min, "max": c.Max, "step": c.Step}
	switch c.Kind {
	case frontend.Slider:
		// The readout has the digits that tell two positions apart, and at least four.
		digits := math.Ceil(math.Log10(max(-c.Min, c.Max)/c.Step)) + 1
		state["readout_format"] = fmt.Sprintf(".%.0f~g", min(max(digits, 4), keptDigits))
	case frontend.IntSlider:
		name = "IntSlider"
	case frontend.ListSlider:
		name, state = "SelectionSlider", object{"_options_labels": c.Options}
	case frontend.Menu:
		name, style, state = "Dropdown", "DescriptionStyle", object{"_options_labels": c.Options}
	case frontend.Checkbox:
		name, style, state = "Checkbox", "CheckboxStyle", object{}
	}
	state["description"] = c.Name
	made := &control{c, newModel(controlsModule, name, state)}
	state[made.key()] = made.encoded()
	return made, style
}

// key is the attribute that holds the value.
func (c *control) key() string {
	if c.Options != nil {
		return "index"
	}
	return "value"
}

func (c *control) encoded() any {
	if c.Kind == frontend.Checkbox {
		return c.Value != 0
	}
	return c.Value
}

// keptDigits is enough for any position of a slider, and drops the error with
// which a browser adds up steps: 0.30000000000000004 is meant as 0.3.
const keptDigits = 13

// take makes the nearest allowed value to v the current one. It ignores one of the wrong type.
func (c *control) take(v any) {
	switch v := v.(type) {
	case bool:
		if c.Kind == frontend.Checkbox && v != (c.Value != 0) {
			c.Value = 1 - c.Value
		}
	case float64:
		if c.Kind == frontend.Slider {
			v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', keptDigits, 64), 64)
		} else {
			v = math.Round(v)
		}
		if c.Kind == frontend.Slider && math.Abs(v) < c.Step*math.Pow10(-keptDigits/2) {
			v = 0 // where the error has no digits before it
		}
		c.Value = min(max(v, c.Min), c.Max)
	}
}
