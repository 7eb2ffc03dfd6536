// Package csvfile reads a table of text as spreadsheets, instruments and people save it.
package csvfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A File is a table that has been read.
type File struct {
	Columns []Column
	Notes   []string // what was left out or guessed
}

// A Column holds a field of each row.
type Column struct {
	// Names are its fields in the rows of headings, such as a name and a unit. Without those it is its number.
	Names  []string
	Fields []string

	// Numbers has NaN where a value is missing. It is nil unless the fields are numbers, and Err then says why.
	Numbers []float64
	Err     error
}

// Parse reads a table. A separator or a decimal mark of 0 is found from the text.
func Parse(text string, separator, mark rune) (*File, error) {
	records, separator, remark, err := split(text, separator)
	if err != nil {
		return nil, err
	} else if len(records) == 0 {
		return nil, errors.New("the file holds no table")
	}
	f := &File{}
	titles, headings, rows := divide(records)
	width, _ := commonWidth(rows)
	if len(headings) == 0 && len(remark.fields) == width {
		headings = []record{remark}
	}
	if len(headings) > 0 {
		width = len(headings[0].fields)
	}
	if n := len(titles); n > 0 {
		f.Notes = append(f.Notes,
			fmt.Sprintf("The table starts after line %d; what comes before was left out.", titles[n-1].line))
	}
	if i := slices.IndexFunc(rows, func(r record) bool { return len(r.fields) < width }); i >= 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("Line %d has only %d of %d fields; the rest count as missing.",
			rows[i].line, len(rows[i].fields), width))
	}
	for _, r := range rows {
		if len(r.fields) > width && (record{fields: r.fields[width:]}).filled() > 0 {
			return nil, fmt.Errorf("line %d has %d fields, but the table has %d columns; a field that holds the "+
				"separator %q needs quotes", r.line, len(r.fields), width, separator)
		}
	}
	sums := func(r record) bool { return slices.ContainsFunc(r.fields, summary.MatchString) }
	if n := len(rows); n > 1 && sums(rows[n-1]) && !slices.ContainsFunc(rows[:n-1], sums) {
		return nil, fmt.Errorf(`line %d looks like a row of totals, and not of data; delete it, or put "# " before it`,
			rows[n-1].line)
	}
	if len(rows)*width > max(mostEmptyFields, 2*len(text)) {
		return nil, fmt.Errorf("the table has %d columns, but most of its %d rows are far shorter", width, len(rows))
	}
	for k := range width {
		c := Column{Fields: column(rows, k)}
		c.Names = slices.DeleteFunc(column(headings, k), func(name string) bool { return name == "" })
		if len(c.Names) == 0 && (record{fields: c.Fields}).filled() == 0 {
			continue
		} else if len(c.Names) == 0 {
			c.Names = []string{strconv.Itoa(k + 1)}
		}
		f.Columns = append(f.Columns, c)
	}
	f.convert(rows, separator, mark)
	return f, nil
}

var summary = regexp.MustCompile(`^(?i:(grand )?totals?|sum|mean|average):?$`)

// mostEmptyFields keeps one very wide row from taking far more memory than the file has bytes.
const mostEmptyFields = 1 << 20

func column(rows []record, k int) []string {
	fields := make([]string, len(rows))
	for i, r := range rows {
		if k < len(r.fields) {
			fields[i] = r.fields[k]
		}
	}
	return fields
}

// divide sorts the records into titles, headings and rows of data.
//
// Data start at the first row that is as wide as the table and has a number in a column of numbers. The headings
// are the rows just above that which name most of the columns. A first row that has text over numbers is a heading
// too, even if it holds numbers, as "T, 300, 400" does.
func divide(records []record) (titles, headings, rows []record) {
	const sample = 200 // rows that show the kind of each column
	width, _ := commonWidth(records)
	numeric, used := make([]bool, width), 0
	for k := range numeric {
		fields := slices.DeleteFunc(column(records[:min(len(records), sample)], k), missing)
		if len(fields) > 0 {
			used++
		}
		// The last half is free of headings.
		fields = fields[len(fields)/2:]
		numeric[k] = 2*len(slices.DeleteFunc(slices.Clone(fields), isNumber)) <= len(fields) && len(fields) > 0
	}
	count := func(r record) (numbers, texts int) {
		for k, f := range r.fields[:min(width, len(r.fields))] {
			if numeric[k] && isNumber(f) {
				numbers++
			} else if numeric[k] && !missing(f) {
				texts++
			}
		}
		return numbers, texts
	}
	wide := func(r record) bool { return len(r.fields) >= min(width, used) && 2*r.filled() > used }
	start := slices.IndexFunc(records, func(r record) bool {
		numbers, texts := count(r)
		return numbers > 0 && texts == 0 && len(r.fields) >= min(width, used)
	})
	if start < 0 { // all is text
		start = max(slices.IndexFunc(records, wide), 0) + 1
	}
	// Rows with a stray text, or with no values at all, are data if a row of headings stands above them.
	for i, r := range records[:start] {
		if numbers, texts := count(r); wide(r) && numbers == 0 && texts > 0 && i+1 < start {
			numbers, texts = count(records[i+1])
			if numbers > 0 && 2*numbers >= texts || numbers+texts == 0 && used > 1 && !dashes(records[i+1]) {
				start = i + 1
				break
			}
		}
	}
	first := start
	for first > 0 && (wide(records[first-1]) || first == start && len(records[first-1].fields) >= width) {
		first--
	}
	return records[:first], records[first:start], records[start:]
}

// dashes reports whether a row holds nothing else. Under the headings it rules a line, or says that there are no units.
func dashes(r record) bool { return strings.Trim(strings.Join(r.fields, ""), "-–—") == "" }

// convert reads the numbers. A column that does not show its own decimal mark takes that of the others.
func (f *File) convert(rows []record, separator, given rune) {
	marks := make([]rune, len(f.Columns))
	var common rune
	for k, c := range f.Columns {
		marks[k] = cmp.Or(given, decimalMark(c.Fields))
	}
	if point, comma := slices.Contains(marks, '.'), slices.Contains(marks, ','); point != comma {
		common = slices.Max(marks)
	}
	for k := range f.Columns {
		c, mark := &f.Columns[k], cmp.Or(marks[k], common)
		c.Numbers = make([]float64, len(c.Fields))
		for i, field := range c.Fields {
			value, ok := number(field, cmp.Or(mark, '.'))
			switch {
			case missing(field):
				value = math.NaN()
			case !ok:
				c.Err = fmt.Errorf("line %d: %q in the column %q is not a number", rows[i].line, field, c.Names[0])
			// Semicolons are the sign of a country where 1.234 is over a thousand.
			case mark == 0 && (strings.Contains(field, ",") || separator == ';' && strings.Contains(field, ".")):
				other, _ := number(field, ',')
				c.Err = fmt.Errorf("line %d: %q in the column %q could be %v or %v; give the decimal mark, as in "+
					"display.CSVOptions{Decimal: ','}", rows[i].line, field, c.Names[0], min(value, other),
					max(value, other))
			}
			if c.Numbers[i] = value; c.Err != nil {
				c.Numbers = nil
				break
			}
		}
	}
}
