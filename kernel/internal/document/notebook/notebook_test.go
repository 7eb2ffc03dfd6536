package notebook

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func marshal(t *testing.T, nb *Notebook, err error) string {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	data, err := nb.Marshal()
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func rewrite(t *testing.T, text string) string {
	t.Helper()
	nb, err := Parse(text)
	return marshal(t, nb, err)
}

func load(t *testing.T, name, content string) (*Notebook, Kind, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func withCells(cells string) string {
	return `{"nbformat": 4, "nbformat_minor": 2, "metadata": {}, "cells": [` + cells + `]}`
}

// The fixture was written by Python's nbformat, and must never change.
func TestFrozenNotebookKeepsEveryByte(t *testing.T) {
	want := fixture(t, "v4.5.ipynb")
	if diff := cmp.Diff(want, rewrite(t, want)); diff != "" {
		t.Error(diff)
	}
}

func TestOlderNotebookGetsUniqueStableIDs(t *testing.T) {
	const plain, named = `{"cell_type": "code", "source": "x"},`, `{"cell_type": "raw", "id": "mine", "source": ""}`
	text := withCells(plain + plain + named + "," + named)
	nb, err := Parse(text)
	got := marshal(t, nb, err)
	ids := map[string]bool{}
	for _, c := range nb.Cells {
		ids[c.ID] = true
	}
	if len(ids) != 4 || ids[""] || nb.Cells[2].ID != "mine" || !strings.Contains(got, `"nbformat_minor": 5`) {
		t.Errorf("got %s", got)
	}
	if rewrite(t, text) != got {
		t.Error("the ids differ between two readings")
	}
}

func TestUnknownFieldsAreKept(t *testing.T) {
	text := withCells(`{"cell_type": "markdown", "source": "", "outputs": [], "execution_count": null, "colour": "red"}`)
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), "") }
	if got := squeeze(rewrite(t, text)); !strings.Contains(got, `"metadata":{"unrecognized_fields":{"colour":"red"}}`) {
		t.Errorf("in 4.5: %s", got)
	}
	got := squeeze(rewrite(t, strings.Replace(text, `_minor": 2`, `_minor": 6`, 1)))
	if !strings.Contains(got, `"markdown","colour":"red"`) || !strings.Contains(got, `"nbformat_minor":6`) {
		t.Errorf("in 4.6: %s", got)
	}
}

func TestDamageIsNamed(t *testing.T) {
	code := func(fields string) string { return withCells(`{"cell_type": "code", "source": "", ` + fields + `}`) }
	metadata := func(fields string) string { return `{"nbformat": 4, "cells": [], "metadata": {` + fields + `}}` }
	for text, want := range map[string]string{
		"":                                  "the file is empty",
		"[]":                                "the file holds a list",
		"{\n \"cells\": [,]}":               "line 2, column 12: not valid JSON",
		"{\n \"cells\": [":                  "ends early",
		"{\n<<<<<<< HEAD\n":                 "line 2, column 1: not valid JSON: a merge conflict",
		withCells("") + "}":                 "text follows",
		`{"cells": []}`:                     "nbformat is missing",
		`{"nbformat": 3, "worksheets": []}`: "nbformat is 3",
		`{"nbformat": "4"}`:                 `nbformat is "4"`,
		`{"nbformat": 4}`:                   "cells is missing",
		`{"nbformat": 4, "cells": 7}`:       "cells is 7; want a list",

		withCells(`null`):                                     "cells[0].cell_type is missing",
		withCells(`{"cell_type": "code"}`):                    "cells[0].source is missing",
		withCells(`{"cell_type": "Code", "source": ""}`):      `cells[0].cell_type is "Code"`,
		withCells(`{"cell_type": "raw", "source": ["a", 1]}`): "cells[0].source[1] is 1; want a string",

		code(`"id": "a b"`):                           `cells[0].id is "a b"`,
		code(`"execution_count": -1`):                 "cells[0].execution_count is -1",
		code(`"metadata": {"tags": "parameters"}`):    `cells[0].metadata.tags is "parameters"`,
		code(`"metadata": {"tags": ["a,b"]}`):         `cells[0].metadata.tags[0] is "a,b"`,
		code(`"metadata": {"scrolled": []}`):          "cells[0].metadata.scrolled is a list",
		code(`"outputs": [{"output_type": "pyout"}]`): `cells[0].outputs[0].output_type is "pyout"`,

		metadata(`"kernelspec": {"name": "python3", "language": "python"}`): `language is "python"`,
		metadata(`"language_info": {"name": "julia"}`):                      `language is "julia"`,
		metadata(`"kernelspec": {"name": "ir"}`):                            `language is "R"`,
		metadata(`"kernelspec": "go"`):                                      `metadata.kernelspec is "go"`,
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v; want %s", text, err, want)
		}
	}
}

func TestOtherGoKernelsAreWelcome(t *testing.T) {
	for _, metadata := range []string{
		`"kernelspec": {"name": "gonb", "language": "go"}`,
		`"kernelspec": {"name": "tracerlab"}, "language_info": {"name": "python"}`,
	} {
		if _, err := Parse(`{"nbformat": 4, "cells": [], "metadata": {` + metadata + `}}`); err != nil {
			t.Errorf("%s: %v", metadata, err)
		}
	}
}

func TestEncodingsGiveTheSameNotebook(t *testing.T) {
	wide := func(s string, order binary.AppendByteOrder) string {
		var b []byte
		for _, u := range utf16.Encode([]rune("\ufeff" + s)) {
			b = order.AppendUint16(b, u)
		}
		return string(b)
	}
	for name, text := range map[string]string{"a.ipynb": fixture(t, "v4.5.ipynb"), "a.go": fixture(t, "cells.go.txt")} {
		nb, _, err := load(t, name, text)
		want := marshal(t, nb, err)
		crlf := strings.ReplaceAll(text, "\n", "\r\n")
		for i, variant := range []string{"\ufeff" + text, crlf, wide(crlf, binary.LittleEndian), wide(text, binary.BigEndian)} {
			if nb, _, err := load(t, name, variant); marshal(t, nb, err) != want {
				t.Errorf("%s: variant %d reads differently", name, i)
			}
		}
	}
}

func TestKinds(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       Kind
	}{
		{"a.IPYNB", withCells(""), Jupyter},
		{"download.json", withCells(""), Jupyter},
		{"a.go", "// Doc.\npackage main\nfunc main() {", Program},
		{"tool", "#!/usr/bin/env tracerlab\npackage main\n// %% a section\nfunc main() {}", Program},
		{"a.go", "// %%\npackage main\nfunc main() {}\n// %%\nmain()", Script},
		{"a.go", "fmt.Println(1)", Script},
	} {
		if _, got, err := load(t, c.name, c.text); got != c.want || err != nil {
			t.Errorf("%q: kind %d, %v; want %d", c.text, got, err, c.want)
		}
	}
	if _, _, err := load(t, "a.go", "\n"); !errors.Is(err, errEmpty) {
		t.Errorf("an empty script: %v", err)
	}
	if _, _, err := load(t, "a.py", "# %%\n"); err == nil || !strings.Contains(err.Error(), "Python") {
		t.Errorf("a.py: %v", err)
	}
}

func TestHugeFileIsRefusedUnread(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "huge.ipynb"))
	if err != nil || f.Truncate(MaxSize+1) != nil || f.Close() != nil {
		t.Fatal("cannot make a sparse file", err)
	}
	if _, _, err := Load(f.Name()); err == nil || !strings.Contains(err.Error(), "the limit is") {
		t.Errorf("got %v", err)
	}
}

func TestPlain(t *testing.T) {
	if got := Plain("\x1b[1;31mred\x1b[0m\r\n10%..\r99%\n\x1b["); got != "red\n99%..\n" {
		t.Errorf("got %q", got)
	}
}

// checkStable asserts that what is written reads back, and to the same bytes.
func checkStable(t *testing.T, nb *Notebook) {
	first := marshal(t, nb, nil)
	again, err := Parse(first)
	if diff := cmp.Diff(first, marshal(t, again, err)); diff != "" {
		t.Error(diff)
	}
	if !slices.EqualFunc(nb.Cells, again.Cells, func(a, b *Cell) bool { return a.Source == b.Source }) {
		t.Error("a cell's source changed")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(strings.Join(strings.Fields(fixture(f, "v4.5.ipynb")), ""))
	f.Add(withCells(`{"cell_type": "raw", "source": "", "x": 1, "metadata": {"tags": ["a", "a"]}}`))
	f.Add(`{"nbformat":4,"nbformat_minor":9,"y":0,"cells":[{"cell_type":"code","source":[],"outputs":[{"output_type":"new","z":1}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if nb, err := Parse(text); err == nil {
			checkStable(t, nb)
		}
	})
}

func FuzzParseScript(f *testing.F) {
	f.Add(fixture(f, "cells.go.txt"))
	f.Add("x := `\n// %%\n` /* \n*/\n// %% a tags=['b'] c\n")
	f.Fuzz(func(t *testing.T, text string) {
		if nb, err := ParseScript(text); err == nil && utf8.ValidString(text) {
			checkStable(t, nb)
		}
	})
}
