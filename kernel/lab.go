package kernel

import (
	"context"
	"fmt"
	"io/fs"
	"os"

	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/lab"
)

// LabOptions say what Lab opens.
type LabOptions struct {
	Notebooks fs.FS    // files to copy into Dir; a copy that the user has edited is never replaced
	Dir       string   // "" means tracerlab-notebooks in the home folder
	Yes       bool     // install JupyterLab and its widgets without asking, if they are missing
	Args      []string // more arguments for JupyterLab
}

// Lab registers the kernel and starts JupyterLab, which it offers to install in
// a private environment if there is none. On Unix, JupyterLab replaces this
// process, so Lab returns only with an error.
func Lab(o LabOptions) error {
	return lab.Open(lab.Options(o), func(ctx context.Context) error {
		if err := echarts.Install(ctx); err != nil {
			fmt.Fprintln(os.Stderr, "Note:", err) // the kernel works without it
		}
		_, err := Install("")
		return err
	})
}
