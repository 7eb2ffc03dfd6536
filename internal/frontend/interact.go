package frontend

import "context"

// A ControlKind says what a Control looks like.
type ControlKind int

// The kinds of Control.
const (
	Slider ControlKind = iota
	IntSlider
	ListSlider // its value is an index into Options
	Menu       // likewise
	Checkbox   // its value is 0 or 1
)

// A Control lets the user choose a number from Min to Max.
type Control struct {
	Kind                  ControlKind
	Name                  string
	Min, Max, Step, Value float64
	Options               []string `json:",omitempty"`
}

// An Interaction is a function with the controls that set its arguments.
type Interaction struct {
	Controls []Control
	// Caption gives the initial values, for where the controls cannot be shown.
	Caption Bundle
	// Run shows the outcome for one value of each control.
	Run func(ctx context.Context, values []float64) error
}

// Initial returns the values with which the controls start.
func (i Interaction) Initial() []float64 {
	values := make([]float64, len(i.Controls))
	for k, c := range i.Controls {
		values[k] = c.Value
	}
	return values
}

// An Interactor is an End that can offer controls.
type Interactor interface {
	// Interact runs i with its initial values, and again whenever the user changes one.
	// It returns the error of the first run.
	Interact(i Interaction) error
}
