package supervisor

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"unicode/utf8"
)

// dribble gives at most n bytes a read.
type dribble struct {
	io.Reader
	n int
}

func (d dribble) Read(p []byte) (int, error) { return d.Reader.Read(p[:min(len(p), d.n)]) }

func FuzzSplit(f *testing.F) {
	const mark = "\xffMARK"
	for size := range uint8(8) {
		f.Add([]byte("a€"+mark+mark+"\xffMA\xff"+mark+"\xffMAR"), size)
		f.Add([]byte("𝐚\xe2"+mark+"\x82\xac𝐚"), size)
	}
	f.Fuzz(func(t *testing.T, data []byte, size uint8) {
		pieces := make(chan piece)
		go split(dribble{bytes.NewReader(data), int(size) + 1}, []byte(mark), pieces)
		want := strings.ReplaceAll(string(data), mark, "")
		got, marks := "", 0
		m := merger{emit: func(o Output) {
			if got += o.Text; utf8.ValidString(want) && !utf8.ValidString(o.Text) {
				t.Errorf("%q is part of a character", o.Text)
			}
		}}
		for p := range pieces {
			if m.write(Stdout, string(p)); p == "" {
				marks++
			}
		}
		m.flush()
		if got != want || marks != bytes.Count(data, []byte(mark)) {
			t.Errorf("got %q with %d marks from %q", got, marks, data)
		}
	})
}

func TestCrashCause(t *testing.T) {
	const want = "fatal error: concurrent map writes"
	for _, report := range []string{
		want + "\n\ngoroutine 7 [running]:\n",
		"runtime: a detail\n" + want + "\n",
		"fatal error: " + want + "\nconcurrent map writes\n",
		want + want + "\n\n",
		want + "fatal error: \nconcurrent map writes\n",
	} {
		if got := crashCause(report); got != want {
			t.Errorf("%q: got %q", report, got)
		}
	}
}
