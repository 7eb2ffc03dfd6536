package main

import (
	"archive/zip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tracerlab/tracerlab/internal/testkit/testenv"
)

// withGo puts the go command on PATH, with an empty module cache and a proxy that has
// example.test/lib, whose constant Version is its version. It returns the count of requests.
func (f *folder) withGo() *atomic.Int32 {
	requests := new(atomic.Int32)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		name, ok := strings.CutPrefix(r.URL.Path, "/example.test/lib/@v/")
		version := strings.TrimSuffix(name, path.Ext(name))
		switch {
		case !ok:
			http.NotFound(w, r)
		case name == "list":
			_, _ = fmt.Fprintln(w, "v1.0.0\nv1.1.0")
		case path.Ext(name) == ".info":
			_, _ = fmt.Fprintf(w, `{"Version": %q}`, version)
		case path.Ext(name) == ".mod":
			_, _ = fmt.Fprintln(w, "module example.test/lib")
		default:
			archive := zip.NewWriter(w)
			file, _ := archive.Create("example.test/lib@" + version + "/lib.go")
			_, _ = fmt.Fprintf(file, "package lib\nconst Version = %q", version)
			_ = archive.Close()
		}
	}))
	f.t.Cleanup(proxy.Close)
	f.env = []string{
		"PATH=" + filepath.Dir(testenv.Program(f.t, "go")), "GOPROXY=" + proxy.URL, "GONOPROXY=none", "GOSUMDB=off",
		"GOMODCACHE=" + f.t.TempDir(), "GOFLAGS=-mod=mod -modcacherw", "GOTOOLCHAIN=auto",
	}
	return requests
}

const useLib = "import \"example.test/lib\"\nfmt.Print(lib.Version)"

func TestGetAddsARequirement(t *testing.T) {
	f := newFolder(t, "s.go", script("kept := 1", "%get example.test/lib@v1.0.0", useLib,
		"%get example.test/lib", "fmt.Print(lib.Version, kept)"),
		"bad.go", "%get example.test/none@v1.0.0", "flag.go", "%get -u")
	f.withGo()
	if err := f.command("run bad.go").Run(); err == nil || f.read("go.mod") != "" {
		t.Errorf("got %v, and go.mod is:\n%s", err, f.read("go.mod"))
	}
	out, err := f.command("run s.go").Output()
	if err != nil || !strings.Contains(string(out), "\nv1.0.0") || !strings.HasSuffix(string(out), "\nv1.1.01") {
		t.Errorf("got %v:\n%s", err, out)
	}
	before := f.read("go.mod")
	if err := f.command("run bad.go").Run(); err == nil || f.read("go.mod") != before ||
		!strings.Contains(before, "example.test/lib v1.1.0") {
		t.Errorf("got %v, and go.mod is:\n%s", err, f.read("go.mod"))
	}
	f.expect("run flag.go", 1, "", "no options")
}

func TestOnlyGetDownloads(t *testing.T) {
	const module = "module lab\ngo 1.26\nrequire example.test/lib v1.0.0\n"
	f := newFolder(t, "go.mod", module, "s.go", useLib, "get.go", script("%get", useLib),
		"new/go.mod", "module new\ngo 1.99.0", "new/s.go", `import "new/p"`)
	requests := f.withGo()
	f.expect("run s.go", 1, "", "has not been downloaded")
	f.expect("run new/s.go", 1, "", "put a newer Go on PATH")
	if requests.Load() != 0 || f.read("go.mod") != module || f.read("go.sum") != "" {
		t.Errorf("after %d requests, go.mod is:\n%s", requests.Load(), f.read("go.mod"))
	}
	f.expect("run get.go", 0, "v1.0.0", "")
}

func TestFilesImportFromTheModuleAroundThem(t *testing.T) {
	const code = "import \"lab/p\"\nfmt.Print(p.N)"
	f := newFolder(t, "lab/go.mod", "module lab", "lab/p/p.go", "package p\nconst N = 1",
		"lab/work/s.go", script(`must(os.Chdir("/"))`, "%reset", code), "lab/work/n.ipynb", ipynb(code),
		"lab/main.go", "package main\nimport (\"fmt\"; \"lab/p\")\nfunc main() { fmt.Print(p.N) }")
	f.expect("run lab/main.go", 1, "", "no go command on PATH; install Go")
	f.withGo()
	for _, name := range []string{"work/s.go", "work/n.ipynb", "main.go", "main.go -o out.ipynb"} {
		f.expect("run lab/"+name, 0, "1", "")
	}
}

func TestCheckingAheadAllowsForEditedPackages(t *testing.T) {
	const edit = "must(os.WriteFile(\"p/p.go\", []byte(\"package p\\nconst N, M = 1, 2\"), 0o666))"
	const start = "import \"lab/p\"\nfmt.Print(p.N)"
	f := newFolder(t, "go.mod", "module lab", "p/p.go", "package p\nconst N = 1",
		"end/end.go", "package end\nimport \"os\"\nfunc Now() { os.Exit(0) }",
		"done.go", script("import \"lab/end\"\nend.Now()", "notes, and no Go"),
		"member.go", script(start, "fmt.Print(p.M)"), "typo.go", script(start, edit, "fmt.Print(q)"),
		"edit.go", script(start, edit, "fmt.Print(p.M)"))
	f.withGo()
	f.expect("run member.go", 1, "", "undefined: p.M")
	f.expect("run typo.go", 1, "", "undefined: q")
	f.expect("run edit.go", 0, "12", "")
	f.expect("run done.go", 0, "", "")
}
