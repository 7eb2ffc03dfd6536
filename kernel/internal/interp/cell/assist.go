package cell

import (
	"context"
	"go/token"
	"go/types"
	"maps"
	"strings"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/assist"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// assistPatience is how long a key press may hold up the kernel while packages are found and loaded.
// What has been loaded by then is kept for the next.
const assistPatience = 3 * time.Second

// Complete returns the texts that can replace src[start:end], which ends at the
// cursor. Offsets count bytes. It does not change the session.
func (s *Session) Complete(src string, cursor int) (matches []assist.Match, start, end int) {
	defer func() {
		if recover() != nil { // a key press must not cost the user all state
			matches, start, end = nil, max(0, min(cursor, len(src))), max(0, min(cursor, len(src)))
		}
	}()
	ctx, cancel := context.WithTimeout(context.Background(), assistPatience)
	defer cancel()
	return s.scope(ctx).Complete(src, cursor)
}

// Inspect returns, as plain text, help on the name or the call at the cursor.
func (s *Session) Inspect(src string, cursor int) (text string, found bool) {
	defer func() { _ = recover() }() // as in Complete
	ctx, cancel := context.WithTimeout(context.Background(), assistPatience)
	defer cancel()
	return s.scope(ctx).Inspect(src, cursor)
}

// IsComplete says whether src is "complete", "invalid" or "incomplete", and in
// the last case how to indent its next line.
func IsComplete(src string) (status, indent string) { return assist.IsComplete(src) }

// scope returns what the next cell would see.
func (s *Session) scope(ctx context.Context) assist.Scope {
	s.loader.Refresh()
	importer := loader.Importer{Bundled: s.bundled, Source: func(path string) *loader.Package {
		_, _ = s.loader.Load(ctx, path) // one that is being edited is offered as it last was
		return s.loader.Loaded(path)
	}}
	names := map[string]types.Object{}
	for _, name := range s.predeclared().Names() {
		names[name] = s.prelude.Lookup(name)
	}
	home := names["ctx"].Pkg()
	for name, path := range s.imports {
		pkg, err := importer.Import(path)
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
	return assist.Scope{
		Path: home.Path(), Names: names, Importer: importer, Comment: s.comment, PackageComment: s.packageComment,
		ImportPaths: func(prefix string) []string { return s.loader.Paths(ctx, prefix) },
	}
}

// packageComment returns the doc comment of a package from source.
func (s *Session) packageComment(path string) string {
	for _, file := range s.loader.Loaded(path).Files {
		if text := strings.TrimSpace(file.Doc.Text()); text != "" {
			return text
		}
	}
	return ""
}

// comment returns the doc comment of what a cell, the prelude or a package from source declares at pos.
func (s *Session) comment(pos token.Pos) string {
	file := s.files.File(pos)
	if file != s.files.File(s.prelude.Lookup("ctx").Pos()) {
		return s.files.Comment(pos)
	}
	files := syntax.NewFiles()
	parsed, _ := files.ParseFile("", prelude) // it has parsed before
	return files.Comment(parsed.FileStart + token.Pos(file.Offset(pos)))
}
