package page

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/net/html"

	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
)

func render(dir string, cells ...*notebook.Cell) string {
	return string(Render(&notebook.Notebook{Cells: cells}, Options{Name: "name", Dir: dir}))
}

func markdown(source string) *notebook.Cell {
	return &notebook.Cell{Type: notebook.Markdown, Source: source}
}

// read returns the text of a page's body, and whatever in it could run.
func read(t *testing.T, page string) (text string, active []string) {
	doc, err := html.Parse(strings.NewReader(page))
	if err != nil {
		t.Skip(err) // nested deeper than this parser goes
	}
	for n := range doc.Descendants() {
		if n.Type == html.TextNode && n.Parent.Data != "style" && n.Parent.Data != "title" {
			text += n.Data
		}
		if n.Type == html.ElementNode && slices.Contains([]string{"script", "iframe", "object", "embed", "svg", "form", "base"}, n.Data) {
			active = append(active, n.Data)
		}
		for _, a := range n.Attr {
			if strings.HasPrefix(a.Key, "on") || a.Key == "href" && strings.HasPrefix(strings.ToLower(a.Val), "javascript:") {
				active = append(active, a.Key)
			}
		}
	}
	return text, active
}

func TestMarkdown(t *testing.T) {
	for source, want := range map[string]string{
		"# The $f$ of *c*":                "<title>The f of c</title>",
		"## Two words":                    `<h2 id="Two-words">`,
		"plain":                           "<title>name</title>",
		"$a_1 * b_1 * c$":                 "<mo stretchy=\"false\">∗</mo><msub><mi>b</mi>",
		"$$\na\n- b\n$$":                  `<math display="block"><mrow><mi>a</mi><mo stretchy="false">−</mo>`,
		`\begin{equation}a\end{equation}`: `<math display="block">`,
		"`$a$` and \\$5 and $6":           "<code>$a$</code> and $5 and $6",
		"$5\n\n$6":                        "<p>$5</p>",
		"```go\nif \"$a$\"\n```":          `<span class="keyword">if</span> <span class="string">&#34;$a$&#34;</span>`,
		`$\odd{<x>}$`:                     `title="unknown command \odd">$\odd{&lt;x&gt;}$</code>`,
		"a|b\n-|-:\n$|x|$|2":              `<td align="right">2</td>`,
		"H<sub>2</sub>O <b>open":          "H<sub>2</sub>O <b>open</b>",
		"a map<K> <!-- hidden -->":        "a map&lt;K&gt; </p>",
		"[link](http://localhost/$a$)":    `href="http://localhost/$a$"`,
	} {
		if got := render("", markdown(source)); !strings.Contains(got, want) {
			t.Errorf("%q: want %s in\n%s", source, want, got[strings.Index(got, "<main>"):])
		}
	}
}

func TestImagesAreInTheFile(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"a b.gif": "GIF89a", "notes.png": "not an image"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	text := markdown(`![](attachment:c%20d.png) <img src="a b.gif" width="9"> ![](notes.png)`)
	text.Attachments = map[string]notebook.Object{"c d.png": {"image/png": "AAAA\nBBBB"}}
	got := render(dir, text, &notebook.Cell{Type: notebook.Code, Outputs: []*notebook.Output{
		{Type: notebook.Display, Data: notebook.Object{"image/svg+xml": "<svg/>", "text/plain": "a figure"}},
	}})
	for _, want := range []string{
		`src="data:image/png;base64,AAAABBBB"`, `src="data:image/gif;base64,R0lGODlh" width="9"`, `src="notes.png"`,
		`src="data:image/svg+xml;base64,PHN2Zy8+" alt="a figure"`,
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%s is missing", want)
		}
	}
}

func FuzzTextStaysText(f *testing.F) {
	for _, s := range []string{
		`</pre></title><script>alert(1)</script>`, `<img src=x onerror=alert(1)>`, `[a](JavaScript:alert(1))`,
		`<a href="&#106;avascript:x" title="$" onclick="x$">`, `$\text{<script>}$ $\bad"><svg>$`, "# `</title><script>`\n/* open",
		"<textarea><script>", "&#xe000;7&#xe001; 'x \"y",
	} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if !utf8.ValidString(s) || strings.ContainsAny(s, "\x00\r\x1b") {
			return
		}
		plain := notebook.Object{"text/plain": s}
		text, active := read(t, render("", &notebook.Cell{Type: notebook.Code, Source: s, Outputs: []*notebook.Output{
			{Type: notebook.Stream, Text: s}, {Type: notebook.Result, Data: plain}, {Type: notebook.Error, Traceback: []string{s}},
		}}, &notebook.Cell{Type: notebook.Raw, Source: s}))
		if strings.Count(text, s) < 5 || active != nil {
			t.Errorf("as code and output: text %q, active %q", text, active)
		}
		text, active = read(t, render(t.TempDir(), markdown(s), markdown("after")))
		if !strings.Contains(text, "after") || active != nil {
			t.Errorf("as Markdown: text %q, active %q", text, active)
		}
	})
}
