package cell

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/tracerlab/tracerlab/internal/testkit/testenv"
)

var update = flag.Bool("update", false, "rewrite the transcripts in testdata")

// TestTranscripts replays testdata/*.txt. There "### " starts a session, "---"
// a further cell, "-p " sets a parameter, and "|" marks all that the user sees.
// In place of a cell there may be files for the session's folder, in txtar form.
func TestTranscripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txt")
	if len(paths) == 0 {
		t.Fatal("no transcripts")
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var all strings.Builder
		for _, session := range strings.Split("\n"+string(data), "\n### ")[1:] {
			name, want, _ := strings.Cut(strings.TrimSpace(session), "\n")
			t.Run(filepath.Base(path)+"/"+name, func(t *testing.T) {
				got := replay(t, want)
				fmt.Fprintf(&all, "### %s\n%s\n\n", name, got)
				if diff := cmp.Diff(want, got); diff != "" && !*update {
					t.Errorf("-want +got:\n%s", diff)
				}
			})
		}
		if *update {
			if err := os.WriteFile(path, []byte(strings.TrimSuffix(all.String(), "\n")), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}

// writeFiles unpacks a txtar archive for the go command to read.
func writeFiles(t *testing.T, dir, archive string) {
	testenv.Program(t, "go")
	for _, f := range txtar.Parse([]byte(archive)).Files {
		name := filepath.Join(dir, f.Name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, f.Data, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func replay(t *testing.T, transcript string) string {
	StopGoroutines() // of earlier tests
	dir := t.TempDir()
	s := NewSessionIn(dir)
	cells := strings.Split(transcript, "\n---\n")
	for i, text := range cells {
		if strings.HasPrefix(text, "-- ") {
			writeFiles(t, dir, text)
			continue
		}
		cell := Cell{Name: fmt.Sprintf("In[%d]", i+1), Parameters: map[string]string{}, Warn: func(text string) { fmt.Println(text) }}
		var kept, source []string
		for line := range strings.SplitSeq(text, "\n") {
			if strings.HasPrefix(line, "|") {
				continue
			}
			kept = append(kept, line)
			if parameter, ok := strings.CutPrefix(line, "-p "); ok {
				name, value, _ := strings.Cut(parameter, "=")
				cell.Parameters[name] = value
			} else {
				source = append(source, line)
			}
		}
		cell.Source = strings.Join(source, "\n")
		seen := printed(t, func() {
			values, err := s.Run(context.Background(), cell)
			if err != nil {
				fmt.Printf("%s: %v\n", err.(*Error).Kind, err)
			}
			for _, v := range values {
				fmt.Printf("=> %T %[1]v\n", v)
			}
		})
		for line := range strings.Lines(strings.ReplaceAll(seen, dir, "DIR")) {
			kept = append(kept, strings.TrimRight("| "+line, " \n"))
		}
		cells[i] = strings.Join(kept, "\n")
	}
	return strings.Join(cells, "\n---\n")
}
