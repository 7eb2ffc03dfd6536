package cell

import (
	"errors"
	"fmt"
	"go/token"
	"regexp"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rt"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/syntax"
)

const (
	maxFaults = 5  // shown of one cell
	maxCalls  = 12 // shown of one call chain
)

// faults is several errors of one check, in source order.
type faults []*syntax.Error

func (f faults) Error() string { return f[0].Msg }

// mainQualifier matches the package of an earlier cell's name, which users never see.
var mainQualifier = regexp.MustCompile(`("main"|\bmain)\.(\pL)`)

// tidy removes what messages reveal of the rewriting.
func tidy(text string) string {
	text = strings.Replace(text, " in argument to "+showFunc, " to show", 1)
	return mainQualifier.ReplaceAllString(strings.ReplaceAll(text, hidden, ""), "$2")
}

// locate returns a message of the checker's with its position and source line.
func (s *Session) locate(pos token.Pos, text string) []string {
	place, ok := s.files.Place(pos)
	if !ok {
		return strings.Split(tidy(text), "\n")
	}
	return append(strings.Split(place.String()+": "+tidy(text), "\n"), place.Excerpt()...)
}

// refusal reports why nothing ran.
func (s *Session) refusal(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	var list faults
	if !errors.As(err, &list) {
		one := &syntax.Error{Msg: err.Error()}
		errors.As(err, &one)
		list = faults{one}
	}
	e := &Error{Kind: KindCompile, Code: 1}
	for _, fault := range list[:min(len(list), maxFaults)] {
		e.Detail = append(e.Detail, s.locate(fault.Pos, fault.Msg)...)
	}
	if len(list) > maxFaults {
		e.Detail = append(e.Detail, fmt.Sprintf("and %d more errors", len(list)-maxFaults))
	}
	e.Message = e.Detail[0]
	return e
}

// failure reports why a run ended early.
func (s *Session) failure(f *rt.Failure) *Error {
	e := &Error{Kind: KindPanic, Code: 2}
	text := f.Text
	switch f.Cause {
	case rt.Panicked:
		if text = "panic: " + f.Text; f.Goroutine {
			text = "panic in a goroutine: " + f.Text
		}
	case rt.Failed:
		e.Kind, e.Code = KindError, 1
	case rt.Exited:
		e.Kind, e.Code = KindExit, f.Status
	case rt.Interrupted:
		e.Kind, e.Code, text = KindInterrupt, 130, "interrupted"
	case rt.Faulted:
		text = "the interpreter cannot run this (" + f.Text + "); please report it, and try another way to write it"
	}
	text = strings.Replace(text, "(types from different scopes)", "(types from different scopes, or one that was defined anew)", 1)
	e.Detail = strings.Split(text, "\n")
	e.Message = e.Detail[0]
	e.Detail = append(e.Detail, s.chain(f.Trace)...)
	if f.Stopped > 0 && !f.Goroutine && f.Cause != rt.Interrupted && f.Cause != rt.Exited {
		e.Detail = append(e.Detail, "The goroutines that this cell started have been stopped.")
	}
	return e
}

// chain lists the user's calls, innermost first. Repeats are counted, and the middle of a long chain is left out.
func (s *Session) chain(trace []rt.Call) (lines []string) {
	type step struct {
		rt.Call
		repeats int
	}
	var steps []step
	for _, call := range trace {
		if n := len(steps); n > 0 && steps[n-1].Call == call {
			steps[n-1].repeats++
		} else if n > 0 && steps[n-1].Func == call.Func && strings.HasSuffix(call.Func, ".init") {
			continue // the call of an init function is written nowhere
		} else if call.Func != "" && s.files.Offset(call.Pos) >= 0 {
			steps = append(steps, step{call, 0})
		}
	}
	for i := 0; i < len(steps); i++ {
		if skipped := len(steps) - maxCalls; i == maxCalls/2 && skipped > 0 {
			lines, i = append(lines, fmt.Sprintf("  … %d more calls", skipped)), i+skipped
		}
		place, _ := s.files.Place(steps[i].Pos)
		lines = append(lines, fmt.Sprintf("  at %s:%d, in %s", place.Name, place.Line, tidy(steps[i].Func)), "      "+strings.TrimSpace(place.Text))
		if steps[i].repeats > 0 {
			lines = append(lines, fmt.Sprintf("  … and %d more times", steps[i].repeats))
		}
	}
	return lines
}
