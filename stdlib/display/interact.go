package display

import (
	"context"
	"fmt"
	"html"
	"reflect"
	"strings"

	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/stdlib/internal/render"
)

// Interact shows the controls, and under them what the function f returns for
// their values. It calls f at once, and again whenever a control changes:
//
//	display.Interact(func(k float64) *plot.Figure {
//		return plot.New("").Curve("", 0, 10, func(x float64) float64 { return math.Sin(k * x) })
//	}, display.Slider("k", 0, 5, 1))
//
// f takes one argument for each control, in their order, after a context.Context
// if it wants one. It returns a figure or any other value, an error, both or
// nothing. What it prints or shows appears under the controls too, and so does an
// error or a panic. A new value cancels the run for the old one, as an interrupt
// would.
//
// Where there are no controls, as in a script or on a saved page, the initial
// values and their result are shown. Interact panics if f and the controls do
// not fit each other, or if f fails for the initial values.
func Interact(f any, controls ...Control) {
	interaction, err := newInteraction(f, controls)
	if err != nil {
		panic(fmt.Errorf("display.Interact: %w", err))
	}
	if end, ok := frontend.Get().(frontend.Interactor); ok {
		err = end.Interact(interaction)
	} else {
		show(interaction.Caption, "")
		err = interaction.Run(context.Background(), interaction.Initial())
	}
	if err != nil {
		panic(err)
	}
}

func newInteraction(f any, controls []Control) (i frontend.Interaction, err error) {
	fn := reflect.ValueOf(f)
	if fn.Kind() != reflect.Func || fn.IsNil() {
		return i, fmt.Errorf("the first argument must be a function, not %T", f)
	}
	t, first := fn.Type(), 0
	if t.NumIn() > 0 && t.In(0) == reflect.TypeFor[context.Context]() {
		first = 1
	}
	fails := t.NumOut() > 0 && t.Out(t.NumOut()-1) == reflect.TypeFor[error]()
	switch {
	case len(controls) == 0:
		return i, fmt.Errorf("there are no controls; add one such as display.Slider(%q, 0, 1, 0.5)", "c")
	case t.NumIn()-first != len(controls) || t.IsVariadic():
		return i, fmt.Errorf("a %v does not take one argument for each control; there are %d", t, len(controls))
	case t.NumOut() > 2 || t.NumOut() == 2 && !fails:
		return i, fmt.Errorf("a %v returns more than a value and an error", t)
	}
	bindings, settings := make([]binding, len(controls)), make([]string, len(controls))
	for k, c := range controls {
		if bindings[k], err = c.bind(t.In(first + k)); err != nil {
			return i, fmt.Errorf("control %d, %q: %w", k+1, c.spec.Name, err)
		}
		i.Controls, settings[k] = append(i.Controls, bindings[k].Control), bindings[k].String()
	}
	caption := strings.Join(settings, ", ")
	i.Caption.Data = map[string]any{
		"text/plain": caption,
		"text/html":  `<div class="tex2jax_ignore mathjax_ignore">` + html.EscapeString(caption) + "</div>",
	}
	i.Run = func(ctx context.Context, values []float64) error {
		arguments := []reflect.Value{reflect.ValueOf(ctx)}[:first]
		for k, b := range bindings {
			arguments = append(arguments, b.argument(values[k]))
		}
		return showResults(fn.Call(arguments), fails)
	}
	return i, nil
}

// showResults shows what a function has returned. With fails, its last result is an error.
func showResults(results []reflect.Value, fails bool) error {
	if last := len(results) - 1; fails {
		if err, failed := results[last].Interface().(error); failed {
			return err
		}
		results = results[:last]
	}
	if len(results) == 0 {
		return nil
	}
	b, err := render.Bundle(results[0].Interface())
	if err == nil {
		show(b, "")
	}
	return err
}
