package cell

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the transcripts in testdata")

// TestTranscripts replays testdata/*.txt. There "### " starts a session, "---"
// a further cell, "-p " sets a parameter, and "|" marks all that the user sees.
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

func replay(t *testing.T, transcript string) string {
	StopGoroutines() // of earlier tests
	s := NewSession()
	cells := strings.Split(transcript, "\n---\n")
	for i, text := range cells {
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
		for line := range strings.Lines(seen) {
			kept = append(kept, strings.TrimRight("| "+line, " \n"))
		}
		cells[i] = strings.Join(kept, "\n")
	}
	return strings.Join(cells, "\n---\n")
}
