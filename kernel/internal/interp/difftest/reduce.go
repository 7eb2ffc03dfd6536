package difftest

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/randprog"
	"github.com/tracerlab/tracerlab/stdlib"
)

// Reduce takes statements and declarations out of a program for as long as its
// verdict stays the same.
func Reduce(ctx context.Context, program, verdict string) (string, error) {
	return reduce(program, func(candidates []string) ([]bool, error) {
		results, err := Compare(ctx, candidates)
		var keeps []bool
		for _, r := range results {
			keeps = append(keeps, r.Verdict() == verdict)
		}
		return keeps, err
	})
}

// A span is a range of lines, counted from 0, without its end.
type span struct{ from, to int }

// reduce tests candidates in batches, since a link costs as much as many
// programs. Each round tries every cut alone, then more and more of the good ones together.
func reduce(program string, test func(candidates []string) ([]bool, error)) (string, error) {
	r := reducer{fset: token.NewFileSet()}
	r.importer = stdlib.NewImporter(r.fset)
	try := func(plans [][]span) (good [][]span, shortest string, err error) {
		var candidates []string
		var tried [][]span
		for _, plan := range plans {
			if c, ok := r.repair(blank(program, plan...)); ok && !slices.Contains(candidates, c) {
				candidates, tried = append(candidates, c), append(tried, plan)
			}
		}
		keeps, err := test(candidates)
		shortest = program
		for i, keep := range keeps {
			if keep {
				if good = append(good, tried[i]); len(candidates[i]) < len(shortest) {
					shortest = candidates[i]
				}
			}
		}
		return good, shortest, err
	}
	for {
		var plans [][]span
		for _, cut := range r.cuts(program) {
			plans = append(plans, []span{cut})
		}
		good, single, err := try(plans)
		if err != nil || single == program {
			return program, err
		}
		plans = nil
		for i := range good {
			plans = append(plans, slices.Concat(good[i:]...))
		}
		_, joint, err := try(plans)
		if err != nil {
			return single, err
		}
		if program = single; len(joint) < len(single) {
			program = joint
		}
	}
}

// blank returns program without the lines of the cuts.
func blank(program string, cuts ...span) string {
	lines := strings.SplitAfter(program, "\n")
	for _, cut := range cuts {
		clear(lines[cut.from:cut.to])
	}
	return strings.Join(lines, "")
}

type reducer struct {
	fset     *token.FileSet
	importer types.Importer
}

// cuts returns the lines of each import, declaration and statement, outer ones first.
func (r reducer) cuts(program string) []span {
	file, err := parser.ParseFile(r.fset, "", program, parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	var cuts []span
	ast.Inspect(file, func(n ast.Node) bool {
		descend := true
		switch n := n.(type) {
		case *ast.BlockStmt:
			return true
		case *ast.FuncDecl:
			if n.Name.Name == "main" {
				return true
			}
			descend = n.Recv != nil || strings.HasSuffix(n.Name.Name, randprog.Suffix) // a helper stays whole
		case ast.Stmt, *ast.GenDecl, *ast.ImportSpec:
		default:
			return true
		}
		if cut := (span{r.fset.Position(n.Pos()).Line - 1, r.fset.Position(n.End()).Line}); !slices.Contains(cuts, cut) {
			cuts = append(cuts, cut)
		}
		return descend
	})
	return cuts
}

// repair takes out what a cut has made invalid or unused, and reports whether a program is left.
func (r reducer) repair(program string) (string, bool) {
	for {
		file, err := parser.ParseFile(r.fset, "", program, parser.SkipObjectResolution)
		if err != nil {
			return "", false
		}
		var bad []int
		config := types.Config{Importer: r.importer, Error: func(err error) {
			if e := err.(types.Error); !strings.HasPrefix(e.Msg, "\t") {
				bad = append(bad, r.fset.Position(e.Pos).Line-1)
			}
		}}
		if _, err := config.Check("main", r.fset, []*ast.File{file}, nil); err == nil {
			return program, true
		}
		var chosen []span
		cuts := r.cuts(program)
		for _, line := range bad {
			for _, cut := range slices.Backward(cuts) {
				if cut.from <= line && line < cut.to {
					chosen = append(chosen, cut)
					break
				}
			}
		}
		if chosen == nil {
			return "", false
		}
		program = blank(program, chosen...)
	}
}
