package batch

import (
	"context"
	"errors"
	"fmt"

	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// checkAhead looks for a cell that will not compile, so that a typo does not wait for an hour's
// simulation. If it refuses the run for one, it returns the exit status, and otherwise zero.
func (r *run) checkAhead(ctx context.Context, s *supervisor.Supervisor, cells []*notebook.Cell) (status int) {
	if len(cells) < 2 {
		return 0
	}
	for i, c := range cells {
		expected := c.HasTag(tagMayFail) && c != r.parameters
		failure, _ := errors.AsType[*cell.Error](s.Check(ctx, r.job(c, i+1), expected))
		switch {
		case failure == nil || expected:
		case failure.Kind != cell.KindCompile || i == 0: // the run will meet it at once
			return 0
		case r.KeepGoing:
			_, _ = fmt.Fprintf(r.stderr, "warning: a later cell does not compile: %s\n", failure.Message)
			return 0
		default:
			r.refused = true
			r.begin(c, i+1)
			r.report(failure)
			_, _ = fmt.Fprintln(r.stderr, "No cell has run.")
			return failure.Code
		}
	}
	return 0
}
