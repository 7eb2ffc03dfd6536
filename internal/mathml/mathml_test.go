package mathml

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"
)

// shape returns the structure of MathML with its text, as in mfrac(a b). It
// fails if the XML is broken or an element has the wrong number of children.
func shape(mathML string) (string, error) {
	type node struct {
		XMLName  xml.Name
		Text     string `xml:",chardata"`
		Children []node `xml:",any"`
	}
	arity := map[string]int{"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "munder": 2, "mover": 2, "msubsup": 3, "munderover": 3}
	var root node
	d := xml.NewDecoder(strings.NewReader(mathML))
	err := d.Decode(&root)
	if _, end := d.Token(); err == nil && end != io.EOF {
		err = errors.New("text follows the math element")
	}
	var walk func(node) string
	walk = func(n node) string {
		name, parts := n.XMLName.Local, []string{n.Text}
		if want, fixed := arity[name]; fixed && len(n.Children) != want {
			err = errors.New(name + " has the wrong number of children")
		}
		for _, c := range n.Children {
			parts = append(parts, walk(c))
		}
		inner := strings.Join(strings.Fields(strings.Join(parts, " ")), " ")
		if len(n.Children) == 0 || name == "mrow" || name == "math" {
			return inner
		}
		return name + "(" + inner + ")"
	}
	s := walk(root)
	return s, err
}

var formulas = map[string]string{
	`\newcommand{\mean}[1]{\langle#1\rangle} \def\f#1#2{\frac{#2}#1} \mean x \f a{\mean{b}}`: "⟨ x ⟩ mfrac(⟨ b ⟩ a)",
	`f = \frac{1-\beta}{1+\beta}`:              "f = mfrac(1 − β 1 + β)",
	`x^23 + 2.5^2 + \frac12`:                   "msup(x 2) 3 + msup(2.5 2) + mfrac(1 2)",
	`\sum_{k=0}^\infty a_k^2`:                  "munderover(∑ k = 0 ∞) msubsup(a k 2)",
	`\int^1_0 f'(x)\,dx`:                       "msubsup(∫ 0 1) msup(f ′) ( x ) d x",
	`\sqrt[3]{x} \sqrt y`:                      "mroot(x 3) msqrt(y)",
	`\left\langle r \middle| s \right.`:        "⟨ r | s",
	`\mathbf{q} \in \mathbb R^d, {\cal L} x`:   "𝐪 ∈ msup(ℝ d) , ℒ x",
	`\boldsymbol\beta \hat x t_\max`:           "𝜷 mover(x ^) msub(t max)",
	`a \text{ if $b<c$} % note`:                "a if b < c",
	`\text{</math><b>&}`:                       "</math><b>&",
	`\overset{!}{=} \lim_{t\to0} \tag{1}`:      "mover(= !) munder(lim t → 0) (1)",
	`\begin{pmatrix}1&2\\3&4\\\end{pmatrix}`:   "( mtable(mtr(mtd(1) mtd(2)) mtr(mtd(3) mtd(4))) )",
	`\begin{align*}a&=b\\[2mm]&=c\end{align*}`: "mtable(mtr(mtd(a) mtd(= b)) mtr(mtd() mtd(= c)))",
}

func TestConvert(t *testing.T) {
	for tex, want := range formulas {
		mathML, err := new(Document).Convert(tex, true)
		if got, broken := shape(mathML); got != want || err != nil || broken != nil {
			t.Errorf("%s\n got %s (%v, %v)\nwant %s", tex, got, err, broken, want)
		}
	}
}

func TestNothingIsLeftOutSilently(t *testing.T) {
	for _, tex := range []string{
		`\unknown x`, `\def\a{\a\a}\a`, `\def\a#1{\a{#1#1}}\a x`, `\frac{1}`, `{a`, `a}`, `a^`, `a^1^2`, `\left( a`, `a \right)`, `\`, `\left\alpha a\right)`,
		`\begin{matrix}a\end{cases}`, `\begin{tikzcd}a\end{tikzcd}`, strings.Repeat("{", 100) + strings.Repeat("}", 100),
	} {
		if got, err := new(Document).Convert(tex, false); err == nil {
			t.Errorf("%s gives %s", tex, got)
		}
	}
}

func FuzzConvert(f *testing.F) {
	for tex := range formulas {
		f.Add(tex)
	}
	f.Fuzz(func(t *testing.T, tex string) {
		mathML, err := new(Document).Convert(tex, false)
		if err != nil || strings.ContainsFunc(tex, func(r rune) bool { return r < ' ' || r >= 0xfffd }) { // not in XML
			return
		}
		if _, err := shape(mathML); err != nil {
			t.Errorf("%s: %v", mathML, err)
		}
	})
}
