package syntax

import "regexp"

// hints lists what those who come from Python or Java write first. Each pattern is
// matched against the line of a syntax error, without its strings and its comment.
var hints = []struct{ pattern, hint string }{
	{`#`, "a comment starts with //"},
	{`^\s*\.\s*[\pL_]`, "a line cannot start with a dot; end the line before it with the dot"},
	{`^\s*def\s+\pL`, "a function is written func f(x float64) float64 { … }"},
	{`^\s*for\s+[\pL_][\pL\pN_, ]*\sin\s`, "a loop is written for i := range n { … }, or for i, x := range list { … }"},
	{`^\s*(import|from)\s+\pL[\pL\pN_.]*\s*($|as\s|import\s)`,
		`an import is written import "path", and a bundled package needs none`},
	{`^\s*(if|else|elif|for|while)\b.*:\s*$`, "a block is written in braces, as in if x > 0 { … }"},
	{`(^|[=(,:{]|\breturn)\s*\[[^\]]*(,[^\]]*(\]|$)|\]\s*($|[,)]))`, "a list is written []float64{1, 2, 3}"},
	{`'[^'\\]{2,}'`, "text is written in double quotes"},
}

// hintFor returns the end of the message for a syntax error in the given line.
func hintFor(line string) string {
	// These are compiled here, as an error is rare and every launch would pay for them.
	line = regexp.MustCompile(`"(\\.|[^"\\])*"|'(\\.|[^'\\])'|`+"`[^`]*`|//.*").ReplaceAllString(line, " 0 ")
	for _, h := range hints {
		if regexp.MustCompile(h.pattern).MatchString(line) {
			return "; " + h.hint
		}
	}
	return ""
}
