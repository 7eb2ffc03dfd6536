// Package batch runs a notebook, a script or a program from start to end, with
// no Jupyter.
package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/internal/progress"
	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/progressbar"
	"github.com/tracerlab/tracerlab/kernel/internal/process/supervisor"
)

// Options are those of kernel.RunOptions, where they are described.
type Options struct {
	File       string
	Args       []string
	Output     string
	Parameters map[string]string
	KeepGoing  bool
	Static     bool
}

// The tags that change how a cell runs, as in papermill and nbclient.
const (
	tagParameters = "parameters"
	tagInjected   = "injected-parameters"
	tagSkip       = "skip-execution"
	tagMayFail    = "raises-exception"
)

// Run runs o.File on this process's standard streams, and returns the exit
// status that its cells call for. An error is about anything but the cells.
func Run(o Options) (status int, err error) {
	nb, kind, err := notebook.Load(o.File)
	if err != nil {
		return 1, err
	}
	r := &run{Options: o, nb: nb, kind: kind, bar: progressbar.NewTerminal(os.Stderr)}
	if err := r.check(); err != nil {
		return 1, err
	}
	if kind == notebook.Program && o.Output == "" {
		return r.program(), nil
	}
	if o.Output != "" {
		r.record = newRecord(nb)
	}
	r.stdout, r.stderr = r.bar.Around(os.Stdout), r.bar.Around(os.Stderr)

	options := supervisor.Options{Args: r.commandLine(), Static: o.Static, Stdin: os.Stdin, Output: r.output}
	if kind == notebook.Jupyter {
		options.Dir = filepath.Dir(o.File) // as in Jupyter
	} else {
		options.ModuleDir = cell.ModuleDir(o.File)
	}
	s, err := supervisor.Start(options)
	if err != nil {
		return 1, err
	}
	ctx, stop := watchSignals(s, o.Output != "")
	defer stop()
	status = r.cells(ctx, s)
	s.Close()
	r.bar.Show(progressbar.State{Done: true})
	if err = errors.Join(r.lost, r.save()); err != nil && status == 0 {
		status = 1
	}
	return status, err
}

type run struct {
	Options
	nb             *notebook.Notebook
	kind           notebook.Kind
	parameters     *notebook.Cell // the cell that takes Parameters, if there are any
	refused        bool           // that cell did not pass the check, or another that was checked ahead
	record         *record        // nil if there is no Output
	bar            *progressbar.Terminal
	stdout, stderr io.Writer
	lost           error // the first failure to pass output on
}

func (r *run) commandLine() []string { return append([]string{r.File}, r.Args...) }

// check finds the mistakes of the command line before anything runs.
func (r *run) check() (err error) {
	if r.Output != "" {
		if err := checkOutput(r.Output); err != nil {
			return err
		}
	}
	if len(r.Parameters) > 0 {
		if r.parameters, err = r.parametersCell(); err != nil {
			return fmt.Errorf("%s: -p: %w", r.File, err)
		}
	}
	// A forgotten -p or a mistyped flag must not pass for an argument.
	if len(r.Args) > 0 && r.kind != notebook.Program && !slices.ContainsFunc(r.nb.Cells, mayReadArgs) {
		return fmt.Errorf("%s reads no arguments, and %q is not a flag of run; see tracerlab run --help", r.File, r.Args[0])
	}
	return nil
}

func mayReadArgs(c *notebook.Cell) bool {
	return c.Type == notebook.Code && slices.ContainsFunc([]string{"Args", "flag", "%run"}, func(word string) bool {
		return strings.Contains(c.Source, word)
	})
}

func runs(c *notebook.Cell) bool { return c.Type == notebook.Code && !c.HasTag(tagSkip) }

// program runs an ordinary program in this process, so that it meets its
// streams and signals just as it would when compiled.
func (r *run) program() int {
	os.Args = r.commandLine()
	tracker := progressbar.NewTracker(r.bar.Show)
	err := cell.RunProgram(progress.With(context.Background(), tracker.Report), r.File, r.nb.Cells[0].Source)
	tracker.Close()
	failure, failed := errors.AsType[*cell.Error](err)
	if !failed {
		return 0
	}
	if failure.Kind != cell.KindExit {
		fmt.Fprintln(os.Stderr, failure)
	}
	return failure.Code
}

// cells runs the cells in order, and returns the status of the first to fail.
func (r *run) cells(ctx context.Context, s *supervisor.Supervisor) (status int) {
	cells := slices.DeleteFunc(slices.Clone(r.nb.Cells), func(c *notebook.Cell) bool {
		return !runs(c) || strings.TrimSpace(c.Source) == "" && c != r.parameters
	})
	if status = r.checkAhead(ctx, s, cells); status != 0 {
		return status
	}
	for i, c := range cells {
		r.begin(c, i+1)
		failure, _ := errors.AsType[*cell.Error](s.Execute(ctx, r.job(c, i+1)))
		if stopped, ok := errors.AsType[signalError](context.Cause(ctx)); ok {
			// A cell may answer an interrupt by returning early, with no error.
			if failure == nil {
				failure = &cell.Error{Kind: cell.KindInterrupt, Message: "interrupted", Detail: []string{"interrupted"}}
			}
			r.report(failure)
			return stopped.status()
		}
		if failure == nil {
			continue
		}
		if failure.Kind == supervisor.KindQuit {
			break
		}
		expected := c.HasTag(tagMayFail)
		if failure.Kind == cell.KindExit && !r.KeepGoing && !expected {
			if failure.Code != 0 {
				r.record.fail(failure)
			}
			return failure.Code
		}
		r.report(failure)
		if status == 0 && (!expected || c == r.parameters) {
			status = failure.Code
		}
		// Without its parameters the rest would not be the run that was asked for.
		if c == r.parameters || !r.KeepGoing && !expected {
			r.refused = c == r.parameters && failure.Kind == cell.KindCompile
			break
		}
	}
	return status
}

// job returns what the supervisor needs of c, which is the count-th cell to run.
func (r *run) job(c *notebook.Cell, count int) supervisor.Cell {
	job := supervisor.Cell{
		Name:    r.File,
		Line:    c.Line,
		Source:  strings.ReplaceAll(c.Source, "\r\n", "\n"),
		Program: r.kind == notebook.Program,
	}
	if r.kind == notebook.Jupyter {
		job.Name = fmt.Sprintf("In[%d]", count)
	}
	if c == r.parameters {
		job.Parameters = r.Parameters
	}
	return job
}

// begin directs the output that follows to c.
func (r *run) begin(c *notebook.Cell, count int) {
	r.record.begin(c, count)
	if c == r.parameters {
		r.record.add(supervisor.Output{Kind: supervisor.Display, Bundle: parametersNote(r.Parameters)})
	}
}

func (r *run) report(failure *cell.Error) {
	r.record.fail(failure)
	_, _ = fmt.Fprintln(r.stderr, failure) // the status tells too
}

// output passes on what a cell shows. The value of its last expression is not
// something that it wrote, so that goes only into the record.
func (r *run) output(o supervisor.Output) {
	var err error
	switch o.Kind {
	case supervisor.Progress:
		r.bar.Show(o.Progress)
	case supervisor.Stdout:
		_, err = io.WriteString(r.stdout, o.Text)
	case supervisor.Stderr:
		_, _ = io.WriteString(r.stderr, o.Text)
	case supervisor.Result:
		if o.Text != "" {
			_, _ = fmt.Fprintln(r.stderr, "warning: a cell ended with this error, which is never read:", o.Text)
		}
	case supervisor.Display, supervisor.Update, supervisor.Page:
		if text, ok := o.Bundle.Data["text/plain"].(string); ok && r.record == nil {
			_, err = fmt.Fprintln(r.stdout, text)
		}
	}
	if r.lost == nil && !isBrokenPipe(err) {
		r.lost = err
	}
	r.record.add(o)
}
