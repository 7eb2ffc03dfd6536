package syntax

import (
	"go/scanner"
	"go/token"
	"strings"
)

// parts holds copies of a cell in which all but one kind of item is blanked.
type parts struct {
	clause       bool // the text starts with a package clause
	decls, stmts string
	lateImports  string // those after a declaration, where a file may not have them
	quiet        bool
	stray        int // the offset of a closing bracket with no opening one, or -1
}

// An item is the tokens up to a semicolon that no bracket encloses.
type item struct {
	start, end int
	head       []token.Token // its first tokens outside brackets, with the opening brackets
}

// isDecl tells declarations from statements. A method reads "func (…) name(",
// which no function literal does.
func (it item) isDecl() bool {
	h := append(it.head, make([]token.Token, 4)...)
	switch h[0] {
	case token.TYPE, token.CONST, token.IMPORT:
		return true
	case token.FUNC:
		return h[1] == token.IDENT || h[1] == token.LPAREN && h[2] == token.IDENT && h[3] == token.LPAREN
	}
	return false
}

func split(source string) parts {
	items, p := scan(source)
	decls, stmts, late := []byte(source), []byte(source), []byte(nil)
	declared := false
	for i, it := range items {
		switch {
		case i == 0 && it.head[0] == token.PACKAGE:
			p.clause = true
			blank(decls[it.start:it.end])
			blank(stmts[it.start:it.end])
		case it.head[0] == token.IMPORT && declared:
			if late == nil {
				late = []byte(source)
				blank(late)
			}
			copy(late[it.start:], source[it.start:it.end])
			blank(decls[it.start:it.end])
			blank(stmts[it.start:it.end])
		case it.isDecl():
			declared = declared || it.head[0] != token.IMPORT
			blank(stmts[it.start:it.end])
		default:
			blank(decls[it.start:it.end])
		}
	}
	p.decls, p.stmts, p.lateImports = string(decls), string(stmts), string(late)
	return p
}

func scan(source string) (items []item, p parts) {
	p.stray = -1
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(source))
	s.Init(file, []byte(source), nil, 0)
	var it item
	for depth := 0; ; {
		pos, tok, lit := s.Scan()
		offset := file.Offset(pos)
		if tok == token.EOF {
			if it.head != nil {
				it.end = len(source)
				items = append(items, it)
			}
			return items, p
		}
		if lit != "\n" {
			p.quiet = tok == token.SEMICOLON
		}
		if it.head == nil {
			it.start = offset
		}
		if depth == 0 && len(it.head) < 4 {
			it.head = append(it.head, tok)
		}
		switch tok {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			if depth == 0 && p.stray < 0 {
				p.stray = offset
			}
			depth = max(depth-1, 0)
		case token.SEMICOLON:
			if depth == 0 {
				it.end = min(offset+1, len(source))
				if lit == "\n" { // it may stand inside a comment, which must stay whole
					it.end = endOfComment(source, it.start, offset)
				}
				items, it = append(items, it), item{}
			}
		}
	}
}

// endOfComment returns the end of the line break at offset or, if that lies in
// a general comment, the end of the comment.
func endOfComment(source string, start, offset int) int {
	var s scanner.Scanner
	line := source[start:offset]
	if !strings.Contains(line, "/*") {
		return min(offset+1, len(source))
	}
	open := false
	s.Init(token.NewFileSet().AddFile("", -1, len(line)), []byte(line), func(_ token.Position, msg string) {
		open = open || msg == "comment not terminated"
	}, 0)
	for _, tok, _ := s.Scan(); tok != token.EOF; _, tok, _ = s.Scan() {
	}
	if end := strings.Index(source[offset:], "*/"); open && end >= 0 {
		return offset + end + 2
	}
	return min(offset+1, len(source))
}

func blank(text []byte) {
	for i, c := range text {
		if c != '\n' {
			text[i] = ' '
		}
	}
}
