package page

import (
	"go/scanner"
	"go/token"
	"go/types"
	"html"
	"strings"
)

// highlight returns Go source as HTML. Whatever the scanner makes of it, every
// character of the source is kept.
func highlight(source string) string {
	// The scanner drops carriage returns from some tokens, which would make
	// their lengths wrong.
	source = strings.ReplaceAll(source, "\r", "")
	file := token.NewFileSet().AddFile("", -1, len(source))
	var s scanner.Scanner
	s.Init(file, []byte(source), nil, scanner.ScanComments)
	var b strings.Builder
	done := 0
	for pos, tok, text := s.Scan(); tok != token.EOF; pos, tok, text = s.Scan() {
		start := file.Offset(pos)
		if start < done || !strings.HasPrefix(source[start:], text) {
			continue
		}
		if class := classOf(tok, text, source[start+len(text):]); class != "" {
			b.WriteString(html.EscapeString(source[done:start]))
			b.WriteString(`<span class="` + class + `">` + html.EscapeString(text) + "</span>")
			done = start + len(text)
		}
	}
	return b.String() + html.EscapeString(source[done:])
}

func classOf(tok token.Token, text, after string) string {
	switch {
	case tok == token.COMMENT:
		return "comment"
	case tok == token.STRING, tok == token.CHAR:
		return "string"
	case tok.IsKeyword():
		return "keyword"
	case tok == token.IDENT && types.Universe.Lookup(text) != nil:
		return "builtin"
	case tok == token.IDENT && strings.HasPrefix(after, "("):
		return "call"
	case tok != token.IDENT && tok.IsLiteral():
		return "number"
	}
	return ""
}
