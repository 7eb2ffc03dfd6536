package display

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/internal/table"
	"github.com/tracerlab/tracerlab/internal/textfile"
	"github.com/tracerlab/tracerlab/stdlib/internal/csvfile"
)

// A CSV is the columns of a file. Leave it as the last value of a cell to see what was read.
type CSV struct {
	path string
	file *csvfile.File
}

// CSVOptions settle what a file leaves open. A zero value is found from the file.
type CSVOptions struct {
	Separator rune // between fields; ' ' stands for any run of spaces and tabs
	Decimal   rune // '.' or ','
}

// maxCSVBytes keeps a table within a few GB of memory.
const maxCSVBytes = 100 << 20

// ReadCSV reads a table of text, of up to 100 MB, as spreadsheets and instruments save it:
//
//	data := must(display.ReadCSV("measured.csv"))
//	x, y := must(data.Floats("c")), must(data.Floats("D"))
//
// It finds the separator, the decimal mark and the row of headings. Titles above that row,
// empty rows and comments after "# " are left out. Columns with no heading are named "1",
// "2" and so on.
func ReadCSV(path string, options ...CSVOptions) (*CSV, error) {
	var o CSVOptions
	if len(options) > 0 {
		o = options[0]
	}
	if len(options) > 1 || !slices.Contains([]rune{0, '.', ','}, o.Decimal) {
		return nil, errors.New("display.ReadCSV: give at most one CSVOptions, whose Decimal is '.' or ','")
	}
	data, err := textfile.ReadBytes(path, maxCSVBytes)
	if err != nil {
		return nil, fmt.Errorf("display.ReadCSV: %w", err)
	}
	var notes []string
	text, err := textfile.Decode(data)
	if strings.HasPrefix(string(data[:min(len(data), 4)]), "PK\x03\x04") {
		err = errors.New("this is a workbook or an archive; save the sheet as CSV")
	} else if err != nil && !slices.Contains(data, 0) {
		// Excel saves in the system's code page. A wrong guess can spoil text, but no number.
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data)
		text, err = textfile.Decode(data)
		notes = append(notes, "The file is not UTF-8, and was read as Western European (Windows-1252).")
	}
	c := &CSV{path: path}
	if err == nil {
		c.file, err = csvfile.Parse(text, o.Separator, o.Decimal)
	}
	if err != nil {
		return nil, fmt.Errorf("display.ReadCSV: %s: %w", path, err)
	}
	c.file.Notes = append(notes, c.file.Notes...)
	return c, nil
}

// Headings returns the names of the columns.
func (c *CSV) Headings() (names []string) {
	for _, column := range c.file.Columns {
		names = append(names, table.FromText(column.Names[0]))
	}
	return names
}

// find returns the columns that have a heading. Case counts only if some heading matches in case.
func (c *CSV) find(heading string) (found []*csvfile.Column) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for i, column := range c.file.Columns {
			matches := func(name string) bool { return same(table.FromText(name), heading) }
			if slices.ContainsFunc(column.Names, matches) {
				found = append(found, &c.file.Columns[i])
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

func (c *CSV) column(heading string) (*csvfile.Column, error) {
	switch found := c.find(heading); len(found) {
	case 0:
		return nil, fmt.Errorf("%s has no column %q; its headings are %q", c.path, heading, c.Headings())
	case 1:
		return found[0], nil
	default:
		return nil, fmt.Errorf("%s has %d columns %q; give them different headings", c.path, len(found), heading)
	}
}

// Floats returns a column of numbers. An empty field, or one such as NA, gives NaN, and 5% gives 0.05.
// Any other text is an error, as is a number such as 1,234 whose meaning the file does not show.
func (c *CSV) Floats(heading string) ([]float64, error) {
	column, err := c.column(heading)
	if err != nil {
		return nil, err
	} else if column.Err != nil {
		return nil, fmt.Errorf("%s: %w", c.path, column.Err)
	}
	return slices.Clone(column.Numbers), nil
}

// Strings returns a column as text.
func (c *CSV) Strings(heading string) (texts []string, err error) {
	column, err := c.column(heading)
	if err != nil {
		return nil, err
	}
	for _, field := range column.Fields {
		texts = append(texts, table.FromText(field))
	}
	return texts, nil
}

// Estimates returns a column as [SaveCSV] writes it: f from the columns f, f_err and any f_doubt.
func (c *CSV) Estimates(heading string) ([]engine.Estimate, error) {
	values, err := c.Floats(heading)
	errs, other := c.Floats(heading + "_err")
	doubts := make([]string, len(values))
	if err = cmp.Or(err, other); err == nil && c.find(heading+"_doubt") != nil {
		doubts, err = c.Strings(heading + "_doubt")
	}
	if err != nil {
		return nil, err
	}
	estimates := make([]engine.Estimate, len(values))
	for i := range estimates {
		estimates[i] = engine.Estimate{Value: values[i], Err: errs[i], Doubt: doubts[i]}
	}
	return estimates, nil
}

// String returns the table in aligned columns, shortened if it is long, and says what was left out.
func (c *CSV) String() string { return c.sheet().Text() }

// MIMEBundle returns the forms in which a notebook shows the table.
func (c *CSV) MIMEBundle() (data, metadata map[string]any, err error) { return c.sheet().MIMEBundle() }

func (c *CSV) sheet() table.Sheet {
	columns := c.file.Columns
	shown := table.Named(c.Headings(), len(columns[0].Fields), func(i, j int) any {
		if columns[j].Err == nil {
			return columns[j].Numbers[i]
		}
		return table.FromText(columns[j].Fields[i])
	})
	return table.Sheet{Table: shown, Notes: c.file.Notes}
}
