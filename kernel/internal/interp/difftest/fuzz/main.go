// Command fuzz runs random programs compiled, and interpreted whole and in
// cells, with the fast path and without. It reports those whose output differs:
//
//	go run ./kernel/internal/interp/difftest/fuzz -n 10000
//
// It keeps them in a folder, the first few also reduced, and exits with status 1
// if there are any. Given files, it compares those in place of new programs.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"go/format"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/difftest"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/randprog"
)

// batchSize bounds the memory of the compiler and of the interpreter, whose types are never freed.
const batchSize = 100

var (
	count  = flag.Int("n", 1000, "how many programs to run")
	seed   = flag.Uint64("seed", 0, "the first seed (default: a fresh one)")
	keep   = flag.String("keep", filepath.Join(".cache", "difftest"), "the `folder` for programs that differ")
	reduce = flag.Int("reduce", 3, "how many of them to reduce")
)

func main() {
	difftest.Serve()
	log.SetFlags(0)
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	program := func(i int) (name, source string, err error) {
		return fmt.Sprint(*seed + uint64(i)), randprog.Generate(*seed + uint64(i)), nil
	}
	if flag.NArg() > 0 {
		*count = flag.NArg()
		program = func(i int) (string, string, error) {
			source, err := os.ReadFile(flag.Arg(i))
			return strings.TrimSuffix(filepath.Base(flag.Arg(i)), ".go"), string(source), err
		}
	} else {
		if *seed == 0 {
			*seed = 1 + rand.Uint64N(1e12)
		}
		fmt.Printf("seeds %d to %d\n", *seed, *seed+uint64(*count)-1)
	}
	verdicts := map[string]int{}
	for first := 0; first < *count; first += batchSize {
		var names, programs []string
		for i := first; i < min(first+batchSize, *count); i++ {
			name, source, err := program(i)
			if err != nil {
				return err
			}
			names, programs = append(names, name), append(programs, source)
		}
		results, err := difftest.Compare(ctx, programs)
		if err != nil {
			return fmt.Errorf("in the batch that starts at %s: %w", names[0], err)
		}
		for i, result := range results {
			verdicts[result.Verdict()]++
			if result.Verdict() != difftest.Same {
				if err := report(ctx, names[i], programs[i], result); err != nil {
					return err
				}
			}
		}
		fmt.Printf("%d programs: %v\n", first+len(results), verdicts)
	}
	if verdicts[difftest.Same] != *count {
		return errors.New("those that differ are in " + *keep)
	}
	return nil
}

func report(ctx context.Context, name, program string, result difftest.Result) error {
	fmt.Printf("%s: %s\n", name, result)
	if err := save(name+".go", program); err != nil || *reduce <= 0 || result.Verdict() == difftest.Invalid {
		return err
	}
	*reduce--
	small, err := difftest.Reduce(ctx, program, result.Verdict())
	if err != nil {
		return err
	}
	return save(name+"-reduced.go", small)
}

func save(name, program string) error {
	text, err := format.Source([]byte(program))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(*keep, 0o777); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(*keep, name), text, 0o666)
}
