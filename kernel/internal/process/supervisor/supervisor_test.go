package supervisor

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/worker"
)

func TestMain(m *testing.M) {
	worker.RunIfChild()
	os.Exit(m.Run())
}

type fixture struct {
	*Supervisor
	t *testing.T

	mu      sync.Mutex
	text    strings.Builder // with stderr in angle brackets
	printed chan struct{}
}

func start(t *testing.T, opts Options) *fixture {
	f := &fixture{t: t, printed: make(chan struct{}, 1)}
	opts.Output = func(o Output) {
		f.mu.Lock()
		defer f.mu.Unlock()
		if o.Kind == Stderr {
			o.Text = "<" + o.Text + ">"
		}
		f.text.WriteString(o.Text)
		select {
		case f.printed <- struct{}{}:
		default:
		}
	}
	var err error
	if f.Supervisor, err = Start(opts); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Close)
	return f
}

func (f *fixture) run(ctx context.Context, src string) (string, *cell.Error) {
	err, _ := errors.AsType[*cell.Error](f.Execute(ctx, Cell{Name: "test", Source: src}))
	f.mu.Lock()
	defer f.mu.Unlock()
	defer f.text.Reset()
	return f.text.String(), err
}

func (f *fixture) expect(src, want string) {
	f.t.Helper()
	if got, err := f.run(f.t.Context(), src); got != want || err != nil {
		f.t.Errorf("%s: got %q, %v; want %q", src, got, err, want)
	}
}

func (f *fixture) expectFatal(src string, words ...string) {
	f.t.Helper()
	got, err := f.run(f.t.Context(), src)
	if got != "" || err == nil || err.Kind != KindFatal || err.Code == 0 {
		f.t.Fatalf("%s: got %q, %#v", src, got, err)
	}
	for _, word := range append(words, "state is gone") {
		if !strings.Contains(err.Error(), word) {
			f.t.Errorf("%q is missing from %q", word, err)
		}
	}
	f.expect(`fmt.Print("alive")`, "alive")
}

func TestOptions(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "in"), []byte("first\r\nsecond"), 0o600); err != nil {
		t.Fatal(err)
	}
	stdin, err := os.Open(filepath.Join(dir, "in"))
	if err != nil {
		t.Fatal(err)
	}
	defer closeAll(stdin)
	f := start(t, Options{Args: []string{"name", "a b"}, Dir: dir, Env: []string{"SET=yes"}, Stdin: stdin})
	f.expect(`fmt.Printf("%q %s%s", os.Args, os.Getenv("SET"), os.Getenv("TRACERLAB_WORKER"))`, `["name" "a b"] yes`)
	f.expect(`fmt.Print(must(os.Stat("in")).Size())`, "13")
	f.expect(`fmt.Print(must(display.Input("?")), "|", string(must(io.ReadAll(os.Stdin))))`, "first|second")
}

func TestBytesPassUnchanged(t *testing.T) {
	f := start(t, Options{})
	f.expect(`fmt.Print("\x00\xfe\xff")`, "\x00\xfe\xff")
	f.expect(`fmt.Print("caf\xe9")`, "caf\xe9")
	f.expect(`fmt.Fprint(os.Stderr, "panic: only text")`, "<panic: only text>")
}

func TestCellMayCloseItsStreams(t *testing.T) {
	f := start(t, Options{})
	f.expect("os.Stdout.Close()\nos.Stderr.Close()\nos.Stdin.Close()\n_ = 0", "")
	if b, err := f.Evaluate(t.Context(), "6 * 7"); err != nil || b.Data["text/plain"] != "42" {
		t.Errorf("got %v, %v", b, err)
	}
}

func TestFatalError(t *testing.T) {
	start(t, Options{}).expectFatal("var mu sync.Mutex\nmu.Unlock()", "unlock of unlocked mutex")
}

func TestShowingAValueRunsItsMethodsAsACell(t *testing.T) {
	f := start(t, Options{})
	f.expect("type T int\nfunc (t T) String() string { os.Exit(3); return \"\" }\nv := T(1)", "")
	for _, src := range []string{"v", "%who"} {
		if _, err := f.run(t.Context(), src); err == nil || err.Kind == KindFatal {
			t.Errorf("%s: got %#v", src, err)
		}
	}
	f.expect("fmt.Print(int(v))", "1")
}

func TestDeathBetweenCellsIsReportedByTheNext(t *testing.T) {
	f := start(t, Options{})
	f.expect("x := 1", "")
	if err := f.worker.cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	<-f.worker.done
	f.Complete(t.Context(), "x", 1)
	f.expectFatal(`fmt.Print("must not run")`, "This cell has not run")
}

func TestCancelling(t *testing.T) {
	f := start(t, Options{})
	f.expect("x := 1", "")
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		<-f.printed
		cancel()
	}()
	for range 2 { // the second never starts
		if _, err := f.run(ctx, "fmt.Print(x)\nfor {\n}"); err == nil || err.Kind != cell.KindInterrupt {
			t.Errorf("got %#v", err)
		}
	}
	f.expect("fmt.Print(x)", "1")
}

func TestCloseEndsACell(t *testing.T) {
	f := start(t, Options{})
	go func() {
		<-f.printed
		f.Close()
	}()
	for range 2 {
		if _, err := f.run(t.Context(), "fmt.Print(1)\nfor {\n}"); err == nil {
			t.Error("the cell did not fail")
		}
	}
}
