package scene

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// An Axis maps values to positions.
type Axis struct {
	Label    string  `json:"label"`
	Log      bool    `json:"log"`
	Min      float64 `json:"min"`
	Max      float64 `json:"max"`
	FixedMin bool    `json:"fixedMin"` // Min is a chosen value, not the data's with a margin
	FixedMax bool    `json:"fixedMax"`
}

// largest is the size of the largest value that is drawn: ranges and their
// margins must not overflow.
const largest = 1e300

// Fix sets those ends that are finite.
func (a *Axis) Fix(lo, hi float64) {
	a.Min, a.FixedMin = lo, finite(lo)
	a.Max, a.FixedMax = hi, finite(hi)
}

// Fraction returns the position of v: 0 at Min and 1 at Max. What lies below a
// logarithmic axis altogether is far below it.
func (a Axis) Fraction(v float64) float64 {
	if a.Log && v <= 0 {
		return -100
	}
	return (a.scaled(v) - a.scaled(a.Min)) / (a.scaled(a.Max) - a.scaled(a.Min))
}

// At is the inverse of Fraction.
func (a Axis) At(fraction float64) float64 {
	return a.unscaled(a.scaled(a.Min) + fraction*(a.scaled(a.Max)-a.scaled(a.Min)))
}

func (a Axis) scaled(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

func (a Axis) unscaled(v float64) float64 {
	if a.Log {
		return min(max(math.Pow(10, v), 1e-307), 1e307)
	}
	return v
}

// holds reports whether v has a place on a long enough axis.
func (a Axis) holds(v float64) bool { return math.Abs(v) <= largest && (!a.Log || v >= 1/largest) }

// excludes reports whether the user's own range leaves v out.
func (a Axis) excludes(v float64) bool {
	return finite(v) && (a.FixedMin && v < a.Min || a.FixedMax && v > a.Max)
}

// An extent is the range of some values.
type extent struct {
	lo, hi float64
	any    bool
}

func (e *extent) add(a Axis, values ...float64) {
	for _, v := range values {
		switch {
		case !a.holds(v) || a.excludes(v):
		case !e.any:
			*e = extent{v, v, true}
		default:
			e.lo, e.hi = min(e.lo, v), max(e.hi, v)
		}
	}
}

func (a Axis) check(name string) error {
	for _, end := range []struct {
		value float64
		fixed bool
	}{{a.Min, a.FixedMin}, {a.Max, a.FixedMax}} {
		switch {
		case !end.fixed || a.holds(end.value):
		case a.Log && end.value <= 0:
			return fmt.Errorf("%sRange ends at %v, which a logarithmic axis cannot show", name, end.value)
		default:
			return fmt.Errorf("%sRange ends at %v, which is too extreme to draw", name, end.value)
		}
	}
	return nil
}

// fit sets the free ends to hold e, with a margin that is a share of its length.
func (a *Axis) fit(e extent, margin float64) {
	if a.FixedMin {
		e.add(*a, a.Min)
	}
	if a.FixedMax {
		e.add(*a, a.Max)
	}
	if !e.any {
		e = extent{a.unscaled(0), a.unscaled(1), true}
	}
	lo, hi := a.scaled(e.lo), a.scaled(e.hi)
	pad := margin * (hi - lo)
	size := max(math.Abs(lo), math.Abs(hi))
	if a.Log {
		size = max(size, 1)
	}
	if hi-lo <= 1e-13*size || hi-lo < 1/largest { // one value, up to rounding
		pad = 0.1 * size
		if a.Log || pad < 1/largest {
			pad = 0.5
		}
		if a.FixedMin && a.FixedMax {
			a.FixedMin, a.FixedMax = false, false
		}
	}
	if !a.FixedMin {
		a.Min = a.unscaled(lo - pad)
	}
	if !a.FixedMax {
		a.Max = a.unscaled(hi + pad)
	}
}

// A Tick is a mark on an axis. A minor tick has no label.
type Tick struct {
	Value float64 `json:"value"`
	Label string  `json:"label"`
}

// leastLabels is how many labels show whether a scale is linear or logarithmic.
const leastLabels = 3

// Ticks returns marks at round values, about n of them with labels, and at least three.
func (a Axis) Ticks(n int) []Tick {
	n = max(n, leastLabels)
	if a.Log && a.Max >= 5*a.Min {
		return a.logTicks(n)
	}
	exponent := math.Floor(math.Log10((a.Max - a.Min) / float64(n)))
	unit, step := math.Pow(10, exponent), 10.0
	for _, m := range []float64{5, 2, 1} {
		if (a.Max-a.Min)/(m*unit) <= 1.25*float64(n) {
			step = m
		}
	}
	if step == 10 {
		step, unit, exponent = 1, 10*unit, exponent+1
	}
	step *= unit
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	var ticks []Tick
	for k := math.Ceil(a.Min/step - 1e-9); k <= a.Max/step+1e-9; k++ {
		v := Round(k*step, 15) + 0 // adding 0 turns −0 into 0
		label := strconv.FormatFloat(v, 'f', max(0, -int(exponent)), 64)
		if size >= 1e6 || size < 1e-3 {
			label = scientific(v)
		}
		ticks = append(ticks, Tick{v, strings.Replace(label, "-", "−", 1)})
	}
	if len(ticks) < leastLabels && n < 10 {
		return a.Ticks(n + 1)
	}
	return ticks
}

// logTicks labels powers of ten if the axis holds enough of them, and else the
// sparsest set of their multiples that gives enough. live/ticks.js does the same.
func (a Axis) logTicks(n int) []Tick {
	lo, hi := math.Log10(a.Min), math.Log10(a.Max)
	labelled := func(label func(m, e int, value float64) string) (ticks []Tick, labels int) {
		for e := int(math.Floor(lo)); e <= int(math.Ceil(hi)); e++ {
			for m := 1; m <= 9; m++ {
				v := Round(float64(m)*math.Pow10(e), 15)
				if v < a.Min || v > a.Max || m > 1 && hi-lo > 10 {
					continue
				}
				if ticks = append(ticks, Tick{v, label(m, e, v)}); ticks[len(ticks)-1].Label != "" {
					labels++
				}
			}
		}
		return ticks, labels
	}
	var ticks []Tick
	var labels int
	for stride := int(math.Ceil((hi - lo) / (1.5 * float64(n)))); stride >= 1; stride-- {
		ticks, labels = labelled(func(m, e int, _ float64) string {
			if m > 1 || e%stride != 0 {
				return ""
			}
			return "10" + superscript(e)
		})
		if labels >= leastLabels {
			return ticks
		}
	}
	for _, multiples := range [][]int{{1, 3}, {1, 2, 5}, {1, 2, 3, 5}, {1, 2, 3, 5, 7}} {
		ticks, labels = labelled(func(m, _ int, v float64) string {
			switch {
			case !slices.Contains(multiples, m):
				return ""
			case lo > -4 && hi < 5:
				return strconv.FormatFloat(v, 'f', -1, 64)
			}
			return scientific(v)
		})
		if labels >= min(n, leastLabels+1) {
			break
		}
	}
	return ticks
}

// scientific writes v as 2.5×10⁶.
func scientific(v float64) string {
	if v == 0 {
		return "0"
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	e, _ := strconv.Atoi(exponent)
	return digits + "×10" + superscript(e)
}

func superscript(n int) string {
	return strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[r-'0']
	}, strconv.Itoa(n))
}
