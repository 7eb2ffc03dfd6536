package notebook

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// Marshal returns the notebook as nbformat 4.5, or in the later minor version
// that it was read from. The layout is Jupyter's own (sorted keys, one space of
// indentation, text as lists of lines), so that saving it there changes nothing.
func (nb *Notebook) Marshal() ([]byte, error) {
	cells := make([]Object, len(nb.Cells))
	for i, c := range nb.Cells {
		cells[i] = c.object()
	}
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	e.SetIndent("", " ")
	err := e.Encode(merged(nb.extra, Object{
		"cells":          cells,
		"metadata":       merged(nb.Metadata),
		"nbformat":       4,
		"nbformat_minor": max(nb.minor, minorVersion),
	}))
	return b.Bytes(), err
}

func (c *Cell) object() Object {
	o := merged(c.extra, Object{"cell_type": c.Type, "id": c.ID, "metadata": merged(c.Metadata), "source": splitLines(c.Source)})
	if c.Type == Code {
		outputs := make([]Object, len(c.Outputs))
		for i, out := range c.Outputs {
			outputs[i] = merged(out.extra, out.content(), Object{"output_type": out.Type})
		}
		o["outputs"], o["execution_count"] = outputs, countOrNull(c.Count)
	} else if c.Attachments != nil {
		attachments := Object{}
		for name, bundle := range c.Attachments {
			attachments[name] = splitBundle(bundle)
		}
		o["attachments"] = attachments
	}
	return o
}

func (o *Output) content() Object {
	switch o.Type {
	case Stream:
		return Object{"name": o.Name, "text": splitLines(o.Text)}
	case Display:
		return Object{"data": splitBundle(o.Data), "metadata": merged(o.Metadata)}
	case Result:
		return Object{"data": splitBundle(o.Data), "metadata": merged(o.Metadata), "execution_count": countOrNull(o.Count)}
	case Error:
		return Object{"ename": o.ErrorName, "evalue": o.ErrorValue, "traceback": append([]string{}, o.Traceback...)}
	}
	return nil
}

// merged returns a new object, never nil, with the fields of all the parts.
func merged(parts ...Object) Object {
	all := Object{}
	for _, p := range parts {
		maps.Copy(all, p)
	}
	return all
}

func countOrNull(n int) any {
	if n == 0 {
		return nil
	}
	return n
}

func splitLines(s string) []string { return slices.AppendSeq([]string{}, strings.Lines(s)) }

func splitBundle(bundle Object) Object {
	split := merged(bundle)
	for mime, v := range bundle {
		s, isText := v.(string)
		switch {
		case isJSON(mime):
		case !isText:
			// The schema allows only text here. The value came from JSON.
			text, _ := json.Marshal(v)
			split[mime] = string(text)
		case strings.HasPrefix(mime, "text/"), mime == "image/svg+xml", mime == "application/javascript":
			split[mime] = splitLines(s)
		}
	}
	return split
}
