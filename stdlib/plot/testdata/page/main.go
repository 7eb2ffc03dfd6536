// Page prints the figures that tests/test_figures.py examines in a browser.
package main

import (
	"fmt"
	"log"
	"math"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/tracerlab/tracerlab/engine/lattice"
	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/stdlib/internal/render"
	"github.com/tracerlab/tracerlab/stdlib/plot"
)

const title = `__f__</script><img src=x onerror="window.broken=1">__f__`

func main() {
	x, y := []float64{1, 10, 100}, []float64{1, 3, 2}
	figure := plot.New(title).Labels("t", "β").LogX().ErrorBars(title, x, y, []float64{0.1, 0.25, 0.1})
	kinds := plot.Panels(
		plot.New("lines").Band("band", x, y, []float64{2, 4, 5}).Line("gap", x, []float64{1, math.NaN(), 2}).HLine("", 3).VLine("", 50).LogY(),
		plot.New("histogram").Histogram("h", y, 0).Points("empty", nil, nil).Histogram("none", nil, 0),
		plot.New("heat").HeatMap("z", x, nil, [][]float64{y, x}).LogX(),
		plot.Lattice(lattice.Kagome()),
	)
	maths := plot.New(`$\sqrt{r_C}$ for $5`).Labels(`$\beta_x$`, "$5 or $6").Note(`$\frac12$`).LogX().XRange(2.1, 19).
		Line("$r=1$", x, y).Points("r = 1", x, y).Text("$t^2$", 5, 2)
	bar := charts.NewBar().SetXAxis([]string{"a"}).AddSeries("s", []opts.BarData{{Value: 1}})
	bar.SetGlobalOptions(
		charts.WithTitleOpts(opts.Title{Title: title}),
		charts.WithYAxisOpts(opts.YAxis{AxisLabel: &opts.AxisLabel{Formatter: opts.FuncOpts(`v => v + " nm"`)}}),
	)
	page := `<!DOCTYPE html><meta charset="utf-8"><body>`
	for _, v := range []any{figure, figure, kinds, bar, maths} {
		b, err := render.Bundle(v)
		if err != nil {
			log.Fatal(err)
		}
		page += b.Data["text/html"].(string)
	}
	fmt.Print(echarts.Share(page))
}
