package core

import (
	"maps"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/tracerlab/tracerlab/internal/echarts"
	"github.com/tracerlab/tracerlab/kernel/internal/jupyter/message"
)

// Name is the name under which Jupyter knows the kernel.
const Name = "tracerlab"

// DisplayName is the name that Jupyter shows.
const DisplayName = "Go (TracerLab)"

// Spec returns the content of kernel.json for a kernel that argv starts.
func Spec(argv []string) map[string]any {
	// Signals are the better way where they exist: jupyter_client's
	// interrupt_request can repeat the id of a cell, whose end its status then fakes.
	interrupt := "signal"
	if runtime.GOOS == "windows" {
		interrupt = "message"
	}
	return object{
		"argv":                    argv,
		"display_name":            DisplayName,
		"language":                "go",
		"interrupt_mode":          interrupt,
		"kernel_protocol_version": message.Version,
		"metadata":                object{"debugger": false},
	}
}

// Resources are the files that go beside kernel.json, by name. The logo is a
// tracer among crowders.
var Resources = map[string][]byte{"logo-svg.svg": []byte(`<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 64 64">
<path d="M12 2v60M32 2v60M52 2v60M2 12h60M2 32h60M2 52h60" stroke="#9e9e9e" stroke-width="2"/>
<g fill="#0072b2"><circle cx="12" cy="12" r="8"/><circle cx="52" cy="12" r="8"/><circle cx="12" cy="32" r="8"/><circle cx="32" cy="52" r="8"/></g>
<circle cx="32" cy="32" r="9" fill="#d55e00"/>
</svg>
`)}

// Files returns the Resources, and ECharts if it is in the cache. A chart
// gets that from Jupyter's server when no cell on the page carries it.
func Files() map[string][]byte {
	files := maps.Clone(Resources)
	if js := echarts.Cached(); js != nil {
		files[echarts.FileName] = js
	}
	return files
}

// Version returns the version of the running program.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "0.0.0"
}

// LanguageInfo returns the language_info of kernel_info_reply and of notebooks.
func LanguageInfo() map[string]any {
	return object{
		"name":            "go",
		"version":         strings.TrimPrefix(runtime.Version(), "go"),
		"mimetype":        "text/x-go",
		"file_extension":  ".go",
		"pygments_lexer":  "go",
		"codemirror_mode": "go",
	}
}

func kernelInfo() object {
	return object{
		"status":                 "ok",
		"protocol_version":       message.Version,
		"implementation":         Name,
		"implementation_version": Version(),
		"language_info":          LanguageInfo(),
		"banner":                 "TracerLab: Go for tracer diffusion on lattices. Type %help to begin.",
		"debugger":               false,
		"supported_features":     []string{},
		"help_links": []object{
			{"text": "Go standard library", "url": "https://pkg.go.dev/std"},
			{"text": "Gonum", "url": "https://pkg.go.dev/gonum.org/v1/gonum"},
		},
	}
}
