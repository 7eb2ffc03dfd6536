package mathml

import (
	"strings"
	"sync"
)

// A symbol is what a command with no arguments stands for.
type symbol struct {
	class class
	text  string
}

type class int

const (
	letter        class = iota
	upright             // a letter that is never slanted
	operator            // also relations, arrows and punctuation
	fence               // may follow \left, and stretches only there
	integral            // a large operator with its limits at the side
	sum                 // a large operator with its limits above and below
	function            // an upright word, as sin
	limit               // an upright word with its subscript below, as lim
	space               // text is the width
	accent              // text is the mark
	wideAccent          // the mark stretches
	underAccent         // the mark stretches, below
	size                // text is the height of the next fence
	style               // text is the attributes for the rest of the group
	font                // text is the alphabet of the argument
	fontSwitch          // text is the alphabet for the rest of the group
	words               // the argument is text, in the alphabet named
	ignored             // has no effect
	ignoredWithIt       // has no effect, nor has its argument
)

// Each table lists pairs of a command and its text.
var tables = [...]string{
	letter: `alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ
		varkappa ϰ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ phi ϕ
		varphi φ chi χ psi ψ omega ω ell ℓ hbar ℏ imath ı jmath ȷ partial ∂`,
	upright: `Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω infty ∞ nabla ∇
		emptyset ∅ varnothing ∅ Re ℜ Im ℑ aleph ℵ angle ∠ triangle △ square □ Box □ forall ∀ exists ∃ top ⊤ bot ⊥
		AA Å degree ° prime ′ checkmark ✓ dots … ldots … cdots ⋯ vdots ⋮ ddots ⋱ % % $ $ # # & & _ _`,
	operator: `pm ± mp ∓ times × div ÷ cdot ⋅ ast ∗ star ⋆ circ ∘ bullet ∙ oplus ⊕ otimes ⊗ odot ⊙ cap ∩ cup ∪
		wedge ∧ land ∧ vee ∨ lor ∨ neg ¬ setminus ∖ dagger † le ≤ leq ≤ leqslant ⩽ ge ≥ geq ≥ geqslant ⩾ lt < gt >
		ne ≠ neq ≠ ll ≪ gg ≫ lesssim ≲ gtrsim ≳ approx ≈ sim ∼ simeq ≃ cong ≅ equiv ≡ asymp ≍ doteq ≐ propto ∝
		coloneqq ≔ triangleq ≜ in ∈ notin ∉ ni ∋ subset ⊂ subseteq ⊆ supset ⊃ supseteq ⊇ perp ⊥ parallel ∥ mid ∣
		colon : to → rightarrow → leftarrow ← gets ← leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔
		longrightarrow ⟶ longleftarrow ⟵ Longrightarrow ⟹ implies ⟹ iff ⟺ mapsto ↦ uparrow ↑ downarrow ↓
		nearrow ↗ searrow ↘ rightleftharpoons ⇌ bmod mod mod mod`,
	fence: `{ { } } lbrace { rbrace } lbrack [ rbrack ] langle ⟨ rangle ⟩ lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉
		vert | lvert | rvert | | ‖ Vert ‖ lVert ‖ rVert ‖ backslash \`,
	integral: `int ∫ iint ∬ iiint ∭ oint ∮`,
	sum:      `sum ∑ prod ∏ bigcup ⋃ bigcap ⋂ bigoplus ⨁ bigotimes ⨂`,
	function: `sin sin cos cos tan tan cot cot sec sec csc csc sinh sinh cosh cosh tanh tanh coth coth arcsin arcsin
		arccos arccos arctan arctan exp exp ln ln log log lg lg arg arg deg deg dim dim ker ker`,
	limit: `lim lim limsup limsup liminf liminf max max min min sup sup inf inf det det gcd gcd Pr Pr`,
	space: `, 0.17em thinspace 0.17em : 0.22em > 0.22em ; 0.28em enspace 0.5em quad 1em qquad 2em ! 0em`,

	accent:      `hat ^ check ˇ tilde ~ bar ¯ vec → dot ˙ ddot ¨ acute ´ breve ˘ mathring ˚`,
	wideAccent:  `widehat ^ widetilde ~ overrightarrow → overbrace ⏞`,
	underAccent: `underbrace ⏟`,
	size: `big 1.2em bigl 1.2em bigr 1.2em bigm 1.2em Big 1.8em Bigl 1.8em Bigr 1.8em Bigm 1.8em
		bigg 2.4em biggl 2.4em biggr 2.4em Bigg 3em Biggl 3em Biggr 3em`,
	style: `displaystyle displaystyle="true" textstyle displaystyle="false" scriptstyle scriptlevel="1"`,
	font: `mathrm normal mathbf bold boldsymbol bold-italic bm bold-italic mathit italic mathcal script
		mathscr script mathbb double-struck mathfrak fraktur mathsf sans-serif mathtt monospace`,
	fontSwitch:    `rm normal bf bold it italic cal script`,
	words:         `text normal textrm normal mbox normal textnormal normal textbf bold textit italic texttt monospace`,
	ignored:       `nonumber - notag - hline - mathop - mathrel - mathbin -`,
	ignoredWithIt: `label -`,
}

var symbols = sync.OnceValue(func() map[string]symbol {
	all := map[string]symbol{`\ `: {space, "0.33em"}, "~": {space, "0.33em"}}
	for c, table := range tables {
		for f := strings.Fields(table); len(f) > 0; f = f[2:] {
			all[`\`+f[0]] = symbol{class(c), f[1]}
		}
	}
	return all
})

// An alphabet gives the first code points of a run in Unicode's mathematical
// alphanumerics, which browsers use in place of the mathvariant attribute.
type alphabet struct {
	latin, greek, digits rune
	exceptions           string // pairs of a letter and its older code point
}

var alphabets = map[string]alphabet{
	"bold":          {latin: 0x1D400, greek: 0x1D6A8, digits: 0x1D7CE},
	"italic":        {latin: 0x1D434, exceptions: "hℎ"},
	"bold-italic":   {latin: 0x1D468, greek: 0x1D71C, digits: 0x1D7CE},
	"script":        {latin: 0x1D49C, exceptions: "BℬEℰFℱHℋIℐLℒMℳRℛeℯgℊoℴ"},
	"fraktur":       {latin: 0x1D504, exceptions: "CℭHℌIℑRℜZℨ"},
	"double-struck": {latin: 0x1D538, digits: 0x1D7D8, exceptions: "CℂHℍNℕPℙQℚRℝZℤ"},
	"sans-serif":    {latin: 0x1D5A0, digits: 0x1D7E2},
	"monospace":     {latin: 0x1D670, digits: 0x1D7F6},
}

// inAlphabet spells text in the named alphabet, as far as that has its letters.
func inAlphabet(name, text string) string {
	a, ok := alphabets[name]
	if !ok {
		return text
	}
	return strings.Map(func(r rune) rune {
		for pairs := []rune(a.exceptions); len(pairs) > 0; pairs = pairs[2:] {
			if pairs[0] == r {
				return pairs[1]
			}
		}
		switch {
		case 'A' <= r && r <= 'Z':
			return a.latin + r - 'A'
		case 'a' <= r && r <= 'z':
			return a.latin + 26 + r - 'a'
		case 'Α' <= r && r <= 'Ω' && a.greek != 0:
			return a.greek + r - 'Α'
		case 'α' <= r && r <= 'ω' && a.greek != 0:
			return a.greek + 26 + r - 'α'
		case '0' <= r && r <= '9' && a.digits != 0:
			return a.digits + r - '0'
		}
		return r
	}, text)
}

// Unstyle returns the ordinary letter for one of Unicode's mathematical
// alphanumerics, and the name of its alphabet, such as "bold". Any other
// character it returns as it is, with no name.
func Unstyle(styled rune) (r rune, alphabet string) {
	const latinLetters, greekLetters = 26, 26 // Greek has a variant of theta and a nabla among its capitals
	for name, a := range alphabets {
		for _, run := range []struct{ start, first, count rune }{
			{a.latin, 'A', latinLetters}, {a.latin + latinLetters, 'a', latinLetters},
			{a.greek, 'Α', greekLetters}, {a.greek + greekLetters, 'α', greekLetters}, {a.digits, '0', 10},
		} {
			if styled > 0xffff && run.start <= styled && styled < run.start+run.count {
				return run.first + styled - run.start, name
			}
		}
	}
	return styled, ""
}
