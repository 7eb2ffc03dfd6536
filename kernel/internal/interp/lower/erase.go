package lower

import (
	"fmt"
	"go/types"
	"reflect"
	"unsafe"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/stdlib"
)

// Every type has two forms of the same memory layout. yaegi sees the erased
// one, which has no name, no methods and no unexported field. A value takes the
// real one when it is put in an interface. For a compiled type they are the same.

// opaque is the erased form of every interface with methods that is not compiled in.
type opaque interface{ opaque() }

var (
	anyType     = reflect.TypeFor[any]()
	boolType    = reflect.TypeFor[bool]()
	intType     = reflect.TypeFor[int]()
	frameType   = reflect.TypeFor[*rt.Handle]()
	pointerType = reflect.TypeFor[unsafe.Pointer]()
)

var basics = map[types.BasicKind]any{
	types.Bool: false, types.String: "", types.UnsafePointer: unsafe.Pointer(nil), types.UntypedNil: unsafe.Pointer(nil),
	types.Int: 0, types.Int8: int8(0), types.Int16: int16(0), types.Int32: int32(0), types.Int64: int64(0),
	types.Uint: uint(0), types.Uint8: uint8(0), types.Uint16: uint16(0), types.Uint32: uint32(0), types.Uint64: uint64(0), types.Uintptr: uintptr(0),
	types.Float32: float32(0), types.Float64: 0.0, types.Complex64: complex64(0), types.Complex128: 0i,
}

// compiled returns the type t if the binary has it.
func compiled(t *types.Named) (reflect.Type, bool) {
	obj := t.Obj()
	switch {
	case obj.Pkg() == nil:
		return reflect.TypeFor[error](), true
	case interpreted(obj.Pkg()) || t.TypeArgs().Len() > 0:
		return nil, false
	}
	v, ok := stdlib.Symbol(obj.Pkg().Path(), obj.Name())
	if !ok {
		refuse("the type %v is private to its package, and cells cannot hold a value of it", t)
	}
	return v.Type().Elem(), true
}

// compose builds t from the forms of its parts, unless it is a struct, an interface or named.
func compose(t types.Type, part func(types.Type) reflect.Type, variadic bool) reflect.Type {
	switch t := t.(type) {
	case *types.Basic:
		return reflect.TypeOf(basics[types.Default(t).(*types.Basic).Kind()])
	case *types.Pointer:
		return reflect.PointerTo(part(t.Elem()))
	case *types.Slice:
		return reflect.SliceOf(part(t.Elem()))
	case *types.Array:
		elem := part(t.Elem())
		if size := int64(elem.Size()); size > 0 && t.Len() > maxArrayBytes/size {
			refuse("the type %v is larger than the limit of %d GiB for an array; use a slice", t, maxArrayBytes>>30)
		}
		return reflect.ArrayOf(int(t.Len()), elem)
	case *types.Map:
		return reflect.MapOf(part(t.Key()), part(t.Elem()))
	case *types.Chan:
		if part(t.Elem()).Size() >= 1<<16 {
			refuse("the element of a channel must be under 64 kB; send a pointer or a slice")
		}
		return reflect.ChanOf([]reflect.ChanDir{types.SendRecv: reflect.BothDir, types.SendOnly: reflect.SendDir, types.RecvOnly: reflect.RecvDir}[t.Dir()], part(t.Elem()))
	case *types.Signature:
		return funcOf(each(typesOf(t.Params()), part), each(typesOf(t.Results()), part), variadic && t.Variadic())
	}
	panic(fmt.Sprintf("unexpected type %v", t))
}

const (
	maxArrayBytes = 2 << 30
	maxParameters = 128 // with the results; the limit of reflect.FuncOf
)

func funcOf(in, out []reflect.Type, variadic bool) reflect.Type {
	if len(in)+len(out) > maxParameters {
		refuse("a function has more than %d parameters and results; group them in a struct", maxParameters-1)
	}
	return reflect.FuncOf(in, out, variadic)
}

func each[A, B any](list []A, f func(A) B) []B {
	out := make([]B, len(list))
	for i, x := range list {
		out[i] = f(x)
	}
	return out
}

// erased returns the form of t that yaegi sees.
func (l *Linker) erased(t types.Type) reflect.Type {
	t = types.Unalias(t)
	if r, ok := l.erasedCache[t]; ok {
		return r
	}
	r := l.erase(t)
	l.erasedCache[t] = r
	return r
}

func (l *Linker) erase(t types.Type) reflect.Type {
	switch t := t.(type) {
	case *types.Named:
		if p := t.Obj().Pkg(); p != nil && p.Path() == "$ssa" { // a defer stack is a frame
			return frameType
		}
		if r, ok := compiled(t); ok {
			return r
		}
		return l.eraseNamed(t)
	case *types.Interface:
		if t.NumMethods() == 0 {
			return anyType
		}
		return reflect.TypeFor[opaque]()
	case *types.Struct:
		if l.checkBorrowed(t); plain(t) {
			return reflect.StructOf(fieldsOf(t, l.erased))
		}
		return numbered(t, l.erased)
	}
	return compose(t, l.erased, false)
}

// plain reports whether the struct's two forms can be one, as compiled code may expect.
func plain(t *types.Struct) bool {
	for f := range t.Fields() {
		if _, basic := types.Unalias(f.Type()).(*types.Basic); !basic || !f.Exported() || f.Embedded() {
			return false
		}
	}
	return true
}

// numbered returns a struct with exported fields. No compiled type has their
// names, so it is hashed field by field, as the real form is.
func numbered(t *types.Struct, part func(types.Type) reflect.Type) reflect.Type {
	fields := make([]reflect.StructField, t.NumFields())
	for i := range fields {
		fields[i] = reflect.StructField{Name: fmt.Sprint("Fᐧ", i), Type: part(t.Field(i).Type())}
	}
	return reflect.StructOf(fields)
}

func fieldsOf(t *types.Struct, part func(types.Type) reflect.Type) []reflect.StructField {
	fields := make([]reflect.StructField, t.NumFields())
	for i := range fields {
		f := t.Field(i)
		fields[i] = reflect.StructField{Name: f.Name(), Type: part(f.Type()), Tag: reflect.StructTag(t.Tag(i)), Anonymous: f.Embedded()}
		if !f.Exported() {
			fields[i].PkgPath = f.Pkg().Path()
		}
	}
	return fields
}

// erasure is a named type's erased form, complete or not.
type erasure struct {
	done      reflect.Type
	recursive *rtype.Type // made when the definition turns out to need it
}

// eraseNamed drops the name, unless the type refers to itself.
func (l *Linker) eraseNamed(t *types.Named) reflect.Type {
	key := l.Key(t)
	switch e := l.erasures[key]; {
	case e == nil:
	case e.done != nil:
		return e.done
	default:
		if e.recursive == nil {
			e.recursive = rtype.New(rtype.Spec{Text: "erased." + t.Obj().Name(), PkgPath: "erased", Named: true, Shape: l.shape(t)})
		}
		return e.recursive.Reflect()
	}
	e := &erasure{}
	l.erasures[key] = e
	e.done = l.erased(l.underlying(t))
	if e.recursive != nil {
		e.recursive.Define(e.done)
		e.done = e.recursive.Reflect()
	}
	return e.done
}

// shape returns a type of the same kind and layout as t that refers to no type under construction.
func (l *Linker) shape(t types.Type) reflect.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if r, ok := compiled(t); ok {
			return r
		}
		return l.shape(l.underlying(t))
	case *types.Struct:
		return numbered(t, l.shape)
	case *types.Interface:
		return l.erase(t)
	case *types.Array:
		return compose(t, l.shape, false)
	default:
		return compose(t, func(types.Type) reflect.Type { return intType }, false)
	}
}

// structField returns field i of the struct t, whose erased form is given, and the erased form of that field's type.
func (l *Linker) structField(erased reflect.Type, t types.Type, i int) (reflect.StructField, reflect.Type) {
	declared := t.Underlying().(*types.Struct).Field(i)
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || erased.PkgPath() == "erased" || erased.Name() == "" {
		return erased.Field(i), l.erased(declared.Type())
	}
	// A compiled struct may have other private fields on this platform.
	f, ok := erased.FieldByName(declared.Name())
	if !ok || len(f.Index) > 1 {
		refuse("the field %s of %v is not available in cells", declared.Name(), named)
	}
	return f, l.erased(declared.Type())
}
