package typeset

import (
	"encoding/xml"
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/tracerlab/tracerlab/internal/mathml"
)

// Proportions, in ems of the text that they belong to. They are TeX's for text
// style (The TeXbook, appendix G), but that the spaces are narrower and the
// scripts a little larger: DejaVu Sans has wide margins, and figures are small.
const (
	scriptScale = 0.72
	leastSize   = 0.55
	subDrop     = 0.17
	supRise     = 0.38
	axisHeight  = 0.31 // of a minus sign, and so of a fraction's rule
	clearance   = 0.1  // between a rule and what it bounds
	thinSpace   = 0.14
	thickSpace  = 0.22
	xHeight     = 0.55
)

// An element is a node of the MathML that package mathml makes of TeX.
type element struct {
	XMLName  xml.Name
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`

	Variant   string `xml:"mathvariant,attr"`
	Width     string `xml:"width,attr"`
	Space     string `xml:"lspace,attr"`
	Stretchy  bool   `xml:"stretchy,attr"`
	Accent    bool   `xml:"accent,attr"`
	Thickness string `xml:"linethickness,attr"`
	Style     string `xml:"style,attr"`
}

func (e element) is(name string) bool { return e.XMLName.Local == name }

// formula returns the box of a formula in TeX, and its form in Unicode.
func formula(tex string) (b Box, plain string, err error) {
	// In a label, a per cent sign starts no comment.
	tex = strings.NewReplacer(`\%`, `\%`, "%", `\%`).Replace(tex)
	markup, err := new(mathml.Document).Convert(tex, false)
	if err != nil {
		return Box{}, "", err
	}
	if strings.Contains(markup, "<mtable") || strings.Contains(markup, "<mphantom") {
		return Box{}, "", errors.New("a label cannot hold a matrix, a phantom or several lines")
	}
	var root element
	if err := xml.Unmarshal([]byte(markup), &root); err != nil {
		return Box{}, "", err
	}
	return root.box(1), strings.TrimSpace(root.plain(true)), nil
}

func (e element) box(size float64) Box {
	small := max(scriptScale*size, leastSize)
	child := func(i int, size float64) Box { return e.Children[i].box(size) }
	switch e.XMLName.Local {
	case "mi", "mn", "mo", "mtext":
		return e.letters(size)
	case "mspace":
		width, _ := strconv.ParseFloat(strings.TrimSuffix(e.Width, "em"), 64) // mathml writes only ems
		return Box{Gap: width * size}
	case "mover":
		if e.Accent {
			return accented(child(0, size), e.Children[1].Text, size)
		}
		return scripted(child(0, size), Box{}, child(1, small), size)
	case "msup":
		return scripted(child(0, size), Box{}, e.Children[1].superscript(size, small), size)
	case "msub", "munder": // limits stand at the side, as in running text
		return scripted(child(0, size), child(1, small), Box{}, size)
	case "msubsup", "munderover":
		return scripted(child(0, size), child(1, small), e.Children[2].superscript(size, small), size)
	case "mfrac":
		return fraction(child(0, small), child(1, small), e.Thickness != "0", size)
	case "msqrt":
		return radical(child(0, size), size)
	case "mroot":
		return row(child(1, leastSize).raised(xHeight*size).spaced(-0.3*size), radical(child(0, size), size))
	}
	b := e.sequence(size)
	switch {
	case strings.HasPrefix(e.Style, "border-top"):
		return stack(false, b, rule(b.Ascent+clearance*size))
	case strings.HasPrefix(e.Style, "border-bottom"):
		return stack(false, b, rule(-b.Descent))
	}
	return b
}

// letters returns the text of a leaf. A variable is italic.
func (e element) letters(size float64) Box {
	var boxes []Box
	for _, styled := range e.Text {
		r, alphabet := mathml.Unstyle(styled)
		b := leaf(string(r), size)
		b.Bold = strings.HasPrefix(alphabet, "bold")
		b.Italic = strings.HasSuffix(alphabet, "italic") || alphabet == "script" ||
			alphabet == "" && e.is("mi") && e.Variant != "normal"
		if strings.ContainsRune("acegmnopqrsuvwxyzαγεηικμνπρστυχω", r) {
			b.Ascent = xHeight * size
		}
		if b.Italic && strings.ContainsRune("fFTVWY", r) { // which lean over their right edge
			b.Gap = 0.1 * size
		}
		boxes = append(boxes, b)
	}
	return row(boxes...)
}

// superscript returns e as one. Primes and degrees are raised in the font already.
func (e element) superscript(size, small float64) Box {
	switch text := e.plain(false); {
	case text == "∘":
		return leaf("°", size).raised(-supRise * size)
	case text != "" && strings.Trim(text, "′") == "":
		return leaf(text, size).raised(-supRise * size)
	}
	return e.box(small)
}

// sequence returns the children in a row, with spaces around operators.
func (e element) sequence(size float64) Box {
	boxes := make([]Box, len(e.Children))
	for i, child := range e.Children {
		boxes[i] = child.box(size)
	}
	whole := row(boxes...)
	var spaced []Box
	for i, child := range e.Children {
		b := boxes[i]
		// A fence of \left or \right grows about the axis, to the height of a fraction.
		if height := whole.Ascent + whole.Descent; child.is("mo") && child.Stretchy && height > 1.3*size {
			b = child.box(height).raised(axisHeight * (size - height))
		}
		before, after := e.spaces(i)
		if size < 1 { // scripts are set tight
			before, after = 0, 0
		}
		if before > 0 {
			spaced = append(spaced, Box{Gap: before})
		}
		spaced = append(spaced, b.spaced(after))
	}
	return row(spaced...)
}

// spaces returns the room before and after child i.
func (e element) spaces(i int) (before, after float64) {
	child := e.Children[i]
	switch {
	case !child.is("mo") || child.Space == "0" || len(e.Children) == 1:
		return 0, 0
	case strings.Contains(",;", child.Text):
		return 0, thinSpace
	case !strings.Contains("+−±∓×÷⋅∗⋆∘∙⊕⊗⊙∩∪∧∨∑∏∫", child.Text): // a relation
		return thickSpace, thickSpace
	case i == 0 || e.Children[i-1].is("mo") && !strings.Contains(")]}⟩|‖⌋⌉!", e.Children[i-1].Text): // a sign
		return 0, 0
	}
	return thinSpace, thinSpace
}

func rule(height float64) Box { return Box{Rule: true, Rise: height, Ascent: Thickness / 2} }

// scripted returns a base with a subscript and a superscript, either of which may be empty.
func scripted(base, sub, sup Box, size float64) Box {
	drop, rise := max(subDrop*size, base.Descent-descent*size), supRise*size+max(0, base.Ascent-size)
	if sub.Ascent > 0 && sup.Ascent > 0 {
		drop += clearance * size
	}
	// A subscript tucks under a letter that leans, and a superscript clears it.
	lean := base.Gap
	base.Gap = 0
	if base.Italic {
		lean = max(lean, 0.05*size)
	}
	if sup.Ascent > 0 {
		sup = row(Box{Gap: lean}, sup)
	}
	return row(base, stack(false, sub.raised(-drop), sup.raised(rise)).spaced(0.04*size))
}

func fraction(above, below Box, ruled bool, size float64) Box {
	axis := axisHeight * size
	parts := []Box{
		above.raised(axis + clearance*size/2 + above.Descent),
		below.raised(axis - 1.5*clearance*size - max(below.Ascent, xHeight*size)),
	}
	if ruled {
		parts = append(parts, rule(axis))
	}
	return row(Box{Gap: clearance * size}, stack(true, parts...).spaced(clearance*size))
}

// radical draws its sign, since a font's would not meet the rule.
func radical(body Box, size float64) Box {
	top, bottom := max(body.Ascent, ascent*size)+1.5*clearance*size, min(0, descent*size/2-body.Descent)
	hook := bottom + 0.45*size
	sign := Box{
		Stroke: [][2]float64{
			{0.04 * size, hook - 0.06*size}, {0.16 * size, hook}, {0.32 * size, bottom}, {0.58 * size, top},
		},
		Gap: 0.58 * size, Ascent: top, Descent: math.Abs(bottom),
	}
	margin := Box{Gap: clearance * size}
	return row(sign, stack(false, row(margin, body, margin), rule(top)).spaced(clearance*size))
}

// accents maps the marks of mathml to those that a font draws above a small
// letter, and to Unicode's combining ones.
var accents = map[string][2]string{
	"^": {"ˆ", "\u0302"}, "ˇ": {"ˇ", "\u030c"}, "~": {"˜", "\u0303"}, "¯": {"¯", "\u0304"}, "→": {"→", "\u20d7"},
	"˙": {"˙", "\u0307"}, "¨": {"¨", "\u0308"}, "´": {"´", "\u0301"}, "˘": {"˘", "\u0306"}, "˚": {"˚", "\u030a"},
}

func accented(base Box, mark string, size float64) Box {
	if forms, ok := accents[mark]; ok {
		mark = forms[0]
	}
	above := leaf(mark, size).raised(base.Ascent - xHeight*size)
	if mark == "→" { // which a font draws on the axis
		above = leaf(mark, scriptScale*size).raised(base.Ascent - 0.03*size)
	}
	if base.Italic {
		above = row(Box{Gap: 0.2 * size}, above)
	}
	return stack(true, base, above)
}

// plain returns the formula in Unicode, with spaces around relations if it is roomy.
func (e element) plain(roomy bool) string {
	child := func(i int) string { return e.Children[i].plain(false) }
	switch e.XMLName.Local {
	case "mi", "mn", "mo", "mtext":
		return strings.ReplaceAll(e.Text, "\u00a0", " ")
	case "mspace":
		return " "
	case "mover", "msup":
		if e.Accent {
			return child(0) + accents[child(1)][1]
		}
		return child(0) + plainScript("^", child(1))
	case "msub", "munder":
		return child(0) + plainScript("_", child(1))
	case "msubsup", "munderover":
		return child(0) + plainScript("_", child(1)) + plainScript("^", child(2))
	case "mfrac":
		if e.Thickness == "0" {
			return child(0) + " choose " + child(1)
		}
		return grouped(child(0)) + "/" + grouped(child(1))
	case "msqrt":
		return "√" + grouped(child(0))
	case "mroot":
		return plainScript("^", child(1)) + "√" + grouped(child(0))
	}
	text := ""
	for i, c := range e.Children {
		part := c.plain(roomy)
		before, after := e.spaces(i)
		if roomy && before > 0 {
			part = " " + part
		}
		if roomy && after > 0 {
			part += " "
		}
		text += part
	}
	if strings.HasPrefix(e.Style, "border-top") {
		text = grouped(text) + "\u0305"
	}
	return strings.ReplaceAll(text, "  ", " ")
}

// plainScript writes a script with Unicode's small digits, or else as TeX does.
func plainScript(mark, text string) string {
	const usual = "0123456789+−′∘"
	small := []rune(map[string]string{"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻′°", "_": "₀₁₂₃₄₅₆₇₈₉₊₋′∘"}[mark])
	switch {
	case strings.Trim(text, usual) == "":
		for i, r := range []rune(usual) {
			text = strings.ReplaceAll(text, string(r), string(small[i]))
		}
		return text
	case len([]rune(text)) == 1:
		return mark + text
	}
	return mark + "{" + text + "}"
}

// grouped puts brackets around all but one letter or one number.
func grouped(text string) string {
	if len([]rune(text)) == 1 || strings.TrimFunc(text, unicode.IsDigit) == "" {
		return text
	}
	return "(" + text + ")"
}
