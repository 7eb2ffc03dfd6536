package cell

import (
	"go/token"
	"go/types"
	"maps"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/assist"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// Complete returns the texts that can replace src[start:end], which ends at the
// cursor. Offsets count bytes. It does not change the session.
func (s *Session) Complete(src string, cursor int) (matches []assist.Match, start, end int) {
	defer func() {
		if recover() != nil { // a key press must not cost the user all state
			matches, start, end = nil, max(0, min(cursor, len(src))), max(0, min(cursor, len(src)))
		}
	}()
	return s.scope().Complete(src, cursor)
}

// Inspect returns, as plain text, help on the name or the call at the cursor.
func (s *Session) Inspect(src string, cursor int) (text string, found bool) {
	defer func() { _ = recover() }() // as in Complete
	return s.scope().Inspect(src, cursor)
}

// IsComplete says whether src is "complete", "invalid" or "incomplete", and in
// the last case how to indent its next line.
func IsComplete(src string) (status, indent string) { return assist.IsComplete(src) }

// scope returns what the next cell would see.
func (s *Session) scope() assist.Scope {
	names := map[string]types.Object{}
	for _, name := range s.predeclared().Names() {
		names[name] = s.prelude.Lookup(name)
	}
	home := names["ctx"].Pkg()
	for name, path := range s.imports {
		pkg, err := s.importer.Import(path)
		switch {
		case err != nil:
		case name[0] != '.':
			names[name] = types.NewPkgName(token.NoPos, home, name, pkg)
		default:
			for _, member := range pkg.Scope().Names() {
				if token.IsExported(member) {
					names[member] = pkg.Scope().Lookup(member)
				}
			}
		}
	}
	maps.Copy(names, s.objects)
	for name, v := range s.variables {
		names[name] = types.NewVar(v.pos, home, name, v.typ)
	}
	maps.DeleteFunc(names, func(name string, _ types.Object) bool { return strings.HasPrefix(name, hidden) })
	return assist.Scope{Path: home.Path(), Names: names, Importer: s.importer, Comment: s.comment}
}

// comment returns the doc comment of what a cell or the prelude declares at pos.
func (s *Session) comment(pos token.Pos) string {
	file := s.files.File(pos)
	if file != s.files.File(s.prelude.Lookup("ctx").Pos()) {
		return s.files.Comment(pos)
	}
	files := syntax.NewFiles()
	parsed, _ := files.ParseFile("", prelude) // it has parsed before
	return files.Comment(parsed.FileStart + token.Pos(file.Offset(pos)))
}
