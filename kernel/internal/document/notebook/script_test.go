package notebook

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// outline shows each cell as its line, type, metadata and source.
func outline(nb *Notebook) []string {
	var cells []string
	for _, c := range nb.Cells {
		metadata, _ := json.Marshal(c.Metadata)
		cells = append(cells, fmt.Sprintf("%d %s %s %s", c.Line, c.Type, metadata, c.Source))
	}
	return cells
}

func TestScripts(t *testing.T) {
	for text, want := range map[string][]string{
		fixture(t, "cells.go.txt"): {
			"15 markdown {} # Hops\n\n```go\n%% not a marker\n```",
			`22 code {"slideshow":{"slide_type":"skip"},"tags":["parameters"],"title":"The inputs"} c := 0.5`,
			"25 code {\"tags\":[\"timed\"]} %time\n// %who is a comment\nfmt.Println(1 - c)",
			"30 raw {} as it is",
			`33 raw {"active":"ipynb"} fmt.Println("only in the notebook")`,
		},
		"a := 1\n//%%\n\nb := 2\n\n\n  // %% \n":  {"1 code {} a := 1", "3 code {} \nb := 2", "8 code {} "},
		"s := `\n// %%\n// %time`\n/*\n// %%\n*/": {"1 code {} s := `\n// %%\n// %time`\n/*\n// %%\n*/"},
		"a := \"`\\\"`\" + `\\` // `\n// %%\nb":   {"1 code {} a := \"`\\\"`\" + `\\` // `", "3 code {} b"},
		"// !ls /*\n// %%\nb":                     {"1 code {} !ls /*", "3 code {} b"},
		"// %%%%%%\n// %%x":                       {"1 code {} // %%%%%%\n%%x"},
		"// %% Scan at c = 1/2\na":                {`2 code {"title":"Scan at c = 1/2"} a`},
		"// %% tags=['parameters']\na":            {`2 code {"tags":["parameters"]} a`},
		"// ---\n// A note\na":                    {"1 code {} // ---\n// A note\na"},
		"// ---\n// title: T\n// ---\na":          {"0 raw {} ---\ntitle: T\n---", "4 code {} a"},

		"// %% [md]\n// ```\n// %%\na\n// %% [md]\n// ```": {"2 markdown {} ```", "4 code {} a", "6 markdown {} ```"},
	} {
		nb, err := ParseScript(text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if diff := cmp.Diff(want, outline(nb)); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
}

func TestScriptHeaderBecomesMetadata(t *testing.T) {
	nb, err := ParseScript(fixture(t, "cells.go.txt"))
	if got := marshal(t, nb, err); !strings.Contains(got, `"display_name": "Go (TracerLab)"`) || strings.Contains(got, "percent") {
		t.Errorf("got %s", got)
	}
}

func TestScriptErrors(t *testing.T) {
	for text, want := range map[string]string{
		"a\n// %% tags=[parameters]\n":                                   "line 2: cannot read the cell options",
		"// %% tags=\"parameters\"\n":                                    `line 1: tags is "parameters"`,
		"// %% [markdown]\n// Text\n\nc = 0.9\n":                         "line 4: a markdown cell holds a line that is not a comment",
		"// ---\n// jupyter:\n//   a: b\n//   c: d: e\n// ---\n":         "line 4",
		"// ---\n// jupyter:\n//   kernelspec: {language: rust}\n// ---": `language is "rust"`,
	} {
		if _, err := ParseScript(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", text, err, want)
		}
	}
}
