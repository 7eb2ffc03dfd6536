package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
)

// definedBy returns the variables that a statement of a cell defines for the session.
func definedBy(stmt ast.Stmt) (ids []*ast.Ident) {
	switch stmt := stmt.(type) {
	case *ast.LabeledStmt:
		return definedBy(stmt.Stmt)
	case *ast.AssignStmt:
		for _, x := range stmt.Lhs {
			if id, ok := x.(*ast.Ident); ok && stmt.Tok == token.DEFINE {
				ids = append(ids, id)
			}
		}
	case *ast.DeclStmt:
		for _, spec := range varSpecs(stmt) {
			ids = append(ids, spec.Names...)
		}
	}
	return slices.DeleteFunc(ids, func(id *ast.Ident) bool { return id.Name == "_" })
}

func varSpecs(stmt *ast.DeclStmt) (specs []*ast.ValueSpec) {
	if g, ok := stmt.Decl.(*ast.GenDecl); ok && g.Tok == token.VAR {
		for _, spec := range g.Specs {
			specs = append(specs, spec.(*ast.ValueSpec))
		}
	}
	return specs
}

// splitGroups gives each line of a group of variables a statement of its own, so that each is defined in its turn.
func splitGroups(body *ast.BlockStmt) {
	var list []ast.Stmt
	for _, stmt := range body.List {
		if d, ok := stmt.(*ast.DeclStmt); ok && len(varSpecs(d)) > 1 {
			for _, spec := range varSpecs(d) {
				list = append(list, declaration(spec))
			}
		} else {
			list = append(list, stmt)
		}
	}
	body.List = list
}

func declaration(spec *ast.ValueSpec) ast.Stmt {
	return &ast.DeclStmt{Decl: &ast.GenDecl{TokPos: spec.Pos(), Tok: token.VAR, Specs: []ast.Spec{spec}}}
}

// definitions returns, for each variable of a cell, the index of the statement that defines it.
func definitions(body *ast.BlockStmt) map[string]int {
	first := map[string]int{}
	for i, stmt := range slices.Backward(body.List) {
		for _, id := range definedBy(stmt) {
			first[id.Name] = i
		}
	}
	return first
}

// defined returns the cell's variables as the draft sees them.
func (c *check) defined(draft lower.Package) map[string]types.Object {
	objects := map[string]types.Object{}
	for name, i := range c.defines {
		for _, id := range definedBy(c.cell.Body.List[i]) {
			if obj := draft.Info.Defs[id]; obj != nil && id.Name == name {
				objects[name] = obj
			}
		}
	}
	return objects
}

// hoisted is a cell's statements as declarations of a package.
type hoisted struct {
	decls    []ast.Decl
	storage  map[string]reflect.Value // the zero Value asks for new storage
	shadowed map[string]types.Object  // by hidden name, what statements use before a variable takes its name
}

// hoist declares the cell's variables at package level, and turns their definitions into assignments.
func (c *check) hoist(draft lower.Package) hoisted {
	h := hoisted{storage: map[string]reflect.Value{reachedVar: reflect.ValueOf(&c.reached)}, shadowed: map[string]types.Object{}}
	h.decls = append(h.decls, c.varDecl(reachedVar, token.NoPos, types.Typ[types.Int], false))
	c.fresh = map[string]bool{}
	defined := c.defined(draft)
	for _, name := range slices.Sorted(maps.Keys(defined)) {
		obj := defined[name]
		h.decls = append(h.decls, c.varDecl(name, obj.Pos(), obj.Type(), true))
		if c.keepsStorage(name, obj.Type()) {
			continue
		}
		c.fresh[name], h.storage[name] = true, reflect.Value{}
		if old := c.variables[name]; old != nil && !c.gone[name] {
			h.decls = append(h.decls, c.varDecl(hidden+name, old.pos, old.typ, c.retypes(name)))
			h.storage[hidden+name] = old.storage
		}
	}
	for name, v := range c.variables {
		if defined[name] == nil && !c.gone[name] && c.retypes(name) {
			h.decls = append(h.decls, c.varDecl(name, v.pos, v.typ, true))
		}
	}

	// In "x := float64(x)" the second x is still the earlier one.
	for id, obj := range draft.Info.Uses {
		inCell := c.cell.Body.Pos() <= id.Pos() && id.Pos() < c.cell.Body.End()
		_, imported := obj.(*types.PkgName)
		if c.fresh[id.Name] && inCell && (imported || obj.Parent() == types.Universe || sessionName(obj) == id.Name) {
			id.Name = hidden + id.Name
			if _, variable := h.storage[id.Name]; !variable {
				h.shadowed[id.Name] = obj
			}
		}
	}

	body := *c.cell.Body
	body.List = nil
	c.reportDropped(draft)
	for i, stmt := range c.cell.Body.List {
		if last := c.lastExpression(); last != nil && i == len(c.cell.Body.List)-1 {
			stmt = c.show(last, draft)
		}
		body.List = append(body.List, assignments(stmt))
		if slices.ContainsFunc(definedBy(stmt), func(id *ast.Ident) bool { return c.fresh[id.Name] }) {
			body.List = append(body.List, assign([]ast.Expr{ast.NewIdent(reachedVar)}, integer(i+1)))
		}
	}
	body.List = append(body.List, c.entryCalls()...)
	h.decls = append(h.decls, function(cellFunc, &body))
	return h
}

// assignments returns stmt with assignments in place of its definitions.
func assignments(stmt ast.Stmt) ast.Stmt {
	switch stmt := stmt.(type) {
	case *ast.LabeledStmt:
		return &ast.LabeledStmt{Label: stmt.Label, Colon: stmt.Colon, Stmt: assignments(stmt.Stmt)}
	case *ast.AssignStmt:
		if stmt.Tok == token.DEFINE {
			return &ast.AssignStmt{Lhs: stmt.Lhs, TokPos: stmt.TokPos, Tok: token.ASSIGN, Rhs: stmt.Rhs}
		}
	case *ast.DeclStmt:
		block := &ast.BlockStmt{}
		for _, spec := range varSpecs(stmt) {
			// The values go through locals, which give a blank its type and the others their zero.
			locals := *spec
			locals.Names = nil
			var from, to []ast.Expr
			for i, id := range spec.Names {
				local := &ast.Ident{NamePos: id.Pos(), Name: hidden + hidden + id.Name + strings.Repeat(hidden, i)}
				locals.Names, from, to = append(locals.Names, local), append(from, ast.NewIdent(local.Name)), append(to, id)
			}
			block.List = append(block.List, &ast.BlockStmt{List: []ast.Stmt{declaration(&locals), assign(to, from...)}})
		}
		if block.List != nil {
			return block
		}
	}
	return stmt
}

func (c *check) lastExpression() ast.Expr {
	if list := c.cell.Body.List; len(list) > 0 {
		if stmt, ok := list[len(list)-1].(*ast.ExprStmt); ok {
			return stmt.X
		}
	}
	return nil
}

// show returns a statement that evaluates the cell's last expression and, if that is wanted, hands over its values.
func (c *check) show(x ast.Expr, draft lower.Package) ast.Stmt {
	results := []types.Type{draft.Info.TypeOf(x)} // nil if reportDropped has wrapped x
	if tuple, ok := results[0].(*types.Tuple); ok {
		results = nil
		for v := range tuple.Variables() {
			results = append(results, v.Type())
		}
	}
	invocation, isCall := ast.Unparen(x).(*ast.CallExpr)
	if len(results) == 0 || results[0] == nil || isCall && isOutput(typeutil.Callee(draft.Info, invocation)) {
		return &ast.ExprStmt{X: x}
	}
	if c.cell.Quiet {
		return assign(slices.Repeat([]ast.Expr{ast.NewIdent("_")}, len(results)), x)
	}
	c.showsError = isCall && isError(results[len(results)-1])
	return &ast.ExprStmt{X: call(showFunc, x)}
}

// isOutput reports whether f writes something and returns a count of bytes, which nobody wants to see.
func isOutput(f types.Object) bool {
	if f, ok := f.(*types.Func); ok && f.Signature().Results().Len() == 2 && isError(f.Signature().Results().At(1).Type()) {
		return slices.ContainsFunc([]string{"Print", "Fprint", "Write"}, func(s string) bool { return strings.HasPrefix(f.Name(), s) })
	}
	return false
}

// reportDropped makes the statements that drop a call's only result, an error, warn if it is not nil.
func (c *check) reportDropped(draft lower.Package) {
	last := c.lastExpression()
	ast.Inspect(c.cell.Body, func(n ast.Node) bool {
		if stmt, ok := n.(*ast.ExprStmt); ok && (stmt.X != last || c.cell.Quiet) && isError(draft.Info.TypeOf(stmt.X)) {
			stmt.X = call(droppedFunc, stmt.X, integer(int(stmt.Pos())))
		}
		_, literal := n.(*ast.FuncLit)
		return !literal
	})
}

// entryCalls runs the init and main functions of a program that was pasted into a cell.
func (c *check) entryCalls() (calls []ast.Stmt) {
	var main []ast.Stmt
	for _, d := range c.own {
		if name := d.names[0]; strings.HasPrefix(name, hidden) {
			calls = append(calls, &ast.ExprStmt{X: call(name)})
		} else if name == "main" && d.function() != nil && !identifiers(c.cell.Body, map[string]bool{})[name] {
			main = append(main, &ast.ExprStmt{X: call(name)})
		}
	}
	return append(calls, main...)
}

func function(name string, body *ast.BlockStmt) *ast.FuncDecl {
	return &ast.FuncDecl{Name: ast.NewIdent(name), Type: &ast.FuncType{Func: body.Pos(), Params: &ast.FieldList{}}, Body: body}
}

func call(name string, args ...ast.Expr) *ast.CallExpr {
	x := &ast.CallExpr{Fun: ast.NewIdent(name), Args: args}
	if len(args) > 0 {
		x.Fun.(*ast.Ident).NamePos, x.Lparen, x.Rparen = args[0].Pos(), args[0].Pos(), args[0].End()
	}
	return x
}

func assign(to []ast.Expr, from ...ast.Expr) ast.Stmt {
	return &ast.AssignStmt{Lhs: to, Tok: token.ASSIGN, Rhs: from}
}

func integer(n int) ast.Expr { return &ast.BasicLit{Kind: token.INT, Value: strconv.Itoa(n)} }
