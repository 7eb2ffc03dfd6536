package scene

import (
	"cmp"
	"encoding/hex"
	"image/color"
	"math"
	"strings"
)

// A Color is #rrggbb for a light page and for a dark one.
type Color struct {
	Light string `json:"light"`
	Dark  string `json:"dark"`
}

// named starts with the palette of Okabe and Ito, without its yellow, which is
// faint on white. The blues change places on a dark page.
var named = [...]struct {
	name string
	Color
}{
	{"blue", Color{"#0072b2", "#56b4e9"}},
	{"red", Color{"#d55e00", "#f0782a"}},
	{"green", Color{"#009e73", "#1fbf92"}},
	{"purple", Color{"#cc79a7", "#dd8fba"}},
	{"orange", Color{"#e69f00", "#f0c442"}},
	{"sky", Color{"#56b4e9", "#2a7fc9"}},
	{"black", Color{"#000000", "#eeeeee"}},
	{"grey", Color{"#777777", "#9a9a9a"}},
}

// PaletteSize is the number of colours that series get in turn.
const PaletteSize = len(named) - 1

var (
	markers = [...]string{"circle", "rect", "triangle", "diamond", "down", "cross", "left", "star", "right"}
	dashes  = [...]string{"", "dashed", "dotted"}
)

// Corners holds the markers other than the circle, with y downwards. Each has
// about the area of the circle of radius 1.
var Corners = map[string][][2]float64{
	"rect":     {{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}},
	"diamond":  {{0, -1.27}, {1.27, 0}, {0, 1.27}, {-1.27, 0}},
	"triangle": {{0, -1.4}, {1.21, 0.7}, {-1.21, 0.7}},
	"down":     {{0, 1.4}, {1.21, -0.7}, {-1.21, -0.7}},
	"left":     {{-1.4, 0}, {0.7, 1.21}, {0.7, -1.21}},
	"right":    {{1.4, 0}, {-0.7, 1.21}, {-0.7, -1.21}},
	"cross": {
		{-0.42, -1.2}, {0.42, -1.2}, {0.42, -0.42}, {1.2, -0.42}, {1.2, 0.42}, {0.42, 0.42},
		{0.42, 1.2}, {-0.42, 1.2}, {-0.42, 0.42}, {-1.2, 0.42}, {-1.2, -0.42}, {-0.42, -0.42},
	},
	"star": {
		{0, -1.5}, {0.41, -0.57}, {1.43, -0.46}, {0.67, 0.22}, {0.88, 1.21},
		{0, 0.7}, {-0.88, 1.21}, {-0.67, 0.22}, {-1.43, -0.46}, {-0.41, -0.57},
	},
}

// Palette returns the colour for series i.
func Palette(i int) Color { return named[i%PaletteSize].Color }

// Grey returns the colour of what is not data.
func Grey() Color { return named[PaletteSize].Color }

// ParseColor reads a colour's name or #rrggbb.
func ParseColor(s string) (Color, bool) {
	s = strings.ToLower(s)
	if s == "gray" {
		return Grey(), true
	}
	for _, c := range named {
		if c.name == s {
			return c.Color, true
		}
	}
	digits, ok := strings.CutPrefix(s, "#")
	rgb, err := hex.DecodeString(digits)
	return Color{s, s}, ok && err == nil && len(rgb) == 3
}

// ColorNames lists the names that ParseColor knows.
func ColorNames() string {
	var names []string
	for _, c := range named {
		names = append(names, c.name)
	}
	return strings.Join(names, ", ")
}

// RGB returns the colour for paper.
func (c Color) RGB() color.NRGBA { return parseHex(c.Light) }

func parseHex(s string) color.NRGBA {
	var rgb [3]byte
	_, _ = hex.Decode(rgb[:], []byte(s[1:])) // checked by ParseColor
	return color.NRGBA{rgb[0], rgb[1], rgb[2], 255}
}

// A look is what tells one series from the others.
type look struct {
	turn         int // in the palette, or -1
	color        Color
	marker, dash string
}

// A painter hands out looks. A name keeps its look throughout a figure, unless
// another name of the same panel has it already.
type painter map[string]look

func (p painter) paint(series []Series) {
	here, taken := map[string]look{}, map[int]bool{}
	for _, s := range series {
		if l, ok := p[key(s.Name)]; ok && (l.turn < 0 || !taken[l.turn]) {
			here[s.Name], taken[l.turn] = l, true
		}
	}
	var previous look
	turn := 0
	for i := range series {
		s := &series[i]
		if s.Kind == Text { // which takes no turn
			if s.SameColor {
				s.Color = cmp.Or(s.Color, previous.color)
			}
			s.Color = cmp.Or(s.Color, Palette(PaletteSize-1))
			continue
		}
		l, known := here[s.Name]
		switch {
		case s.SameColor && i > 0:
			l = previous
			l.turn = -1
		case known:
		case s.Kind == HLine || s.Kind == VLine:
			l = look{-1, Grey(), markers[0], "dashed"}
		default:
			for taken[turn] {
				turn++
			}
			l = look{turn, Palette(turn), markers[turn%len(markers)], ""}
			if s.Color == (Color{}) {
				l.dash = dashes[turn/PaletteSize%len(dashes)]
			}
			taken[turn] = true
		}
		if s.Color != (Color{}) {
			l.color = s.Color
		}
		if !known && s.Name != "" {
			here[s.Name], p[key(s.Name)] = l, l
		}
		previous, s.Color = l, l.color
		if s.Marker == "" && s.Kind == Points {
			s.Marker = l.marker
		}
		if s.Dash == "" {
			s.Dash = l.dash
		}
	}
}

// Ramp holds evenly spaced colours of viridis, whose lightness rises steadily.
var Ramp = [...]string{"#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"}

// RampAt returns the colour at t in [0, 1].
func RampAt(t float64) color.NRGBA {
	t = min(max(t, 0), 1) * float64(len(Ramp)-1)
	i := min(int(t), len(Ramp)-2)
	a, b := parseHex(Ramp[i]), parseHex(Ramp[i+1])
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + (t-float64(i))*(float64(b)-float64(a)))) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}
