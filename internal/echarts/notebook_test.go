package echarts

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/internal/frontend"
)

func chart() frontend.Bundle {
	html := figureStart + libraryStart + "LIBRARY</script></div>"
	return frontend.Bundle{Data: map[string]any{"text/html": html, "image/png": "still"}}
}

func TestTwoCellsCarryTheLibrary(t *testing.T) {
	// A letter is a chart in that cell, and a capital one that must carry the library.
	// "-a" clears the cell, "a:" shows text in a slot there, and ":a" puts a chart in it.
	for _, script := range []string{
		"A a B c b",
		"A B c -a A -c c",
		"A B c -b -c C d",
		"a: B :A :A c",
		"a: B C :a",
		"a: :A -a :a B C",
	} {
		var n Notebook
		for step := range strings.FieldsSeq(script) {
			cell, given := strings.ToLower(strings.Trim(step, "-:")), chart()
			var got frontend.Bundle
			switch {
			case step[0] == '-':
				n.Clear(cell)
				continue
			case strings.HasSuffix(step, ":"):
				n.Add(frontend.Bundle{}, cell, "slot")
				continue
			case step[0] == ':':
				got = n.Update(given, "slot")
			default:
				got = n.Add(given, cell, "")
			}
			if carries := strings.Contains(fmt.Sprint(got), "LIBRARY"); carries != (step != strings.ToLower(step)) {
				t.Errorf("%s: %s gives %v", script, step, got)
			}
			if fmt.Sprint(given) != fmt.Sprint(chart()) {
				t.Errorf("%s: %s changed its argument", script, step)
			}
		}
	}
}

func TestOnlyAChartWithAStillBecomesAScript(t *testing.T) {
	got := new(Notebook).Add(chart(), "a", "").Data
	script, _ := got["application/javascript"].(string)
	if got["text/html"] != nil || script == "" || strings.Contains(script, "<") {
		t.Errorf("the chart is %v", got)
	}
	noStill, noChart := chart(), chart()
	delete(noStill.Data, "image/png")
	noChart.Data["text/html"] = "<b>text</b>"
	for _, b := range []frontend.Bundle{noStill, noChart} {
		if got := new(Notebook).Add(b, "a", ""); fmt.Sprint(got) != fmt.Sprint(b) {
			t.Errorf("%v became %v", b, got)
		}
	}
}
