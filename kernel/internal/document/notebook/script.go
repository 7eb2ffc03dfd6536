package notebook

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ParseScript reads jupytext's percent format: an optional #! line, an
// optional YAML header, and cells that start at "// %%" lines. Text before the
// first such line is a code cell. Unlike jupytext, it knows Go's raw strings and
// block comments, and changes nothing inside them.
func ParseScript(text string) (*Notebook, error) {
	s := script{lines: strings.Split(strings.TrimSuffix(text, "\n"), "\n")}
	nb := &Notebook{Metadata: Object{}}
	if strings.HasPrefix(text, "#!") {
		s.next++
	}
	if err := s.header(nb); err != nil {
		return nil, err
	}
	for s.next < len(s.lines) {
		c := &Cell{Type: Code, Metadata: Object{}}
		marked := isMarker(s.lines[s.next])
		if marked {
			s.next++
			if err := readMarker(s.lines[s.next-1], c); err != nil {
				return nil, fmt.Errorf("line %d: %w", s.next, err)
			}
		}
		c.Line = s.next + 1
		var body []string
		if c.Type == Code && !activeInScript(c) {
			c.Type = Raw
		}
		if c.Type == Code {
			body = s.code()
		} else {
			body = s.prose()
		}
		// Code that follows text with no marker of its own would never run.
		if i := slices.IndexFunc(s.lines[c.Line-1:s.next], isUncommented); i >= 0 && c.Type == Markdown {
			return nil, fmt.Errorf(`line %d: a markdown cell holds a line that is not a comment; if it is code, put "// %%%%" above it`, c.Line+i)
		}
		c.Source = strings.Join(body, "\n")
		if marked || strings.TrimSpace(c.Source) != "" {
			nb.Cells = append(nb.Cells, c)
		}
	}
	nb.assignIDs()
	return nb, nil
}

type script struct {
	lines []string
	next  int
}

// header reads the YAML between two "// ---" lines at the top. Its "jupyter"
// section is the notebook's metadata, and the rest becomes a raw cell.
func (s *script) header(nb *Notebook) error {
	isRule := func(line string) bool { return strings.TrimSpace(uncomment(line)) == "---" }
	if s.next == len(s.lines) || !strings.HasPrefix(s.lines[s.next], "//") || !isRule(s.lines[s.next]) {
		return nil
	}
	// Blank lines in front keep the line numbers in YAML's errors true.
	jupyter, other := make([]string, s.next+1), []string{}
	inJupyter, end := false, s.next+1
	for ; ; end++ {
		if end == len(s.lines) || !strings.HasPrefix(s.lines[end], "//") || isMarker(s.lines[end]) {
			return nil // an ordinary comment
		}
		if isRule(s.lines[end]) {
			break
		}
		line := uncomment(s.lines[end])
		if line != "" && line[0] != ' ' && line[0] != '\t' {
			inJupyter = strings.TrimSpace(line) == "jupyter:"
		}
		if !inJupyter {
			other, line = append(other, line), ""
		}
		jupyter = append(jupyter, line)
	}
	s.next = end + 1
	if len(other) > 0 {
		nb.Cells = append(nb.Cells, &Cell{Type: Raw, Metadata: Object{}, Source: "---\n" + strings.Join(other, "\n") + "\n---"})
	}
	if err := readHeader(strings.Join(jupyter, "\n"), nb); err != nil {
		return fmt.Errorf("the header: %w", err)
	}
	return nb.checkLanguage()
}

func readHeader(text string, nb *Notebook) error {
	var header Object
	if err := yaml.Unmarshal([]byte(text), &header); err != nil {
		return err
	}
	data, err := json.Marshal(merged(header))
	if err != nil {
		return err
	}
	if header, err = decode(string(data)); err != nil {
		return err
	}
	f := fields{left: header, err: &err}.within("jupyter", header["jupyter"])
	checkNotebookMetadata(f)
	nb.Metadata = f.left
	if jupytext, ok := nb.Metadata["jupytext"].(Object); ok {
		delete(jupytext, "text_representation") // true of the script alone
	}
	return err
}

// code returns the lines up to the next marker, with the magics that jupytext
// commented out restored.
func (s *script) code() []string {
	var body []string
	for open := ""; s.next < len(s.lines); s.next++ {
		line := s.lines[s.next]
		if open == "" && isMarker(line) {
			break
		}
		if open == "" && isCommentedMagic(line) {
			body = append(body, uncomment(line))
			continue
		}
		if open != "" || !isMagic(line) {
			open = stillOpen(line, open)
		}
		body = append(body, line)
	}
	return trimBlank(body)
}

// stillOpen returns the delimiter that is awaited after line, given the one
// awaited before it: "`", "*/", or "" outside raw strings and comments.
func stillOpen(line, open string) string {
	for i := 0; i < len(line); i++ {
		switch rest := line[i:]; {
		case open == "":
			if strings.HasPrefix(rest, "//") {
				return ""
			} else if strings.HasPrefix(rest, "/*") {
				open, i = "*/", i+1
			} else if strings.Contains("`\"'", rest[:1]) {
				open = rest[:1]
			}
		case strings.HasPrefix(rest, open):
			open, i = "", i+len(open)-1
		case rest[0] == '\\' && (open == `"` || open == "'"):
			i++
		}
	}
	if open == `"` || open == "'" {
		return ""
	}
	return open
}

// isMagic reports whether line is a %magic or a !command.
func isMagic(line string) bool {
	rest := strings.TrimLeft(line, "%")
	if rest == line {
		rest = strings.TrimPrefix(line, "!")
	}
	return rest != line && rest != "" && 'a' <= rest[0]|0x20 && rest[0]|0x20 <= 'z'
}

// isCommentedMagic reports whether jupytext takes one "//" off the line. It
// gives a comment that looks like a magic a second one.
func isCommentedMagic(line string) bool {
	rest := line
	for strings.HasPrefix(rest, "//") {
		rest = uncomment(rest)
	}
	return rest != line && isMagic(rest) && !strings.HasSuffix(strings.TrimSpace(line), "noescape")
}

// prose returns the lines up to the next marker, uncommented. A marker inside a
// closed fence of Markdown code is text.
func (s *script) prose() []string {
	start := s.next
	for s.next < len(s.lines) && !isMarker(s.lines[s.next]) {
		s.next = s.fenceEnd(s.next) + 1
	}
	body := slices.Clone(trimBlank(s.lines[start:s.next]))
	for i, line := range body {
		if isCommentedMagic(line) {
			line = uncomment(line)
		}
		body[i] = uncomment(line)
	}
	return body
}

// fenceEnd returns the line that closes a fence opened on line i, or else i.
func (s *script) fenceEnd(i int) int {
	text := strings.TrimSpace(uncomment(s.lines[i]))
	if !strings.HasPrefix(text, "```") && !strings.HasPrefix(text, "~~~") {
		return i
	}
	info := strings.TrimLeft(text, text[:1])
	fence := text[:len(text)-len(info)]
	const longestFence = 1000 // lines; bounds the search from each unclosed fence
	// A line of code ends the search: an unclosed fence must not swallow it.
	for j := i + 1; j < min(len(s.lines), i+longestFence) && strings.HasPrefix(s.lines[j], "//"); j++ {
		if t := strings.TrimSpace(uncomment(s.lines[j])); strings.HasPrefix(t, fence) && strings.Trim(t, fence[:1]) == "" {
			return j
		}
	}
	return i
}

func isUncommented(line string) bool {
	line = strings.TrimSpace(line)
	return line != "" && !strings.HasPrefix(line, "//")
}

func uncomment(line string) string {
	if rest, ok := strings.CutPrefix(line, "//"); ok {
		return strings.TrimPrefix(rest, " ")
	}
	return line
}

// trimBlank drops the blank lines that divide a cell from the next.
func trimBlank(lines []string) []string {
	for len(lines) > 0 && strings.TrimSpace(lines[len(lines)-1]) == "" {
		lines = lines[:len(lines)-1]
	}
	return lines
}
