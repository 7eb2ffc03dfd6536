// Package protocol is the protocol between the supervisor and its worker: JSON
// values over two pipes, requests one way and events the other.
//
// The worker's standard output and error are two more pipes. To keep them in
// order with its events, the worker writes a random mark into both before each
// event, and the supervisor holds the event until it has read both marks.
package protocol

import (
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/kernel/internal/interp/cell"
	"github.com/tracerlab/tracerlab/kernel/internal/process/progressbar"
)

const (
	// Command is the worker's only argument.
	Command = "worker"
	// Variable is the environment variable that holds the worker's Setup.
	Variable = "TRACERLAB_WORKER"
)

// KindQuit is the kind of cell.Error with which a cell that says only "exit" asks to end the session.
const KindQuit = "Quit"

// Setup is what a worker needs to reach its supervisor.
type Setup struct {
	Requests, Events uintptr // descriptors, or handles on Windows
	Mark             []byte
}

// An Op is the kind of a Request.
type Op int

// The worker answers Execute, Check, Evaluate, Rerun, Complete, Inspect and IsComplete
// with one Reply each, and takes one of them at a time.
const (
	Configure Op = iota // the first request
	Execute
	Check    // the next cell of a run that has yet to start
	Evaluate // an expression, whose value goes into the Reply
	Rerun    // the function that Controls announced, with other Values
	Complete
	Inspect
	IsComplete
	Interrupt
	Cancel // like Interrupt, but it spares the programs that cells have started
	Answer // to a Question
)

// A Request goes from the supervisor to the worker.
type Request struct {
	Op         Op
	Config     *Config           `json:",omitempty"`
	Name       string            `json:",omitempty"`
	Line       int               `json:",omitempty"`
	Source     string            `json:",omitempty"` // or the text of an Answer
	Parameters map[string]string `json:",omitempty"`
	Program    bool              `json:",omitempty"`
	MayFail    bool              `json:",omitempty"` // Check: the run goes on if the cell fails
	Widgets    bool              `json:",omitempty"` // Execute: the front end shows controls
	Values     []float64         `json:",omitempty"` // Rerun, whose Name is the ID
	Cursor     int               `json:",omitempty"` // in bytes
	Question   int               `json:",omitempty"` // the ID that is answered
	Refusal    string            `json:",omitempty"` // why there is no answer
}

// Config holds what lasts for a worker's life.
type Config struct {
	Args      []string
	ModuleDir string // cells import from the module around it; "" means the working folder
	Static    bool
	HasStdin  bool // descriptor 0 is the user's; otherwise input is asked for
}

// An Event goes from the worker to the supervisor. One field is set.
type Event struct {
	Output   *Output   `json:",omitempty"`
	Question *Question `json:",omitempty"`
	Reply    *Reply    `json:",omitempty"`
}

// A Kind says what an Output is, and which of its fields are set.
type Kind int

// The kinds of Output.
const (
	Stdout   Kind = iota // Text
	Stderr               // Text
	Display              // Bundle, and ID if it can be updated
	Update               // Bundle, ID
	Clear                // Wait
	Result               // Bundle: the value of the cell's last expression; Text if that is an error
	Page                 // Bundle: help that was asked for with ?name
	Progress             // Progress

	// The outputs between these two are those of a function that controls are tied to.
	// If it fails, the cell ends with no ControlsEnd.
	Controls // Controls, ID, and Bundle: their values in words
	ControlsEnd
)

// An Output is something that a cell shows.
type Output struct {
	Kind     Kind
	Text     string             `json:",omitempty"`
	Bundle   frontend.Bundle    `json:",omitzero"`
	ID       string             `json:",omitempty"`
	Wait     bool               `json:",omitempty"`
	Progress progressbar.State  `json:",omitzero"`
	Controls []frontend.Control `json:",omitempty"`
}

// A Question asks the user for a line.
type Question struct {
	ID       int
	Prompt   string
	Password bool
}

// A Reply ends a request.
type Reply struct {
	Error      *cell.Error      `json:",omitempty"`
	Value      *frontend.Bundle `json:",omitempty"` // Evaluate, Inspect
	Matches    []Match          `json:",omitempty"` // Complete
	Start, End int              `json:",omitempty"` // Complete: the bytes that a match replaces
	Status     string           `json:",omitempty"` // IsComplete
	Indent     string           `json:",omitempty"` // IsComplete
}

// A Match is one completion.
type Match struct{ Text, Kind, Signature string }
