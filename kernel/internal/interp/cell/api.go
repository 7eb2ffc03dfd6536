// Package cell runs Go cells and programs with the meaning that compiled Go
// gives them, or refuses them before they run.
package cell

import "strings"

// A Cell is source text to run in a Session.
type Cell struct {
	Name   string // in positions: "In[3]", or a file's name
	Line   int    // the number of Source's first line within Name; 0 means 1
	Source string

	// Parameters replaces the initial values of the cell's variables and
	// constants. A value is a Go expression or, for a string, bare text.
	Parameters map[string]string

	// Warn receives each warning, with its position, as lines of plain text.
	Warn func(text string)
}

// An Error is why a cell or a program failed.
type Error struct {
	Kind    string   // one of the constants below
	Message string   // one line
	Detail  []string // the whole report as plain lines: message, position, source line, call chain
	Code    int      // the exit status that a process would have; for KindExit it may be 0
}

// The kinds of Error.
const (
	KindCompile   = "CompileError" // nothing ran
	KindError     = "Error"        // must met an error, or a function no longer compiles
	KindPanic     = "Panic"
	KindExit      = "Exit" // os.Exit or log.Fatal
	KindInterrupt = "Interrupted"
)

func (e *Error) Error() string { return strings.Join(e.Detail, "\n") }

// A Binding is a name that cells have declared.
type Binding struct {
	Name  string
	Kind  string // "var", "const", "func" or "type"
	Type  string
	Value any // of a variable or constant
}
