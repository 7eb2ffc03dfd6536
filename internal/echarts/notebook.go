package echarts

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/internal/frontend"
)

// copies is how many cells of a notebook carry the library. One would do until
// that cell is deleted, and each costs 0.45 MB.
const copies = 2

// A Notebook gives the charts of one notebook the form in which it stores them.
//
// The first cells that show a chart carry the library, and all others use theirs.
// If those cells are lost, the loader gets it from Jupyter's server or the network.
//
// The zero value is a notebook with no outputs. It is not safe for concurrent use.
type Notebook struct {
	carriers []output
	cells    map[string]string // of the displays that can be updated, by id
}

// An output is where something shows. Only one that can be updated has a display id.
type output struct{ cell, display string }

// Clear notes that the outputs of these cells are gone.
func (n *Notebook) Clear(cells ...string) {
	n.carriers = slices.DeleteFunc(n.carriers, func(o output) bool { return slices.Contains(cells, o.cell) })
	maps.DeleteFunc(n.cells, func(_, cell string) bool { return slices.Contains(cells, cell) })
}

// Add returns the form of a new output of a cell. Its display id may be empty.
func (n *Notebook) Add(b frontend.Bundle, cell, display string) frontend.Bundle {
	if display != "" {
		if n.cells == nil {
			n.cells = map[string]string{}
		}
		n.cells[display] = cell
	}
	html, _ := b.Data["text/html"].(string)
	hasCopy := slices.ContainsFunc(n.carriers, func(o output) bool { return o.cell == cell })
	if hasCopy || len(n.carriers) == copies || libraryIn(html) == "" {
		return asScript(WithoutLibrary(b))
	}
	n.carriers = append(n.carriers, output{cell, display})
	return asScript(b)
}

// Update returns the form of what replaces the output with a display id.
func (n *Notebook) Update(b frontend.Bundle, display string) frontend.Bundle {
	cell, shown := n.cells[display]
	if !shown {
		return asScript(WithoutLibrary(b))
	}
	n.carriers = slices.DeleteFunc(n.carriers, func(o output) bool { return o.display == display })
	return n.Add(b, cell, display)
}

// WithoutLibrary returns b for a page that has the library already.
func WithoutLibrary(b frontend.Bundle) frontend.Bundle {
	html, _ := b.Data["text/html"].(string)
	if library := libraryIn(html); library != "" {
		b.Data = maps.Clone(b.Data)
		b.Data["text/html"] = strings.ReplaceAll(html, library, "")
	}
	return b
}

// asScript replaces the HTML of a chart that has a still by a script that inserts it.
// An exporter to Markdown prefers HTML to an image, and would copy out the chart's source.
// It passes over a script, as does a front end that does not trust the notebook.
func asScript(b frontend.Bundle) frontend.Bundle {
	html, _ := b.Data["text/html"].(string)
	if b.Data["image/png"] == nil || !strings.Contains(html, figureStart) {
		return b
	}
	quoted, _ := json.Marshal(html) // a string always can be; the escape of < keeps it from ending a script element
	b.Data = maps.Clone(b.Data)
	delete(b.Data, "text/html")
	// Jupyter's front ends name the output's node "element". Unlike innerHTML, a fragment runs its scripts.
	b.Data["application/javascript"] = `(typeof element === "undefined" ? document.body : element)` +
		".append(document.createRange().createContextualFragment(" + string(quoted) + "));"
	return b
}
