package difftest

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
)

// firstJob names the variable that makes a process a child, and tells it where to start.
const firstJob = "TRACERLAB_DIFFTEST_FIRST_JOB"

// A job is a program, or a list of cells.
type job struct {
	Program string
	Cells   []string
	Slow    [2]bool // see way
}

// interpret runs jobs in child processes.
func interpret(ctx context.Context, jobs []job) ([]Outcome, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	var input bytes.Buffer
	if err := gob.NewEncoder(&input).Encode(jobs); err != nil {
		return nil, err
	}
	return collect(ctx, len(jobs), 2*time.Minute, func(ctx context.Context, first string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, self)
		cmd.Env, cmd.Stdin = slices.Concat(os.Environ(), tuning, []string{firstJob + "=" + first}), bytes.NewReader(input.Bytes())
		return cmd
	})
}

// Serve returns at once, unless [Compare] started this process. Then it
// interprets what it is sent, and exits.
func Serve() {
	first, err := strconv.Atoi(os.Getenv(firstJob))
	if err != nil {
		return
	}
	var jobs []job
	if err := gob.NewDecoder(os.Stdin).Decode(&jobs); err != nil {
		log.Fatal(err)
	}
	for _, j := range jobs[first:] {
		status, detail := Finished, ""
		if err := run(j); err != nil {
			status, detail = Panicked, err.Error()
			if failure, ok := errors.AsType[*cell.Error](err); ok && failure.Kind == cell.KindCompile {
				status = Refused
			}
		}
		fmt.Printf(endFormat, status, detail)
	}
	os.Exit(0)
}

func run(j job) error {
	ctx := context.Background()
	setFastPath := func(i int) {
		value := "on"
		if j.Slow[i%2] {
			value = "off"
		}
		if err := os.Setenv(lower.FastPathVariable, value); err != nil {
			log.Fatal(err)
		}
	}
	if j.Program != "" {
		setFastPath(0)
		return cell.RunProgram(ctx, "program.go", j.Program)
	}
	session := cell.NewSession()
	for i, source := range j.Cells {
		setFastPath(i)
		c := cell.Cell{Name: fmt.Sprintf("In[%d]", i+1), Source: source, Warn: func(string) {}}
		if _, err := session.Run(ctx, c); err != nil {
			return err
		}
	}
	return nil
}
