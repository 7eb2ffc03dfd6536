package rt

import (
	"context"
	"fmt"
	"go/token"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/vm"
)

// function returns an interpreted function whose body, at the given position, is a Go function that gets its frame.
func function(name string, pos token.Pos, body func(frame reflect.Value)) *Func {
	b := vm.NewBuilder(vm.Header{Name: name, Hosted: true})
	frame := vm.Var{Reg: b.Local(reflect.TypeFor[*Handle]()), Type: reflect.TypeFor[*Handle]()}
	b.Pos = pos
	b.Step(vm.Host(frame.Reg), false)
	b.Step(BodyStep(func(in []reflect.Value) []reflect.Value { body(in[0]); return nil }, []vm.Var{frame}, nil), true)
	b.Return()
	f := NewFunc(reflect.TypeFor[func()]())
	f.Set(&Code{Name: name, Fast: b.Finish(), Defers: true})
	return f
}

func values(list ...any) (out []reflect.Value) {
	for _, x := range list {
		out = append(out, reflect.ValueOf(x))
	}
	return out
}

func deferCall(frame reflect.Value, f *Func) { Defer([]reflect.Value{frame, f.Value()}) }

func TestPanicKeepsItsChainAcrossCompiledCode(t *testing.T) {
	inner := function("inner", 1, func(reflect.Value) { panic("stop") })
	outer := function("outer", 2, func(reflect.Value) {
		defer func() { panic(recover()) }()
		inner.Value().Interface().(func())()
	})
	f := Execute(t.Context(), Options{}, outer)
	if f == nil || f.Text != "stop" || !slices.Equal(f.Trace, []Call{{"inner", 1}, {"outer", 2}}) {
		t.Errorf("got %+v", f)
	}
}

func TestOnlyTheDeferredCallItselfRecovers(t *testing.T) {
	var got []any
	note := func(frame reflect.Value) { got = append(got, Recover([]reflect.Value{frame})[0].Interface()) }
	nested := function("nested", 1, note)
	deferred := function("deferred", 2, func(frame reflect.Value) { nested.Call(nil); note(frame); note(frame) })
	main := function("main", 3, func(frame reflect.Value) { deferCall(frame, deferred); panic("stop") })
	if f := Execute(t.Context(), Options{}, main); f != nil || !slices.Equal(got, []any{nil, "stop", nil}) {
		t.Errorf("recovered %v, and failed with %+v", got, f)
	}
}

func TestInterruptRunsDeferredCallsOfACellButNotOfAProgram(t *testing.T) {
	for _, program := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		cleaned := false
		cleanup := function("cleanup", 1, func(reflect.Value) { cleaned = true })
		main := function("main", 2, func(frame reflect.Value) {
			deferCall(frame, cleanup)
			cancel()
			Receive([]reflect.Value{frame, reflect.ValueOf(make(chan int))})
		})
		if f := Execute(ctx, Options{Program: program}, main); f == nil || f.Cause != Interrupted || cleaned == program {
			t.Errorf("as a program: %t; cleaned up: %t; failure: %+v", program, cleaned, f)
		}
	}
}

func TestPanicInAGoroutineFailsItsRun(t *testing.T) {
	worker := function("worker", 1, func(reflect.Value) { panic("stop") })
	main := function("main", 2, func(frame reflect.Value) {
		Go([]reflect.Value{frame, worker.Value()})
		Receive([]reflect.Value{frame, reflect.ValueOf(make(chan int))})
	})
	f := Execute(t.Context(), Options{}, main)
	if f == nil || !f.Goroutine || !slices.Equal(f.Trace, []Call{{"worker", 1}}) {
		t.Errorf("got %+v", f)
	}
}

func TestExitCannotBeRecovered(t *testing.T) {
	main := function("main", 1, func(reflect.Value) {
		defer func() { _ = recover() }()
		Override("os.Exit").(func(int))(3)
	})
	if f := Execute(t.Context(), Options{}, main); f == nil || f.Cause != Exited || f.Status != 3 {
		t.Errorf("got %+v", f)
	}
}

func TestBodiesPanicAsCompiledCodeDoes(t *testing.T) {
	ints, s, array, n := reflect.TypeFor[[]int](), make([]int, 2, 3), new([3]int), 4
	for _, c := range []struct {
		body     rtype.Body
		args     []reflect.Value
		compiled func()
	}{
		{Slice(ints, [3]bool{1: true}), values(s, n), func() { _ = s[:n] }},
		{Slice(ints, [3]bool{true}), values(s, n), func() { _ = s[n:] }},
		{Slice(ints, [3]bool{1: true}), values(array, n), func() { _ = array[:n] }},
		{Slice(ints, [3]bool{1: true, 2: true}), values(array, 1, n), func() { _ = array[:1:n] }},
		{MakeSlice(ints), values(-n, 0), func() { s = make([]int, -n) }},
		{MakeSlice(ints), values(n, 1), func() { s = make([]int, n, n-3) }},
		{ArrayPointer(reflect.TypeOf(array)), values(s), func() { _ = (*[3]int)(s) }},
		{NegativeShift, values(-n), func() { _ = 1 << -n }},
	} {
		got, want := caught(func() { c.body(c.args) }), caught(c.compiled)
		if want == nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestConversionToFloat32RoundsOnce(t *testing.T) {
	n := int64(1<<53 + 1<<29 + 1) // as a float64 it would lie halfway between two float32s
	var got float32
	ConvertNumber(reflect.Int64, reflect.Float32)(reflect.ValueOf(n), reflect.ValueOf(&got).Elem())
	if want := math.Nextafter32(1<<53, math.MaxFloat32); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWhatComparesAsBytes(t *testing.T) {
	for value, want := range map[any]bool{
		struct{ x, y int }{}: true,
		[3]int8{}:            true,
		[1]float64{}:         false, // NaN, and the sign of zero
		struct{ _, x int }{}: false,
		struct {
			a int8
			b int
		}{}: false,
	} {
		if got := comparesAsBytes(reflect.TypeOf(value)); got != want {
			t.Errorf("%T: got %t", value, got)
		}
	}
}
