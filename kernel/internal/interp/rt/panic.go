package rt

import (
	"cmp"
	"fmt"
	"go/token"
	"reflect"
	"runtime"
	"strings"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// panicking carries a panic's value and the calls that it has left.
type panicking struct {
	value     any
	trace     []Call
	recovered bool
	must      bool
}

func (p *panicking) failure(goroutine bool) *Failure {
	f := &Failure{Cause: Panicked, Goroutine: goroutine, Trace: p.trace, Text: fmt.Sprint(p.value)}
	if p.must {
		f.Cause = Failed
	}
	return f
}

// translate returns what compiled code would have panicked with. yaegi works
// through package reflect, which has words of its own for a nil pointer or a bad
// index. It corrects pos where it can tell better.
func (f *frame) translate(v any, pos *token.Pos) any {
	site := f.code.Sites[f.at]
	text, _ := v.(string)
	e, _ := v.(*reflect.ValueError)
	switch {
	case site.Call:
		return v
	case strings.HasPrefix(text, "reflect: ") && strings.HasSuffix(text, " index out of range"):
		for _, index := range site.Indexes {
			if e, ok := caught(func() { index.try(f.body.Slots) }).(runtime.Error); ok {
				*pos = cmp.Or(index.Pos, *pos)
				return e
			}
		}
		return runtimeError("runtime error: index out of range")
	case e != nil && e.Kind == reflect.Invalid, strings.Contains(text, "zero Value"), strings.Contains(text, "through nil pointer"):
	case e != nil, strings.HasPrefix(text, "reflect"):
		abort(&Failure{Cause: Faulted, Text: fmt.Sprint(v)})
	default:
		return v
	}
	return caught(nilDereference)
}

func caught(f func()) (v any) {
	defer func() { v = recover() }()
	f()
	return nil
}

// The functions below fail as compiled code does, by doing what it would do.

var nilPointer *int

func nilDereference() { *nilPointer = 0 }

// NilDereference panics.
func NilDereference([]reflect.Value) []reflect.Value {
	nilDereference()
	return nil
}

// NegativeShift takes a negative count.
func NegativeShift(in []reflect.Value) []reflect.Value {
	return one(reflect.ValueOf(1 << in[0].Int()))
}

// A runtimeError is a run-time panic that compiled code cannot be made to raise here.
type runtimeError string

func (e runtimeError) Error() string { return string(e) }
func (runtimeError) RuntimeError()   {}

// RuntimeError returns a body that panics with a runtime.Error of the given text.
func RuntimeError(text string) rtype.Body {
	return func([]reflect.Value) []reflect.Value { panic(runtimeError(text)) }
}

// LateYield takes the state, as package ssa numbers it, of a loop over a function whose body may not run again.
func LateYield(in []reflect.Value) []reflect.Value {
	after := "function for loop body returned false"
	switch in[0].Int() {
	case -1:
		after = "loop body panic"
	case -2:
		after = "whole loop exit"
	}
	panic(runtimeError("runtime error: range function continued iteration after " + after))
}

// Panic takes a value of type any.
func Panic(in []reflect.Value) []reflect.Value {
	if in[0].IsNil() {
		panic(&panicking{value: new(runtime.PanicNilError)})
	}
	panic(&panicking{value: in[0].Interface()})
}

// Refuse ends the run with the given text.
func Refuse(text string) { abort(&Failure{Cause: Failed, Text: text}) }

// Fail panics with err on behalf of must.
func Fail(err error) {
	current().poll()
	panic(&panicking{value: err, must: true})
}

// Recover takes a frame and returns a value of type any.
func Recover(in []reflect.Value) []reflect.Value {
	var v any
	if p := frameOf(in[0]).recoverable; p != nil && !p.recovered {
		v, p.recovered = p.value, true
	}
	return one(reflect.ValueOf(&v).Elem())
}
