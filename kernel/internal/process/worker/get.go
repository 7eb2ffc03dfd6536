package worker

import (
	"context"
	"os"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/loader"
)

// get is %get, the one way in which the kernel downloads a module.
func (w *worker) get(ctx context.Context, c cell.Cell) error {
	var requirements []string
	for word := range strings.FieldsSeq(c.Source) {
		if strings.HasPrefix(word, "//") {
			break
		}
		if word = strings.Trim(word, `"`); strings.HasPrefix(word, "-") {
			return commandFailure(c, "%%get takes PATH or PATH@VERSION, and no options; for those, use !go get")
		}
		requirements = append(requirements, word)
	}
	err := loader.Get(ctx, w.moduleDir, requirements, os.Stdout)
	if ctx.Err() != nil {
		return interrupted()
	} else if err != nil {
		return commandFailure(c, "%%get: %v", err)
	}
	return nil
}
