package assist

import (
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/stdlib"
)

// A Match is one way to complete a word.
type Match struct {
	Text      string
	Kind      string // as Jupyter names them: function, instance, property, class, module, keyword or path
	Signature string // the type, or a package's path
}

// placeholder stands for the word being typed, which may be empty or a keyword.
const placeholder = "ǂ"

// Complete returns the texts that can replace src[start:end], the part of a word before the cursor.
func (s Scope) Complete(src string, cursor int) (matches []Match, start, end int) {
	end = clamp(src, cursor)
	if e := scanToEnd(src[:end]); e.literal != "" {
		if e.literal[0] != '"' && e.literal[0] != '`' {
			return nil, end, end
		}
		typed := e.literal[1:]
		if e.inImport {
			return s.importPaths(typed), end - len(typed), end
		}
		dir, name := path.Split(typed)
		return fileNames(dir, name), end - len(name), end
	}
	start, wordEnd := wordAt(src, end)
	prefix := src[start:end]
	if prefix != "" && !token.IsIdentifier(prefix) && !token.IsKeyword(prefix) {
		return nil, end, end // a number
	}
	a := s.analyse(src[:start]+placeholder+src[wordEnd:], start)
	id, _ := a.parent(0).(*ast.Ident)
	if sel, ok := a.parent(1).(*ast.SelectorExpr); ok && sel.Sel == id {
		return filter(a.matches(a.selections(sel.X)), prefix), start, end
	}
	if before := src[:start]; strings.HasSuffix(before, ".") && !strings.HasSuffix(before, "...") {
		return nil, start, end
	}
	if keys := filter(a.matches(a.keys(id)), prefix); len(keys) > 0 {
		return keys, start, end
	}
	return filter(a.names(), prefix), start, end
}

// filter keeps the first match of each text that starts with prefix or, if none does, that does so in another case.
func filter(all []Match, prefix string) (kept []Match) {
	for _, fold := range []func(string) string{func(s string) string { return s }, strings.ToLower} {
		seen := map[string]bool{placeholder: true}
		for _, m := range all {
			if strings.HasPrefix(fold(m.Text), fold(prefix)) && !seen[m.Text] {
				kept, seen[m.Text] = append(kept, m), true
			}
		}
		if kept != nil {
			break
		}
	}
	return kept
}

func (a *analysis) matches(objects []types.Object) (matches []Match) {
	for _, obj := range objects {
		m := Match{Text: obj.Name(), Kind: "instance"}
		if obj.Type() != types.Typ[types.Invalid] && obj.Type() != nil {
			m.Signature = types.TypeString(obj.Type(), a.qualifier)
		}
		switch obj := obj.(type) {
		case *types.Func, *types.Builtin:
			m.Kind, m.Signature = "function", strings.TrimPrefix(m.Signature, "func")
		case *types.TypeName:
			m.Kind, m.Signature = "class", ""
		case *types.PkgName:
			m.Kind, m.Signature = "module", obj.Imported().Path()
		case *types.Var:
			if obj.IsField() {
				m.Kind = "property"
			}
		}
		matches = append(matches, m)
	}
	return matches
}

// names returns what can be named at the place, the nearest scope first.
func (a *analysis) names() []Match {
	var objects []types.Object
	add := func(scope *types.Scope, pos token.Pos) {
		for _, name := range scope.Names() {
			if in, obj := scope.LookupParent(name, pos); in == scope && name != "_" {
				objects = append(objects, obj)
			}
		}
	}
	for _, n := range slices.Backward(a.path) {
		pos := a.pos
		switch fn := n.(type) {
		case *ast.FuncLit:
			n = fn.Type
		case *ast.FuncDecl:
			if n = fn.Type; pos < a.body.Pos() {
				pos = token.NoPos // within a declaration, which sees all of the cell's variables
			}
		}
		if scope := a.info.Scopes[n]; scope != nil {
			add(scope, pos)
		}
	}
	add(a.pkg.Scope(), token.NoPos)
	add(types.Universe, token.NoPos)
	matches := a.matches(objects)
	for tok := token.BREAK; tok.IsKeyword(); tok++ {
		matches = append(matches, Match{Text: tok.String(), Kind: "keyword"})
	}
	var packages []Match
	for _, full := range stdlib.Paths() {
		if chosen, ok := stdlib.PathOf(path.Base(full)); ok {
			packages = append(packages, Match{path.Base(full), "module", chosen})
		}
	}
	slices.SortFunc(packages, func(a, b Match) int { return strings.Compare(a.Text, b.Text) })
	return append(matches, packages...)
}

// selections returns what can follow "x.".
func (a *analysis) selections(x ast.Expr) []types.Object {
	if id, ok := x.(*ast.Ident); ok {
		if imported, ok := a.info.Uses[id].(*types.PkgName); ok {
			return exports(imported.Imported())
		}
	}
	t := a.info.TypeOf(x)
	if t == nil {
		return nil
	}
	members := a.members(t)
	if a.info.Types[x].IsType() {
		members = slices.DeleteFunc(members, func(obj types.Object) bool { _, ok := obj.(*types.Var); return ok })
	}
	return members
}

func exports(pkg *types.Package) (objects []types.Object) {
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			objects = append(objects, pkg.Scope().Lookup(name))
		}
	}
	return objects
}

// members returns the fields and then the methods of a variable of type t, with the promoted ones.
func (a *analysis) members(t types.Type) (objects []types.Object) {
	add := func(obj types.Object) {
		// The look-up drops a name that is hidden or ambiguous.
		if found, _, _ := types.LookupFieldOrMethod(t, true, obj.Pkg(), obj.Name()); found != nil && a.visible(obj) && !slices.Contains(objects, found) {
			objects = append(objects, found)
		}
	}
	seen := map[*types.Struct]bool{}
	for queue := []types.Type{t}; len(queue) > 0 && len(seen) < 100; queue = queue[1:] {
		if st := structOf(queue[0]); st != nil && !seen[st] {
			seen[st] = true
			for field := range st.Fields() {
				if add(field); field.Embedded() {
					queue = append(queue, field.Type())
				}
			}
		}
	}
	for _, receiver := range []types.Type{types.NewPointer(t), t} {
		for method := range types.NewMethodSet(receiver).Methods() {
			add(method.Obj())
		}
	}
	return objects
}

// structOf returns the struct that t is or points to, or nil.
func structOf(t types.Type) *types.Struct {
	if t == nil {
		return nil
	}
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	st, _ := t.Underlying().(*types.Struct)
	return st
}

// keys returns the fields not yet given, if id stands where a struct literal can have a key.
func (a *analysis) keys(id *ast.Ident) (fields []types.Object) {
	literal, ok := a.parent(1).(*ast.CompositeLit)
	if pair, isPair := a.parent(1).(*ast.KeyValueExpr); isPair && pair.Key == id {
		literal, ok = a.parent(2).(*ast.CompositeLit)
	}
	if !ok || literal.Type == id || structOf(a.info.TypeOf(literal)) == nil {
		return nil
	}
	given := map[string]bool{}
	for _, element := range literal.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			given[types.ExprString(pair.Key)] = true
		} else if element != id {
			return nil // the literal has no keys
		}
	}
	for field := range structOf(a.info.TypeOf(literal)).Fields() {
		if a.visible(field) && !given[field.Name()] {
			fields = append(fields, field)
		}
	}
	return fields
}

// importPaths returns the paths of which any element starts with typed.
func (s Scope) importPaths(typed string) (matches []Match) {
	paths := append(stdlib.Paths(), s.ImportPaths(typed)...)
	slices.Sort(paths)
	for _, full := range slices.Compact(paths) {
		if strings.Contains("/"+full, "/"+typed) {
			matches = append(matches, Match{Text: full, Kind: "module"})
		}
	}
	if whole := filter(matches, typed); whole != nil {
		return whole
	}
	return matches
}

// fileNames returns the files of dir whose names start with prefix.
func fileNames(dir, prefix string) (matches []Match) {
	entries, _ := os.ReadDir(path.Clean(dir)) // most strings name no folder
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, prefix) || prefix == "" && name[0] == '.' {
			continue
		}
		if entry.IsDir() {
			name += "/"
		}
		matches = append(matches, Match{Text: name, Kind: "path"})
	}
	return matches
}
