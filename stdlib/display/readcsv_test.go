package display_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/stdlib/display"
)

// floatsOf returns the columns T and D of a file as text, or the error.
func floatsOf(t testing.TB, text string, options ...display.CSVOptions) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	data, err := display.ReadCSV(path, options...)
	if err != nil {
		return err.Error()
	}
	if data.String() == "" {
		t.Errorf("%q shows as nothing", text)
	}
	var columns []any
	for _, heading := range []string{"T", "D"} {
		values, err := data.Floats(heading)
		if err != nil {
			return err.Error()
		}
		columns = append(columns, values)
	}
	return fmt.Sprint(columns...)
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	for _, text := range []string{
		"T,D\n300,0.5\n1200,-0.0025\n",
		"\ufeffT;D\r\n300;0,5\r\n1.200;-2,5E-03",
		"sep=|\nT|D\n300|.5\n1'200|−0.0025\n",
		"T\tD\n300\t50%\n1 200\t-0.25 %\n",
		"Lithium, second run\n\nt , d\n 300 , 0.5\n\n\"1,200\", -2.5d-3\n",
		"Lithium;;;\n;;;\n;T;D;\n;(K);(cm\xb2/s);\n;300;0,5;\n;1200;-0,0025;\n;;;\n",
		"# made by a script, \"fast\n#   T      D\n  3.0e2   5e-1 \n# halfway\n 1.2e3  -2.5e-3\n",
		",T,note,D\n0,300,\"a; b\n# c\",0.5\n1,1200,\"d; e\",-0.0025\n",
		"```csv\nT,D\n300,0.5\n1200,-0.0025\n```\n",
		"T,D\n-,-\n300,0.5\n1200,-0.0025\n",
		"#,T,D\n#1,300,0.5\n#2,1200,-0.0025\n",
		"T,D,400\n300,0.5,7\n1200,-0.0025,8\n",
		"\xff\xfeT\x00\t\x00D\x00\n\x003\x00e\x002\x00\t\x00.\x005\x00\n\x00" +
			"1\x002\x00e\x002\x00\t\x00-\x00.\x000\x000\x002\x005\x00",
	} {
		if got := floatsOf(t, text); got != "[300 1200] [0.5 -0.0025]" {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestCSVThatIsIncompleteOrUnclear(t *testing.T) {
	for text, want := range map[string]string{
		"T,D\n1,\n2,NA\n3\n4,5\n":       "[1 2 3 4] [NaN NaN NaN 5]",
		"T,D\nNA,NA\n1,2\n3,4\n":        "[NaN 1 3] [NaN 2 4]",
		"T,D\n1.234,2\n":                "[1.234] [2]",
		"T,D\n":                         "[] []",
		"T;D\n1,234;2\n":                `line 2: "1,234" in the column "T" could be 1.234 or 1234`,
		"T;D\n1.234;2\n":                "could be 1.234 or 1234",
		"T;D\n1,5;2\n1.5;3\n":           `line 3: "1.5" in the column "T" is not a number`,
		"T,D\n1,<0.1\n2,3\n4,5\n":       `line 2: "<0.1" in the column "D" is not a number`,
		"T,D\n1,2\n3,4\n5,6\nTotal,9\n": "line 5 looks like a row of totals",
		"T,D\n1,2\n3,4\n5,6,7\n":        "line 4 has 3 fields",
		"T,D\n1,5,2,5\n3,5,4,5\n":       "has no column",
		"T,D\n1,\"2\n3,4\n":             "line 2",
		"T,T,D\n1,2,3\n":                `2 columns "T"`,
		"1,2\n3,4\n":                    `its headings are ["1" "2"]`,
		"\n\n":                          "holds no table",
		"PK\x03\x04":                    "workbook",
	} {
		if got := floatsOf(t, text); !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
	if got := floatsOf(t, "T;D\n1,234;2\n", display.CSVOptions{Decimal: ','}); got != "[1.234] [2]" {
		t.Errorf("with a decimal comma: got %s", got)
	}
}

func TestSavedCSVReadsBack(t *testing.T) {
	names := []string{"=1+1", "a, \"b\""}
	estimates := []engine.Estimate{{Value: -1.0 / 3, Err: 1e-300}, {Value: 2, Err: 1, Doubt: "box too small"}}
	path := filepath.Join(t.TempDir(), "saved.csv")
	if err := display.Columns("@name", names, "f", estimates).Save(path); err != nil {
		t.Fatal(err)
	}
	data, err := display.ReadCSV(path)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := data.Strings("@name"); !reflect.DeepEqual(got, names) {
		t.Errorf("got %q, %v", got, err)
	}
	if got, err := data.Estimates("f"); !reflect.DeepEqual(got, estimates) {
		t.Errorf("got %v, %v", got, err)
	}
}

func FuzzReadCSV(f *testing.F) {
	f.Add("title;;\n# x\nT;D;\n(K);;\n1,5;\"2\";\n")
	f.Add("sep= \n# T D\n1 2\n")
	f.Fuzz(func(t *testing.T, text string) { floatsOf(t, text) })
}
