package notebook

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/internal/textfile"
)

// MaxSize is the size in bytes of the largest file that Load reads.
const MaxSize = 256 << 20

// A Kind is one of the three kinds of file.
type Kind int

// The kinds of file.
const (
	Jupyter Kind = iota // JSON
	Script              // cells divided by "// %%" lines
	Program             // package main; it loads as one cell
)

// otherLanguages holds the extensions that people may mistake for runnable.
var otherLanguages = map[string]string{
	".py": "Python", ".jl": "Julia", ".r": "R", ".rmd": "R Markdown", ".md": "Markdown", ".html": "HTML",
	".c": "C", ".cpp": "C++", ".f90": "Fortran", ".m": "MATLAB", ".js": "JavaScript", ".rs": "Rust",
}

// Load reads a file of any kind, in any encoding that textfile knows. The kind
// follows from the extension .ipynb, or else from the text.
func Load(path string) (*Notebook, Kind, error) {
	ext := strings.ToLower(filepath.Ext(path))
	if language, ok := otherLanguages[ext]; ok {
		return nil, 0, fmt.Errorf("%s: this is a %s file, and tracerlab runs only Go, from .ipynb and .go files", path, language)
	}
	text, err := textfile.Read(path, MaxSize)
	if err != nil {
		return nil, 0, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, 0, fmt.Errorf("%s: %w", path, errEmpty)
	}
	var nb *Notebook
	kind := kindOf(ext, text)
	switch kind {
	case Jupyter:
		nb, err = Parse(text)
	case Script:
		nb, err = ParseScript(text)
	case Program:
		nb = &Notebook{Metadata: Object{}, Cells: []*Cell{{Type: Code, Source: text, Line: 1}}}
		nb.assignIDs()
	}
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	return nb, kind, nil
}

func kindOf(ext, text string) Kind {
	if ext == ".ipynb" {
		return Jupyter
	}
	if strings.HasPrefix(text, "#!") {
		text = "//" + text
	}
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(text)), []byte(text), nil, 0)
	_, first, _ := s.Scan()
	_, second, _ := s.Scan()
	switch {
	case first == token.LBRACE && second == token.STRING:
		return Jupyter
	case first != token.PACKAGE:
		return Script
	case !slices.ContainsFunc(strings.Split(text, "\n"), isMarker):
		return Program
	}
	// A program may have "// %%" comments, and a first cell a package clause.
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err == nil && slices.ContainsFunc(file.Decls, isMain) {
		return Program
	}
	return Script
}

func isMain(d ast.Decl) bool {
	f, ok := d.(*ast.FuncDecl)
	return ok && f.Recv == nil && f.Name.Name == "main"
}
