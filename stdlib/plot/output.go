package plot

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html"
	"path/filepath"
	"strings"

	"github.com/tracerlab/tracerlab/internal/atomicfile"
	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/internal/frontend"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/still"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/typeset"
)

const (
	screenDPI = 2 * scene.PixelsPerInch
	paperDPI  = 300

	// A live figure has two stills, which are seldom seen and take most of its
	// bytes. One shows where scripts do not run, and the other if they fail.
	standInDPI  = 3 * scene.PixelsPerInch / 2
	fallbackDPI = scene.PixelsPerInch

	// maxLiveMarks is how many points or cells a browser still draws briskly.
	// A figure with more stays a still.
	maxLiveMarks = 50_000
)

var (
	//go:embed live.js
	liveChart string
	//go:embed live/ticks.js
	liveTicks string
	//go:embed live/text.js
	liveText string
	//go:embed live/legend.js
	liveLegend string
	//go:embed live/series.js
	liveSeries string

	// drawLive is the function of live.js, with those of its parts in scope.
	drawLive = "(() => {\n" + liveTicks + liveText + liveLegend + liveSeries + "return (\n" + liveChart + ");\n})()"
)

// Show shows the figure at once, for use in a loop or before the end of a cell.
// It panics if the figure has a mistake in it.
func (f *Figure) Show() {
	data, metadata, err := f.MIMEBundle()
	if err != nil {
		panic(err)
	}
	if end := frontend.Get(); end != nil {
		end.Display(frontend.Bundle{Data: data, Metadata: metadata}, "")
		return
	}
	fmt.Println(data["text/plain"])
}

// MIMEBundle returns the forms in which a notebook shows the figure: text, a
// PNG, and HTML in which a live chart replaces the still.
func (f *Figure) MIMEBundle() (data, metadata map[string]any, err error) {
	s, err := f.sceneFor(showing)
	if err != nil {
		return nil, nil, err
	}
	live, dpi := !frontend.Static() && s.Marks() <= maxLiveMarks, screenDPI
	if live {
		dpi = standInDPI
	}
	png, err := still.Preview(s, dpi)
	if err != nil {
		return nil, nil, fmt.Errorf("plot: %w", err)
	}
	data = map[string]any{"text/plain": s.String(), "image/png": base64.StdEncoding.EncodeToString(png.Data)}
	metadata = map[string]any{"image/png": map[string]any{"width": png.Width, "height": png.Height}}
	if live {
		if png, err = still.Preview(s, fallbackDPI); err == nil {
			data["text/html"], err = markup(s, png)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("plot: %w", err)
		}
	}
	return data, metadata, nil
}

// Save writes the figure in the format that the path ends in: .pdf or .svg
// (vector graphics), .png (300 dots to the inch), or .html (a page with the
// live chart). The same figure always gives the same bytes.
func (f *Figure) Save(path string) error {
	s, err := f.sceneFor(saving)
	if err != nil {
		return err
	}
	var picture still.Picture
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		picture, err = still.PNG(s, paperDPI)
	case ".svg":
		picture, err = still.SVG(s)
	case ".pdf":
		picture, err = still.PDF(s)
	case ".html", ".htm":
		picture.Data, err = page(s, typeset.Plain(f.panel.Title))
	default:
		err = fmt.Errorf("the name %q must end in .pdf, .svg, .png or .html", path)
	}
	if err != nil {
		return fmt.Errorf("plot: %w", err)
	}
	return atomicfile.Write(path, picture.Data, 0o666)
}

// markup returns the still as HTML, and the script that brings it to life.
func markup(s *scene.Scene, png still.Picture) (string, error) {
	img := fmt.Sprintf(`<img src="data:image/png;base64,%s" width="%d" alt="%s" style="max-width:100%%">`,
		base64.StdEncoding.EncodeToString(png.Data), png.Width, html.EscapeString(s.String()))
	if s.Marks() > maxLiveMarks {
		return img, nil
	}
	if onlyModels(s) {
		return viewerHTML(s, img)
	}
	data := struct {
		*scene.Scene
		Layouts []still.Layout `json:"layouts"`
	}{s, png.Layouts}
	return echarts.Chart{Still: img, Draw: drawLive, Data: data}.HTML()
}

func page(s *scene.Scene, title string) ([]byte, error) {
	png, err := still.Preview(s, screenDPI)
	if err != nil {
		return nil, err
	}
	body, err := markup(s, png)
	if title == "" {
		title = "Figure"
	}
	return fmt.Appendf(nil, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>%s</title>
</head>
<body style="font-family:system-ui,sans-serif">
%s
</body>
</html>
`, html.EscapeString(title), body), err
}
