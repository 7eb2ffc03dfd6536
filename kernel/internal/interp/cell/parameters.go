package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

// setParameters replaces initial values where they stand, so that what the cell derives from them follows.
func (c *check) setParameters(draft lower.Package, parameters map[string]string) error {
	initial := c.initialValues(draft)
	known := slices.Sorted(maps.Keys(initial))
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		target, ok := initial[name]
		if !ok {
			if known == nil {
				known = []string{"none"}
			}
			return &syntax.Error{Msg: fmt.Sprintf("unknown parameter %q; the known ones are: %s", name, strings.Join(known, ", "))}
		}
		x, err := c.parameter(target.obj, parameters[name])
		if err != nil {
			return err
		}
		*target.value = x
	}
	return nil
}

// parameterPrefix and a parameter's name stand for a cell's name in positions.
const parameterPrefix = "-p "

func (c *check) inParameter(e *syntax.Error) bool {
	place, _ := c.files.Place(e.Pos)
	return strings.HasPrefix(place.Name, parameterPrefix)
}

type initialValue struct {
	obj   types.Object
	value *ast.Expr
}

// initialValues returns the cell's variables and constants that have an expression to themselves.
func (c *check) initialValues(draft lower.Package) map[string]initialValue {
	found := map[string]initialValue{}
	add := func(id *ast.Ident, value *ast.Expr) {
		if obj := draft.Info.Defs[id]; obj != nil && id.Name != "_" {
			found[id.Name] = initialValue{obj, value}
		}
	}
	var specs []*ast.ValueSpec
	for _, stmt := range c.cell.Body.List {
		switch stmt := stmt.(type) {
		case *ast.AssignStmt:
			for i := 0; stmt.Tok == token.DEFINE && len(stmt.Lhs) == len(stmt.Rhs) && i < len(stmt.Lhs); i++ {
				add(stmt.Lhs[i].(*ast.Ident), &stmt.Rhs[i])
			}
		case *ast.DeclStmt:
			for _, spec := range varSpecs(stmt) {
				if len(spec.Values) == 0 { // spell out the zero values
					spec.Values = slices.Repeat([]ast.Expr{&ast.StarExpr{X: call("new", spec.Type)}}, len(spec.Names))
				}
				specs = append(specs, spec)
			}
		}
	}
	for _, d := range c.own {
		if g, ok := d.node.(*ast.GenDecl); ok && g.Tok == token.CONST {
			for _, spec := range g.Specs {
				specs = append(specs, spec.(*ast.ValueSpec))
			}
		}
	}
	for _, spec := range specs {
		for i := 0; len(spec.Values) == len(spec.Names) && i < len(spec.Names); i++ {
			add(spec.Names[i], &spec.Values[i])
		}
	}
	return found
}

// parameter returns an expression that has obj's type if the text is a value of it.
func (c *check) parameter(obj types.Object, text string) (ast.Expr, error) {
	t := obj.Type()
	basic, _ := t.Underlying().(*types.Basic)
	if _, err := strconv.Unquote(text); basic != nil && basic.Info()&types.IsString != 0 && (err != nil || text[0] == '\'') {
		text = strconv.Quote(text)
	}
	_, isSlice := t.Underlying().(*types.Slice)
	x, err := c.files.ParseExpr(parameterPrefix+obj.Name(), text)
	if _, literal := x.(*ast.BasicLit); isSlice && (err != nil || literal) { // 1,2,3 or [1,2,3]
		if x, err = c.files.ParseExpr(parameterPrefix+obj.Name(), "T{"+strings.Trim(text, "[]{}")+"}"); err == nil {
			if list, ok := x.(*ast.CompositeLit); ok {
				list.Type = c.typeExpr(t)
			}
		}
	}
	if err != nil {
		return nil, err
	}
	if _, ok := obj.(*types.Const); !ok {
		return &ast.CallExpr{Fun: &ast.FuncLit{
			Type: &ast.FuncType{Params: &ast.FieldList{}, Results: &ast.FieldList{List: []*ast.Field{{Type: c.typeExpr(t)}}}},
			Body: &ast.BlockStmt{List: []ast.Stmt{&ast.ReturnStmt{Results: []ast.Expr{x}}}},
		}}, nil
	}
	// An operation that changes nothing keeps an untyped constant of its kind.
	with := func(op token.Token, kind token.Token, value string) (ast.Expr, error) {
		return &ast.BinaryExpr{X: x, OpPos: x.Pos(), Op: op, Y: &ast.BasicLit{Kind: kind, Value: value}}, nil
	}
	switch basic.Kind() {
	case types.UntypedInt, types.UntypedRune:
		return with(token.SHL, token.INT, "0")
	case types.UntypedFloat:
		return with(token.MUL, token.FLOAT, "1.0")
	case types.UntypedComplex:
		return with(token.ADD, token.IMAG, "0i")
	case types.UntypedString:
		return x, nil
	case types.UntypedBool:
		return &ast.BinaryExpr{X: x, OpPos: x.Pos(), Op: token.LAND, Y: x}, nil
	}
	return &ast.CallExpr{Fun: c.typeExpr(t), Args: []ast.Expr{x}}, nil
}
