package main

import "testing"

const first = `n := 1; fmt.Print("ran")`

func TestLateMistakesAreFoundBeforeAnythingRuns(t *testing.T) {
	f := newFolder(t,
		"name.go", script(first, "if n > 1 { os.Exit(1) }", "func f() int { return m }"),
		"type.go", script(first, "!exit 0", "%time n := 0.5", "n << 1"),
		"magic.go", script(first, "%tim"),
		"reset.go", script(first, "%reset", "n"),
		"syntax.go", script(first, "if n > 0 { return }\nn := 0.5", "n << 1", "(n"),
		"n.ipynb", ipynb(first, "m"), "old.ipynb", "earlier")
	for name, want := range map[string]string{
		"name.go": "name.go:6:23: undefined: m", "type.go": "must be integer", "magic.go": "there is no %tim",
		"reset.go": "undefined: n", "syntax.go": "syntax.go:9", "n.ipynb -o old.ipynb": "old.ipynb is left as it was",
	} {
		f.expect("run "+name, 1, "", want)
	}
	f.expect("run n.ipynb -o out.ipynb", 1, "", "In[2]:1:1: undefined: m")
	f.expectOutputs("out.ipynb", "|CompileError;")
	f.expect("run n.ipynb --keep-going", 1, "ran", "a later cell does not compile")
}

func TestCheckingAheadRefusesNoRunThatWorks(t *testing.T) {
	f := newFolder(t, "declare.txt", "m := 2",
		"run.go", script(first, "%run declare.txt", "m"),
		"exit.go", script(first, "if n > 0 { os.Exit(0) }", "notes, and no Go"),
		"quit.go", script(first, "exit", "notes, and no Go"),
		"own.go", script(`exit := func() { fmt.Print("r") }`, "exit()", `fmt.Print("an")`),
		"return.go", script(first, "if n > 0 { return }\nn := 0.5", "n << 1"),
		"tagged.go", script(first)+"// %% tags=[\"raises-exception\"]\nm\n"+
			"// %% tags=[\"raises-exception\"]\npanic(1)\nn := 0.5\n"+script("n << 1"))
	for _, name := range []string{"run.go", "exit.go", "quit.go", "own.go", "return.go"} {
		f.expect("run "+name, 0, "ran", "")
	}
	f.expect("run tagged.go", 0, "ran", "panic: 1")
}
