package cell

import (
	"context"
	"fmt"
	"testing"
)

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
