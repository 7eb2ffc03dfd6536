package cell

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"
)

// Each of these never ends by itself. It calls started when it is about to hang.
var endless = map[string]string{
	"loop":                   "started(); for {}",
	"goto":                   "started()\nagain: goto again",
	"recovering loop":        "func() { defer func() { recover() }(); started(); for {} }()",
	"loop in a defer":        "defer func() { for {} }(); started(); for {}",
	"recursion":              "func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }\nstarted(); fib(99)",
	"sleep":                  "started(); time.Sleep(time.Hour)",
	"receive":                "started(); <-make(chan int)",
	"send":                   "started(); make(chan int) <- 1",
	"select":                 "started(); select {}",
	"range over a function":  "for range func(yield func() bool) { started(); for yield() {} } {}",
	"workers":                "var wg sync.WaitGroup; wg.Go(func() { for {} }); started(); wg.Wait()",
	"mutex":                  "var mu sync.Mutex; mu.Lock(); started(); mu.Lock()",
	"callback of a worker":   "optimize.Minimize(optimize.Problem{Func: func([]float64) float64 { started(); for {} }}, []float64{0}, nil, nil)",
	"simulation":             "started(); must(engine.Simulate(ctx, gas, engine.Options{Size: 64, Trajectories: 1e8}))",
	"simulation without ctx": "started(); must(engine.Simulate(context.Background(), gas, engine.Options{Size: 64, Trajectories: 1e8}))",
}

func mustRun(t testing.TB, s *Session, source string) []any {
	t.Helper()
	values, err := s.Run(context.Background(), Cell{Name: "cell", Source: source})
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// interrupt runs a cell, interrupts it a moment after it calls started, and returns how long it then took.
func interrupt(t testing.TB, s *Session, source string) time.Duration {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	at := make(chan time.Time, 1)
	mustRun(t, s, "var started func()")
	s.variables["started"].storage.Elem().Set(reflect.ValueOf(func() {
		time.AfterFunc(10*time.Millisecond, func() { at <- time.Now(); cancel() })
	}))
	_, err := s.Run(ctx, Cell{Name: "cell", Source: source})
	if e := new(Error); !errors.As(err, &e) || e.Kind != KindInterrupt {
		t.Fatalf("got %v, want an interrupt", err)
	}
	return time.Since(<-at)
}

const earlierState = `gas := lattice.Gas{Lattice: lattice.Square(), Concentration: 0.5, TracerRate: 1, CrowderRate: 1}
n := 1
next := func() int { n++; return n }`

func TestInterruptKeepsTheState(t *testing.T) {
	for name, source := range endless {
		t.Run(name, func(t *testing.T) {
			s := NewSession()
			mustRun(t, s, earlierState)
			interrupt(t, s, source+"\nn = 100")
			if got := mustRun(t, s, "next()"); got[0] != 2 {
				t.Errorf("next() = %v, want 2", got)
			}
		})
	}
}

func TestInterruptRunsDeferredCalls(t *testing.T) {
	s := NewSession()
	mustRun(t, s, "var mu sync.Mutex")
	interrupt(t, s, "mu.Lock(); defer mu.Unlock(); started(); for {}")
	if got := mustRun(t, s, "mu.TryLock()"); got[0] != true {
		t.Error("the mutex is still locked")
	}
}

func TestDeferredCallSeesThePartialResult(t *testing.T) {
	s := NewSession()
	mustRun(t, s, earlierState+"\nvar run *engine.Result\npartial := false")
	interrupt(t, s, "defer func() { partial = run.Partial }(); started(); run, _ = engine.Simulate(ctx, gas, engine.Options{Size: 64, Trajectories: 1e8})")
	if got := mustRun(t, s, "partial"); got[0] != true {
		t.Error("the deferred call did not run")
	}
}

func TestInterruptedCodeNeverResumes(t *testing.T) {
	s := NewSession()
	mustRun(t, s, "r, w := io.Pipe(); n := 1")
	interrupt(t, s, "started(); n, _ = r.Read(make([]byte, 9)); n = 100")
	if got := mustRun(t, s, `w.Write([]byte("abc")); time.Sleep(20 * time.Millisecond); n`); got[0] != 1 {
		t.Errorf("n = %v, want 1", got)
	}
}

func TestInterruptSparesEarlierGoroutines(t *testing.T) {
	s := NewSession()
	mustRun(t, s, "c := make(chan int); go func() { for i := range 3 { c <- i + 7 } }()")
	interrupt(t, s, "started(); for {}")
	if got := mustRun(t, s, "<-c + <-c + <-c"); got[0] != 24 {
		t.Errorf("got %v, want 24", got)
	}
}

// BenchmarkInterrupt reports the slowest of the stops.
func BenchmarkInterrupt(b *testing.B) {
	s := NewSession()
	mustRun(b, s, earlierState)
	var worst time.Duration
	for b.Loop() {
		for _, source := range endless {
			worst = max(worst, interrupt(b, s, source))
		}
	}
	b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
}

func TestLatePanicIsReported(t *testing.T) {
	s := NewSession()
	reports := make(chan string, 1)
	cell := Cell{Name: "cell", Source: `c := make(chan int); go func() { <-c; panic("late") }()`, Warn: func(text string) { reports <- text }}
	if _, err := s.Run(context.Background(), cell); err != nil {
		t.Fatal(err)
	}
	mustRun(t, s, "close(c)")
	if got := <-reports; !strings.HasPrefix(got, "panic in a goroutine: late\n  at cell:1") {
		t.Errorf("got %q", got)
	}
}

// Walking a map that a goroutine writes to would be fatal.
func TestNewMethodLeavesBusyMapsAlone(t *testing.T) {
	s := NewSession()
	mustRun(t, s, `type T int
m, stop, done := map[int]any{0: T(0)}, new(atomic.Bool), make(chan bool)
go func() { for i := 0; !stop.Load(); i++ { m[i%1000] = T(i) }; close(done) }()`)
	var warnings []string
	cell := Cell{Source: `func (T) String() string { return "" }; stop.Store(true); <-done`, Warn: func(text string) { warnings = append(warnings, text) }}
	if _, err := s.Run(context.Background(), cell); err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "goroutines are running") {
		t.Errorf("got %v, and the warnings %q", err, warnings)
	}
}
