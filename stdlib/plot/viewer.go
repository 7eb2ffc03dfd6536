package plot

import (
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/stdlib/plot/internal/scene"
)

//go:embed viewer.js
var viewModels string

// viewer is the function of viewer.js, with the typesetter in scope, and the one thing that that needs.
var viewer = "(() => {\nconst polyline = (points) => ({ shape: { points } });\n" + liveText +
	"return (\n" + viewModels + ");\n})()"

// onlyModels reports whether the viewer can draw all of the scene.
func onlyModels(s *scene.Scene) bool {
	return !slices.ContainsFunc(s.Panels, func(p scene.Panel) bool { return p.Model == nil })
}

// viewerHTML returns the still, and the script that replaces it by models to turn and to play. It needs no library.
func viewerHTML(s *scene.Scene, img string) (string, error) {
	type panel struct {
		Title  string       `json:"title"`
		Notes  []string     `json:"notes"`
		Legend bool         `json:"legend"`
		Model  *scene.Model `json:"model"`
	}
	var panels []panel
	for _, p := range s.Panels {
		notes := p.Notes
		if p.Model.Frames != nil {
			notes = notes[1:] // the caption of the last frame
		}
		panels = append(panels, panel{p.Title, notes, p.Place.Side != scene.Hidden, p.Model})
	}
	// Marshal escapes <, so that no text can end the element.
	data, err := json.Marshal(map[string]any{
		"title": s.Title, "width": s.Width, "height": s.Height / float64(s.Rows()), "columns": s.Columns,
		"panels": panels, "maths": s.Maths,
	})
	// Each script draws the figures that were made for it, and so leaves alone
	// those that another version saved in the same notebook.
	kind := fmt.Sprintf("%.4x", sha256.Sum256([]byte(viewer)))
	return fmt.Sprintf(`<div class="tracerlab-figure tex2jax_ignore mathjax_ignore">
<div class="tracerlab-still">%s</div>
<script type="application/json" data-tracerlab-model=%q>%s</script>
<script>(%s)(%[2]q);</script></div>`, img, kind, data, echarts.Compact(viewer)), err
}
