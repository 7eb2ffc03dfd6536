package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/internal/valuetext"
	"github.com/tracerlab/tracerlab/kernel/internal/document/notebook"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/magic"
	"github.com/tracerlab/tracerlab/kernel/internal/process/protocol"
)

// A usage is one line of %help. Its name is empty unless it is a %command's.
type usage struct{ name, form, meaning string }

var usages = []usage{
	{"", "?name", "Show the signature and documentation of a name, as Shift-Tab does."},
	{"help", "%help", "Show this help."},
	{"who", "%who", "List what cells have declared."},
	{"time", "%time STATEMENT", "Time one statement or, with none, the rest of the cell, and say what missed the fast path."},
	{"run", "%run FILE", "Run a script of cells or a notebook here, keeping what it declares, or run a Go program."},
	{"get", "%get PACKAGE", "Download a package, and add it to go.mod. Alone, download what go.mod requires."},
	{"reset", "%reset", "Forget what cells have declared, and stop their goroutines."},
	{"", "!command", "Run a shell command. The cell fails if the command does."},
	{"", "exit", "End a console or a script."},
}

const introduction = "Cells hold Go statements and declarations, and show their last expression. " +
	"Packages such as `lattice`, `engine`, `material`, `theory`, `plot`, `display`, `mat` and the " +
	"standard library need no import. " +
	"`ctx` is cancelled by an interrupt, and `must(value, err)` returns the value or fails the cell."

func findUsage(name string) (usage, bool) {
	i := slices.IndexFunc(usages, func(u usage) bool { return u.name == name && name != "" })
	if i < 0 {
		return usage{}, false
	}
	return usages[i], true
}

func help() frontend.Bundle {
	text, markdown := strings.ReplaceAll(introduction, "`", "")+"\n", introduction+"\n\n| Line | Meaning |\n|:--|:--|"
	for _, u := range usages {
		text += fmt.Sprintf("\n%-17s%s", u.form, u.meaning)
		markdown += fmt.Sprintf("\n| `%s` | %s |", u.form, u.meaning)
	}
	b := plain(text)
	b.Data["text/markdown"] = markdown
	return b
}

func isTimer(p magic.Part) bool { return p.Kind == magic.Command && p.Name == "time" }

// checkParts refuses a cell with a wrong magic before any of it runs.
func checkParts(c cell.Cell, parts []magic.Part) error {
	runsOfGo := 0
	for _, p := range parts {
		if p.Kind == magic.Go || p.Kind == magic.Timed {
			runsOfGo++
		}
		if mistake := mistakeIn(p); mistake != "" {
			return failure(cell.KindCompile, "%s:%d: %s", c.Name, max(c.Line, 1)+p.Line, mistake)
		}
	}
	if len(c.Parameters) > 0 && runsOfGo != 1 {
		return failure(cell.KindCompile, "%s: the parameters must be one run of Go; move the %%commands and !commands to another cell", c.Name)
	}
	return nil
}

func mistakeIn(p magic.Part) string {
	u, known := findUsage(p.Name)
	switch {
	case p.Kind == magic.Shell && p.Text == "":
		return "! needs a command"
	case p.Kind != magic.Command:
		return ""
	case p.Name == "":
		return "a cell needs no % or %% line to run statements; %help lists the commands"
	case !known:
		return fmt.Sprintf("there is no %%%s; the commands are %s", p.Name, strings.Join(commandNames(), ", "))
	case p.Name == "run" && p.Text == "":
		return "%run needs a file"
	case u.form == "%"+p.Name && p.Text != "" && p.Text != "-f" && !strings.HasPrefix(p.Text, "//"): // IPython's users type %reset -f
		return fmt.Sprintf("%s takes no argument, but has %q", u.form, p.Text)
	}
	return ""
}

func commandNames() (names []string) {
	for _, u := range usages {
		if u.name != "" {
			names = append(names, "%"+u.name)
		}
	}
	return names
}

// runPart runs one part of a cell. c has the part's text and line.
func (w *worker) runPart(ctx context.Context, p magic.Part, c cell.Cell) ([]any, error) {
	switch p.Kind {
	case magic.Timed:
		ctx, stop := w.startTimer(ctx)
		defer stop()
		return w.session.Run(ctx, c)
	case magic.Shell:
		return nil, w.shell(ctx, c)
	case magic.Help:
		return nil, w.page(c)
	case magic.Command:
		return w.command(ctx, p.Name, c)
	}
	return w.session.Run(ctx, c)
}

func (w *worker) command(ctx context.Context, name string, c cell.Cell) ([]any, error) {
	switch name {
	case "help":
		w.out.output(protocol.Output{Kind: protocol.Display, Bundle: help()})
	case "who":
		bindings := w.session.Bindings()
		return nil, w.session.Guard(ctx, func() { w.who(bindings) })
	case "reset":
		cell.StopGoroutines()
		w.interactions.forget()
		w.session = cell.NewSessionIn(w.moduleDir)
	case "get":
		return nil, w.get(ctx, c)
	case "run":
		return w.runFile(ctx, c)
	}
	return nil, nil
}

func commandFailure(c cell.Cell, format string, args ...any) *cell.Error {
	return failure(kindCommand, "%s:%d: %s", c.Name, c.Line, fmt.Sprintf(format, args...))
}

func (w *worker) page(c cell.Cell) error {
	b := help()
	if c.Source != "" {
		text, found := w.describe(c.Source)
		if !found {
			return commandFailure(c, "nothing is called %s", c.Source)
		}
		b = plain(text)
	}
	w.out.output(protocol.Output{Kind: protocol.Page, Bundle: b})
	return nil
}

func (w *worker) who(bindings []cell.Binding) {
	const valueWidth = 60 // characters
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, b := range bindings {
		value := ""
		if b.Kind == "var" || b.Kind == "const" {
			value = valuetext.Text(b.Value)
		}
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", b.Kind, b.Name, oneLine(b.Type, valueWidth), oneLine(value, valueWidth))
	}
	_ = table.Flush() // into memory
	lines := ""
	for line := range strings.Lines(text.String()) {
		lines += strings.TrimRight(line, " \n") + "\n"
	}
	w.out.output(protocol.Output{Kind: protocol.Stdout, Text: cmp.Or(lines, "Nothing is declared.\n")})
}

func oneLine(s string, width int) string {
	line := []rune(strings.Join(strings.Fields(s), " "))
	if len(line) > width {
		line = append(line[:width-1], '…')
	}
	return string(line)
}

// startTimer returns the context for what is timed, and a function that prints
// the time since, and the functions that have run outside the fast path.
func (w *worker) startTimer(ctx context.Context) (context.Context, func()) {
	ctx, misses := cell.WatchMisses(ctx)
	wall, cpu := time.Now(), cpuTime()
	return ctx, func() {
		text := fmt.Sprintf("Wall time: %v, CPU time: %v\n", threeDigits(time.Since(wall)), threeDigits(cpuTime()-cpu))
		for _, line := range misses() {
			text += line + "\n"
		}
		w.out.output(protocol.Output{Kind: protocol.Stdout, Text: text})
	}
}

func threeDigits(d time.Duration) time.Duration {
	unit := time.Nanosecond
	for d/unit >= 1000 && unit < time.Second {
		unit *= 10
	}
	return d.Round(unit)
}

func (w *worker) shell(ctx context.Context, c cell.Cell) error {
	cmd := shellCommand(ctx, c.Source)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if w.config.HasStdin {
		cmd.Stdin = os.Stdin
	}
	// The command has had SIGINT. It is killed if it is still there after the delay.
	cmd.Cancel, cmd.WaitDelay = nil, 150*time.Millisecond
	err := cmd.Run()
	if ctx.Err() != nil {
		return interrupted()
	}
	if err == nil {
		return nil
	}
	failed := commandFailure(c, "!%s: %v", c.Source, err)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		failed.Code = max(exit.ExitCode(), 1)
	}
	return failed
}

// runFile is %run. It returns the values of the file's last cell.
func (w *worker) runFile(ctx context.Context, c cell.Cell) (values []any, err error) {
	path := c.Source
	if n := len(path); n > 2 && path[0] == path[n-1] && (path[0] == '"' || path[0] == '\'') {
		path = path[1 : n-1]
	}
	nb, kind, err := notebook.Load(path)
	if err != nil && strings.Contains(c.Source, " -") {
		return nil, commandFailure(c, "%%run takes a file and no options: %v", err)
	} else if err != nil {
		return nil, commandFailure(c, "%%run: %v", err)
	}
	if kind == notebook.Program {
		err := cell.RunProgram(ctx, path, nb.Cells[0].Source)
		if e := cellError(err); e != nil && e.Kind == cell.KindExit && e.Code == 0 {
			err = nil
		}
		return nil, err
	}
	full, err := filepath.Abs(path)
	if err != nil {
		return nil, commandFailure(c, "%%run: %v", err)
	}
	if slices.Contains(w.files, full) {
		return nil, commandFailure(c, "%%run: %s runs itself", path)
	}
	w.files = append(w.files, full)
	defer func() { w.files = w.files[:len(w.files)-1] }()

	for i, code := range nb.Cells {
		if code.Type != notebook.Code || code.HasTag("skip-execution") {
			continue
		}
		next := cell.Cell{Name: path, Line: code.Line, Source: code.Source, Warn: c.Warn}
		if kind == notebook.Jupyter {
			next.Name = fmt.Sprintf("%s[%d]", path, i+1)
		}
		if values, err = w.runCell(ctx, next); ctx.Err() != nil {
			return nil, interrupted()
		} else if err != nil && !code.HasTag("raises-exception") {
			return nil, err
		}
	}
	return values, nil
}
