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
	"sync/atomic"
)

// assetsHost is where go-echarts keeps the library and its extensions.
const assetsHost = "https://go-echarts.github.io/go-echarts-assets/assets/"

// libraryStart opens the element that holds the library.
const libraryStart = `<script type="application/gzip" data-tracerlab-echarts="` + Version + `">`

//go:embed loader.js
var loader string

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
	// Marshal escapes <, so that no text can end the element.
	data, err := json.Marshal(map[string]any{"data": c.Data, "assets": c.Assets})
	if err != nil {
		return "", err
	}
	// Each script draws the charts that were made for it, and so leaves alone
	// those that another version saved in the same notebook.
	kind := fmt.Sprintf("%.4x", sha256.Sum256([]byte(loader+c.Draw)))
	var b strings.Builder
	b.WriteString(`<div class="tracerlab-figure tex2jax_ignore mathjax_ignore"><div class="tracerlab-still">` + c.Still + "</div>\n")
	fmt.Fprintf(&b, "<script type=\"application/json\" data-tracerlab-chart=%q>%s</script>\n", kind, data)
	if packed := packedLibrary(); packed != "" {
		b.WriteString(libraryStart + packed + "</script>\n")
	}
	fmt.Fprintf(&b, "<script>(%s)(%q, %q, %q, %s);</script></div>", Compact(loader), kind, Version, assetsHost+"echarts.min.js", Compact(c.Draw))
	return b.String(), nil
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

var packed atomic.Pointer[string]

// packedLibrary returns the cached library as gzip in base64, or "".
func packedLibrary() string {
	if p := packed.Load(); p != nil {
		return *p
	}
	js := cached()
	if js == nil {
		return ""
	}
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(js) // a buffer takes everything
	_ = w.Close()
	text := base64.StdEncoding.EncodeToString(b.Bytes())
	packed.Store(&text)
	return text
}

// Share returns a page with only the first of the copies of the library that
// its charts carry. They all then use that one.
func Share(page string) string {
	first, rest, found := strings.Cut(page, libraryStart)
	if !found {
		return page
	}
	library, rest, found := strings.Cut(rest, "</script>")
	if !found {
		return page
	}
	element := libraryStart + library + "</script>"
	return first + element + strings.ReplaceAll(rest, element, "")
}
