package rt

import (
	"context"
	"fmt"
	"log"
	"reflect"
	"runtime"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/rtype"
)

// Override returns what stands in for a compiled function that would end the process,
// ignore an interrupt or describe the interpreter's stack, by its full name. For any other it returns nil.
func Override(name string) any {
	switch name {
	case "os.Exit", "syscall.Exit":
		return func(status int) { exit(status, fmt.Sprintf("os.Exit(%d)", status)) }
	case "log.Fatal":
		return func(v ...any) { fatal(log.Default(), fmt.Sprint(v...)) }
	case "log.Fatalf":
		return func(format string, v ...any) { fatal(log.Default(), fmt.Sprintf(format, v...)) }
	case "log.Fatalln":
		return func(v ...any) { fatal(log.Default(), fmt.Sprintln(v...)) }
	case "(*log.Logger).Fatal":
		return func(l *log.Logger, v ...any) { fatal(l, fmt.Sprint(v...)) }
	case "(*log.Logger).Fatalf":
		return func(l *log.Logger, format string, v ...any) { fatal(l, fmt.Sprintf(format, v...)) }
	case "(*log.Logger).Fatalln":
		return func(l *log.Logger, v ...any) { fatal(l, fmt.Sprintln(v...)) }
	case "runtime.Caller":
		return func(int) (pc uintptr, file string, line int, ok bool) { return 0, "", 0, false }
	case "runtime.Callers":
		return func(int, []uintptr) int { return 0 }
	case "time.Sleep":
		return func(d time.Duration) { await(time.After(d)) }
	case "(*sync.WaitGroup).Wait":
		return func(wg *sync.WaitGroup) {
			if wg == nil {
				nilDereference()
			}
			done := make(chan struct{})
			go func() { wg.Wait(); close(done) }()
			await(done)
		}
	}
	return nil
}

func exit(status int, text string) { abort(&Failure{Cause: Exited, Status: status, Text: text}) }

func fatal(l *log.Logger, text string) {
	_ = l.Output(3, text)
	exit(1, "log.Fatal")
}

func await[T any](c <-chan T) {
	r := current()
	select {
	case <-c:
	case <-r.ctx.Done():
	}
	r.poll()
}

// Cancellable returns a body that calls fn, a compiled function whose parameter i
// is a context. An interrupt cancels that context, whichever one the user gave,
// and lets fn return, so that what it has computed can still be assigned.
func Cancellable(fn reflect.Value, i int) rtype.Body {
	return func(in []reflect.Value) []reflect.Value {
		r := current()
		r.poll()
		if given, ok := in[i].Interface().(context.Context); ok {
			ctx, cancel := context.WithCancel(mergedContext{given, r.ctx})
			defer cancel()
			defer context.AfterFunc(r.ctx, cancel)()
			in[i] = reflect.ValueOf(&ctx).Elem()
		}
		r.cancellable.Add(1)
		defer r.cancellable.Add(-1)
		out := fn.Call(in)
		if r.abandoned.Load() {
			runtime.Goexit()
		}
		return out
	}
}

// mergedContext adds the values of the run's context, such as its progress bar, to the user's.
type mergedContext struct {
	context.Context
	run context.Context
}

func (j mergedContext) Value(key any) any {
	if v := j.Context.Value(key); v != nil {
		return v
	}
	return context.WithoutCancel(j.run).Value(key)
}
