// Package notebook reads Jupyter notebooks, scripts of cells and ordinary Go
// programs into one model, and writes that model as nbformat 4.5.
package notebook

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// An Object is a JSON object. Numbers read from a file are json.Numbers, so
// that they are written again as they were.
type Object = map[string]any

// The types of Cell.
const (
	Code     = "code"
	Markdown = "markdown"
	Raw      = "raw"
)

// The types of Output.
const (
	Stream  = "stream"
	Display = "display_data"
	Result  = "execute_result"
	Error   = "error"
)

// minorVersion is the minor version of nbformat 4 that is written.
const minorVersion = 5

// A Notebook is a list of cells.
type Notebook struct {
	Metadata Object
	Cells    []*Cell

	minor int    // above minorVersion if the file came from a later format
	extra Object // the fields which that format added
}

// A Cell is code or text.
type Cell struct {
	Type        string
	ID          string
	Source      string
	Line        int // where Source starts in a script; 0 in a notebook
	Metadata    Object
	Attachments map[string]Object // a MIME bundle for each name
	Count       int               // the execution count; 0 if the cell has not run
	Outputs     []*Output

	extra Object
}

// An Output is one thing that a cell showed.
type Output struct {
	Type string

	Name, Text string // of a Stream: "stdout" or "stderr", and what was written

	// Of a Display or a Result. Data maps a MIME type to a string or, for the
	// JSON types, to any value.
	Data, Metadata Object
	Count          int // of a Result

	ErrorName, ErrorValue string
	Traceback             []string

	extra Object
}

// HasTag reports whether the cell carries the tag.
func (c *Cell) HasTag(tag string) bool {
	tags, _ := c.Metadata["tags"].([]any)
	return slices.Contains(tags, any(tag))
}

// assignIDs gives an id to each cell that has none or shares it with an
// earlier cell. An id depends only on the cell's text and on the ids taken, so
// that it is the same in each run and survives edits to other cells.
func (nb *Notebook) assignIDs() {
	taken := map[string]bool{}
	for _, c := range nb.Cells {
		if taken[c.ID] {
			c.ID = ""
		}
		taken[c.ID] = true
	}
	tries := map[string]int{}
	for _, c := range nb.Cells {
		for c.ID == "" {
			sum := sha256.Sum256(fmt.Appendf(nil, "%d %s", tries[c.Source], c.Source))
			tries[c.Source]++
			if id := hex.EncodeToString(sum[:4]); !taken[id] {
				c.ID, taken[id] = id, true
			}
		}
	}
}

// checkLanguage refuses a notebook whose metadata say that it is not in Go.
func (nb *Notebook) checkLanguage() error {
	spec, _ := nb.Metadata["kernelspec"].(Object)
	info, _ := nb.Metadata["language_info"].(Object)
	kernel, _ := spec["name"].(string)
	// The kernelspec is the user's latest choice; language_info may be left
	// over from an earlier kernel.
	language, _ := spec["language"].(string)
	field := "metadata.kernelspec.language"
	if language == "" && kernel != "tracerlab" {
		language, _ = info["name"].(string)
		field = "metadata.language_info.name"
	}
	if language == "" {
		language, field = languageOfKernel(kernel), "metadata.kernelspec.name"
	}
	switch strings.ToLower(language) {
	case "", "go", "golang":
		return nil
	}
	return fmt.Errorf("this notebook's language is %s (see %s), and tracerlab runs only Go", describe(language), field)
}

// languageOfKernel knows the common kernels by name.
func languageOfKernel(name string) string {
	switch {
	case strings.Contains(name, "python"):
		return "python"
	case strings.HasPrefix(name, "julia"):
		return "julia"
	case name == "ir":
		return "R"
	}
	return ""
}

// isJSON reports whether a MIME bundle holds a JSON value for this type.
func isJSON(mime string) bool {
	return mime == "application/json" || strings.HasPrefix(mime, "application/") && strings.HasSuffix(mime, "+json")
}
