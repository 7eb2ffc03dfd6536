package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// A function sees all variables of its cell, also those whose definitions have
// yet to run. It must not read them as zero.

const notYet = "%s uses %s, which is not defined yet here; define %[2]s first"

// checkOrder refuses a call of a function that uses a variable which the cell has yet to define.
func (c *check) checkOrder(final lower.Package) error {
	if len(c.fresh) == 0 {
		return nil
	}
	uses := map[string]map[string]bool{}
	for _, d := range c.active() {
		if d.function() != nil && d.function().Body != nil {
			uses[d.names[0]] = directUses(d.function().Body, final.Info)
		}
	}
	for i, stmt := range c.cell.Body.List {
		seen := map[string]bool{}
		var early func(name string) string
		early = func(name string) string {
			if c.fresh[name] && c.defines[name] >= i {
				return name
			}
			if !seen[name] {
				seen[name] = true
				for _, used := range slices.Sorted(maps.Keys(uses[name])) {
					if v := early(used); v != "" {
						return v
					}
				}
			}
			return ""
		}
		for _, call := range directCalls(stmt) {
			name := sessionName(typeutil.Callee(final.Info, call))
			if v := early(name); v != "" && uses[name] != nil {
				return &syntax.Error{Pos: call.Pos(), Msg: fmt.Sprintf(notYet, name, v)}
			}
		}
	}
	return nil
}

// directCalls returns the calls that n makes at once: not those in function literals or deferred.
func directCalls(n ast.Node) (calls []*ast.CallExpr) {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit, *ast.DeferStmt:
			return false
		case *ast.CallExpr:
			calls = append(calls, n)
		}
		return true
	})
	return calls
}

// directUses returns the names of the session that a body refers to, but for those in its function literals.
func directUses(body *ast.BlockStmt, info *types.Info) map[string]bool {
	uses := map[string]bool{}
	ast.Inspect(body, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			uses[sessionName(info.Uses[id])] = true
		}
		_, literal := n.(*ast.FuncLit)
		return !literal
	})
	delete(uses, "")
	return uses
}

// addGuards makes a function fail if it is called too early in a way that checkOrder
// cannot see, such as through an interface. It reports whether it changed any.
func (c *check) addGuards(final lower.Package) bool {
	first := slices.IndexFunc(c.cell.Body.List, func(s ast.Stmt) bool {
		for n := range ast.Preorder(s) {
			if _, loop := n.(*ast.RangeStmt); loop { // which may be over a function
				return true
			}
		}
		return directCalls(s) != nil
	})
	if c.guards != nil || len(c.fresh) == 0 || first < 0 {
		return false
	}
	c.guards = map[*ast.BlockStmt][]ast.Stmt{}
	guard := func(function string, body *ast.BlockStmt) {
		last, latest := first-1, ""
		for _, name := range slices.Sorted(maps.Keys(directUses(body, final.Info))) {
			if c.fresh[name] && c.defines[name] > last {
				last, latest = c.defines[name], name
			}
		}
		if latest == "" {
			return
		}
		text := &ast.BasicLit{ValuePos: body.Pos(), Kind: token.STRING, Value: strconv.Quote(fmt.Sprintf(notYet, tidy(function), latest))}
		c.guards[body], body.List = body.List, append([]ast.Stmt{&ast.IfStmt{
			Cond: &ast.BinaryExpr{X: ast.NewIdent(reachedVar), Op: token.LEQ, Y: integer(last)},
			Body: &ast.BlockStmt{List: []ast.Stmt{&ast.ExprStmt{X: call(brokenFunc, text)}}},
		}}, body.List...)
	}
	for _, d := range c.active() {
		if _, faulty := c.faulty[d]; !faulty && d.function() != nil && d.function().Body != nil {
			guard(d.names[0], d.function().Body)
			for n := range ast.Preorder(d.node) {
				if literal, ok := n.(*ast.FuncLit); ok {
					guard(d.names[0], literal.Body)
				}
			}
		}
	}
	return len(c.guards) > 0
}

// removeGuards undoes addGuards, since the functions may be checked again in later cells.
func (c *check) removeGuards() {
	for body, list := range c.guards {
		body.List = list
	}
}

// orderVariables gives a program that was pasted into a cell the order in which Go initialises its variables.
func (c *check) orderVariables() {
	if !c.cell.Package {
		return
	}
	var decls []ast.Decl
	var sorted []ast.Stmt
	var bare []*ast.ValueSpec
	byValue := map[ast.Expr]*ast.ValueSpec{}
	for _, stmt := range c.cell.Body.List {
		d, ok := stmt.(*ast.DeclStmt)
		if !ok {
			return // no program has statements here
		}
		decls = append(decls, d.Decl)
		for _, spec := range varSpecs(d) {
			if spec.Values == nil {
				bare = append(bare, spec)
			}
			for i, x := range spec.Values {
				if byValue[x] = spec; len(spec.Values) == len(spec.Names) {
					byValue[x] = &ast.ValueSpec{Names: spec.Names[i : i+1], Type: spec.Type, Values: spec.Values[i : i+1]}
				}
			}
		}
	}
	p := c.assemble(decls, nil, func(d *decl) ast.Decl { return d.node })
	c.typeCheck(p, c.packages, false) // the passes that follow report the faults
	for _, init := range p.Info.InitOrder {
		if spec := byValue[init.Rhs]; spec != nil {
			sorted = append(sorted, declaration(spec))
			delete(byValue, init.Rhs)
		}
	}
	// One with no value comes first, unless its type needs another, as in [len(days)]int.
	for _, spec := range bare {
		at, needs := 0, identifiers(spec.Type, map[string]bool{})
		for i, stmt := range sorted {
			if slices.ContainsFunc(definedBy(stmt), func(id *ast.Ident) bool { return needs[id.Name] }) {
				at = i + 1
			}
		}
		sorted = slices.Insert(sorted, at, declaration(spec))
	}
	if len(byValue) == 0 {
		c.cell.Body.List, c.defines = sorted, definitions(&ast.BlockStmt{List: sorted})
	}
}
