package cell

import (
	"fmt"
	"strings"
	"testing"
)

func TestAssistSeesTheSessionAndLeavesItAlone(t *testing.T) {
	s := NewSession()
	for _, source := range []string{
		"import str \"strings\"\n// A Hop is one move.\ntype Hop struct{ length float64 }\nhop := Hop{2} // the last one",
		"// Twice doubles the length.\nfunc (h Hop) Twice() float64 { return 2 * h.length }",
	} {
		if _, err := s.Run(t.Context(), Cell{Source: source}); err != nil {
			t.Fatal(err)
		}
	}
	before := fmt.Sprint(s.Bindings())
	for src, want := range map[string]string{
		"hop.": "length Twice", "mus": "must", "ctx.Do": "Done", "str.Repe": "Repeat", hidden: "",
		"must(os.ReadDir(\".\"))[0].Na": "Name", "func (Hop) Thrice() {}\nextra := 1\nextr": "extra",
	} {
		matches, _, _ := s.Complete(src, len(src))
		var got []string
		for _, m := range matches {
			got = append(got, m.Text)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q completes to %q, want %q", src, got, want)
		}
	}
	for src, want := range map[string]string{"hop": "the last one", "Hop": "one move", "hop.Twice(": "doubles", "must(": "fails the cell", "ctx": "interrupted"} {
		if text, _ := s.Inspect(src, len(src)); !strings.Contains(text, want) {
			t.Errorf("help on %q lacks %q:\n%s", src, want, text)
		}
	}
	if _, err := s.Run(t.Context(), Cell{Source: "hop.Thrice()"}); err == nil || fmt.Sprint(s.Bindings()) != before {
		t.Errorf("the session has changed: %v", s.Bindings())
	}
}
