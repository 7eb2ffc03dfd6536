package display

import (
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/tracerlab/tracerlab/engine"
	"github.com/tracerlab/tracerlab/engine/material"
	"github.com/tracerlab/tracerlab/internal/atomicfile"
	"github.com/tracerlab/tracerlab/internal/table"
)

// A Table is named columns. Show it, or leave it as the last value of a cell.
// Slices of structs, matrices, results and sweeps show as tables by themselves.
type Table struct {
	table table.Table
	err   error
}

// Columns returns a table of headings, each followed by a slice:
//
//	display.Columns("c", cs, "f", fs)
//
// The slices are not copied, and must be equally long. A mistake is reported
// when the table is shown or saved.
func Columns(headingsAndSlices ...any) *Table {
	var headings []string
	var columns []any
	for i := 0; i < len(headingsAndSlices); i += 2 {
		heading, ok := headingsAndSlices[i].(string)
		if !ok {
			return &Table{err: fmt.Errorf("display.Columns: argument %d is %T, not a heading", i+1, headingsAndSlices[i])}
		}
		if i+1 == len(headingsAndSlices) {
			return &Table{err: fmt.Errorf("display.Columns: no slice follows the heading %q", heading)}
		}
		headings, columns = append(headings, heading), append(columns, headingsAndSlices[i+1])
	}
	t, err := table.Columns(headings, columns)
	if err != nil {
		err = fmt.Errorf("display.Columns: %w", err)
	}
	return &Table{t, err}
}

// String returns the table in aligned columns, shortened if it is long.
func (t *Table) String() string {
	if t.err != nil {
		return t.err.Error()
	}
	return t.table.Text()
}

// MIMEBundle returns the forms in which a notebook shows the table.
func (t *Table) MIMEBundle() (data, metadata map[string]any, err error) {
	if t.err != nil {
		return nil, nil, t.err
	}
	return map[string]any{"text/plain": t.table.Text(), "text/html": t.table.HTML()}, nil, nil
}

// Save writes the table as [SaveCSV] does.
func (t *Table) Save(path string) error { return SaveCSV(path, t) }

// SaveCSV writes anything that shows as a table to a CSV file, whole and with
// every digit. A column of estimates becomes two, such as f and f_err, and a
// third, f_doubt, if any is doubtful. A result gives its MSD at each time, and a
// sweep one row for each model or each of a material's temperatures. In a sweep,
// c is the concentration that the box holds, and c_asked that of the model.
//
// Text that a spreadsheet would take for a formula, such as =1+1, gets an
// apostrophe before it. Numbers never do.
func SaveCSV(path string, v any) error {
	t, err := tableOf(v)
	if err != nil {
		return fmt.Errorf("display.SaveCSV: %w", err)
	}
	data, err := t.CSV()
	if err != nil {
		return fmt.Errorf("display.SaveCSV: %w", err)
	}
	return atomicfile.Write(path, data, 0o666)
}

func tableOf(v any) (table.Table, error) {
	if rv := reflect.ValueOf(v); !rv.IsValid() || rv.Kind() == reflect.Pointer && rv.IsNil() {
		return table.Table{}, fmt.Errorf("the %T is nil", v)
	}
	switch v := v.(type) {
	case *Table:
		return v.table, v.err
	case *engine.Result:
		return table.Columns([]string{"t", "msd", "msd_err"}, []any{v.Times, v.MSD, v.MSDErr})
	case engine.Series:
		return table.Columns([]string{"t", "value", "value_err"}, []any{v.Times, v.Values, v.Errs})
	case engine.Histogram:
		return table.Columns([]string{"displacement", "density", "density_err"}, []any{v.Centers, v.Density, v.Errs})
	case engine.Results:
		return sweepTable(v)
	case []*engine.Result:
		return sweepTable(v)
	case material.Point:
		return pointsTable([]material.Point{v}), nil
	case material.Points:
		return pointsTable(v), nil
	case []material.Point:
		return pointsTable(v), nil
	}
	if t, ok := table.Of(v); ok {
		return t, nil
	}
	return table.Table{}, fmt.Errorf("a %T is not a table; give a slice of structs, a matrix, a result, a sweep or display.Columns", v)
}

// sweepTable gives a model that has no f the value NaN, with the reason as its doubt.
func sweepTable(results []*engine.Result) (table.Table, error) {
	headings := []string{
		"lattice", "c", "tracer_rate", "crowder_rate", "blocked_fraction", "interaction", "what_ifs",
		"box", "trajectories", "method", "seed", "f", "D",
		"c_asked", // last, as programs may read the columns of earlier releases by position
	}
	orNaN := func(e engine.Estimate, err error) engine.Estimate {
		if err != nil {
			return engine.Estimate{Value: math.NaN(), Err: math.NaN(), Doubt: err.Error()}
		}
		return e
	}
	var rows [][]any
	for i, r := range results {
		if r == nil || r.Gas.Lattice == nil {
			return table.Table{}, fmt.Errorf("results[%d] is empty", i)
		}
		g := r.Gas
		rows = append(rows, []any{
			g.Lattice.Name(), r.Concentration, g.TracerRate, g.CrowderRate, g.BlockedFraction, g.Interaction, strings.Join(g.WhatIfs(), " "),
			strings.ReplaceAll(strings.Trim(fmt.Sprint(r.Edges), "[]"), " ", "x"), r.Trajectories, r.Method, r.Options.Seed,
			orNaN(r.CorrelationFactor()), orNaN(r.DiffusionConstant()), g.Concentration,
		})
	}
	return table.Named(headings, len(rows), func(i, j int) any { return rows[i][j] }), nil
}
