// Command tracerlab-bench measures the engine's speed against a release and against the
// program of the paper's authors, and checks that its error bars and warnings hold.
//
//	tracerlab-bench [-release COMMIT] [-patience SECONDS] [-lattices NAMES] [-only REGEXP] answers
//	tracerlab-bench [-authors PROGRAM] [-only REGEXP] speed
//	tracerlab-bench [-seeds N] [-only REGEXP] errors
//	tracerlab-bench [-seeds N] [-precision ERROR] [-only REGEXP] bounds
//	tracerlab-bench [-draw N] [-models N] [-alike] [-precision ERROR] [-limit SECONDS] [-only REGEXP]
//		[-checkpoint FOLDER] what-ifs
//
// It prints a Markdown table, and exits with 1 if a row misses its target.
// docs/benchmarks.md gives the method.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"strings"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "tracerlab-bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	if spec := os.Getenv(trialVariable); spec != "" {
		return runTrial(ctx, spec, out)
	}
	flags := flag.NewFlagSet("tracerlab-bench", flag.ContinueOnError)
	authors := flags.String("authors", "", "the authors' `program` (impaktor/diffusion), built with -O3; without it, only our side is timed")
	only := flags.String("only", "", "run only the rows whose names match this `regexp`")
	seeds := flags.Int("seeds", 300, "the `number` of seeds for each row of errors or bounds")
	draw := flags.Int("draw", 1, "the `number` that decides the random models of what-ifs")
	models := flags.Int("models", 100, "the `number` of random models")
	alike := flags.Bool("alike", false, "draw only what-ifs whose tracer is just like the crowders")
	limit := flags.Float64("limit", 0, "the `seconds` after which the run of a what-if is given up; 0 for none")
	checkpoint := flags.String("checkpoint", "", "a `folder` that keeps the batches of what-ifs, so that it can resume")
	release := flags.String("release", "e6cc005", "the `commit` against which answers are timed")
	patience := flags.Float64("patience", 30, "the `seconds` after which a run of the release is stopped and scaled")
	lattices := flags.String("lattices", "", "time answers on these built-in lattices or `files`, with commas between")
	precision := flags.Float64("precision", 0, "the relative `error` that bounds (0.01) and what-ifs (none) ask for")
	flags.Usage = func() {
		_, _ = fmt.Fprintln(flags.Output(), "usage: tracerlab-bench [flags] [answers | speed | errors | bounds | what-ifs]")
		flags.PrintDefaults()
	}
	if err := flags.Parse(args); err != nil {
		return err
	}
	mode := "speed"
	if flags.NArg() > 0 {
		mode = flags.Arg(0)
		if err := flags.Parse(flags.Args()[1:]); err != nil {
			return err
		}
	}
	pattern, err := regexp.Compile(*only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	r := &report{out: out, only: pattern}
	switch {
	case flags.NArg() > 0:
		return fmt.Errorf("%q is one argument too many", flags.Arg(0))
	case *seeds < 6:
		return fmt.Errorf("-seeds is %d; it must be at least 6", *seeds)
	case !(*patience > 0 && *patience < 1e6):
		return fmt.Errorf("-patience is %v; it must be a positive number of seconds", *patience)
	case mode == "answers":
		err = answers(ctx, r, *release, strings.FieldsFunc(*lattices, func(c rune) bool { return c == ',' }), *patience)
	case mode == "speed":
		err = speed(ctx, r, *authors)
	case mode == "errors":
		err = coverage(ctx, r, *seeds)
	case mode == "bounds":
		err = bounds(ctx, r, *seeds, cmp.Or(*precision, 0.01))
	case mode == "what-ifs":
		err = whatIfs(ctx, r, whatIfDraw{*draw, *models, *alike, *precision, *limit, *checkpoint})
	default:
		return fmt.Errorf("%q is neither answers, speed, errors, bounds nor what-ifs", mode)
	}
	switch {
	case err != nil:
		return err
	case r.rows == 0:
		return fmt.Errorf("no row matches -only %q", *only)
	case r.missed > 0:
		return fmt.Errorf("%d of %d rows missed their target", r.missed, r.rows)
	}
	return nil
}

// A report prints the rows of a table as they are measured.
type report struct {
	out          io.Writer
	only         *regexp.Regexp
	rows, missed int
}

// A row is one measurement. It returns the cells after its name, and whether it met its target.
type row struct {
	name    string
	measure func() (cells string, met bool, err error)
}

func (r *report) table(heading string, rows []row) error {
	if _, err := fmt.Fprintln(r.out, heading); err != nil {
		return err
	}
	for _, row := range rows {
		if !r.only.MatchString(row.name) {
			continue
		}
		cells, met, err := row.measure()
		if err != nil {
			return fmt.Errorf("%s: %w", row.name, err)
		}
		if err := r.print(row.name, cells, met); err != nil {
			return err
		}
	}
	return nil
}

func (r *report) print(name, cells string, met bool) error {
	if r.rows++; !met {
		r.missed++
		cells += " **missed**"
	}
	_, err := fmt.Fprintf(r.out, "| %s | %s |\n", name, cells)
	return err
}
