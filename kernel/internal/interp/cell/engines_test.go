package cell

import (
	"testing"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
)

// What users see must be the same when yaegi runs everything.
func TestWithoutTheFastPath(t *testing.T) {
	t.Setenv(lower.FastPathVariable, "off")
	t.Run("cases", TestCases)
	t.Run("transcripts", TestTranscripts)
	t.Run("interrupts", TestInterruptKeepsTheState)
	t.Run("deferred calls", TestInterruptRunsDeferredCalls)
}
