package display

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/engine/material"
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/stdlib/plot"
)

// A recorder is a static front end that remembers what it was told.
type recorder struct {
	calls, ids []string
	last       frontend.Bundle
}

func record(t *testing.T) *recorder {
	r := new(recorder)
	frontend.Set(r)
	t.Cleanup(func() { frontend.Set(nil) })
	return r
}

func (r *recorder) note(call string, b frontend.Bundle, id string) {
	r.calls, r.ids, r.last = append(r.calls, call), append(r.ids, id), b
}
func (r *recorder) Display(b frontend.Bundle, id string) { r.note("display", b, id) }
func (r *recorder) Update(b frontend.Bundle, id string)  { r.note("update", b, id) }
func (r *recorder) Clear(wait bool)                      { r.note(fmt.Sprint("clear ", wait), frontend.Bundle{}, "") }
func (r *recorder) Static() bool                         { return true }
func (r *recorder) Input(prompt string, password bool) (string, error) {
	return fmt.Sprint(prompt, password), nil
}

func TestMarkup(t *testing.T) {
	r := record(t)
	for _, c := range []struct {
		show             func(string)
		text, mime, want string
	}{
		{Markdown, "*a*", "text/markdown", "*a*"},
		{HTML, "<b>a</b>", "text/html", "<b>a</b>"},
		{LaTeX, `\beta`, "text/latex", `$$\beta$$`},
		{LaTeX, `$\beta$ is`, "text/latex", `$\beta$ is`},
		{LaTeX, `\begin{align}a\end{align}`, "text/latex", `\begin{align}a\end{align}`},
	} {
		if c.show(c.text); r.last.Data[c.mime] != c.want || r.last.Data["text/plain"] == nil {
			t.Errorf("%s gives %v", c.text, r.last)
		}
	}
}

func TestSlotsAndInput(t *testing.T) {
	r := record(t)
	a := New(1)
	New(2)
	a.Markdown("3")
	Clear(true)
	if !slices.Equal(r.calls, []string{"display", "display", "update", "clear true"}) || r.ids[0] != r.ids[2] || r.ids[0] == r.ids[1] {
		t.Errorf("calls %q with ids %q", r.calls, r.ids)
	}
	if got, _ := Password("key? "); got != "key? true" {
		t.Errorf("Password gives %q", got)
	}
}

func TestStaticFigureHasNoScript(t *testing.T) {
	r := record(t)
	if Show(plot.New("")); r.last.Data["text/html"] != nil || r.last.Data["image/png"] == nil {
		t.Errorf("%.100v", r.last)
	}
}

func TestMistakesPanic(t *testing.T) {
	record(t)
	for want, v := range map[string]any{
		`column "b" has 1 values but column "a" has 2`: Columns("a", []int{1, 2}, "b", []int{1}),
		`no slice follows the heading "a"`:             Columns("a"),
		`argument 1 is []int`:                          Columns([]int{1}, "a"),
		`x has 1 values but y has 0`:                   plot.New("").Line("", []float64{1}, nil),
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s, want %s", got, want)
				}
			}()
			Show(v)
		}()
	}
}

func readCSV(t *testing.T, v any) [][]string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.csv")
	if err := SaveCSV(path, v); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func TestEstimatesAsCSV(t *testing.T) {
	got := readCSV(t, Columns("f", []engine.Estimate{{Value: 1. / 3, Err: 0.5}, {Value: 2, Doubt: "a, b"}}, "n", []int{1, 2}))
	if want := `[["f" "f_err" "f_doubt" "n"] ["0.3333333333333333" "0.5" "" "1"] ["2" "0" "a, b" "2"]]`; fmt.Sprintf("%q", got) != want {
		t.Errorf("got %q", got)
	}
	for _, v := range []any{nil, 3, (*engine.Result)(nil), engine.Results{nil}, Columns("a")} {
		if err := SaveCSV(filepath.Join(t.TempDir(), "t.csv"), v); err == nil {
			t.Errorf("a %T was saved", v)
		}
	}
}

func TestResultsAsCSV(t *testing.T) {
	gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 0.5, TracerRate: 1, CrowderRate: 1}
	results, err := engine.Sweep(t.Context(), []lattice.Gas{gas}, engine.Options{Size: 4, Trajectories: 256})
	if err != nil {
		t.Fatal(err)
	}
	f, _ := results[0].CorrelationFactor()
	sweep, run := readCSV(t, results), readCSV(t, results[0])
	if got, _ := strconv.ParseFloat(sweep[1][slices.Index(sweep[0], "f_err")], 64); got != f.Err || got == 0 {
		t.Errorf("%q lacks the error of %v", sweep, f)
	}
	// The 15 sites beside the tracer's hold 8 crowders.
	if c, asked := sweep[1][1], sweep[1][slices.Index(sweep[0], "c_asked")]; c != fmt.Sprint(8./15) || asked != "0.5" {
		t.Errorf("c is %s and c_asked is %s", c, asked)
	}
	if got, _ := strconv.ParseFloat(run[3][1], 64); got != results[0].MSD[2] || len(run) != 1+len(results[0].MSD) {
		t.Errorf("%q is not the MSD", run)
	}
}

func TestPointsAsCSV(t *testing.T) {
	p := material.Point{Temperature: 300, Occupancy: map[string]engine.Estimate{"Li1": {Value: 0.25, Err: 0.01}}}
	p.Diffusion, p.ConductivityTensor[0][2] = engine.Estimate{Doubt: "single file"}, engine.Estimate{Value: 3e-5, Err: 1e-6}
	rows := readCSV(t, material.Points{p})
	for heading, want := range map[string]string{
		"T_K": "300", "D_cm2_s_doubt": "single file", "sigma_xz_S_cm": "3e-05", "occupancy_Li1_err": "0.01",
	} {
		if i := slices.Index(rows[0], heading); i < 0 || rows[1][i] != want {
			t.Errorf("want %s = %s in %q", heading, want, rows)
		}
	}
}

func ExampleColumns() {
	Show(Columns("c", []float64{0.1, 0.5}, "lattice", []string{"square", "fcc"}))
	// Output:
	//   c  lattice
	// 0.1  square
	// 0.5  fcc
}

func ExampleSlot() {
	status := New("starting")
	status.Markdown("**done**") // a notebook replaces the first line
	// Output:
	// starting
	// **done**
}
