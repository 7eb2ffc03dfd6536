package rtype

import (
	"cmp"
	"go/token"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"unsafe"
)

// A Spec is what must be known of a type before its definition, which may refer to the type itself.
type Spec struct {
	Text    string       // what %T prints
	PkgPath string       // of the name
	Named   bool         // false for a type literal
	Shape   reflect.Type // of the same kind and memory layout; for a function, of as many parameters and results

	Methods, PointerMethods int
}

// A Type is under construction. It may be referred to at once, but must have
// its definition and methods before it has values.
type Type struct{ value, pointer *block }

// A block is a type's memory: the header, the uncommon part, a function's
// parameters, and the methods.
type block struct {
	*header
	size     uintptr // of the header
	uncommon *uncommon
	params   []*header
	methods  []method
}

// New starts a type.
func New(s Spec) *Type {
	t := &Type{value: newBlock(s.Shape, s.Text, s.PkgPath, s.Methods)}
	if s.Named {
		t.value.flags |= flagNamed
	}
	t.pointer = newBlock(reflect.TypeFor[*byte](), "*"+s.Text, s.PkgPath, s.PointerMethods)
	*(**header)(unsafe.Add(unsafe.Pointer(t.pointer.header), unsafe.Sizeof(header{}))) = t.value.header
	t.value.pointerTo = typeOffset(t.pointer.reflect())
	madeTypes.Store(t.value.header, true)
	return t
}

var madeTypes sync.Map // by *header

// IsMade reports whether t is from [New], and not from the compiler or package reflect.
func IsMade(t reflect.Type) bool {
	_, ok := madeTypes.Load(headerOf(t))
	return ok
}

func newBlock(shape reflect.Type, text, pkgPath string, methods int) *block {
	params := 0
	if shape.Kind() == reflect.Func {
		params = shape.NumIn() + shape.NumOut()
	}
	size := headerSize(shape.Kind())
	methodsAt := unsafe.Sizeof(uncommon{}) + uintptr(params)*word
	memory := keep(make([]uintptr, (size+methodsAt+uintptr(methods)*unsafe.Sizeof(method{}))/word+1))
	start := unsafe.Pointer(&memory[0])
	rest := unsafe.Add(start, size)
	b := &block{
		header:   (*header)(start),
		size:     size,
		uncommon: (*uncommon)(rest),
		params:   unsafe.Slice((**header)(unsafe.Add(rest, unsafe.Sizeof(uncommon{}))), params),
		methods:  unsafe.Slice((*method)(unsafe.Add(rest, methodsAt)), methods),
	}
	b.hash, b.name = rand.Uint32(), nameOffset(text)
	*b.uncommon = uncommon{pkgPath: nameOffset(pkgPath), methodsAt: uint32(methodsAt)}
	b.copyFrom(shape)
	return b
}

// copyFrom takes all from t but its identity.
func (b *block) copyFrom(t reflect.Type) {
	old := *b.header
	copy(unsafe.Slice((*byte)(unsafe.Pointer(b.header)), b.size), unsafe.Slice((*byte)(unsafe.Pointer(headerOf(keep(t)))), b.size))
	b.hash, b.name, b.pointerTo = old.hash, old.name, old.pointerTo
	b.flags = b.flags&^(flagExtraStar|flagNamed) | flagUncommon | old.flags&flagNamed
	if t.Kind() == reflect.Func {
		for i, p := range slices.Concat(slices.Collect(t.Ins()), slices.Collect(t.Outs())) {
			b.params[i] = headerOf(p)
		}
	}
}

// Reflect returns the type.
func (t *Type) Reflect() reflect.Type { return t.value.reflect() }

// Define gives t the underlying type of u, which must fit its Shape.
func (t *Type) Define(u reflect.Type) { t.value.copyFrom(u) }

// DefineStruct makes t a struct. Unlike reflect.StructOf, it takes any embedded field.
func (t *Type) DefineStruct(fields []reflect.StructField) {
	plain := slices.Clone(fields)
	for i := range plain {
		plain[i].Anonymous = false
	}
	t.Define(reflect.StructOf(plain))
	s := (*structHeader)(unsafe.Pointer(t.value.header))
	s.fields = keep(slices.Clone(s.fields))
	for i, f := range fields {
		s.fields[i].name = encodeName(f.Name, string(f.Tag), f.PkgPath == "", f.Anonymous)
	}
}

// A Method belongs to a type or to an interface.
type Method struct {
	Name      string
	PkgPath   string       // matters if Name is unexported
	Signature reflect.Type // without the receiver

	// Value takes the receiver as declared, and is zero for a method that only
	// the pointer has. Pointer takes a pointer to it. An interface has neither.
	Value, Pointer Entry
}

// DefineInterface makes t an interface.
func (t *Type) DefineInterface(methods []Method) {
	h := (*interfaceHeader)(unsafe.Pointer(t.value.header))
	h.pkgPath = encodeName(t.Reflect().PkgPath(), "", false, false)
	var list []interfaceMethod
	for _, m := range sorted(methods) {
		list = append(list, interfaceMethod{methodNameOffset(m), typeOffset(m.Signature)})
	}
	h.methods = keep(list)
}

// SetMethods gives t and its pointer type as many methods as its Spec said.
func (t *Type) SetMethods(methods []Method) {
	for _, m := range sorted(methods) {
		t.pointer.add(m, m.Pointer, m.Pointer)
		switch {
		case m.Value == Entry{}:
		case t.value.flags&flagDirect != 0:
			t.value.add(m, m.Value, m.Value)
		default:
			t.value.add(m, m.Pointer, m.Value)
		}
	}
}

func (b *block) add(m Method, viaInterface, direct Entry) {
	b.methods[b.uncommon.methods] = method{
		methodNameOffset(m), typeOffset(m.Signature), viaInterface.offset, direct.offset,
	}
	b.uncommon.methods++
	if token.IsExported(m.Name) {
		b.uncommon.exported++
	}
}

// sorted returns methods in the order that the runtime relies on.
func sorted(methods []Method) []Method {
	return slices.SortedFunc(slices.Values(methods), func(a, b Method) int {
		return cmp.Or(CompareNames(a.Name, b.Name), cmp.Compare(a.PkgPath, b.PkgPath))
	})
}

// CompareNames orders the names of methods as method tables do: exported first, then by name.
func CompareNames(a, b string) int {
	switch x, y := token.IsExported(a), token.IsExported(b); {
	case x && !y:
		return -1
	case y && !x:
		return 1
	}
	return cmp.Compare(a, b)
}
