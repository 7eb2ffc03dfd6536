// Package page writes a notebook as one HTML file that needs no network.
package page

import (
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"strings"

	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/internal/mathml"
	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
)

//go:embed style.css
var style string

// Options describe where a notebook came from.
type Options struct {
	Name string // the title, if the notebook has neither a title nor a heading
	Dir  string // the folder that holds the images which Markdown names
}

// Render returns the page. HTML that code cells showed goes in as it is, with
// its scripts, so those outputs must come from a run that the user asked for.
// HTML in Markdown is kept only as far as it is plain markup.
func Render(nb *notebook.Notebook, o Options) []byte {
	p := &writer{dir: o.Dir}
	p.title, _ = nb.Metadata["title"].(string)
	for _, c := range nb.Cells {
		p.printf("<section class=\"%s\" id=\"cell-%s\">\n", c.Type, html.EscapeString(c.ID))
		p.cell(c)
		p.printf("</section>\n")
	}
	if p.title == "" {
		p.title = o.Name
	}
	return fmt.Appendf(nil, `<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="TracerLab">
<link rel="icon" href="data:,">
<title>%s</title>
<style>
%s%s</style>
</head>
<body>
<main>
%s</main>
</body>
</html>
`, html.EscapeString(p.title), style, mathml.Style, echarts.Share(p.body.String()))
}

type writer struct {
	body  strings.Builder
	dir   string
	title string
	math  mathml.Document
}

func (p *writer) printf(format string, args ...any) { fmt.Fprintf(&p.body, format, args...) }

func (p *writer) cell(c *notebook.Cell) {
	switch c.Type {
	case notebook.Markdown:
		p.body.WriteString(p.markdown(c.Source, c.Attachments))
	case notebook.Raw:
		p.text("raw", c.Source)
	case notebook.Code:
		count := " "
		if c.Count > 0 {
			count = fmt.Sprint(c.Count)
		}
		p.printf("<span class=\"count\">[%s]</span><pre class=\"source\"><code>%s</code></pre>\n", count, highlight(c.Source))
		for _, o := range c.Outputs {
			p.output(o)
		}
	}
}

func (p *writer) output(o *notebook.Output) {
	switch o.Type {
	case notebook.Stream:
		if o.Name == "stderr" {
			p.text("output stderr", o.Text)
		} else {
			p.text("output", o.Text)
		}
	case notebook.Error:
		if len(o.Traceback) == 0 {
			p.text("output error", o.ErrorName+": "+o.ErrorValue)
		} else {
			p.text("output error", strings.Join(o.Traceback, "\n"))
		}
	case notebook.Display, notebook.Result:
		p.bundle(o)
	}
}

// bundle writes the richest form of a value that a browser can show.
func (p *writer) bundle(o *notebook.Output) {
	rich := func(content string) { p.printf("<div class=\"output\">%s</div>\n", content) }
	plain, hasPlain := o.Data["text/plain"].(string)
	if s, ok := o.Data["text/html"].(string); ok {
		rich(s)
	} else if s, ok := o.Data["text/markdown"].(string); ok {
		rich(p.markdown(s, nil))
	} else if s, ok := o.Data["text/latex"].(string); ok {
		rich(p.latex(s))
	} else if mime, uri := imageOf(o.Data); uri != "" {
		size := ""
		metadata, _ := o.Metadata[mime].(notebook.Object)
		if width, ok := metadata["width"]; ok {
			size = ` width="` + html.EscapeString(fmt.Sprint(width)) + `"`
		}
		rich(`<img src="` + html.EscapeString(uri) + `" alt="` + html.EscapeString(plain) + `"` + size + `>`)
	} else if hasPlain {
		p.text("output", plain)
	} else if data, err := json.MarshalIndent(o.Data, "", "  "); err == nil {
		p.text("output", string(data))
	}
}

// imageOf returns the image in a MIME bundle as a data URI, if there is one.
func imageOf(bundle notebook.Object) (mime, uri string) {
	if svg, ok := bundle["image/svg+xml"].(string); ok {
		// Outputs hold SVG as text; JupyterLab's attachments hold base64.
		if strings.Contains(svg, "<") {
			svg = base64.StdEncoding.EncodeToString([]byte(svg))
		}
		return "image/svg+xml", "data:image/svg+xml;base64," + svg
	}
	for _, mime := range []string{"image/png", "image/jpeg", "image/gif", "image/webp"} {
		if data, ok := bundle[mime].(string); ok {
			return mime, "data:" + mime + ";base64," + strings.Join(strings.Fields(data), "")
		}
	}
	return "", ""
}

func (p *writer) text(class, s string) {
	// The line break after <pre> is not shown; without it, one in s would be lost.
	p.printf("<pre class=\"%s\">\n%s</pre>\n", class, html.EscapeString(notebook.Plain(s)))
}
