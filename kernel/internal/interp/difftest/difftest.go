// Package difftest compares the cell interpreter with the Go compiler, on the
// programs of package randprog. Its folder fuzz holds the command for long runs.
package difftest

import (
	"context"
	"fmt"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/randprog"
)

// An Outcome is what a run of a program gave.
type Outcome struct {
	Output string
	Status string // one of the constants below
	Detail string // the error, if any
}

// The statuses of an Outcome.
const (
	Finished = "finished"
	Panicked = "panicked"
	Refused  = "refused" // by the interpreter, with a compile error
	Crashed  = "crashed" // the process ended, hung or printed without end
)

// A Result holds the runs of one program.
type Result struct {
	Compiled    Outcome
	Interpreted [len(ways)]Outcome
}

// A way is how the interpreter is given a program.
type way struct {
	name    string
	inCells bool
	slow    [2]bool // whether the fast path is off for even cells, and for odd ones
}

// The last way has each engine call the other.
var ways = [...]way{
	{"whole", false, [2]bool{}},
	{"in cells", true, [2]bool{}},
	{"whole, without the fast path", false, [2]bool{true, true}},
	{"in cells, without the fast path", true, [2]bool{true, true}},
	{"in cells, every other one without the fast path", true, [2]bool{true, false}},
}

// The verdicts on a Result.
const (
	Same    = "same"
	Silent  = "silent difference"
	Invalid = "invalid" // the compiled program crashed, so there is nothing to compare with
)

// worst returns the first interpreted run that differs from the compiled one, if any does.
func (r Result) worst() (name string, o Outcome) {
	for i, o := range r.Interpreted {
		if o.Output != r.Compiled.Output || o.Status != r.Compiled.Status {
			return ways[i].name, o
		}
	}
	return "", r.Compiled
}

// Verdict returns Same, Silent or Invalid, or the status with which the interpreter failed.
func (r Result) Verdict() string {
	switch _, got := r.worst(); {
	case r.Compiled.Status == Crashed:
		return Invalid
	case got.Status != r.Compiled.Status && got.Status != Finished:
		return got.Status
	case got.Status != r.Compiled.Status || got.Output != r.Compiled.Output:
		return Silent
	}
	return Same
}

// String reports the verdict, and the first line of output that differs.
func (r Result) String() string {
	name, got := r.worst()
	switch verdict := r.Verdict(); verdict {
	case Same:
		return verdict
	case Invalid:
		return fmt.Sprintf("%s: %.600s", verdict, r.Compiled.Detail)
	case Silent:
		a, b := strings.Split(got.Output+"\n(end)", "\n"), strings.Split(r.Compiled.Output+"\n(end)", "\n")
		i := 0
		for i < min(len(a), len(b))-1 && a[i] == b[i] {
			i++
		}
		return fmt.Sprintf("%s, %s, in line %d of the output\n got %.400q\nwant %.400q", verdict, name, i+1, a[i], b[i])
	default:
		return fmt.Sprintf("%s, %s: %.600s", verdict, name, got.Detail)
	}
}

// Compare runs each program compiled, and interpreted in each of the ways: whole and
// in cells, with the fast path and without. It needs the go command. The interpreter
// runs in copies of the calling process, which must therefore call [Serve] as it starts.
func Compare(ctx context.Context, programs []string) ([]Result, error) {
	renamed := make([]string, len(programs))
	for i, program := range programs {
		renamed[i] = strings.ReplaceAll(program, randprog.Suffix, fmt.Sprint("_", i))
	}
	compiled, err := compileAndRun(ctx, renamed)
	if err != nil {
		return nil, err
	}
	var jobs []job
	for i, program := range renamed {
		for _, w := range ways {
			j := job{Slow: w.slow}
			switch {
			case compiled[i].Status == Crashed: // there is nothing to compare with
			case w.inCells:
				j.Cells = randprog.Cells(program)
			default:
				j.Program = program
			}
			jobs = append(jobs, j)
		}
	}
	interpreted, err := interpret(ctx, jobs)
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(programs))
	for i := range results {
		results[i] = Result{compiled[i], [len(ways)]Outcome(interpreted[len(ways)*i:])}
	}
	return results, nil
}
