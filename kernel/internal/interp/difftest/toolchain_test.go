package difftest

import (
	"flag"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tracerlab/tracerlab/internal/testkit/testenv"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/lower"
)

var runSlow = flag.Bool("slow", false, "run the toolchain's exhaustive programs in yaegi too, which takes minutes")

// slow gives the cause for each of the toolchain's programs that yaegi runs only with -slow.
var slow = map[string]string{
	"copy.go":         "it fills and checks its slices for each of 43,560 cases",
	"divmod.go":       "it checks millions of quotients by long division",
	"ken/divconst.go": "it divides 100,000 random numbers by each of hundreds of constants",
	"ken/modconst.go": "it divides 100,000 random numbers by each of hundreds of constants",
}

// TestToolchainPrograms runs the Go toolchain's own test programs where they
// lie, with "tracerlab run", with the fast path and without. As under Go's test driver, a
// program passes if it exits with status 0 and prints just what its .out file holds, or nothing.
func TestToolchainPrograms(t *testing.T) {
	goTool := testenv.Program(t, "go")
	root, err := exec.Command(goTool, "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(strings.TrimSpace(string(root)), "test")
	names := runPrograms(t, dir)
	if len(names) == 0 {
		testenv.Missing(t, "this Go installation has no test folder")
	}
	binary := filepath.Join(t.TempDir(), "tracerlab.exe")
	build := exec.Command(goTool, "build", "-ldflags=-s -w", "-o", binary, "./cmd/tracerlab")
	build.Dir = testenv.Root(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	passed := 0
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			for _, fastPath := range []string{"on", "off"} {
				t.Run(fastPath, func(t *testing.T) {
					if cause, ok := slow[name]; ok && fastPath == "off" && !*runSlow {
						t.Skip("runs only with -slow:", cause)
					}
					runProgram(t, binary, filepath.Join(dir, name), fastPath)
				})
			}
			if !t.Failed() {
				passed++
			}
		})
	}
	t.Logf("%d of %d programs passed", passed, len(names))
}

// runPrograms lists the "// run" programs of dir and dir/ken that need only everyday packages.
func runPrograms(t *testing.T, dir string) (names []string) {
	everyday := strings.Fields("fmt os io log math math/rand strings strconv sort bytes errors time sync unicode/utf8")
	for _, folder := range []string{"", "ken/"} {
		entries, _ := os.ReadDir(filepath.Join(dir, folder)) // the caller reports a missing folder
	files:
		for _, entry := range entries {
			name := folder + entry.Name()
			if !strings.HasSuffix(name, ".go") {
				continue
			}
			src, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				t.Fatal(err)
			}
			if !strings.HasPrefix(string(src), "// run\n") || strings.Contains(string(src), "\n//go:build ") {
				continue
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, src, parser.ImportsOnly)
			if err != nil {
				t.Fatal(err)
			}
			for _, spec := range file.Imports {
				if !slices.Contains(everyday, strings.Trim(spec.Path.Value, `"`)) {
					continue files
				}
			}
			names = append(names, name)
		}
	}
	return names
}

func runProgram(t *testing.T, binary, file, fastPath string) {
	want, err := os.ReadFile(strings.TrimSuffix(file, ".go") + ".out")
	if err != nil && !os.IsNotExist(err) {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), binary, "run", file)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), lower.FastPathVariable+"="+fastPath)
	if got, err := cmd.CombinedOutput(); err != nil || string(got) != string(want) {
		t.Fatalf("exit: %v; output:\n%.600s\nwant:\n%.300s", err, got, want)
	}
}
