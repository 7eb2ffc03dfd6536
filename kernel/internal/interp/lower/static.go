package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/ssa"
)

// Libraries hold tables of many thousand constants. As code, each would be a
// statement for yaegi to compile and run once. So, as the compiler does, they are made as data.

// staticValues returns the initial values of the package's variables that take no code, and the other initializers.
func (l *Linker) staticValues(p Package) (values map[types.Object]reflect.Value, rest []*types.Initializer) {
	values = map[types.Object]reflect.Value{}
	for obj, content := range p.Embedded {
		values[obj] = reflect.ValueOf(content)
	}
	for _, init := range p.Info.InitOrder {
		obj := init.Lhs[0]
		if _, literal := init.Rhs.(*ast.CompositeLit); literal && obj.Name() != "_" {
			l.pos = obj.Pos()
			if v := reflect.New(l.erased(obj.Type())).Elem(); setStatic(v, init.Rhs, p.Info) {
				values[obj] = v
				continue
			}
		}
		rest = append(rest, init)
	}
	return values, rest
}

// setStatic sets v, which is zero, to x, and reports whether x is made of constants and literals alone.
func setStatic(v reflect.Value, x ast.Expr, info *types.Info) bool {
	tv := info.Types[x]
	switch {
	case tv.IsNil():
		return true
	case v.Kind() == reflect.Interface: // which needs the type's methods
		return false
	case tv.Value != nil:
		setConstant(v, ssa.NewConst(tv.Value, tv.Type))
		return true
	}
	if address, ok := x.(*ast.UnaryExpr); ok && address.Op == token.AND {
		x = address.X
	}
	literal, ok := x.(*ast.CompositeLit)
	if !ok {
		return false
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	switch t := pointee(tv.Type).Underlying().(type) {
	case *types.Struct:
		return setFields(v, t, literal.Elts, info)
	case *types.Map:
		return setEntries(v, literal.Elts, info)
	}
	return setElements(v, literal.Elts, info)
}

func setFields(v reflect.Value, t *types.Struct, elements []ast.Expr, info *types.Info) bool {
	for i, x := range elements {
		if pair, ok := x.(*ast.KeyValueExpr); ok {
			for i, x = 0, pair.Value; t.Field(i).Name() != pair.Key.(*ast.Ident).Name; {
				i++
			}
		}
		field := v.FieldByName(t.Field(i).Name())
		if !field.IsValid() { // the fields of an interpreted struct go by number
			field = v.Field(i)
		}
		if t.Field(i).Name() == "_" || !setStatic(field, x, info) {
			return false
		}
	}
	return true
}

func setEntries(m reflect.Value, pairs []ast.Expr, info *types.Info) bool {
	m.Set(reflect.MakeMapWithSize(m.Type(), len(pairs)))
	for _, x := range pairs {
		pair := x.(*ast.KeyValueExpr)
		key, elem := reflect.New(m.Type().Key()).Elem(), reflect.New(m.Type().Elem()).Elem()
		if !setStatic(key, pair.Key, info) || !setStatic(elem, pair.Value, info) {
			return false
		}
		m.SetMapIndex(key, elem)
	}
	return true
}

// setElements fills an array or a slice.
func setElements(v reflect.Value, elements []ast.Expr, info *types.Info) bool {
	values, next, length := make(map[int]ast.Expr, len(elements)), 0, 0
	for _, x := range elements {
		if pair, ok := x.(*ast.KeyValueExpr); ok {
			index, _ := constant.Int64Val(constant.ToInt(info.Types[pair.Key].Value))
			next, x = int(index), pair.Value
		}
		values[next] = x
		next++
		length = max(length, next)
	}
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), length, length))
	}
	for i, x := range values {
		if !setStatic(v.Index(i), x, info) {
			return false
		}
	}
	return true
}
