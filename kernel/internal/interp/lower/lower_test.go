package lower

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/stdlib"
)

// A session loads packages main one after another, as cells do.
type session struct {
	*Linker
	t      *testing.T
	fset   *token.FileSet
	misses []string
}

func newSession(t *testing.T) *session {
	fset := token.NewFileSet()
	return &session{Linker: NewLinker(fset, stdlib.NewImporter(fset)), t: t, fset: fset}
}

func (s *session) check(source string) Package {
	s.t.Helper()
	file, err := parser.ParseFile(s.fset, "main.go", "package main; "+source, 0)
	if err != nil {
		s.t.Fatal(err)
	}
	p := Package{Files: []*ast.File{file}, Info: NewInfo()}
	config := types.Config{Importer: s.importer, GoVersion: stdlib.GoVersion}
	if p.Types, err = config.Check("main", s.fset, p.Files, p.Info); err != nil {
		s.t.Fatal(err)
	}
	return p
}

// load returns the function f of a package, with the fast path "on" or "off".
func (s *session) load(fastPath, source string) *rt.Func {
	s.t.Helper()
	s.t.Setenv(FastPathVariable, fastPath)
	entries, err := s.Load(s.check(source), "f")
	if err != nil {
		s.t.Fatal(err)
	}
	return entries[0]
}

// call returns the results of f or, if it fails, the reason and the chain of calls.
func (s *session) call(f *rt.Func, args ...any) string {
	var results []any
	missed := func(m rt.Miss) { s.misses = append(s.misses, m.Func) }
	failure := rt.Guard(s.t.Context(), rt.Options{Missed: missed}, func() {
		results = each(f.Call(each(args, reflect.ValueOf)), reflect.Value.Interface)
	})
	if failure == nil {
		return strings.TrimSpace(fmt.Sprintln(results...))
	}
	text := failure.Text
	for _, c := range failure.Trace {
		text += fmt.Sprintf("; %s:%d", c.Func, s.fset.Position(c.Pos).Line)
	}
	return text
}

// slowly keeps the function in which it stands off the fast path.
const slowly = "_ = unsafe.Pointer(zero)"

const withUnsafe = `import "unsafe"; var zero uintptr; `

func TestOrdinaryCodeTakesTheFastPath(t *testing.T) {
	s := newSession(t)
	f := s.load("on", `import ("fmt"; "maps"; "slices"; "sort"; "sync")
type V struct{ x complex64 }
func (v V) String() string { return fmt.Sprint(real(v.x * v.x)) }
func f() (text string) {
	defer func() { text += fmt.Sprint(recover()) }()
	var wg sync.WaitGroup
	c := make(chan any, 1)
	wg.Add(1)
	go func() { defer wg.Done(); c <- V{3} }()
	wg.Wait()
	select {
	case x := <-c:
		text = x.(fmt.Stringer).String()
	default:
	}
	keys := slices.Collect(maps.Keys(map[string]bool{"b": true, "a": true}))
	sort.Slice(keys, func(i, j int) bool { return keys[i] < keys[j] })
	panic(keys)
}`)
	if got := s.call(f); got != "9[a b]" || s.misses != nil {
		t.Errorf("got %q, and the misses %q", got, s.misses)
	}
}

func TestOnlyWhatRunsInYaegiIsAMiss(t *testing.T) {
	s := newSession(t)
	f := s.load("on", withUnsafe+`var big, other [10 << 20]int
func unused() { `+slowly+` }
func hidden() int { `+slowly+`; return 1 }
func large() int { big[0] = 2; big, other = other, big; return other[0] }
func f() int { return hidden() + hidden() + large() }`)
	if got := s.call(f); got != "4" || !slices.Equal(s.misses, []string{"hidden", "large"}) {
		t.Errorf("got %q, and the misses %q", got, s.misses)
	}
}

func TestChainOfAPanicCrossesBothEngines(t *testing.T) {
	s := newSession(t)
	f := s.load("on", `import "sort"; `+withUnsafe+`func inner(s []int, i int) int { return s[i] }
func middle(s []int) int { `+slowly+`; return inner(s, 5) }
func deferring(s []int) int { defer func() {}(); return middle(s) }
func outer(s []int) bool { return deferring(s) < 0 }
func f() { s := []int{1, 2}
	sort.Slice(s, func(i, j int) bool {
		return outer(s) }) }`)
	want := "runtime error: index out of range [5] with length 2; " +
		"inner:1; middle:2; deferring:3; outer:4; a function literal in f:7; f:6"
	if got := s.call(f); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCallersFollowAFunctionFromEngineToEngine(t *testing.T) {
	s := newSession(t)
	caller := s.load("on", "func g() int { return 0 }; func f() (int, int) { value := g; return g(), value() }")
	forms := []struct{ fastPath, body string }{{"off", ""}, {"on", ""}, {"on", "defer func() {}();"}, {"on", ""}}
	for i, c := range forms {
		s.load(c.fastPath, fmt.Sprintf("func g() int { %s return %d }; func f(other bool) {}", c.body, i+1))
		if got, want := s.call(caller), fmt.Sprint(i+1, i+1); got != want {
			t.Errorf("after %v: got %s, want %s", c, got, want)
		}
	}
}

func TestRefusedPackageChangesNothing(t *testing.T) {
	s := newSession(t)
	f := s.load("on", "func f() int { return 1 }")
	_, err := s.Load(s.check(`import "runtime"; func f() int { return 2 }; func g() { runtime.Caller(0) }`))
	if got := s.call(f); err == nil || got != "1" {
		t.Errorf("got %s, after the error %v", got, err)
	}
}

// The language leaves these open, and the wanted values are the compiler's.
func TestVariablesAreReadAfterCalls(t *testing.T) {
	for _, fastPath := range []string{"on", "off"} {
		s := newSession(t)
		f := s.load(fastPath, `var n int
func next() int { n++; return n }
func f() ([]int, int, int) { list := []int{n, next()}; return list, n, next() }`)
		if got := s.call(f); got != "[1 1] 2 2" {
			t.Errorf("with the fast path %s: got %s", fastPath, got)
		}
	}
}

// A pointer that the collector missed would lead to memory that has been used again.
func TestPointersSurviveCollections(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	s := newSession(t)
	f := s.load("on", `import "strconv"
type node struct { id int; name string; parts []*int; held any; next *node }
func build(id int) node { return node{id, strconv.Itoa(id), []*int{new(id)}, []int{id}, nil} }
func intact(n node) bool { return n.name == strconv.Itoa(n.id) && *n.parts[0] == n.id && n.held.([]int)[0] == n.id }
func rotate(a, b node, depth int) (node, node) {
	if depth == 0 { return b, a }
	own := build(depth)
	own.next = new(build(-depth))
	a, b = rotate(b, a, depth-1)
	if !intact(own) || !intact(*own.next) { panic("a frame has lost a pointer") }
	return a, b
}
func f() (good int) {
	ring, table := make([]node, 500), map[int]node{}
	for i := range ring { ring[i], table[i] = build(i), build(-i) }
	for i := range 20000 {
		k, j := i%len(ring), i*7%len(ring)
		ring[k], table[j] = rotate(ring[k], table[j], 4)
	}
	for i, n := range ring { if intact(n) && intact(table[i]) { good++ } }
	return good
}`)
	if got := s.call(f); got != "500" {
		t.Errorf("got %s, want 500", got)
	}
}

func TestFinishedCallKeepsNoGarbage(t *testing.T) {
	s := newSession(t)
	f := s.load("on", `import ("runtime"; "time")
func use(freed chan bool) int {
	p := new([100]int)
	runtime.SetFinalizer(p, func(*[100]int) { close(freed) })
	return p[0]
}
func f() bool {
	freed := make(chan bool)
	use(freed)
	for range 1000 {
		runtime.GC()
		select {
		case <-freed: return true
		case <-time.After(time.Millisecond):
		}
	}
	return false
}`)
	if got := s.call(f); got != "true" {
		t.Errorf("freed: %s", got)
	}
}

func TestKeyIgnoresMethodsButNotFields(t *testing.T) {
	s := newSession(t)
	key := func(source string) string { return s.Key(s.check(source).Types.Scope().Lookup("T").Type()) }
	plain := key("type T struct{ next *T; x int }")
	if key("type T struct{ next *T; x int }; func (T) M() {}") != plain {
		t.Error("a method changes the key")
	}
	if key("type T struct{ next *T; y int }") == plain || key("type U = int8; type T struct{ next *T; x U }") == plain {
		t.Error("another definition has the same key")
	}
}
