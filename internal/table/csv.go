package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/tracerlab/tracerlab/internal/valuetext"
)

// CSV returns the whole table as RFC 4180 describes, but with plain newlines.
// Numbers read back exactly. A column of estimates becomes a column for each of
// their fields. A matrix has no line of headings. Text that a spreadsheet would
// take for a formula gets an apostrophe before it.
func (t Table) CSV() ([]byte, error) {
	var b bytes.Buffer
	w := csv.NewWriter(&b)
	write := func(record []string) {
		for i, field := range record {
			record[i] = asText(field)
		}
		if len(record) == 1 && record[0] == "" {
			w.Flush()
			b.WriteString("\"\"\n") // readers skip an empty line
			return
		}
		_ = w.Write(record) // a buffer takes everything
	}
	widths := make([]int, t.Cols) // 2 for estimates, and 3 if one is doubtful
	var record []string
	for j := range t.Cols {
		widths[j] = 1
		for i := range t.Rows {
			widths[j] = max(widths[j], len(estimate(t.At(i, j))))
		}
		if widths[j] > 1 && t.Numbered {
			return nil, fmt.Errorf("column %d holds estimates, for whose errors a matrix has no place", j)
		}
		for _, suffix := range []string{"", "_err", "_doubt"}[:widths[j]] {
			record = append(record, t.Heading(j)+suffix)
		}
	}
	if !t.Numbered {
		write(record)
	}
	for i := range t.Rows {
		record = record[:0]
		for j, width := range widths {
			fields := estimate(t.At(i, j))
			if fields == nil {
				fields = []string{exact(t.At(i, j))}
			}
			record = append(record, append(fields, "", "")[:width]...)
		}
		write(record)
	}
	w.Flush()
	return b.Bytes(), nil
}

var (
	// formula matches what a spreadsheet evaluates, whether or not it is in quotes.
	// East Asian editions also take the full-width signs. A sign alone is harmless.
	formula = regexp.MustCompile(`(?s)^[\s\p{Z}]*[-+=@－＋＝＠].`)
	// decimal matches the numbers that exact writes, and those that people do.
	decimal = regexp.MustCompile(`^[-+](Inf|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$`)
)

// asText returns a field in a form that a spreadsheet does not evaluate.
func asText(field string) string {
	if formula.MatchString(field) && !decimal.MatchString(field) {
		return "'" + field
	}
	return field
}

// FromText returns a field without the apostrophe that CSV has put before it.
func FromText(field string) string {
	if rest, ok := strings.CutPrefix(field, "'"); ok && asText(rest) == field {
		return rest
	}
	return field
}

// estimate returns the value, the error and any doubt of an engine.Estimate,
// which this package cannot import. It returns nil for anything else.
func estimate(v any) []string {
	s := reflect.Indirect(reflect.ValueOf(v))
	if s.Kind() != reflect.Struct || s.Type().Name() != "Estimate" || !strings.HasSuffix(s.Type().PkgPath(), "tracerlab/engine") {
		return nil
	}
	fields := []string{exact(s.FieldByName("Value").Float()), exact(s.FieldByName("Err").Float())}
	if doubt := s.FieldByName("Doubt").String(); doubt != "" {
		fields = append(fields, doubt)
	}
	return fields
}

// exact returns v with nothing rounded or left out.
func exact(v any) string {
	rv := reflect.ValueOf(v)
	switch {
	case !rv.IsValid() || rv.Kind() == reflect.Pointer && rv.IsNil():
		return ""
	case rv.CanFloat():
		return strconv.FormatFloat(rv.Float(), 'g', -1, rv.Type().Bits())
	case rv.Kind() == reflect.Pointer && !valuetext.Prints(rv.Type()) && rv.Elem().Kind() != reflect.Pointer:
		return exact(rv.Elem().Interface())
	}
	return fmt.Sprint(v)
}
