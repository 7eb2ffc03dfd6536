package assist

import (
	"errors"
	"go/scanner"
	"go/token"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// An ending is the state in which a text leaves the scanner.
type ending struct {
	closers    string // of the open brackets, the innermost first
	mismatched bool   // a bracket was closed wrongly
	literal    string // the string, rune or comment that is still open, from its start
	inImport   bool
	callers    [][2]int // where the keywords go and defer start and end
}

func scanToEnd(text string) (e ending) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(text))
	open := -1
	s.Init(file, []byte(text), func(pos token.Position, msg string) {
		if strings.HasSuffix(msg, "not terminated") {
			open = pos.Offset
		}
	}, scanner.ScanComments)
	for {
		pos, tok, lit := s.Scan()
		switch tok {
		case token.EOF:
			return e
		case token.LPAREN, token.LBRACK, token.LBRACE:
			e.closers = (tok + token.RPAREN - token.LPAREN).String() + e.closers
		case token.RPAREN, token.RBRACK, token.RBRACE:
			rest, ok := strings.CutPrefix(e.closers, tok.String())
			e.closers, e.mismatched = rest, e.mismatched || !ok
		case token.GO, token.DEFER:
			e.callers = append(e.callers, [2]int{file.Offset(pos), file.Offset(pos) + len(lit)})
		case token.IMPORT:
			e.inImport = true
		case token.SEMICOLON:
			e.inImport = e.inImport && (e.closers != "" || e.literal != "")
		case token.STRING, token.CHAR, token.COMMENT:
			rest := text[file.Offset(pos):]
			spansLines := lit[0] == '`' || strings.HasPrefix(lit, "/*")
			unclosed := open == file.Offset(pos) || strings.HasPrefix(lit, "//")
			if unclosed && (spansLines || !strings.Contains(rest, "\n")) {
				e.literal = rest
			}
		}
	}
}

// closeAt mends a cell that does not parse. It cuts the text after the word at
// offset and closes what is open there. Later functions and types are kept.
func closeAt(src string, offset int) string {
	_, end := wordAt(src, offset)
	e := scanToEnd(src[:end])
	text := []byte(src[:end])
	for _, word := range e.callers { // the parser drops what follows them unless it is a call
		copy(text[word[0]:word[1]], "_=   ")
	}
	mended := string(text)
	switch {
	case strings.HasPrefix(e.literal, "//"):
		mended += "\n"
	case strings.HasPrefix(e.literal, "/*"):
		mended += "*/"
	case e.literal != "":
		mended += e.literal[:1]
	}
	mended += e.closers
	for rest := src[end:]; ; {
		_, after, found := strings.Cut(rest, "\n")
		if rest = after; !found || strings.HasPrefix(rest, "func ") || strings.HasPrefix(rest, "type ") {
			return mended + "\n" + rest
		}
	}
}

// wordAt returns the run of letters and digits that touches offset.
func wordAt(src string, offset int) (start, end int) {
	inWord := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	return len(strings.TrimRightFunc(src[:offset], inWord)), len(src) - len(strings.TrimLeftFunc(src[offset:], inWord))
}

// clamp returns the nearest offset that starts a character of src, or ends it.
func clamp(src string, cursor int) int {
	cursor = max(0, min(cursor, len(src)))
	for cursor > 0 && cursor < len(src) && !utf8.RuneStart(src[cursor]) {
		cursor--
	}
	return cursor
}

// IsComplete tells a console whether src is "complete", "invalid" or
// "incomplete", and in the last case how to indent the next line.
func IsComplete(src string) (status, indent string) {
	files := syntax.NewFiles()
	_, err := files.ParseCell("", 1, src)
	if err == nil {
		return "complete", ""
	}
	e := scanToEnd(src)
	if strings.HasPrefix(e.literal, "`") || strings.HasPrefix(e.literal, "/*") {
		return "incomplete", ""
	}
	// More text can mend only a fault that lies at the end.
	fault, _ := errors.AsType[*syntax.Error](err)
	if e.mismatched || fault == nil || files.Offset(fault.Pos) < len(strings.TrimRightFunc(src, unicode.IsSpace)) {
		return "invalid", ""
	}
	return "incomplete", strings.Repeat("\t", max(1, len(e.closers)))
}
