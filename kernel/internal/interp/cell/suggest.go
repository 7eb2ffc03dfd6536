package cell

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

// explain sorts the faults of p, and adds to each what may have been meant.
func (s *Session) explain(p lower.Package, list faults) faults {
	slices.SortStableFunc(list, func(a, b *syntax.Error) int { return s.files.Offset(a.Pos) - s.files.Offset(b.Pos) })
	for _, e := range list {
		for _, file := range p.Files {
			ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
				id, ok := n.(*ast.Ident)
				if ok && id.Pos() == e.Pos && p.Info.ObjectOf(id) == nil && !hasSuggestion(e.Msg) {
					parent := stack[len(stack)-1]
					nearMiss := suggest(id.Name, s.candidates(p, id, stack))
					e.Msg += cmp.Or(s.packageHint(p, id, parent), s.undefinedHint(id, parent, nearMiss))
				}
				e.Msg += s.firstMistake(p, e, n, stack)
				if sel, ok := n.(*ast.SelectorExpr); ok && sel.Pos() == e.Pos && strings.HasSuffix(e.Msg, "is not a type") {
					if x, ok := sel.X.(*ast.Ident); ok {
						e.Msg += s.hiddenPackage(p, x, sel.Sel)
					}
				}
				if ok && s.onOneLine(id, e) && s.outdated(id.Name) && !strings.Contains(e.Msg, "was defined anew") {
					e.Msg += "\n" + id.Name + " was made before its type was defined anew; run the cell that defines it again"
				}
				return true
			})
		}
	}
	return list
}

func hasSuggestion(message string) bool {
	return strings.Contains(message, "but does have") || strings.Contains(message, "(but have") ||
		strings.Contains(message, "?")
}

// packageHint says what an unknown name has to do with a package, if anything.
func (s *Session) packageHint(p lower.Package, id *ast.Ident, parent ast.Node) string {
	sel, qualified := parent.(*ast.SelectorExpr)
	if qualified && sel.Sel == id {
		if x, ok := sel.X.(*ast.Ident); ok {
			name, ok := p.Info.Uses[x].(*types.PkgName)
			if ok && fromSource(name.Imported()) && s.loader.Loaded(name.Imported().Path()).LacksCgo {
				return "; a part of the package needs cgo, which cells cannot run; " + loader.WayRound
			}
			return s.hiddenPackage(p, x, id)
		}
	} else if path, ok := stdlib.PathOf(id.Name); ok && qualified { // a cell would have imported it
		return fmt.Sprintf("; add import %q", path)
	} else if _, alone := parent.(*ast.ExprStmt); ok && alone {
		return fmt.Sprintf("; it is a package, and ?%s describes it", id.Name)
	}
	return ""
}

// hiddenPackage explains x.name if that would be known, were x not a variable.
func (s *Session) hiddenPackage(p lower.Package, x, name *ast.Ident) string {
	_, variable := p.Info.Uses[x].(*types.Var)
	if path, ok := stdlib.PathOf(x.Name); ok && variable {
		if pkg, err := s.bundled.Import(path); err == nil && pkg.Scope().Lookup(name.Name) != nil {
			return fmt.Sprintf("; your variable %s hides the package %q", x.Name, path)
		}
	}
	return ""
}

func (s *Session) onOneLine(id *ast.Ident, e *syntax.Error) bool {
	f := s.files.File(e.Pos)
	return f != nil && f == s.files.File(id.Pos()) && f.Line(e.Pos) == f.Line(id.Pos())
}

// outdated reports whether a variable has a type that its name no longer stands for.
func (s *Session) outdated(name string) bool {
	v := s.variables[name]
	return v != nil && mentions(v.typ, func(obj *types.TypeName) bool {
		if fromSource(obj.Pkg()) {
			now := s.loader.Loaded(obj.Pkg().Path()).Types.Scope().Lookup(obj.Name())
			return now == nil || s.linker.Key(now.Type()) != s.linker.Key(obj.Type())
		}
		return s.objects[obj.Name()] != obj
	})
}

// candidates returns the names that could stand where the unknown id does.
func (s *Session) candidates(p lower.Package, id *ast.Ident, stack []ast.Node) (names []string) {
	switch parent := stack[len(stack)-1].(type) {
	case *ast.SelectorExpr:
		if parent.Sel != id {
			break
		}
		if x, ok := parent.X.(*ast.Ident); ok {
			if imported, ok := p.Info.Uses[x].(*types.PkgName); ok {
				return slices.DeleteFunc(imported.Imported().Scope().Names(), func(name string) bool { return !ast.IsExported(name) })
			}
		}
		return members(p.Info.TypeOf(parent.X))
	case *ast.KeyValueExpr:
		if literal, ok := stack[len(stack)-2].(*ast.CompositeLit); ok && parent.Key == id {
			if names := members(p.Info.TypeOf(literal)); names != nil {
				return names
			}
		}
	}
	for _, n := range slices.Backward(stack) {
		if f, ok := n.(*ast.FuncDecl); ok {
			n = f.Type
		} else if f, ok := n.(*ast.FuncLit); ok {
			n = f.Type
		}
		if scope := p.Info.Scopes[n]; scope != nil {
			names = append(names, slices.DeleteFunc(scope.Names(), func(name string) bool { return scope.Lookup(name).Pos() > id.Pos() })...)
		}
	}
	names = slices.Concat(names, p.Types.Scope().Names(), slices.Sorted(maps.Keys(s.variables)), slices.Sorted(maps.Keys(s.objects)), []string{"ctx", "must"}, types.Universe.Names())
	if _, qualifies := stack[len(stack)-1].(*ast.SelectorExpr); qualifies {
		for _, bundled := range stdlib.Paths() {
			names = append(names, path.Base(bundled))
		}
	}
	return names
}

// members returns the names of the fields and methods of t that a cell may use.
func members(t types.Type) (names []string) {
	if t == nil {
		return nil
	}
	add := func(obj types.Object) {
		if obj.Exported() || obj.Pkg().Path() == "main" {
			names = append(names, obj.Name())
		}
	}
	for _, m := range typeutil.IntuitiveMethodSet(t, nil) {
		add(m.Obj())
	}
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	if s, ok := t.Underlying().(*types.Struct); ok {
		for f := range s.Fields() {
			add(f)
		}
	}
	return names
}

// suggest returns a question that offers the first of the candidates nearest to name, if one is near.
func suggest(name string, candidates []string) string {
	best, least := "", len([]rune(name))/3+1
	for _, c := range candidates {
		if d := distance([]rune(strings.ToLower(name)), []rune(strings.ToLower(c))); d < least && c != name && !strings.HasPrefix(c, hidden) {
			best, least = c, d
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// distance counts the insertions, deletions, replacements and swaps that turn a into b.
func distance(a, b []rune) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			switch {
			case i == 0 || j == 0:
				rows[i][j] = i + j
			case a[i-1] == b[j-1]:
				rows[i][j] = rows[i-1][j-1]
			default:
				rows[i][j] = 1 + min(rows[i-1][j], rows[i][j-1], rows[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					rows[i][j] = min(rows[i][j], 1+rows[i-2][j-2])
				}
			}
		}
	}
	return rows[len(a)][len(b)]
}
