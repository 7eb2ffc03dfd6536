package rtype

import (
	"context"
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"sync"
	"unsafe"

	"github.com/traefik/yaegi/interp"
)

// SelfTest returns an error if this binary does not have the layouts that the
// package relies on. Call it before anything else here. It runs only once.
func SelfTest() error { return selfTest() }

var selfTest = sync.OnceValue(func() error { return runProbes(probes) })

// A probe reports whether one assumption holds. It may also panic or fault.
type probe struct {
	subject string
	holds   func() bool
}

// Those that only read come first, since the runtime may not survive a wrongly built type.
var probes = []probe{
	{"type descriptors", descriptorsMatch},
	{"reflect.Value", valueMatches},
	{"closures", closuresMatch},
	{"goroutines", goroutinesMatch},
	{"channels", channelsMatch},
	{"maps", mapsMatch},
	{"yaegi's frames", yaegiMatches},
	{"method tables", madeTypeWorks},
	{"go/types and embed", librariesMatch},
}

func runProbes(list []probe) error {
	// A goroutine of its own keeps the caller's labels and fault mode as they are.
	failed := make(chan string)
	go func() {
		subject := ""
		defer func() {
			_ = recover() // subject says where
			failed <- subject
		}()
		debug.SetPanicOnFault(true)
		for _, p := range list {
			if subject = p.subject; !p.holds() {
				return
			}
		}
		subject = ""
	}()
	if subject := <-failed; subject != "" {
		return fmt.Errorf("this tracerlab was built with %s, where the layout of %s is not the one that cells need; "+
			"build it with the versions that its go.mod names", runtime.Version(), subject)
	}
	return nil
}

// mirrors reports whether the struct M has fields of the offsets and sizes that those of t have.
func mirrors[M any](t reflect.Type) bool {
	m := reflect.TypeFor[M]()
	same := m.NumField() == t.NumField()
	for i := 0; same && i < m.NumField(); i++ {
		same = m.Field(i).Offset == t.Field(i).Offset && m.Field(i).Type.Size() == t.Field(i).Type.Size()
	}
	return same
}

// fieldType follows field names from t, through pointers, slices and maps.
func fieldType(t reflect.Type, names string) reflect.Type {
	for name := range strings.FieldsSeq(names) {
		for t.Kind() != reflect.Struct {
			t = t.Elem()
		}
		f, _ := t.FieldByName(name)
		t = f.Type
	}
	return t
}

// Each probe type has one method, by which its uncommon part is recognised.
type (
	probeInt    int
	probeSlice  []int
	probeArray  [2]int
	probeChan   chan int
	probeStruct struct{ A, B *int }
)

func (probeInt) Probe()    {}
func (probeSlice) Probe()  {}
func (probeArray) Probe()  {}
func (probeChan) Probe()   {}
func (probeStruct) Probe() {}

func descriptorsMatch() bool {
	if !mirrors[header](fieldType(reflect.TypeOf(reflect.TypeFor[int]()), "t")) {
		return false
	}
	for _, v := range []any{
		probeInt(0), probeSlice{}, probeArray{}, probeChan(nil), probeStruct{}, &probeStruct{}, probeMap{},
	} {
		t := reflect.TypeOf(v)
		h := headerOf(t)
		direct := t.Kind() == reflect.Chan || t.Kind() == reflect.Pointer || t.Kind() == reflect.Map
		if h.size != t.Size() || h.flags&flagUncommon == 0 || (h.flags&flagNamed != 0) != (t.Name() != "") ||
			(h.flags&flagDirect != 0) != direct || !hasOneMethod(h, headerSize(t.Kind())) {
			return false
		}
	}
	fields := (*structHeader)(unsafe.Pointer(headerOf(reflect.TypeFor[probeStruct]()))).fields
	methods := (*interfaceHeader)(unsafe.Pointer(headerOf(reflect.TypeFor[runtime.Error]()))).methods
	return len(fields) == 2 && fields[1].offset == word && fields[1].typ == headerOf(reflect.TypeFor[*int]()) &&
		len(methods) == 2
}

func valueMatches() bool {
	s := probeStruct{B: new(int)}
	b := Parts(reflect.TypeOf(s))[1].In(unsafe.Pointer(&s))
	return mirrors[value](reflect.TypeFor[reflect.Value]()) && b.CanSet() && b.Interface() == s.B
}

func (*probeInt) body([]reflect.Value) []reflect.Value { return nil }

func closuresMatch() bool {
	a, b := new(probeInt), new(probeInt)
	var values MethodValues[probeInt]
	values.Add(b.body)
	return values.Receiver(ClosureOf(reflect.MakeFunc(reflect.TypeFor[func()](), a.body))) == a &&
		values.Receiver(ClosureOf(reflect.ValueOf(a.body))) == a && PointerIn(reflect.ValueOf(a)) == unsafe.Pointer(a)
}

func goroutinesMatch() bool {
	before := Labels()
	pprof.SetGoroutineLabels(pprof.WithLabels(context.Background(), pprof.Labels("tracerlab", "probe")))
	const plausible = 1 << 20 // bytes; this goroutine is a few calls deep
	return Labels() != before && Goroutine() != 0 && StackUsed() > 0 && StackUsed() < plausible
}

func channelsMatch() bool {
	c := make(chan int, 3)
	c <- 7
	buffer := Buffer(reflect.ValueOf(c))
	return buffer.Len() == cap(c) && buffer.Index(0).Int() == 7
}

func mapsMatch() bool { return mapWorks(7) && mapWorks("key") && mapWorks([2]int{1, 2}) }

func mapWorks[K comparable](key K) bool {
	m, t := map[K]int{}, MapOf(reflect.TypeFor[map[K]int]())
	*(*int)(t.Insert(reflect.ValueOf(m).UnsafePointer(), unsafe.Pointer(&key))) += 3
	elem, found := t.Find(reflect.ValueOf(m).UnsafePointer(), unsafe.Pointer(&key))
	return m[key] == 3 && found && *(*int)(elem) == 3
}

func yaegiMatches() bool {
	yaegi := reflect.TypeFor[interp.Interpreter]()
	frame, node := fieldType(yaegi, "frame"), fieldType(yaegi, "srcPkg node")
	step := fieldType(node, "child start exec")
	return fieldType(frame, "data") == reflect.TypeFor[[]reflect.Value]() && fieldType(frame, "root") == frame &&
		step.NumIn() == 1 && step.In(0) == frame && step.NumOut() == 1 && step.Out(0) == step &&
		fieldType(node, "types") == reflect.TypeFor[[]reflect.Type]() &&
		fieldType(node, "typ arg") == fieldType(node, "typ ret") &&
		fieldType(yaegi, "srcPkg index").Kind() == reflect.Int
}

// madeTypeWorks has compiled code call a method of a type made here, and makes such a call itself.
func madeTypeWorks() bool {
	made := New(Spec{
		Text: "probe.T", PkgPath: "probe", Named: true, Shape: reflect.TypeFor[*int](), Methods: 1, PointerMethods: 1,
	})
	entry, err := NewEntry(reflect.ValueOf(func(p *int) string { return fmt.Sprint(*p) }))
	if err != nil {
		return false
	}
	made.SetMethods([]Method{
		{Name: "String", Signature: reflect.TypeFor[func() string](), Value: entry, Pointer: entry},
	})
	x := Retype(reflect.ValueOf(new(7)), made.Reflect()).Interface()
	stringer := reflect.TypeFor[fmt.Stringer]()
	held := TableOf(stringer, x).Pack(stringer, x)
	fn, receiver := MethodOf(held, 0, reflect.TypeFor[func(unsafe.Pointer) string]())
	failure := AssertionError(nil, made.Reflect(), stringer, "M").Error()
	return x.(fmt.Stringer).String() == "7" && fn.Interface().(func(unsafe.Pointer) string)(receiver) == "7" &&
		InterfaceOf(held) == stringer && made.Reflect().PkgPath() == "probe" &&
		strings.HasSuffix(failure, "probe.T is not fmt.Stringer: missing method M")
}

func librariesMatch() bool {
	scope, obj := types.NewScope(nil, token.NoPos, token.NoPos, ""), types.NewVar(token.NoPos, nil, "own", nil)
	InsertAs(scope, "other", obj)
	text, _ := EmbedFS(map[string]string{"z": "", "a/b": "text"}).ReadFile("a/b")
	return scope.Lookup("other") == obj && obj.Name() == "own" && string(text) == "text"
}
