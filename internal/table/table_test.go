package table

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
)

type row struct {
	Name   string
	Rate   float64 `table:"r"`
	Hidden int     `table:"-"`
}

func of(t *testing.T, v any) Table {
	t.Helper()
	table, ok := Of(v)
	if !ok {
		t.Fatalf("a %T is no table", v)
	}
	return table
}

func TestTextAndCSV(t *testing.T) {
	for _, c := range []struct {
		v         any
		text, csv string
	}{
		{[]row{{"a,\"b", 1. / 3, 0}, {"βγ", math.NaN(), 0}}, "Name         r\na,\"b  0.333333\nβγ         NaN", "Name,r\n\"a,\"\"b\",0.3333333333333333\nβγ,NaN\n"},
		{[]*row{nil}, " Name      r\n<nil>  <nil>", "Name,r\n,\n"},
		{[]struct{ S string }{{""}}, "S\n", "S\n\"\"\n"},
		{[]row{}, "Name  r\n0 rows × 2 columns", "Name,r\n"},
		{mat.NewDense(2, 2, []float64{1, 2, 3, 4}).T(), "   0  1\n0  1  3\n1  2  4", "1,3\n2,4\n"},
		{[][]float32{{0.1}}, "     0\n0  0.1", "0.1\n"},
	} {
		table := of(t, c.v)
		if got := table.Text(); got != c.text {
			t.Errorf("text %q, want %q", got, c.text)
		}
		if got, err := table.CSV(); err != nil || string(got) != c.csv {
			t.Errorf("CSV %q (%v), want %q", got, err, c.csv)
		}
	}
}

func TestOnlyWhatIsShownIsShortened(t *testing.T) {
	table := of(t, mat.NewDense(1000, 50, nil))
	if text := table.Text(); strings.Count(text, "\n") != 22 || !strings.Contains(text, "\n999 ") || !strings.HasSuffix(text, "1000 rows × 50 columns") {
		t.Error(text)
	}
	if data, _ := table.CSV(); strings.Count(string(data), "0") != 50_000 {
		t.Error("the CSV is not whole")
	}
}

func TestHTMLEscapes(t *testing.T) {
	table, err := Columns([]string{"<i>"}, []any{[]string{"</table><script>"}})
	if page := table.HTML(); err != nil || strings.Contains(page, "<script>") || strings.Contains(page, "<i>") {
		t.Error(page, err)
	}
}

func TestWhatIsNoTable(t *testing.T) {
	for _, v := range []any{nil, 1, []int{1}, [][]int{{1}, {1, 2}}, []time.Time{{}}, (*mat.Dense)(nil)} {
		if _, ok := Of(v); ok {
			t.Errorf("a %T is a table", v)
		}
	}
}

func TestFormulasStayTextInCSV(t *testing.T) {
	for _, c := range []struct {
		v    any
		want string
	}{
		{"=1+1", "'=1+1"}, {"@SUM(A1)", "'@SUM(A1)"}, {"+A1", "'+A1"}, {"-2+3", "'-2+3"}, {"\t=A1", "'\t=A1"},
		{"＝A1", "'＝A1"}, {"=\n1", "\"'=\n1\""}, {new("=A1"), "'=A1"},
		{errors.New("=A1"), "'=A1"}, {-time.Second, "'-1s"},
		{-1.5e-7, "-1.5e-07"}, {-3, "-3"}, {math.Inf(-1), "-Inf"}, {"-0.5", "-0.5"}, {"-", "-"}, {"a=b", "a=b"},
	} {
		got, err := Named([]string{"=f"}, 1, func(_, _ int) any { return c.v }).CSV()
		if want := "'=f\n" + c.want + "\n"; err != nil || string(got) != want {
			t.Errorf("%v is written as %q (%v), want %q", c.v, got, err, want)
		}
	}
}
