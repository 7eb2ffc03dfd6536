package page

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// The markup that Markdown may hold. Any other tag is shown as text.
const (
	allowedTags = `a abbr b blockquote br caption center cite code dd del details div dl dt em figcaption figure font
		h1 h2 h3 h4 h5 h6 hr i img ins kbd li mark ol p pre q s samp small span strong sub summary sup
		table tbody td tfoot th thead tr tt u ul var`
	allowedAttributes = "align alt class color colspan height href id name open rowspan src start title width"
)

// A cleaner makes the HTML of one piece of Markdown safe and whole, and puts
// its formulas, images and highlighting in.
type cleaner struct {
	formulas []formula
	typeset  func(formula) string
	image    func(src string) string
	heading  string // the text of the first h1
}

func (c *cleaner) clean(raw string) string {
	// Parsing closes what the author left open, so that it ends with the cell.
	root := &html.Node{Type: html.ElementNode, Data: "div", DataAtom: atom.Div}
	nodes, err := html.ParseFragment(strings.NewReader(c.filter(raw)), root)
	if err != nil { // nested too deep
		return "<pre>" + html.EscapeString(c.restore(raw)) + "</pre>"
	}
	for _, n := range nodes {
		root.AppendChild(n)
	}
	for _, n := range slices.Collect(root.Descendants()) {
		c.finish(n)
	}
	var b strings.Builder
	for n := range root.ChildNodes() {
		_ = html.Render(&b, n) // a Builder cannot fail
	}
	return b.String()
}

// filter escapes the tags, and drops the attributes, that are not allowed.
func (c *cleaner) filter(raw string) string {
	tags, attributes := strings.Fields(allowedTags), strings.Fields(allowedAttributes)
	var b strings.Builder
	z := html.NewTokenizer(strings.NewReader(raw))
	for kind := z.Next(); kind != html.ErrorToken; kind = z.Next() {
		source := string(z.Raw())
		t := z.Token()
		switch {
		case kind == html.TextToken:
			b.WriteString(html.EscapeString(t.Data))
		case strings.HasPrefix(source, "<!--"):
		case kind == html.CommentToken || kind == html.DoctypeToken || !slices.Contains(tags, t.Data):
			z.NextIsNotRawText()
			b.WriteString(html.EscapeString(source))
		default:
			var kept []html.Attribute
			for _, a := range t.Attr {
				if a.Val = c.restore(a.Val); a.Key == "src" {
					a.Val = c.image(a.Val)
				}
				if slices.Contains(attributes, a.Key) && (a.Key != "href" || isLink(a.Val)) {
					kept = append(kept, a)
				}
			}
			t.Attr = kept
			b.WriteString(t.String())
		}
	}
	return b.String()
}

func isLink(address string) bool {
	u, err := url.Parse(strings.TrimSpace(address))
	return err == nil && slices.Contains([]string{"", "http", "https", "mailto", "ftp"}, u.Scheme)
}

func (c *cleaner) finish(n *html.Node) {
	switch {
	case n.Type == html.TextNode && n.Parent.DataAtom == atom.Code && slices.Contains(n.Parent.Attr, html.Attribute{Key: "class", Val: "language-go"}):
		n.Type, n.Data = html.RawNode, highlight(c.restore(n.Data))
	case n.Type == html.TextNode:
		n.Type, n.Data = html.RawNode, c.fill(html.EscapeString(n.Data), c.typeset)
	case len(n.Data) == 2 && n.Data[0] == 'h' && n.Data != "hr":
		var text string
		for d := range n.Descendants() {
			if d.Type == html.TextNode {
				text += d.Data
			}
		}
		// Jupyter links to a heading by its text, with hyphens for spaces.
		n.Attr = append(n.Attr, html.Attribute{Key: "id", Val: strings.ReplaceAll(c.restore(text), " ", "-")})
		if n.DataAtom == atom.H1 && c.heading == "" {
			c.heading = c.fill(text, func(f formula) string { return f.tex })
		}
	}
}

// restore puts the source of formulas back, where MathML cannot go.
func (c *cleaner) restore(s string) string {
	s = strings.NewReplacer(url.PathEscape(holeOpen), holeOpen, url.PathEscape(holeClose), holeClose).Replace(s)
	return c.fill(s, func(f formula) string { return f.source })
}

// fill replaces each hidden formula in s.
func (c *cleaner) fill(s string, show func(formula) string) string {
	parts := strings.Split(s, holeOpen)
	for i, part := range parts[1:] {
		number, rest, _ := strings.Cut(part, holeClose)
		if n, err := strconv.ParseUint(number, 10, 31); err == nil && int(n) < len(c.formulas) {
			parts[i+1] = show(c.formulas[n]) + rest
		}
	}
	return strings.Join(parts, "")
}
