package cell

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
)

var slow = flag.Bool("slow", false, "also run the cases that take many seconds")

// printed returns what f writes to standard output.
func printed(t testing.TB, f func()) string {
	t.Helper()
	file, err := os.CreateTemp(t.TempDir(), "stdout")
	if err != nil {
		t.Fatal(err)
	}
	defer func(old *os.File) { os.Stdout = old }(os.Stdout)
	os.Stdout = file
	f()
	text, err := os.ReadFile(file.Name())
	if err != nil || file.Close() != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestCases(t *testing.T) {
	var cases []struct {
		Name, Stdout string
		Cells        []string
		Errors       []int
	}
	data, err := os.ReadFile("testdata/cases.json")
	if err == nil {
		err = json.Unmarshal(data, &cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if c.Name == "endless-recursion" && os.Getenv(lower.FastPathVariable) == "off" && !*slow {
				t.Skip("yaegi takes gigabytes to reach the limit, which package rt tests; -slow runs this")
			}
			s := NewSession()
			var failed []int
			var reports []string
			got := printed(t, func() {
				for i, source := range c.Cells {
					if _, err := s.Run(context.Background(), Cell{Name: fmt.Sprintf("In[%d]", i+1), Source: source}); err != nil {
						failed, reports = append(failed, i), append(reports, err.Error())
					}
				}
			})
			if got != c.Stdout || !slices.Equal(failed, c.Errors) {
				t.Errorf("printed %q, want %q; cells %v failed, want %v\n%s", got, c.Stdout, failed, c.Errors, strings.Join(reports, "\n"))
			}
		})
	}
}
