package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

// asCommand makes the test binary be the tracerlab command.
const asCommand = "TRACERLAB_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
		os.Exit(0)
	}
	os.Exit(m.Run())
}

// A folder is where the command runs, with no program on PATH.
type folder struct {
	t   *testing.T
	dir string
	env []string // on top of that
}

// newFolder takes pairs of a file's name and its text.
func newFolder(t *testing.T, files ...string) folder {
	t.Parallel()
	f := folder{t: t, dir: t.TempDir()}
	for ; len(files) > 0; files = files[2:] {
		path := filepath.Join(f.dir, files[0])
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(files[1]), 0o777)); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func (f folder) command(line string) *exec.Cmd {
	exe, err := os.Executable()
	if err != nil {
		f.t.Fatal(err)
	}
	cmd := exec.Command(exe, strings.Fields(line)...)
	cmd.Dir, cmd.Env = f.dir, append(os.Environ(), asCommand+"=1", "PATH=")
	cmd.Env = append(cmd.Env, f.env...)
	cmd.Stdin = strings.NewReader("from stdin")
	return cmd
}

// expect checks a run's status, all of its standard output, and a part of its
// standard error, which must be empty if that part is.
func (f folder) expect(line string, status int, stdout, inStderr string) {
	f.t.Helper()
	var out, errs strings.Builder
	cmd := f.command(line)
	cmd.Stdout, cmd.Stderr = &out, &errs
	_ = cmd.Run()
	if got := cmd.ProcessState.ExitCode(); got != status || out.String() != stdout ||
		!strings.Contains(errs.String(), inStderr) || inStderr == "" && errs.Len() > 0 {
		f.t.Errorf("%s\n got %d, %q, %q\nwant %d, %q, %q", line, got, &out, &errs, status, stdout, inStderr)
	}
}

// read returns "" for a file that does not exist.
func (f folder) read(name string) string {
	data, err := os.ReadFile(filepath.Join(f.dir, name))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.t.Fatal(err)
	}
	return string(data)
}

// expectOutputs compares a saved notebook with a summary that has "|" between
// cells and ";" after each output.
func (f folder) expectOutputs(name, want string) {
	f.t.Helper()
	var nb struct {
		Cells []struct {
			Outputs []struct {
				Ename string
				Text  []string
				Data  map[string][]string
			}
		}
	}
	if err := json.Unmarshal([]byte(f.read(name)), &nb); err != nil {
		f.t.Fatal(err)
	}
	cells := make([]string, len(nb.Cells))
	for i, c := range nb.Cells {
		for _, o := range c.Outputs {
			cells[i] += o.Ename + strings.Join(append(o.Text, o.Data["text/plain"]...), "") + ";"
		}
	}
	if got := strings.Join(cells, "|"); got != want {
		f.t.Errorf("%s holds %q; want %q", name, got, want)
	}
}

func script(cells ...string) string { return "// %%\n" + strings.Join(cells, "\n// %%\n") + "\n" }

// ipynb returns a notebook in which each cell has the output of an earlier run.
func ipynb(cells ...string) string {
	for i, source := range cells {
		quoted, _ := json.Marshal(source)
		cells[i] = `{"cell_type": "code", "source": ` + string(quoted) + `, "outputs": [{"output_type": "stream", "name": "stdout", "text": "stale"}]}`
	}
	return `{"nbformat": 4, "nbformat_minor": 4, "cells": [` + strings.Join(cells, ",") + `]}`
}

const echo = `in, _ := io.ReadAll(os.Stdin); fmt.Print(os.Args, string(in)); os.Exit(7); fmt.Print("never")`

func TestArgumentsInputAndStatusPassThrough(t *testing.T) {
	f := newFolder(t,
		"p.go", "#!/usr/bin/env tracerlab\npackage main\nimport (\"fmt\"; \"io\"; \"os\")\nfunc main() { "+echo+" }",
		"s.go", "#!/usr/bin/env tracerlab\n"+script(echo, `fmt.Print("never")`),
		"n.ipynb", ipynb(echo))
	for _, name := range []string{"p.go", "s.go", "n.ipynb"} {
		f.expect("run "+name+" a -plot --help", 7, "["+name+" a -plot --help]from stdin", "")
		f.expect("run "+name+" a -o out.ipynb -- -o", 7, "["+name+" a -o]from stdin", "")
		f.expectOutputs("out.ipynb", "["+name+" a -o]from stdin;Exit;"+map[string]string{"s.go": "|"}[name])
		f.expect("run -- "+name+" -p x", 7, "["+name+" -p x]from stdin", "")
	}
	f.expect("./s.go -o x", 7, "[./s.go -o x]from stdin", "") // as the #! line starts it
}

func TestLastErrorIsNotLost(t *testing.T) {
	f := newFolder(t, "s.go", script(`os.WriteFile("no/such.csv", nil, 0o644)`))
	f.expect("run s.go", 0, "", "never read: open no/such.csv")
}

func TestProgramsHaveOnlyTheirOwnFlags(t *testing.T) {
	f := newFolder(t, "p.go", "package main\nimport (\"flag\"; \"fmt\")\nfunc main() { flag.Int(\"n\", 1, \"\"); flag.VisitAll(func(f *flag.Flag) { fmt.Print(f.Name) }) }")
	f.expect("run p.go", 0, "n", "")
}

func TestNothingIsAddedToTheOutput(t *testing.T) {
	f := newFolder(t, "s.go", script(`fmt.Println("a")`, `6 * 7`, `display.Markdown("b")`))
	f.expect("run s.go", 0, "a\nb\n", "")
	f.expect("run s.go -o s.ipynb", 0, "a\n", "")
	f.expectOutputs("s.ipynb", "a\n;|42;|b;")
}

func TestFailure(t *testing.T) {
	notebook := ipynb(`fmt.Print("a")`, `fmt.Print("b"); panic("boom")`, `os.Exit(3)`, `fmt.Print("c")`)
	f := newFolder(t, "n.ipynb", notebook, "s.go", script("a := 1", "\n_ = a + missing"))
	f.expect("run n.ipynb -o out.ipynb", 2, "ab", "boom")
	f.expectOutputs("out.ipynb", "a;|b;Panic;||")
	f.expect("run n.ipynb --keep-going -o out.html", 2, "abc", "In[2]")
	if !strings.Contains(f.read("out.html"), "boom") || f.read("n.ipynb") != notebook {
		t.Error("the page lacks the error, or the input has changed")
	}
	f.expect("run --keep-going n.ipynb --output=n.ipynb", 2, "abc", "boom")
	f.expectOutputs("n.ipynb", "a;|b;Panic;|Exit;|c;")
	f.expect("run s.go", 1, "", "s.go:5:9")
}

func TestTags(t *testing.T) {
	f := newFolder(t, "s.go", `// %% tags=["skip-execution"]
fmt.Print("a")
// %% tags=["raises-exception"]
panic("meant")
// %%
fmt.Print("b")`)
	f.expect("run s.go", 0, "b", "meant")
}

func TestParameters(t *testing.T) {
	const cell = "// %% tags=[\"parameters\"]\nsize, name := 8, \"square\"\nsites := size * size\n"
	f := newFolder(t, "s.go", cell+script(`fmt.Print(name, sites)`), "twice.go", cell+cell, "none.go", script("1"))
	f.expect("run s.go -p size=3 -p name=a=b,c -o out.ipynb", 0, "a=b,c9", "")
	const saved = "In this run, the command line set:\n  name = a=b,c\n  size = 3;|a=b,c9;"
	f.expectOutputs("out.ipynb", saved)
	f.expect("run s.go -p size=1.5 --keep-going", 1, "", "1.5")
	f.expect("run s.go -p sise=3 -o out.ipynb", 1, "", "size")
	f.expectOutputs("out.ipynb", saved)
	f.expect("run out.ipynb", 0, "square64", "")
	f.expect("run twice.go -p size=3", 1, "", "2 cells are tagged")
	f.expect("run none.go -p size=3", 1, "", `no cell is tagged "parameters"`)
}

func TestMistakesAreRefusedBeforeAnythingRuns(t *testing.T) {
	f := newFolder(t, "s.go", `fmt.Print("ran")`, "taken.html/file", "", "bad.ipynb", `{"nbformat": 4, "cells": [{}]}`)
	for line, want := range map[string]string{
		"s.go -o no/such.html": "there is no folder no",
		"s.go -o out.pdf":      "must end in .ipynb or .html",
		"s.go -o s.go":         "must end in .ipynb or .html",
		"s.go -o taken.html":   "that is a folder",
		"s.go -o":              "needs an argument",
		"s.go -p size":         "want name=value",
		"s.go size=3":          `"size=3" is not a flag`,
		"s.go --keepgoing":     `"--keepgoing" is not a flag`,
		"missing.go":           "missing.go",
		"bad.ipynb":            "bad.ipynb: cells[0].cell_type is missing",
		"":                     "needs a FILE",
	} {
		f.expect("run "+line, 1, "", want)
	}
}

func TestWorkingFolder(t *testing.T) {
	const code = `fmt.Print(string(must(os.ReadFile("data"))))`
	f := newFolder(t, "data", "outer", "sub/data", "inner", "sub/n.ipynb", ipynb(code), "sub/s.go", code)
	f.expect("run sub/n.ipynb -o out.ipynb", 0, "inner", "")
	f.expectOutputs("out.ipynb", "inner;")
	f.expect("run sub/s.go", 0, "outer", "")
}

func TestSavedOutputDoesNotDependOnTiming(t *testing.T) {
	f := newFolder(t, "s.go", script(
		`for i := range 3 { fmt.Fprint(os.Stderr, "e"); fmt.Print(i); time.Sleep(time.Millisecond) }`,
		`slot := display.New(1); fmt.Print("after")`,
		`fmt.Print("gone"); display.Clear(true); fmt.Print("kept"); display.Clear(true); slot.Update(2)`))
	f.expect("run s.go -o out.ipynb", 0, "012aftergonekept", "eee")
	f.expectOutputs("out.ipynb", "012;eee;|2;after;|kept;")
}

func TestSignalStopsTheRunAndSavesIt(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send these signals")
	}
	f := newFolder(t,
		"loop.go", script(`fmt.Println("up"); for { time.Sleep(time.Millisecond) }`, `fmt.Print("never")`),
		"polite.go", script(`fmt.Println("up"); <-ctx.Done()`, `fmt.Print("never")`))
	for name, signal := range map[string]syscall.Signal{"loop.go": syscall.SIGINT, "polite.go": syscall.SIGTERM} {
		cmd := f.command("run --keep-going -o out.ipynb " + name)
		stdout, err := cmd.StdoutPipe()
		if err := errors.Join(err, cmd.Start()); err != nil {
			t.Fatal(err)
		}
		_, err = bufio.NewReader(stdout).ReadString('\n')
		if err := errors.Join(err, cmd.Process.Signal(signal)); err != nil {
			t.Fatal(err)
		}
		if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 128+int(signal) {
			t.Errorf("%s: %v", name, cmd.ProcessState)
		}
		f.expectOutputs("out.ipynb", "up\n;Interrupted;|")
	}
}
