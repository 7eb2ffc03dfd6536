// Package syntax parses cells, in which imports, declarations and statements
// stand side by side, and maps positions back to the user's text.
package syntax

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"strconv"
	"strings"
)

// A cell is parsed twice: once with its statements blanked, once with its
// declarations blanked. The prefixes are equally long, so that every node lies
// at its offset in the cell plus that length.
const (
	declPrefix = "package main;        \n"
	stmtPrefix = "package main;func _(){"
	mode       = parser.ParseComments | parser.SkipObjectResolution
)

// A Cell is the parts of a cell, each kind in source order.
type Cell struct {
	Imports  []*ast.ImportSpec
	Decls    []ast.Decl     // constants, types, functions and methods
	Body     *ast.BlockStmt // statements, and declarations of variables
	Comments []*ast.CommentGroup
	Package  bool // the cell starts with a package clause
	Quiet    bool // the cell ends in a semicolon
}

// An Error is a fault at a place in the user's text.
type Error struct {
	Pos token.Pos
	Msg string
}

func (e *Error) Error() string { return e.Msg }

// Files holds the texts that were parsed.
type Files struct {
	*token.FileSet
	texts map[*token.File]*text
}

type text struct {
	name, source string
	line, prefix int
}

// NewFiles returns an empty set.
func NewFiles() *Files { return &Files{token.NewFileSet(), map[*token.File]*text{}} }

// ParseCell parses a cell whose first line has the given number within name.
// After an error, which is an *Error, the cell holds what could be parsed.
func (f *Files) ParseCell(name string, line int, source string) (*Cell, error) {
	parts := split(withoutShebang(source))
	t := &text{name, source, line, len(declPrefix)}
	cell := &Cell{Package: parts.clause, Quiet: parts.quiet, Body: &ast.BlockStmt{}}

	file, declErr := f.parse(t, declPrefix+parts.decls)
	cell.Imports, cell.Comments = file.Imports, file.Comments
	for _, d := range file.Decls {
		if g, ok := d.(*ast.GenDecl); !ok || g.Tok != token.IMPORT {
			cell.Decls = append(cell.Decls, d)
		}
	}
	if parts.lateImports != "" {
		late, err := f.parse(t, declPrefix+parts.lateImports)
		cell.Imports, declErr = append(cell.Imports, late.Imports...), f.earlier(declErr, err)
	}
	file, stmtErr := f.parse(t, stmtPrefix+parts.stmts+"\n}")
	if len(file.Decls) > 0 {
		if fn, ok := file.Decls[0].(*ast.FuncDecl); ok && fn.Body != nil {
			cell.Body = fn.Body
		}
	}
	if parts.stray >= 0 {
		stmtErr = f.earlier(&Error{file.FileStart + token.Pos(t.prefix+parts.stray), "unmatched " + source[parts.stray:parts.stray+1]}, stmtErr)
	}
	if err := f.earlier(declErr, stmtErr); err != nil {
		place, _ := f.Place(err.Pos)
		err.Msg += hintFor(place.Text)
		return cell, err
	}
	return cell, nil
}

// ImportPath returns the path that spec imports, or nothing if that is unfinished.
func ImportPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value)
	return path
}

// ParseFile parses an ordinary Go file. Any error is an *Error.
func (f *Files) ParseFile(name, source string) (*ast.File, error) {
	file, err := f.parse(&text{name, source, 1, 0}, withoutShebang(source))
	if err != nil {
		place, _ := f.Place(err.Pos)
		err.Msg += hintFor(place.Text)
		return file, err
	}
	return file, nil
}

// ParseExpr parses one expression. Any error is an *Error.
func (f *Files) ParseExpr(name, source string) (ast.Expr, error) {
	base := f.Base()
	x, err := parser.ParseExprFrom(f.FileSet, name, source, mode)
	if err := f.record(&text{name, source, 1, 0}, token.Pos(base), err); err != nil {
		return nil, err
	}
	return x, nil
}

func (f *Files) parse(t *text, source string) (*ast.File, *Error) {
	base := f.Base()
	file, err := parser.ParseFile(f.FileSet, t.name, source, mode)
	return file, f.record(t, token.Pos(base), err)
}

// record ties the file at base to its text, and returns the first of its errors.
func (f *Files) record(t *text, base token.Pos, err error) *Error {
	f.texts[f.File(base)] = t
	var list scanner.ErrorList
	if !errors.As(err, &list) || len(list) == 0 {
		return nil
	}
	first := list[0]
	for _, e := range list {
		if e.Pos.Offset < first.Pos.Offset {
			first = e
		}
	}
	msg := first.Msg
	if first.Pos.Offset >= t.prefix+len(t.source) {
		msg = strings.NewReplacer("found '}'", "found the end", "found 'EOF'", "found the end").Replace(msg)
	}
	return &Error{base + token.Pos(first.Pos.Offset), msg}
}

func (f *Files) earlier(a, b *Error) *Error {
	if a == nil || b != nil && f.Offset(b.Pos) < f.Offset(a.Pos) {
		return b
	}
	return a
}

func withoutShebang(source string) string {
	if strings.HasPrefix(source, "#!") {
		return "//" + source[2:]
	}
	return source
}

// Offset returns the place of pos in its text in bytes, or -1 if the user did not write it.
func (f *Files) Offset(pos token.Pos) int {
	file := f.File(pos)
	t := f.texts[file]
	if t == nil {
		return -1
	}
	return max(0, min(file.Offset(pos)-t.prefix, len(t.source)))
}

// A Place is a position as the user sees it.
type Place struct {
	Name         string
	Line, Column int    // the column counts bytes from 1, as Go's tools do
	Text         string // the whole line
}

// Place returns where pos is, if the user wrote it.
func (f *Files) Place(pos token.Pos) (Place, bool) {
	offset := f.Offset(pos)
	if offset < 0 {
		return Place{}, false
	}
	t := f.texts[f.File(pos)]
	start := strings.LastIndexByte(t.source[:offset], '\n') + 1
	line, _, _ := strings.Cut(t.source[start:], "\n")
	return Place{t.name, t.line + strings.Count(t.source[:start], "\n"), offset - start + 1, strings.TrimSuffix(line, "\r")}, true
}

func (p Place) String() string { return fmt.Sprintf("%s:%d:%d", p.Name, p.Line, p.Column) }

// Excerpt returns the line, and one below it that points at the column.
func (p Place) Excerpt() []string {
	before := p.Text[:min(p.Column-1, len(p.Text))]
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, before)
	return []string{"    " + p.Text, "    " + indent + "^"}
}
