package csvfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// A record is the fields of a row, with its line in the file.
type record struct {
	line   int
	fields []string
}

// filled counts the fields that are not empty.
func (r record) filled() (n int) {
	for _, f := range r.fields {
		if f != "" {
			n++
		}
	}
	return n
}

// separators are tried in this order, since a comma or a space also stands in numbers and text.
var separators = []rune{'\t', ';', '|', ',', ' '}

var (
	excelHint = regexp.MustCompile(`\A"?sep=(.)"?[^\n]*`)
	comment   = regexp.MustCompile("(?m)^[ \t]*(#+([ \t].*)?|```.*)$") // but not #N/A, or a heading "#"
	blanks    = regexp.MustCompile(`[ \t]+`)
)

// split returns the rows that are not empty, the separator, and the last comment before the first row.
func split(text string, separator rune) (records []record, used rune, remark record, err error) {
	if hint := excelHint.FindStringSubmatch(text); hint != nil {
		if text = text[len(hint[0]):]; separator == 0 {
			separator = []rune(hint[1])[0]
		}
	}
	text, remark = withoutComments(text)
	if separator == 0 {
		separator = sniff(text)
	}
	records, err = splitBy(text, separator)
	if fields, _ := splitBy(strings.Join(remark.fields, ""), separator); len(fields) == 1 {
		remark.fields = fields[0].fields
	}
	return records, separator, remark, err
}

// withoutComments empties the lines of comment outside quotes.
func withoutComments(text string) (rest string, remark record) {
	var b strings.Builder
	quoted, started, number := false, false, 0
	for line := range strings.Lines(text) {
		if number++; !quoted && strings.ContainsAny(line, "#`") && comment.MatchString(line) {
			if !started {
				remark = record{number, []string{strings.TrimLeft(line, "# \t")}}
			}
			line = "\n"
		}
		quoted = quoted != (strings.Count(line, `"`)%2 == 1)
		started = started || strings.TrimSpace(line) != ""
		b.WriteString(line)
	}
	return b.String(), remark
}

// sniff returns the first separator that gives most of the rows one number of fields, and failing that the one
// that comes nearest.
func sniff(text string) rune {
	const sample = 1 << 16 // bytes
	best, most := ',', 0
	for _, separator := range separators {
		records, _ := splitBy(text[:min(len(text), sample)], separator) // the rows before an error still count
		if width, rows := commonWidth(records); width > 1 && 2*rows > len(records) && rows > 1 {
			return separator
		} else if width > 1 && rows > most {
			best, most = separator, rows
		}
	}
	return best
}

// commonWidth returns the most common number of fields, or the larger of two, and how many rows have it.
func commonWidth(records []record) (width, rows int) {
	counts := map[int]int{}
	for _, r := range records {
		n := len(r.fields)
		if counts[n]++; counts[n] > rows || counts[n] == rows && n > width {
			width, rows = n, counts[n]
		}
	}
	return width, rows
}

func splitBy(text string, separator rune) (records []record, err error) {
	if separator == ' ' {
		text = strings.NewReplacer(" \n", "\n", "\n ", "\n").Replace(blanks.ReplaceAllString(text, " "))
		text = strings.Trim(strings.ReplaceAll(text, "\n ", "\n"), " ")
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	for {
		fields, err := reader.Read()
		var bad *csv.ParseError
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if errors.As(err, &bad) {
			return records, fmt.Errorf(`line %d: %w; put such a field in quotes, and write "" for each " in it`,
				bad.StartLine, bad.Err)
		} else if err != nil {
			return records, fmt.Errorf("the separator %q cannot be used", separator)
		}
		for i, f := range fields {
			fields[i] = strings.TrimSpace(f)
		}
		if line, _ := reader.FieldPos(0); slices.ContainsFunc(fields, func(f string) bool { return f != "" }) {
			records = append(records, record{line, fields})
		}
	}
}
