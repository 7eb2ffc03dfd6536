package render

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/stdlib/plot"
	"github.com/tracerlab/tracerlab/theory"
)

// patience is how long a lattice's picture waits for the theory. A cell of
// hundreds of unlike sites would take a minute.
const patience = 5 * time.Second

func ofLattice(l *lattice.Lattice) (frontend.Bundle, error) {
	if l.Dim() == 0 {
		return frontend.Bundle{}, nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	caption := firstOrder(ctx, l)
	b, err := rich(plot.Lattice(l).Note(caption))
	if err == nil {
		b.Data["text/plain"] = l.String() + "\n" + caption
	}
	return b, err
}

// firstOrder gives the first-order f of a half-filled lattice, or says why not.
func firstOrder(ctx context.Context, l *lattice.Lattice) string {
	d, err := theory.FirstOrderTensor(ctx, lattice.Gas{Lattice: l, Concentration: 0.5, TracerRate: 1, CrowderRate: 1})
	switch {
	case err != nil && ctx.Err() != nil:
		return "the first-order f takes long for this cell: call theory.FirstOrder"
	case err != nil:
		return "no first-order f: " + err.Error()
	}
	text := fmt.Sprintf("first-order f = %.4f at c = 0.5 and equal rates", d.F)
	if slices.Max(d.Axes)-slices.Min(d.Axes) > 1e-4 {
		var axes []string
		for k, f := range d.Axes {
			axes = append(axes, fmt.Sprintf("%.4f along %c", f, "xyz"[k]))
		}
		text += " (" + strings.Join(axes, ", ") + ")"
	}
	return text
}
