package assist

import (
	"go/ast"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/randprog"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
	"github.com/tracerlab/tracerlab/stdlib"
)

const earlier = `package main

import (
	"strings"
	m "math"
)

// A Walker takes steps.
type Walker struct {
	Steps int // how many it took
	place struct{ x, y float64 }
	*strings.Builder
}

// Move takes n steps.
func (w *Walker) Move(n int) {}

func must[T any](v T, err error) T { return v }

// walker is the one we follow.
var walker Walker

var crowd, größe = []Walker{}, m.Pi
`

func session(t testing.TB) Scope {
	files := syntax.NewFiles()
	s := Scope{
		Path: "main", Names: map[string]types.Object{}, Importer: stdlib.NewImporter(files.FileSet),
		Comment:     files.Comment,
		ImportPaths: func(string) []string { return nil },
	}
	file, err := files.ParseFile("earlier", earlier)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := (&types.Config{Importer: s.Importer}).Check(s.Path, files.FileSet, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, scope := range []*types.Scope{pkg.Scope(), pkg.Scope().Child(0)} {
		for _, name := range scope.Names() {
			s.Names[name] = scope.Lookup(name)
		}
	}
	return s
}

// at returns src without the ‸ that marks the cursor, which is otherwise at the end.
func at(src string) (string, int) {
	before, after, _ := strings.Cut(src, "‸")
	return before + after, len(before)
}

func TestComplete(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("runs/square", 0o777); err != nil {
		t.Fatal(err)
	}
	s := session(t)
	// The matches must be exactly those listed. After "+" they must include them, or with "-" lack them.
	for src, want := range map[string]string{
		"wal":                              "walker",
		"grö":                              "größe",
		"fallt":                            "fallthrough",
		"latt":                             "lattice",
		"ran":                              "range rand",
		"":                                 "+ walker len for fmt -native -v2 -_",
		"x := 1.":                          "",
		"x := 12":                          "",
		"// wal":                           "",
		"// text\nwal":                     "walker",
		"nothing.":                         "",
		"fmt.Sprintf":                      "Sprintf",
		"fmt.sprintl":                      "Sprintln",
		"m.Sqrt‸(2)":                       "Sqrt Sqrt2 SqrtE SqrtPhi SqrtPi",
		"lattice.Sq‸uare()":                "Square",
		"walker.":                          "+ Steps place Builder Move WriteString -buf -addr",
		"walker.‸\nx := 1":                 "+ Steps",
		"walker.\n\tSt":                    "Steps String",
		"crowd[0].place.":                  "x y",
		"Walker.M":                         "Move",
		"must(os.Open(\"f\")).ReadA":       "ReadAt",
		"strings := walker\nstrings.Ste":   "Steps",
		"walker := walker.place\nwalker.":  "x y",
		"fmt.Println(1, []int{walker.Ste":  "Steps",
		"if walker.Ste":                    "Steps",
		"for i := 0; i < walker.Ste":       "Steps",
		"switch {\ncase walker.Ste":        "Steps",
		"switch walker.Ste":                "Steps",
		"for _, w := range crowd {\nw.Ste": "Steps",
		"for index := range 3 {\nind":      "index",
		"{ inner := 1 }\ninne":             "",
		"late‸\nlater := 1":                "",
		"go func(item Walker) { item.Mo":   "Move",
		"defer walker.Mo":                  "Move",
		"x := undefined(walker.Mo":         "Move",

		"switch v := any(1).(type) {\ncase Walker:\nv.Mo":             "Move",
		"func f(item *Walker) int {\nreturn item.Ste":                 "Steps",
		"func f(item *Walker) {\nite‸\n}":                             "item iter iterator",
		"func (w Walker) Rest() { w.Mo":                               "Move",
		"func f[T fmt.Stringer](x T) { x.":                            "String",
		"type box[T any] struct{ item T }\nfunc (b box[T]) f() { b.i": "item",
		"func f() { fresh.Mo‸ }\nfresh := walker":                     "Move",
		"func f() { fres‸ }\nfresh := walker":                         "fresh",
		"x := f(helpe‸\nfunc helper() {}":                             "helper",
		"type Walker struct{ Other int }\nWalker{}.":                  "Other",
		"type T struct{ d time.Dur":                                   "Duration",
		"func f(d time.Dur":                                           "Duration",
		"type Hiker Walker\nHiker{}.Ste":                              "Steps",
		"var d time.Dur":                                              "Duration",

		"lattice.Gas{Conc":                     "Concentration",
		"Walker{":                              "Steps place Builder",
		"&Walker{Steps: 1,\n‸\n}":              "place Builder",
		"[]*Walker{{St":                        "Steps",
		"Walker{St‸: 1}":                       "Steps",
		"Walker{Steps: wal":                    "walker",
		"Walker{1, pl":                         "+ -place",
		"map[int]int{wal":                      "walker",
		"f(ctx, lattice.Gas{}, Walker{St":      "Steps",
		"import \"math/ra":                     "math/rand math/rand/v2",
		"import (\n\t\"fmt\"\n\t\"distu‸\"\n)": "gonum.org/v1/gonum/stat/distuv",
		"import \"math/rand\"\nrand.Int63":     "Int63 Int63n",
		"import . \"math\"\nErfi":              "Erfinv",
		"import \"os\"\nos.Open(\"ru":          "runs/",
		"os.Open(\"runs/":                      "square/",
	} {
		code, cursor := at(src)
		matches, start, end := s.Complete(code, cursor)
		var got []string
		for _, m := range matches {
			got = append(got, m.Text)
		}
		ok := strings.Join(got, " ") == want
		if some, partial := strings.CutPrefix(want, "+"); partial {
			ok = !slices.ContainsFunc(strings.Fields(some), func(name string) bool {
				name, absent := strings.CutPrefix(name, "-")
				return slices.Contains(got, name) == absent
			})
		}
		if !ok || end != cursor || got != nil && !strings.Contains(strings.ToLower(got[0]), strings.ToLower(code[start:end])) {
			t.Errorf("%q: got %.200q for %q, want %q", src, strings.Join(got, " "), code[start:end], want)
		}
	}
	if got, _, _ := s.Complete("walker.Mo", 99); !slices.Equal(got, []Match{{"Move", "function", "(n int)"}}) {
		t.Errorf("got %v", got)
	}
}

func TestInspect(t *testing.T) {
	s := session(t)
	for src, want := range map[string]string{
		"walker":                                "var walker Walker|the one we follow|A Walker takes steps",
		"Walker":                                "type Walker struct|A Walker takes steps|Steps int|how many it took|func Move(n int)",
		"walker.Mo‸ve(1)":                       "func (*Walker).Move(n int)|Move takes n steps",
		"walker.Move(":                          "Move takes n steps",
		"n := 2\nwalker.Move(n‸)":               "Move takes n steps",
		"walker.Move(len(crowd), ":              "Move takes n steps",
		"walker.Move(cro‸wd)":                   "var crowd []Walker",
		"walker.Len":                            "Len returns",
		"Walker.Steps":                          "how many it took",
		"strings.Repeat(\"a(‸":                  "func strings.Repeat(s string, count int) string|Repeat returns",
		"slices.Sort[[]int](":                   "Sort sorts",
		"lattice":                               "package lattice|Package lattice|func Square() *Lattice",
		"lattice.Gas{":                          "type lattice.Gas struct|Concentration float64",
		"lattice.Gas{Concentration":             "field Concentration float64|crowder",
		"io.Reader":                             "type io.Reader interface|func Read(",
		"m.Pi":                                  "const math.Pi untyped float = 3.14159",
		"append(":                               "func append(s []T|appends",
		"// half halves.\nfunc half() {}\nhalf": "half halves.",
		"rate := 0.5 // per second\nrate":       "var rate float64|per second",
		"// Far above.\n\nx := 1\nx":            "var x int|-Far",
		"y := 1 // Of y.\nx := 1\nx":            "var x int|-Of y",
		"unknown":                               "",
		"walker.Move(1) ":                       "",
		"":                                      "",
	} {
		text, found := s.Inspect(at(src))
		for part := range strings.SplitSeq(want, "|") {
			if part, absent := strings.CutPrefix(part, "-"); found != (want != "") || strings.Contains(text, part) == absent {
				t.Errorf("%q: want %q in:\n%.400s", src, part, text)
			}
		}
	}
}

func TestIsComplete(t *testing.T) {
	for want, sources := range map[string][]string{
		"complete":       {"", "1", "x := 1\n", "func f() {\n}", "import \"fmt\"", "x // note", "undefined()"},
		"incomplete\t":   {"func f() {", "f(1,", "f(1,\n", "x := 1 +", "for {\n\tx++\n", "import (", "x.", "type T struct {", "x := []int{1,", "f(1", "if x { // note", "for i := range 3 {\n\tf(i)"},
		"incomplete\t\t": {"for {\n\tif x {"},
		"incomplete":     {"s := `one\ntwo", "/* note"},
		"invalid":        {"x := )", "}", "f(]", "s := \"open", "x := := 1", "func f() {\n1 2", "import = 7q"},
	} {
		for _, src := range sources {
			if status, indent := IsComplete(src); status+indent != want {
				t.Errorf("%q: got %q, want %q", src, status+indent, want)
			}
		}
	}
}

// Any beginning of any program is unfinished code.
func FuzzUnfinishedCode(f *testing.F) {
	for seed := range uint64(12) {
		src := strings.Join(randprog.Cells(randprog.Generate(seed)), "")
		for cursor := int(seed); cursor < len(src); cursor += 331 {
			f.Add(src[:cursor], cursor)
			f.Add(src[cursor:], cursor%97)
		}
	}
	f.Add("func (w *Walker) Jump() {}\nfunc (w Walker[T]) X() {}\nwalker.", 99)
	s := session(f)
	f.Fuzz(func(t *testing.T, src string, cursor int) {
		if _, start, end := s.Complete(src, cursor); start < 0 || start > end || end > len(src) {
			t.Errorf("replaces [%d:%d] of %d bytes", start, end, len(src))
		}
		s.Inspect(src, cursor)
		IsComplete(src)
		if s.Names["Walker"].Type().(*types.Named).NumMethods() != 1 {
			t.Error("the session has changed")
		}
	})
}

func BenchmarkComplete(b *testing.B) {
	for name, src := range map[string]string{"name": "wa", "member": "gas := lattice.Gas{}\nengine.Simulate(ctx, gas.", "package": "mat."} {
		b.Run(name+"/first", func(b *testing.B) {
			for b.Loop() {
				files := syntax.NewFiles()
				s := Scope{Path: "main", Importer: stdlib.NewImporter(files.FileSet), Comment: files.Comment}
				s.Complete(src, len(src))
			}
		})
		b.Run(name+"/again", func(b *testing.B) {
			s := session(b)
			for b.Loop() {
				s.Complete(src, len(src))
			}
		})
	}
}
