package magic

import (
	"fmt"
	"strings"
	"testing"
)

func scope(name string) string {
	return map[string]string{"done": "bool", "date": "string", "seen": "map[int]bool", "gas": "lattice.Gas"}[name]
}

func TestGoIsLeftAlone(t *testing.T) {
	for _, src := range []string{
		"",
		"// only a comment!",
		"s := `\n!ls\n%who\n?x\n`",
		"s := `unfinished\n!ls",
		"/*\n!ls\n*/",
		"x := 1 /* a\n!ls\n%who */",
		"x := 7 %\n3",
		"ok := true &&\n!flag",
		"f(\n!flag,\n)",
		"if x := f()\n!x {\n}",
		"for i := 0;\n!stop; i++ {\n}",
		"func f() {\n!ls\n}",
		"!done", "!done // comment", "!done;", "!!done", "! done", "!done &&\n  x", "!true",
		"!(1 > 2)", "!(math.Pi > 3)", "!seen[3]", "!gas.fixed", "!<-seen",
		`!strings.Contains("a", "b")`, "!f(\n1,\n)",
		"flag := false\n!flag",
		"x := 1; !ls",
		`fmt.Printf("%d?\n", 1)`,
	} {
		if got := Split(src, scope); len(got) != 1 || got[0] != (Part{Text: src, End: len(src)}) {
			t.Errorf("%q was split into %+v", src, got)
		}
	}
}

func TestSplit(t *testing.T) {
	for src, want := range map[string]string{
		"!ls":                            "0 shell ls",
		"!ls -l":                         "0 shell ls -l",
		"!date":                          "0 shell date",
		"!done -v":                       "0 shell done -v",
		"!ls && pwd":                     "0 shell ls && pwd",
		"!build.sh":                      "0 shell build.sh",
		`!"my program"`:                  `0 shell "my program"`,
		"!(cd x && ls)":                  "0 shell (cd x && ls)",
		"!echo ` it's (\n%who":           "0 shell echo ` it's (|1 %who ",
		"!echo a \\\n b\nx":              "0 shell echo a \\\n b|2 go x",
		"// note\n\n  !ls\r\n// end":     "2 shell ls",
		"x := 1;\n!ls\n\nx":              "0 go x := 1;\n|1 shell ls|2 go \nx",
		"x := 1 // why\n%who":            "0 go x := 1 // why\n|1 %who ",
		"if a {\n}\n%run a b.go\n":       "0 go if a {\n}\n|2 %run a b.go",
		"%time f(\n1)\ng()":              "0 timed       f(\n1)|2 go g()",
		"%time a := 1; b := 2\ng()":      "0 timed       a := 1; b := 2|1 go g()",
		"%%time\nf()":                    "0 %time |1 go f()",
		"?fmt.Println\nx.Y??\n?\n%time?": "0 help fmt.Println|1 help x.Y|2 help |3 help %time",
	} {
		var got []string
		for _, p := range Split(src, scope) {
			kind := [...]string{Go: "go", Timed: "timed", Command: "%" + p.Name, Shell: "shell", Help: "help"}[p.Kind]
			got = append(got, fmt.Sprint(p.Line, " ", kind, " ", p.Text))
		}
		if got := strings.Join(got, "|"); got != want {
			t.Errorf("%q:\n got %q\nwant %q", src, got, want)
		}
	}
}

func FuzzSplit(f *testing.F) {
	for _, seed := range []string{"x := `\n!a`\n!ls \\\n%time f(\n)\n?x\ny? /*\n*/ //\n", "%time x; /* a\n */ y\n!done"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, src string) {
		end := 0
		for _, p := range Split(src, scope) {
			if p.Start < end || p.Line != strings.Count(src[:p.Start], "\n") {
				t.Fatalf("%+v is misplaced", p)
			}
			if p.Kind == Go && p.Text != src[p.Start:p.End] || p.Kind == Timed && len(p.Text) != p.End-p.Start {
				t.Fatalf("%+v has moved its Go", p)
			}
			end = p.End
		}
	})
}
