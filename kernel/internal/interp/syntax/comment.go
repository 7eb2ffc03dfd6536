package syntax

import (
	"go/ast"
	"go/scanner"
	"go/token"
	"strings"
)

// Comment returns the text of the comment on what the user declared at pos:
// the one just above its line or, failing that, the one that ends its line.
func (f *Files) Comment(pos token.Pos) string {
	offset := f.Offset(pos)
	if offset < 0 {
		return ""
	}
	source := f.texts[f.File(pos)].source
	file := token.NewFileSet().AddFile("", -1, len(source))
	file.SetLinesForContent([]byte(source))
	lineOf := func(p token.Pos) int { return file.PositionFor(p, false).Line }
	line := lineOf(file.Pos(offset))

	var s scanner.Scanner
	s.Init(file, []byte(source), nil, scanner.ScanComments)
	var group ast.CommentGroup
	codeLine, groupEnd := 0, 0
	for at, tok, lit := s.Scan(); tok != token.EOF && lineOf(at) <= line; at, tok, lit = s.Scan() {
		switch here := lineOf(at); {
		case tok != token.COMMENT:
			if here == line && groupEnd == line-1 && group.List != nil {
				return strings.TrimSpace(group.Text())
			}
			codeLine, group.List = here, nil
		case here == line:
			return strings.TrimSpace((&ast.CommentGroup{List: []*ast.Comment{{Text: lit}}}).Text())
		case here != codeLine:
			if here > groupEnd+1 {
				group.List = nil
			}
			group.List, groupEnd = append(group.List, &ast.Comment{Text: lit}), here+strings.Count(lit, "\n")
		}
	}
	return ""
}
