package batch

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
)

// parametersCell returns the one cell whose variables -p may set.
func (r *run) parametersCell() (*notebook.Cell, error) {
	if r.kind == notebook.Program {
		return nil, errors.New("an ordinary program has no parameters cell; to give it -p as an argument, put -- first")
	}
	var tagged []*notebook.Cell
	for _, c := range r.nb.Cells {
		if runs(c) && c.HasTag(tagInjected) {
			return nil, fmt.Errorf("the cell tagged %q would undo it; delete that cell", tagInjected)
		}
		if runs(c) && c.HasTag(tagParameters) {
			tagged = append(tagged, c)
		}
	}
	switch {
	case len(tagged) == 1:
		return tagged[0], nil
	case len(tagged) > 1:
		return nil, fmt.Errorf("%d cells are tagged %q; merge them into one", len(tagged), tagParameters)
	case r.kind == notebook.Script:
		return nil, fmt.Errorf(`no cell is tagged %q; start one with // %%%% tags=[%[1]q]`, tagParameters)
	}
	return nil, fmt.Errorf("no code cell is tagged %q", tagParameters)
}

// parametersNote is shown below the parameters cell, whose source still has
// the defaults. Being output, it goes when the cell is run again.
func parametersNote(parameters map[string]string) frontend.Bundle {
	lines := []string{"In this run, the command line set:"}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		lines = append(lines, "  "+name+" = "+parameters[name])
	}
	return frontend.Bundle{Data: map[string]any{"text/plain": strings.Join(lines, "\n")}}
}
