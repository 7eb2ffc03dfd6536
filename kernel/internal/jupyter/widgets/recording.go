package widgets

import (
	"maps"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// All of a recording goes into one message, so a function that prints without end must not fill it.
const (
	maxText    = 1 << 20 // bytes
	maxOutputs = 200
)

// A Recording is the output of one run of a function. The zero value is empty.
type Recording struct {
	outputs []recorded
	text    int  // bytes of Stdout and Stderr
	cut     bool // some output has been left out
	failure *cell.Error
}

type recorded struct {
	protocol.Output
	text []byte
}

// Add takes an output, and reports whether it belongs in the recording. What
// does not is progress, and an update of a display that was made elsewhere.
func (r *Recording) Add(o protocol.Output) bool {
	switch o.Kind {
	case protocol.Stdout, protocol.Stderr:
		r.text += len(o.Text)
		if last := len(r.outputs) - 1; r.text > maxText || r.cut {
			r.cut = true
		} else if last >= 0 && r.outputs[last].Kind == o.Kind {
			r.outputs[last].text = append(r.outputs[last].text, o.Text...)
		} else {
			r.append(o)
		}
	case protocol.Display:
		r.append(o)
	case protocol.Update:
		i := slices.IndexFunc(r.outputs, func(shown recorded) bool { return shown.ID == o.ID })
		if i < 0 {
			return false
		}
		r.outputs[i].Bundle = o.Bundle
	case protocol.Clear:
		*r = Recording{}
	default:
		return false
	}
	return true
}

func (r *Recording) append(o protocol.Output) {
	if len(r.outputs) == maxOutputs {
		r.cut = true
		return
	}
	r.outputs = append(r.outputs, recorded{o, []byte(o.Text)})
}

// Fail ends the recording with an error.
func (r *Recording) Fail(err *cell.Error) { r.failure = err }

const cutNotice = "Some output is left out: there is too much to show under controls.\n"

// forWidget returns the outputs in the notebook format, which an Output widget holds.
func (r *Recording) forWidget() []object {
	outputs := []object{}
	stream := func(name, text string) object { return object{"output_type": "stream", "name": name, "text": text} }
	for _, o := range r.outputs {
		switch o.Kind {
		case protocol.Stdout:
			outputs = append(outputs, stream("stdout", string(o.text)))
		case protocol.Stderr:
			outputs = append(outputs, stream("stderr", string(o.text)))
		default:
			metadata := object{}
			maps.Copy(metadata, o.Bundle.Metadata)
			data := echarts.WithoutLibrary(o.Bundle).Data // which would add 0.45 MB to each move of a slider
			outputs = append(outputs, object{"output_type": "display_data", "data": data, "metadata": metadata})
		}
	}
	if r.cut {
		outputs = append(outputs, stream("stderr", cutNotice))
	}
	if e := r.failure; e != nil {
		traceback := append([]string{}, e.Detail...)
		outputs = append(outputs, object{
			"output_type": "error", "ename": e.Kind, "evalue": e.Message, "traceback": traceback,
		})
	}
	return outputs
}

// bundles returns the outputs as displays.
func (r *Recording) bundles() (bundles []frontend.Bundle) {
	plain := func(text string) frontend.Bundle { return frontend.Bundle{Data: object{"text/plain": text}} }
	for _, o := range r.outputs {
		if o.Kind == protocol.Display {
			bundles = append(bundles, o.Bundle)
		} else {
			bundles = append(bundles, plain(strings.TrimSuffix(string(o.text), "\n")))
		}
	}
	if r.cut {
		bundles = append(bundles, plain(cutNotice))
	}
	if r.failure != nil {
		bundles = append(bundles, plain(strings.Join(r.failure.Detail, "\n")))
	}
	return bundles
}
