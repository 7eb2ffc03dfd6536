package rtype

import (
	"encoding/json"
	"fmt"
	"reflect"
	"runtime"
	"testing"
	"unsafe"
)

func entry(t *testing.T, receiver reflect.Type, text string) Entry {
	signature := reflect.FuncOf([]reflect.Type{receiver}, []reflect.Type{reflect.TypeFor[string]()}, false)
	e, err := NewEntry(reflect.MakeFunc(signature, func([]reflect.Value) []reflect.Value {
		runtime.GC()
		return []reflect.Value{reflect.ValueOf(text)}
	}))
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestEveryKindTakesMethods(t *testing.T) {
	for i, v := range []any{
		1.5, "s", []int{1}, [2]int{1, 2}, map[string]int{"a": 1}, make(chan int),
		func(int, ...string) error { return nil }, struct{ A, B int }{1, 2}, struct{ P *int }{},
	} {
		u, text := reflect.TypeOf(v), fmt.Sprint("text ", i)
		made := New(Spec{Text: "main.T", PkgPath: "main", Named: true, Shape: u, Methods: 1, PointerMethods: 1})
		made.Define(u)
		typ := made.Reflect()
		made.SetMethods([]Method{{
			"String", "", reflect.TypeFor[func() string](), entry(t, typ, text), entry(t, reflect.PointerTo(typ), text),
		}})

		x := reflect.ValueOf(v).Convert(typ)
		got := fmt.Sprintf("%T %v %T %v %s %s %v", x.Interface(), x.Interface(), reflect.New(typ).Interface(), reflect.New(typ).Interface(),
			typ.Name(), typ.PkgPath(), typ.Method(0).Func.Call([]reflect.Value{x})[0])
		if want := fmt.Sprintf("main.T %s *main.T %[1]s T main %[1]s", text); got != want {
			t.Errorf("%v: got %q, want %q", u, got, want)
		}
	}
}

func TestRecursiveStructPrintsAsCompiled(t *testing.T) {
	type Inner struct{ N int }
	type Node struct {
		Inner
		Kids   []Node `json:"kids"`
		hidden int
	}
	made := New(Spec{Text: "rtype.Node", PkgPath: "main", Named: true, Shape: reflect.TypeFor[Node]()})
	made.DefineStruct([]reflect.StructField{
		{Name: "Inner", Type: reflect.TypeFor[Inner](), Anonymous: true},
		{Name: "Kids", Type: reflect.SliceOf(made.Reflect()), Tag: `json:"kids"`},
		{Name: "hidden", Type: reflect.TypeFor[int](), PkgPath: "main"},
	})
	show := func(v any) string {
		text, err := json.Marshal(v)
		return fmt.Sprintf("%#v %s %v", v, text, err)
	}
	node := Node{Inner{1}, []Node{{hidden: 2}}, 3}
	if got, want := show(Retype(reflect.ValueOf(node), made.Reflect()).Interface()), show(node); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestInterfaceCallsCompiledMethod(t *testing.T) {
	made := New(Spec{Text: "main.I", PkgPath: "main", Named: true, Shape: reflect.TypeFor[error]()})
	made.DefineInterface([]Method{{Name: "String", Signature: reflect.TypeFor[func() string]()}})
	iface := made.Reflect()
	if reflect.TypeFor[int]().Implements(iface) {
		t.Error("int implements an interface with a method")
	}
	v := TableOf(iface, reflect.Map).Pack(iface, reflect.Map)
	fn, receiver := MethodOf(v, 0, reflect.TypeFor[func(unsafe.Pointer) string]())
	if got := fn.Interface().(func(unsafe.Pointer) string)(receiver); got != "map" {
		t.Errorf("got %q", got)
	}
}

func TestMethodValuesAreToldFromOtherFunctions(t *testing.T) {
	var values MethodValues[probeInt]
	x := new(probeInt)
	values.Add(new(probeInt).body)
	made := func(body Body) any { return reflect.MakeFunc(reflect.TypeFor[func(int)](), body).Interface() }
	for i, c := range []struct {
		fn   any
		want *probeInt
	}{
		{x.body, x},
		{made(x.body), x},
		{made(func([]reflect.Value) []reflect.Value { return nil }), nil},
		{x.Probe, nil},
		{runtime.GC, nil},
		{(func())(nil), nil},
	} {
		if got := values.Receiver(ClosureOf(reflect.ValueOf(c.fn))); got != c.want {
			t.Errorf("function %d has the receiver %p, want %p", i, got, c.want)
		}
	}
}

func TestStackUsedGrows(t *testing.T) {
	var at func(n int) uintptr
	at = func(n int) uintptr {
		if n == 0 {
			return StackUsed()
		}
		return at(n - 1)
	}
	if grown := at(10000) - at(0); grown < 10000*8 || grown > 10000*200 {
		t.Errorf("10,000 calls took %d bytes", grown)
	}
}
