package page

import (
	"encoding/base64"
	"html"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	goldhtml "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"

	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
)

// A formula is hidden from Markdown, which would take its _, *, | and \ for
// markup, as its number between these two characters for private use.
const (
	holeOpen  = "\ue000"
	holeClose = "\ue001"
)

// markdown returns GitHub's flavour of Markdown, with formulas, as HTML.
func (p *writer) markdown(source string, attachments map[string]notebook.Object) string {
	md := goldmark.New(
		goldmark.WithExtensions(
			extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute)),
			extension.Strikethrough, extension.Linkify),
		goldmark.WithRendererOptions(goldhtml.WithUnsafe()), // the cleaner follows
	)
	source = strings.NewReplacer("\r\n", "\n", holeOpen, "", holeClose, "").Replace(source)
	source, formulas := hideFormulas(source, codeSpans(md, source))
	var raw strings.Builder
	if err := md.Convert([]byte(source), &raw); err != nil {
		return "<pre>" + html.EscapeString(source) + "</pre>"
	}
	c := cleaner{formulas: formulas, typeset: p.typeset, image: func(src string) string { return p.image(src, attachments) }}
	out := c.clean(raw.String())
	if p.title == "" {
		p.title = c.heading
	}
	return out
}

// codeSpans marks the bytes of source that are code, where $ is only a dollar.
func codeSpans(md goldmark.Markdown, source string) []bool {
	isCode := make([]bool, len(source))
	mark := func(s text.Segment) {
		for i := s.Start; i < min(s.Stop, len(isCode)); i++ {
			isCode[i] = true
		}
	}
	_ = ast.Walk(md.Parser().Parse(text.NewReader([]byte(source))), func(n ast.Node, _ bool) (ast.WalkStatus, error) {
		if t, ok := n.(*ast.Text); ok && n.Parent().Kind() == ast.KindCodeSpan {
			mark(t.Segment)
		} else if n.Kind() == ast.KindCodeBlock || n.Kind() == ast.KindFencedCodeBlock {
			for i := range n.Lines().Len() {
				mark(n.Lines().At(i))
			}
		}
		return ast.WalkContinue, nil
	})
	return isCode
}

func hideFormulas(source string, isCode []bool) (string, []formula) {
	var b strings.Builder
	var formulas []formula
	for i := 0; i < len(source); {
		n := 1
		if isCode[i] {
			b.WriteByte(source[i])
		} else if f, ok := formulaAt(source[i:]); ok {
			b.WriteString(holeOpen + strconv.Itoa(len(formulas)) + holeClose)
			formulas, n = append(formulas, f), len(f.source)
		} else if strings.HasPrefix(source[i:], `\\$`) { // Jupyter's way to write a dollar
			b.WriteString(`\$`)
			n = 3
		} else {
			if strings.HasPrefix(source[i:], `\$`) || strings.HasPrefix(source[i:], "$$") {
				n = 2
			}
			b.WriteString(source[i : i+n])
		}
		i += n
	}
	return b.String(), formulas
}

// maxImage is the size in bytes of the largest image file that is embedded.
const maxImage = 32 << 20

// image returns an attachment or a nearby image file as a data URI, and any
// other address unchanged.
func (p *writer) image(src string, attachments map[string]notebook.Object) string {
	if name, ok := strings.CutPrefix(src, "attachment:"); ok {
		if unescaped, err := url.PathUnescape(name); err == nil && attachments[name] == nil {
			name = unescaped
		}
		_, uri := imageOf(attachments[name])
		return uri
	}
	u, err := url.Parse(src)
	if err != nil || u.Scheme != "" || u.Host != "" {
		return src
	}
	path := filepath.Join(p.dir, filepath.FromSlash(u.Path))
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxImage {
		return src
	}
	f, err := os.Open(path)
	if err != nil {
		return src
	}
	defer f.Close() //nolint:errcheck // only read
	data, err := io.ReadAll(io.LimitReader(f, maxImage))
	mime := http.DetectContentType(data)
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		mime = "image/svg+xml"
	}
	if err != nil || !strings.HasPrefix(mime, "image/") {
		return src
	}
	return "data:" + mime + ";base64," + base64.StdEncoding.EncodeToString(data)
}
