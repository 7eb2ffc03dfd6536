package notebooks_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// manual returns the paths of the pages that are not generated.
func manual() []string { return append(must(filepath.Glob("../docs/*.md")), "../README.md") }

// A page is as much of a Markdown file as the tests read.
type page struct {
	examples []string // the blocks of Go
	links    []string // where its links and images lead
	anchors  map[string]bool
}

func readPage(path string) page {
	source := must(os.ReadFile(path))
	p := page{anchors: map[string]bool{}}
	var visit func(ast.Node)
	visit = func(node ast.Node) {
		switch n := node.(type) {
		case *ast.FencedCodeBlock:
			if string(n.Language(source)) == "go" {
				p.examples = append(p.examples, string(n.Lines().Value(source)))
			}
		case *ast.Link:
			p.links = append(p.links, string(n.Destination))
		case *ast.Image:
			p.links = append(p.links, string(n.Destination))
		case *ast.Heading:
			p.addAnchor(string(n.Lines().Value(source)))
		}
		for child := node.FirstChild(); child != nil; child = child.NextSibling() {
			visit(child)
		}
	}
	visit(goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source)))
	return p
}

var punctuation = regexp.MustCompile(`[^\pL\pN _-]`)

// addAnchor names a heading as GitHub does: in lower case, with no punctuation, with hyphens for spaces,
// and with a number if that name is taken.
func (p *page) addAnchor(heading string) {
	name := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
	anchor := name
	for i := 1; p.anchors[anchor]; i++ {
		anchor = name + "-" + strconv.Itoa(i)
	}
	p.anchors[anchor] = true
}
