package notebook

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

var errEmpty = errors.New("the file is empty")

// Parse reads a notebook in any minor version of nbformat 4. What Jupyter
// mends by itself, such as a missing or repeated id, is mended here too.
func Parse(text string) (*Notebook, error) {
	top, err := decode(text)
	if err != nil {
		return nil, err
	}
	f := fields{left: top, err: &err}
	f.require("nbformat")
	if major := f.count("nbformat"); major != 4 && err == nil {
		if major > 4 {
			return nil, fmt.Errorf("nbformat is %d; only version 4 is known", major)
		}
		return nil, fmt.Errorf("nbformat is %d; to get version 4, open the notebook in Jupyter and save it", major)
	}
	f.require("cells")
	nb := &Notebook{minor: max(f.count("nbformat_minor"), minorVersion), Metadata: f.object("metadata")}
	if err == nil {
		err = nb.checkLanguage()
	}
	checkNotebookMetadata(f.within("metadata", nb.Metadata))
	for i, v := range f.list("cells") {
		if err != nil {
			break
		}
		nb.Cells = append(nb.Cells, nb.readCell(f.item("cells", i, v)))
	}
	if err != nil {
		return nil, err
	}
	nb.extra = nb.keep(f.left, nb.Metadata)
	nb.assignIDs()
	return nb, nil
}

// decode reads one JSON object, and names the place of a syntax error.
func decode(text string) (Object, error) {
	d := json.NewDecoder(strings.NewReader(text))
	d.UseNumber()
	var v any
	var syntax *json.SyntaxError
	switch err := d.Decode(&v); {
	case err == io.EOF:
		return nil, errEmpty
	case errors.As(err, &syntax):
		return nil, notJSON(text, int(syntax.Offset)-1, syntax.Error())
	case err != nil:
		return nil, notJSON(text, len(text), "the file ends early")
	}
	if rest := strings.TrimLeft(text[d.InputOffset():], " \t\r\n"); rest != "" {
		return nil, notJSON(text, len(text)-len(rest), "text follows the notebook's last brace")
	}
	top, ok := v.(Object)
	if !ok {
		return nil, fmt.Errorf("the file holds %s; a notebook is a JSON object", describe(v))
	}
	return top, nil
}

func notJSON(text string, offset int, cause string) error {
	before := text[:max(0, min(offset, len(text)))]
	start := strings.LastIndexByte(before, '\n') + 1
	if strings.HasPrefix(text[start:], "<<<<<<<") {
		cause = "a merge conflict starts here"
	}
	return fmt.Errorf("line %d, column %d: not valid JSON: %s",
		1+strings.Count(before, "\n"), 1+utf8.RuneCountInString(before[start:]), cause)
}

// strayKey is the key in metadata for the fields that nbformat 4.5 forbids.
const strayKey = "unrecognized_fields"

// keep preserves fields that nbformat 4.5 does not have. A later version may
// have them, so there they are returned, to stay in place. Otherwise they would
// make the notebook invalid, and move into its free-form metadata.
func (nb *Notebook) keep(unknown, metadata Object) Object {
	if nb.minor > minorVersion || len(unknown) == 0 {
		return unknown
	}
	if earlier, ok := metadata[strayKey].(Object); ok {
		maps.Copy(earlier, unknown)
	} else {
		metadata[strayKey] = unknown
	}
	return nil
}

func (nb *Notebook) readCell(f fields) *Cell {
	f.require("cell_type", "source")
	c := &Cell{Type: f.text("cell_type"), ID: f.text("id"), Source: f.lines("source"), Metadata: f.object("metadata")}
	if len(c.ID) > 64 || strings.Trim(c.ID, idCharacters) != "" {
		f.fail("id", c.ID, "at most 64 letters, digits, hyphens and underscores")
	}
	checkCellMetadata(f.within("metadata", c.Metadata), c.Type)
	switch c.Type {
	case Code:
		c.Count = f.count("execution_count")
		for i, v := range f.list("outputs") {
			if *f.err == nil {
				c.Outputs = append(c.Outputs, nb.readOutput(f.item("outputs", i, v)))
			}
		}
	case Markdown, Raw:
		if v := f.take("attachments"); v != nil {
			all := f.within("attachments", v)
			c.Attachments = map[string]Object{}
			for _, name := range slices.Sorted(maps.Keys(all.left)) {
				c.Attachments[name] = readBundle(all.within(name, all.left[name]))
			}
		}
		// Some tools give every cell the empty fields of a code cell.
		if outputs, _ := f.left["outputs"].([]any); len(outputs) == 0 {
			f.take("outputs")
			f.take("execution_count")
		}
	default:
		// Skipping the cell could skip code.
		f.fail("cell_type", c.Type, `"code", "markdown" or "raw"`)
	}
	c.extra = nb.keep(f.left, c.Metadata)
	return c
}

const idCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

func (nb *Notebook) readOutput(f fields) *Output {
	f.require("output_type")
	o := &Output{Type: f.text("output_type")}
	switch o.Type {
	case Stream:
		f.require("name", "text")
		o.Name, o.Text = f.text("name"), f.lines("text")
	case Result:
		o.Count = f.count("execution_count")
		fallthrough
	case Display:
		f.require("data")
		o.Data, o.Metadata = readBundle(f.within("data", f.take("data"))), f.object("metadata")
	case Error:
		o.ErrorName, o.ErrorValue, o.Traceback = f.text("ename"), f.text("evalue"), f.strings("traceback")
	default:
		if nb.minor == minorVersion {
			f.fail("output_type", o.Type, `"stream", "display_data", "execute_result" or "error"`)
		}
	}
	if nb.minor > minorVersion {
		o.extra = f.left
	}
	return o
}

func readBundle(f fields) Object {
	bundle := Object{}
	for _, mime := range slices.Sorted(maps.Keys(f.left)) {
		if isJSON(mime) {
			bundle[mime] = f.take(mime)
		} else {
			bundle[mime] = f.lines(mime)
		}
	}
	return bundle
}
