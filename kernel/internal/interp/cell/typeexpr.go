package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
)

// mentions reports whether t is spelled with a package-level type of the cells, or a type of a package
// from source, for which match is true.
func mentions(t types.Type, match func(*types.TypeName) bool) bool {
	var parts []types.Type
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if (sessionName(t.Obj()) != "" || fromSource(t.Obj().Pkg())) && match(t.Obj()) {
			return true
		}
		parts = slices.Collect(t.TypeArgs().Types())
	case *types.Map:
		parts = []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		parts = []types.Type{t.Elem()}
	case *types.Signature:
		parts = []types.Type{t.Params(), t.Results()}
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Struct:
		for f := range t.Fields() {
			parts = append(parts, f.Type())
		}
	case *types.Interface:
		for m := range t.Methods() {
			parts = append(parts, m.Type())
		}
	}
	return slices.ContainsFunc(parts, func(t types.Type) bool { return mentions(t, match) })
}

// varDecl declares a variable of type t or, with retype, of its namesake in the cell's package.
func (c *check) varDecl(name string, pos token.Pos, t types.Type, retype bool) ast.Decl {
	spec := &ast.ValueSpec{Names: []*ast.Ident{{NamePos: pos, Name: name}}, Type: c.alias(t)}
	if retype {
		spec.Type = c.typeExpr(t)
	}
	return &ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}}
}

func aliasName(i int) string { return fmt.Sprint(hidden, "type", i) }

// alias returns a hidden name for t, which need not be a type that a cell could spell.
func (c *check) alias(t types.Type) ast.Expr {
	i := slices.Index(c.aliases, t)
	if i < 0 {
		i, c.aliases = len(c.aliases), append(c.aliases, t)
	}
	return ast.NewIdent(aliasName(i))
}

// typeExpr spells t, with the types that the cell's package declares by their names.
func (c *check) typeExpr(t types.Type) ast.Expr {
	if !c.mentionsNew(t) {
		return c.alias(t)
	}
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		var x ast.Expr = ast.NewIdent(t.Obj().Name())
		if now := c.replacement(t.Obj()); now != nil {
			x = c.alias(now.Type())
		} else if sessionName(t.Obj()) == "" || !c.declaresType(t.Obj().Name()) {
			x = c.alias(t.Origin())
		}
		return c.instance(x, t.TypeArgs())
	case *types.Pointer:
		return &ast.StarExpr{X: c.typeExpr(t.Elem())}
	case *types.Slice:
		return &ast.ArrayType{Elt: c.typeExpr(t.Elem())}
	case *types.Array:
		return &ast.ArrayType{Len: integer(int(t.Len())), Elt: c.typeExpr(t.Elem())}
	case *types.Map:
		return &ast.MapType{Key: c.typeExpr(t.Key()), Value: c.typeExpr(t.Elem())}
	case *types.Chan:
		return &ast.ChanType{Dir: []ast.ChanDir{types.SendRecv: ast.SEND | ast.RECV, types.SendOnly: ast.SEND, types.RecvOnly: ast.RECV}[t.Dir()], Value: c.typeExpr(t.Elem())}
	case *types.Signature:
		f := &ast.FuncType{Params: c.fieldList(t.Params()), Results: c.fieldList(t.Results())}
		if n := t.Params().Len(); t.Variadic() {
			f.Params.List[n-1].Type = &ast.Ellipsis{Elt: c.typeExpr(t.Params().At(n - 1).Type().Underlying().(*types.Slice).Elem())}
		}
		return f
	case *types.Struct:
		fields := &ast.FieldList{}
		for i := range t.NumFields() {
			fields.List = append(fields.List, c.field(t.Field(i), t.Tag(i)))
		}
		return &ast.StructType{Fields: fields}
	case *types.Interface:
		methods := &ast.FieldList{}
		for m := range t.Methods() {
			methods.List = append(methods.List, &ast.Field{Names: []*ast.Ident{ast.NewIdent(m.Name())}, Type: c.typeExpr(m.Type())})
		}
		return &ast.InterfaceType{Methods: methods}
	}
	return c.alias(t)
}

// instance gives the type x its arguments, if there are any.
func (c *check) instance(x ast.Expr, args *types.TypeList) ast.Expr {
	if args.Len() == 0 {
		return x
	}
	instance := &ast.IndexListExpr{X: x}
	for arg := range args.Types() {
		instance.Indices = append(instance.Indices, c.typeExpr(arg))
	}
	return instance
}

func (c *check) fieldList(t *types.Tuple) *ast.FieldList {
	list := &ast.FieldList{}
	for v := range t.Variables() {
		list.List = append(list.List, &ast.Field{Type: c.typeExpr(v.Type())})
	}
	return list
}

func (c *check) field(v *types.Var, tag string) *ast.Field {
	f := &ast.Field{Names: []*ast.Ident{ast.NewIdent(v.Name())}, Type: c.typeExpr(v.Type())}
	if tag != "" {
		f.Tag = &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(tag)}
	}
	if !v.Embedded() {
		return f
	}
	// An embedded field takes its name from how its type is spelled.
	f.Names = nil
	base, pointer := v.Type(), false
	if p, ok := base.(*types.Pointer); ok {
		base, pointer = p.Elem(), true
	}
	f.Type = ast.NewIdent(v.Name())
	if named, ok := base.(interface{ Obj() *types.TypeName }); ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() != "main" {
		name := fmt.Sprint(hidden, "import", len(c.imports))
		c.imports[name] = named.Obj().Pkg().Path()
		f.Type = &ast.SelectorExpr{X: ast.NewIdent(name), Sel: ast.NewIdent(v.Name())}
	}
	if generic, ok := base.(interface{ TypeArgs() *types.TypeList }); ok {
		f.Type = c.instance(f.Type, generic.TypeArgs())
	}
	if pointer {
		f.Type = &ast.StarExpr{X: f.Type}
	}
	return f
}
