package cell

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/traefik/yaegi/interp"
)

// BenchmarkAgainstYaegi runs each kind of code as a cell and in bare yaegi, by
// turns, and reports the ratio of the best times.
func BenchmarkAgainstYaegi(b *testing.B) {
	for _, c := range []struct{ name, decls, stmts string }{
		{"FloatLoop", "", "s := 0.0\nfor i := 0; i < 300000; i++ { x := float64(i) * 1e-6; s += x * x }"},
		{"FloatLoopInFunction", "func f(n int) float64 { s, x := 0.0, 0.5; for i := 0; i < n; i++ { x = 3.7 * x * (1 - x); s += x }; return s }", "f(300000)"},
		{"Verlet", "", "x, v, dt := 1.0, 0.0, 0.01\nfor i := 0; i < 300000; i++ { v -= x * dt; x += v * dt }"},
		{"Slices", "", "a := make([]float64, 1000)\nfor k := 0; k < 300; k++ { for i := 1; i < len(a); i++ { a[i] = 0.5*a[i-1] + 1 } }"},
		{"MathCalls", "", "s := 0.0\nfor i := 0; i < 50000; i++ { s += math.Sqrt(float64(i)) }"},
		{"Calls", "func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }", "fib(21)"},
		{"Append", "", "var a []float64\nfor i := 0; i < 50000; i++ { a = append(a, float64(i)) }"},
	} {
		b.Run(c.name, func(b *testing.B) {
			ours, theirs := time.Hour, time.Hour
			timed := func(best *time.Duration, f func() error) {
				start := time.Now()
				if err := f(); err != nil {
					b.Fatal(err)
				}
				*best = min(*best, time.Since(start))
			}
			s := NewSession()
			for b.Loop() {
				timed(&ours, func() error {
					_, err := s.Run(context.Background(), Cell{Source: c.decls + "\n" + c.stmts})
					return err
				})
				timed(&theirs, func() error {
					bare := interp.New(interp.Options{})
					if err := bare.Use(interp.Exports{"math/math": {"Sqrt": reflect.ValueOf(math.Sqrt)}}); err != nil {
						return err
					}
					_, err := bare.Eval("package main\nimport \"math\"\n" + c.decls + "\nfunc main() {\n" + c.stmts + "\n}")
					return err
				})
			}
			b.ReportMetric(float64(ours)/float64(theirs), "×yaegi")
		})
	}
}

// BenchmarkTrivialCell times "x + 1" in an empty session and after 500 cells with 200 functions.
func BenchmarkTrivialCell(b *testing.B) {
	for _, cells := range []int{0, 500} {
		b.Run(fmt.Sprint("after", cells), func(b *testing.B) {
			s := NewSession()
			run := func(source string) {
				if _, err := s.Run(context.Background(), Cell{Source: source}); err != nil {
					b.Fatal(err)
				}
			}
			run("x := 1")
			for i := range cells {
				if i < 200 {
					run(fmt.Sprintf("func f%d(a int) int { return a + x }", i))
				} else {
					run(fmt.Sprintf("v%d := f%d(1)", i, i%200))
				}
			}
			for b.Loop() {
				run("x := 2\nx + 1")
			}
		})
	}
}
