// Package magic finds the lines of a cell that are not Go: %commands,
// !commands and ?names.
//
// Such a line stands where a top-level statement could begin. So a line within
// a string, a comment, brackets or an unfinished expression is always Go.
package magic

import (
	"go/scanner"
	"go/token"
	"strings"
	"unicode"
)

// A Kind says what a Part is.
type Kind int

// The kinds of Part.
const (
	Go      Kind = iota
	Timed        // %time STATEMENT; Text is the statement, in its own columns
	Command      // %Name Text
	Shell        // !Text
	Help         // ?Text or Text?
)

// A Part is a run of Go, or one magic.
type Part struct {
	Kind       Kind
	Name       string // of a Command
	Text       string
	Start, End int // bytes within the cell
	Line       int // lines of the cell before Start
}

// A Scope returns the type of a name that earlier cells have declared, or "".
type Scope func(name string) (typ string)

// Split divides a cell. One with no magics is a single Part with all its text.
// Otherwise comments and blank lines that stand alone between magics are left out.
func Split(src string, scope Scope) []Part {
	if !strings.ContainsAny(src, "%!?") {
		return []Part{{Text: src, End: len(src)}}
	}
	s := &splitter{src: src, bytes: []byte(src), scope: scope, names: map[string]bool{}}
	from, hasCode := 0, false // the run of Go so far
	for at := 0; at < len(src); {
		first, end := s.statement(at)
		part, ok := s.magic(first, end)
		if !ok {
			s.remember(first, end)
			at, hasCode = end, hasCode || first < end
			continue
		}
		if hasCode {
			s.add(Part{Text: src[from:part.Start], Start: from, End: part.Start})
		}
		s.add(part)
		at = min(part.End+1, len(src))
		from, hasCode = at, false
	}
	if hasCode || len(s.parts) == 0 {
		s.add(Part{Text: src[from:], Start: from, End: len(src)})
	}
	return s.parts
}

type splitter struct {
	src   string
	bytes []byte
	scope Scope
	names map[string]bool // that the cell's Go has mentioned so far
	parts []Part
}

func (s *splitter) add(p Part) {
	var previous Part
	if n := len(s.parts); n > 0 {
		previous = s.parts[n-1]
	}
	p.Line = previous.Line + strings.Count(s.src[previous.Start:p.Start], "\n")
	s.parts = append(s.parts, p)
}

// tokens calls visit for each token of src[from:to] until it returns false.
func (s *splitter) tokens(from, to int, visit func(offset int, tok token.Token, text string) bool) {
	var sc scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, to-from)
	sc.Init(file, s.bytes[from:to], nil, scanner.ScanComments)
	for {
		pos, tok, text := sc.Scan()
		if tok == token.EOF || !visit(from+file.Offset(pos), tok, text) {
			return
		}
	}
}

// statement returns the offset of the first token from at, and the offset after
// the newline or semicolon that ends its statement. Either may be the end of the cell.
func (s *splitter) statement(at int) (first, end int) {
	first, end = len(s.src), len(s.src)
	depth, inHeader, afterComment := 0, false, 0
	s.tokens(at, len(s.src), func(offset int, tok token.Token, _ string) bool {
		if tok == token.COMMENT { // one that spans lines may hold the newline that ends the statement
			if s.src[offset+1] == '*' {
				body, _, _ := strings.Cut(s.src[offset+2:], "*/")
				afterComment = offset + len("/**/") + len(body)
			}
			return true
		}
		first = min(first, offset)
		switch tok {
		case token.IF, token.FOR, token.SWITCH: // a semicolon before their brace ends nothing
			inHeader = inHeader || depth == 0
		case token.LPAREN, token.LBRACK, token.LBRACE:
			inHeader = inHeader && (depth > 0 || tok != token.LBRACE)
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		case token.SEMICOLON:
			if depth <= 0 && !inHeader {
				end = min(max(offset+1, afterComment), len(s.src))
				return false
			}
		}
		return true
	})
	return first, end
}

func (s *splitter) lineEnd(offset int) int {
	if n := strings.IndexByte(s.src[offset:], '\n'); n >= 0 {
		return offset + n
	}
	return len(s.src)
}

// onlySpaceFrom reports whether the line has no more Go from offset on.
func (s *splitter) onlySpaceFrom(offset int) bool {
	rest := strings.TrimSpace(s.src[offset:s.lineEnd(offset)])
	return rest == "" || strings.HasPrefix(rest, "//")
}

func (s *splitter) remember(from, to int) {
	s.tokens(from, to, func(_ int, tok token.Token, text string) bool {
		if tok == token.IDENT {
			s.names[text] = true
		}
		return true
	})
}

// magic returns the part that the statement src[first:end] is, if it is no Go.
func (s *splitter) magic(first, end int) (Part, bool) {
	start := strings.LastIndexByte(s.src[:first], '\n') + 1
	if first == len(s.src) || strings.TrimSpace(s.src[start:first]) != "" {
		return Part{}, false
	}
	p := Part{Start: start, End: s.lineEnd(first)}
	line := strings.TrimSpace(s.src[first:p.End])
	rest := strings.TrimSpace(s.src[first+1 : p.End])
	switch name := strings.TrimRight(line, "?"); {
	case name != line && name != "" && strings.TrimFunc(strings.TrimPrefix(name, "%"), isNamePart) == "":
		p.Kind, p.Text = Help, name
	case s.src[first] == '?':
		p.Kind, p.Text = Help, strings.Trim(rest, "? \t")
	case s.src[first] == '!' && !s.isNegation(s.src[first:end]):
		for strings.HasSuffix(strings.TrimSuffix(s.src[:p.End], "\r"), `\`) && p.End < len(s.src) {
			p.End = s.lineEnd(p.End + 1)
		}
		p.Kind, p.Text = Shell, strings.TrimSpace(s.src[first+1:p.End])
	case s.src[first] == '%':
		word := strings.TrimLeft(s.src[first:p.End], "%")
		argument := strings.TrimLeftFunc(word, isNamePart)
		after := p.End - len(argument)
		p.Kind, p.Name, p.Text = Command, strings.TrimSuffix(word, argument), strings.TrimSpace(argument)
		if p.Name == "time" && !s.onlySpaceFrom(after) {
			_, end := s.statement(after)
			for end < len(s.src) && s.src[end-1] != '\n' && !s.onlySpaceFrom(end) { // a; b
				_, end = s.statement(end)
			}
			s.remember(after, end)
			p.Kind, p.End = Timed, s.lineEnd(end-1)
			p.Text = s.src[start:first] + strings.Repeat(" ", after-first) + s.src[after:p.End]
		}
	default:
		return Part{}, false
	}
	return p, true
}

func isNamePart(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '.'
}
