package typeset

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

// placed sets the first paragraph in a font whose letters are half an em wide.
func placed(source string) Placed {
	return Line(Parse(source).Paragraphs[0]).Place(func(r Run) float64 {
		return r.Size * float64(utf8.RuneCountInString(r.Text)) / 2
	})
}

func TestDollarSignsAloneAreNoMaths(t *testing.T) {
	for _, text := range []string{
		"$", "$$", "$$$", "cost in $", "from $5 to $10", "$5-$10", "$5, $6 or $7", "5$ or 10$", "5$/10$", "US$ and A$",
		"cost ($) and gain ($)", "[$] against [$]", "$/kg over $/m", "$HOME/$USER", "$a_b and $c", "$1,000$2", "$x^$",
		`$5 in C:\data or $6`,
	} {
		p := placed(text)
		if got := Parse(text); got.Plain != text || got.Problems != nil || len(p.Runs) != 1 || p.Runs[0].Text != text {
			t.Errorf("%q became %q, %+v, %q", text, got.Plain, p.Runs, got.Problems)
		}
	}
}

func TestPlain(t *testing.T) {
	for source, want := range map[string]string{
		`$r_C/r_T$`: "r_C/r_T", `$r=0.05$`: "r = 0.05", `$\langle r^2\rangle$ / $t$`: "⟨r²⟩ / t",
		`$t^{-1/2}$`: "t^{−1/2}", `$\frac{1-c}{2}$`: "(1−c)/2", `$\sqrt t$`: "√t", `5 $\mu$m`: "5 μm",
		`Li$^+$`: "Li⁺", `$\pm$5`: "±5", `$ x_0 $`: "x₀", `$5 for $x$`: "$5 for x", `\$x\$`: "$x$",
		`$J = -1$`: "J = −1", `$5%$`: "5%", `$30^\circ$`: "30°", `$\hat D$`: "D\u0302", "$a$\n$b$": "a\nb",
	} {
		if got := Plain(source); got != want {
			t.Errorf("%s is %q, want %q", source, got, want)
		}
	}
}

func TestWhatCannotBeSetIsShownAndNamed(t *testing.T) {
	for source, want := range map[string]string{
		`a $\betta$`: `unknown command \betta`, `$\frac{1$`: "} is missing",
		`$\begin{matrix}1&2\end{matrix}$`: "cannot hold a matrix",
	} {
		if got := Parse(source); got.Plain != source || !strings.Contains(fmt.Sprint(got.Problems), want) {
			t.Errorf("%s gives %q and %q", source, got.Plain, got.Problems)
		}
	}
}

func TestScriptsAndFractions(t *testing.T) {
	runs := placed(`$x_i^2$ in $\mathrm{m}\mathbf{b}$`).Runs
	x, i, two := runs[0], runs[1], runs[2]
	if !x.Italic || !i.Italic || two.Italic || i.Y >= 0 || two.Y <= 0 || i.Size >= 1 || i.X != x.Width || two.X < i.X ||
		runs[3].Text != " in m" || runs[3].X < two.X+two.Width || runs[4].Text != "b" || !runs[4].Bold {
		t.Errorf("the runs are %+v", runs)
	}
	p := placed(`$\frac{1}{234}$`)
	above, below, rule := p.Runs[0], p.Runs[1], p.Strokes[0]
	if rule[0][0] != below.X || rule[1][0] != below.X+below.Width || above.X <= below.X ||
		above.Y <= rule[0][1] || below.Y+ascent*below.Size >= rule[0][1] {
		t.Errorf("the fraction is %+v", p)
	}
}

func TestAnyTeXIsSetOrLeft(t *testing.T) {
	tokens := strings.Fields(`$ $ $ x 2 _ ^ ' { } \frac \sqrt [ ] \left( \right) \hat \overline \text{a}
		\sum \not = - \, \\ \ % \underbrace \overset \binom \big| \mathbf \displaystyle \label{a} \xrightarrow`)
	rapid.Check(t, func(t *rapid.T) {
		source := "$" + strings.Join(rapid.SliceOfN(rapid.SampledFrom(tokens), 1, 8).Draw(t, "tokens"), " ") + "$"
		if p := placed(source); !(p.Width >= 0 && p.Ascent+p.Descent >= 0) {
			t.Fatalf("%s has the size %+v", source, p)
		}
	})
}
