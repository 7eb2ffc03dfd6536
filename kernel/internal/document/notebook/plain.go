package notebook

import "strings"

// Plain returns the text of an output as a terminal would leave it: with no
// escape sequences, and with what carriage returns overwrote gone.
func Plain(s string) string {
	var b strings.Builder
	for line := range strings.Lines(s) {
		line, ended := strings.CutSuffix(withoutEscapes(line), "\n")
		if strings.Contains(line, "\r") {
			var screen []rune
			for part := range strings.SplitSeq(line, "\r") {
				r := []rune(part)
				screen = append(screen, r[copy(screen, r):]...)
			}
			line = string(screen)
		}
		b.WriteString(line)
		if ended {
			b.WriteByte('\n')
		}
	}
	return b.String()
}

// withoutEscapes removes ECMA-48 control sequences, such as those for colour.
func withoutEscapes(s string) string {
	var b strings.Builder
	for {
		before, after, found := strings.Cut(s, "\x1b[")
		if b.WriteString(before); !found {
			return b.String()
		}
		s = strings.TrimLeftFunc(after, func(r rune) bool { return ' ' <= r && r <= '?' })
		if s != "" && '@' <= s[0] && s[0] <= '~' {
			s = s[1:]
		}
	}
}
