package scene

import (
	"slices"
	"strings"
	"testing"
)

func TestTicks(t *testing.T) {
	for want, a := range map[string]Axis{
		"0.0 0.2 0.4 0.6 0.8 1.0":   {Min: -0.04, Max: 1.04},
		"−10 −5 0 5 10":             {Min: -12, Max: 12},
		"1.001 1.002 1.003 1.004":   {Min: 1.0001, Max: 1.0049},
		"0 1×10⁷ 2×10⁷ 3×10⁷ 4×10⁷": {Max: 4e7},
		"10⁻² 10⁻¹ 10⁰ 10¹":         {Min: 0.01, Max: 10, Log: true},
		"10⁰ 10³ 10⁶ 10⁹ 10¹² 10¹⁵": {Min: 1, Max: 1e17, Log: true},
		"0.2 0.5 1 2":               {Min: 0.15, Max: 3, Log: true},
		"0.3 1 3 10":                {Min: 0.11, Max: 12, Log: true},
		"3 5 7 10":                  {Min: 2.1, Max: 19, Log: true},
		"0.4 0.5 0.6 0.7 0.8":       {Min: 0.35, Max: 0.85, Log: true},
		"−1×10⁻⁵ 0 1×10⁻⁵ 2×10⁻⁵ 3×10⁻⁵": {Min: -1e-5, Max: 3e-5},
	} {
		var labels []string
		for _, tick := range a.Ticks(5) {
			if tick.Label != "" {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%+v has %q, want %q", a, got, want)
		}
	}
}

func TestEveryAxisHasAScale(t *testing.T) {
	for lo := 0.1; lo < 10; lo += 0.37 {
		for span := 1.0; span < 10; span += 0.13 {
			if a := (Axis{Min: lo, Max: lo + span}); len(a.Ticks(1)) < 3 {
				t.Errorf("%+v has the ticks %v", a, a.Ticks(1))
			}
		}
	}
}

func TestEveryLogAxisHasThreeLabels(t *testing.T) {
	for lo := 1e-3; lo < 1; lo *= 1.31 {
		for factor := 1.01; factor < 1e9; factor *= 1.23 {
			for _, n := range []int{2, 4, 9} {
				ticks := Axis{Min: lo, Max: lo * factor, Log: true}.Ticks(n)
				ticks = slices.DeleteFunc(ticks, func(t Tick) bool { return t.Label == "" })
				if len(ticks) < 3 || len(ticks) > 2*max(n, 3)+1 {
					t.Errorf("from %v to %v, with room for %d, the labels are %v", lo, lo*factor, n, ticks)
				}
			}
		}
	}
}
