package echarts

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
)

// assetsHost is where go-echarts keeps the library and its extensions.
const assetsHost = "https://go-echarts.github.io/go-echarts-assets/assets/"

// servedPath is where a Jupyter server offers the copy that is installed with the kernel.
const servedPath = "kernelspecs/tracerlab/" + FileName

// figureStart opens the element that holds a chart.
const figureStart = `<div class="tracerlab-figure tex2jax_ignore mathjax_ignore">`

// libraryStart opens the element that holds the library.
const libraryStart = `<script type="application/gzip" data-tracerlab-echarts="` + Version + `">`

var (
	//go:embed loader.js
	loader string
	//go:embed unpack.js
	unpacker string
)

// A Chart is something to bring to life.
type Chart struct {
	// Still is the HTML that shows until the chart does, and wherever scripts do not run.
	Still string
	// Draw is the source of a JavaScript function (echarts, element, data, page).
	// See loader.js for what page offers.
	Draw string
	// Data reaches Draw as JSON.
	Data any
	// Assets are the addresses of extensions, themes and maps.
	Assets []string
}

// HTML returns the chart as a piece of a page. It has no ids, so a page may hold
// it twice. It carries the library if Install has cached it.
func (c Chart) HTML() (string, error) {
	data, err := json.Marshal(map[string]any{"data": c.Data, "assets": c.Assets})
	if err != nil {
		return "", err
	}
	s := scriptFor(c.Draw)
	var b strings.Builder
	b.WriteString(figureStart + `<div class="tracerlab-still">` + c.Still + "</div>\n")
	fmt.Fprintf(&b, "<script type=\"text/plain\" data-tracerlab-chart=%q>%s</script>\n", s.kind, pack(data))
	if packed := packedLibrary(); packed != "" {
		b.WriteString(libraryStart + packed + "</script>\n")
	}
	fmt.Fprintf(&b, "<script>(%s)(%q, %q);</script></div>", Compact(unpacker), s.kind, s.packed)
	return b.String(), nil
}

// A script is the loader with a function that draws.
type script struct {
	// kind marks the charts that were made for this script, which so leaves
	// alone those that another version saved in the same notebook.
	kind   string
	packed string
}

// scripts holds the script for each of the few functions that draw, by source.
var scripts sync.Map

func scriptFor(draw string) script {
	s, ok := scripts.Load(draw)
	if !ok {
		code := fmt.Appendf(nil, "(%s)(kind, %q, %q, %q, unpack, %s)",
			Compact(loader), Version, servedPath, assetsHost+"echarts.min.js", Compact(draw))
		s = script{fmt.Sprintf("%.4x", sha256.Sum256(code)), pack(code)}
		scripts.Store(draw, s)
	}
	return s.(script)
}

// Compact drops the indentation of a script, and its lines that are comments.
func Compact(script string) string {
	var lines []string
	for line := range strings.Lines(script) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "//") {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}

// pack returns text as gzip in base64, which cannot end the element that holds it.
func pack(text []byte) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(text) // a buffer takes everything
	_ = w.Close()
	return base64.StdEncoding.EncodeToString(b.Bytes())
}

var packed atomic.Pointer[string]

// packedLibrary returns the cached library in its packed form, or "".
func packedLibrary() string {
	if p := packed.Load(); p != nil {
		return *p
	}
	js := Cached()
	if js == nil {
		return ""
	}
	text := pack(js)
	packed.Store(&text)
	return text
}

// libraryIn returns the first element of a page that holds the library, or "".
func libraryIn(page string) string {
	const end = "</script>"
	start := strings.Index(page, libraryStart)
	if start < 0 {
		return ""
	}
	length := strings.Index(page[start:], end)
	if length < 0 {
		return ""
	}
	return page[start : start+length+len(end)]
}

// Share returns a page with only the first of the copies of the library that
// its charts carry. They all then use that one.
func Share(page string) string {
	library := libraryIn(page)
	if library == "" {
		return page
	}
	first, rest, _ := strings.Cut(page, library)
	return first + library + strings.ReplaceAll(rest, library, "")
}
