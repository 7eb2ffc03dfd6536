package difftest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/tracerlab/tracerlab/kernel/internal/interp/randprog"
)

const driver = `package main

import ("fmt"; "os"; "runtime"; "strconv")

%s

func main() {
	first, _ := strconv.Atoi(os.Args[1])
	for _, program := range []func(){%s}[first:] {
		func() {
			status := %q
			defer func() { fmt.Printf(%q, status, fmt.Sprint(recover())) }()
			program()
			status = %q
		}()
	}
}
`

// importConfig tells the compiler and the linker where the standard library is.
var importConfig = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "list", "-export", "-f", "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}", "std").Output()
})

// compileAndRun builds the programs as one package and runs them. It calls the
// compiler and linker itself, so as not to fill the build cache.
func compileAndRun(ctx context.Context, programs []string) ([]Outcome, error) {
	config, err := importConfig()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	dir, err := os.MkdirTemp("", "difftest")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	files := map[string]string{"importcfg": string(config)}
	compile := strings.Fields("tool compile -p main -complete -N -l -dwarf=false -importcfg importcfg -o main.a main.go")
	var mains []string
	for i, program := range programs {
		name := fmt.Sprint("program", i)
		files[name+".go"] = strings.Replace(withoutHelpers(program), "func main()", "func "+name+"()", 1)
		mains, compile = append(mains, name), append(compile, name+".go")
	}
	files["main.go"] = fmt.Sprintf(driver, randprog.Helpers, strings.Join(mains, ", "), Panicked, endFormat, Finished)
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			return nil, err
		}
	}
	for _, args := range [][]string{compile, strings.Fields("tool link -s -w -importcfg importcfg -o main.exe main.a")} {
		cmd := exec.CommandContext(ctx, "go", args...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), tuning...)
		if out, err := cmd.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("go tool %s: %w\n%.2000s", args[1], err, out)
		}
	}
	return collect(ctx, len(programs), 30*time.Second, func(ctx context.Context, first string) *exec.Cmd {
		return exec.CommandContext(ctx, filepath.Join(dir, "main.exe"), first)
	})
}

// withoutHelpers takes out what the driver declares once for all programs.
func withoutHelpers(program string) string {
	head, rest, _ := strings.Cut(program, randprog.CellMark)
	head, _, _ = strings.Cut(head, "\nfunc ")
	for _, use := range [][2]string{{`"fmt"`, "fmt.Stringer"}, {`"runtime"`, "runtime.Error"}} {
		if strings.Contains(head, use[0]) {
			head += "\nvar _ " + use[1]
		}
	}
	return head + "\n" + rest
}
