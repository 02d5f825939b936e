package escape

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// LaTeX returns s as ASCII that pdflatex sets without any package. Greek
// letters, subscripts, superscripts and the usual symbols become mathematics,
// accents become commands, and what the standard fonts lack is shown by its
// code point, as [U+4E2D].
func LaTeX(s string) string {
	var out latexWriter
	runes := []rune(norm.NFC.String(Line(s)))
	for i := 0; i < len(runes); {
		end := i + 1
		if mark, body := script(runes[i]); mark != "" {
			for ; end < len(runes); end++ {
				next, more := script(runes[end])
				if next != mark {
					break
				}
				body += more
			}
			out.math("{}" + mark + "{" + body + "}")
		} else {
			for end < len(runes) && unicode.Is(unicode.Mn, runes[end]) {
				end++
			}
			if i > 0 && runes[i-1] == runes[i] && strings.ContainsRune("-',", runes[i]) {
				out.text("{}") // two of these would join into one glyph
			}
			out.letter(runes[i], runes[i+1:end])
		}
		i = end
	}
	out.text("")
	return out.String()
}

// latexWriter joins neighbouring symbols into one formula.
type latexWriter struct {
	strings.Builder
	inMath bool
}

func (w *latexWriter) text(s string) { w.write(s, false) }

func (w *latexWriter) math(s string) { w.write(s, true) }

func (w *latexWriter) write(s string, math bool) {
	if w.inMath != math {
		w.WriteByte('$')
	}
	w.inMath = math
	w.WriteString(s)
}

// letter writes a character under its combining marks.
func (w *latexWriter) letter(r rune, marks []rune) {
	code, math := symbol(r)
	if code == "" {
		parts := []rune(norm.NFD.String(string(r)))
		if code, math = symbol(parts[0]); code == "" {
			w.compatible(r)
			return
		}
		marks = append(parts[1:], marks...)
	}
	for _, mark := range marks {
		switch accent := accents[mark]; {
		case math && accent.math != "":
			code = accent.math + "{" + code + "}"
		case !math && accent.text != "" && unicode.IsLetter(r):
			code = accent.text + "{" + code + "}"
		}
	}
	w.write(code, math)
}

// compatible writes a character by its plain equivalent, as ﬁ by fi.
func (w *latexWriter) compatible(r rune) {
	plain := norm.NFKC.String(string(r))
	if plain == string(r) {
		w.text(fmt.Sprintf("{[}U+%04X{]}", r))
		return
	}
	for _, part := range plain {
		w.letter(part, nil)
	}
}

// symbol returns the code for r, or "", and whether it needs math mode.
func symbol(r rune) (code string, math bool) {
	if code, ok := textSymbols[r]; ok {
		return code, false
	}
	if code, ok := mathSymbols[r]; ok {
		// The braces end a command's name, and drop the space around operators
		// because the text has its own.
		return "{" + code + "}", true
	}
	if r <= unicode.MaxASCII {
		return string(r), false
	}
	return "", false
}

const (
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥᵦᵧᵨᵩᵪ"
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵀ"
)

// script returns "_" or "^" and the code of a lowered or raised character.
func script(r rune) (mark, code string) {
	switch {
	case r == '′':
		return "^", `\prime `
	case r == '″':
		return "^", `\prime\prime `
	case r == '°':
		return "^", `\circ `
	case strings.ContainsRune(subscripts, r):
		mark = "_"
	case strings.ContainsRune(superscripts, r):
		mark = "^"
	default:
		return "", ""
	}
	code, _ = symbol([]rune(norm.NFKC.String(string(r)))[0])
	return mark, code
}

var accents = map[rune]struct{ text, math string }{
	'\u0300': {"\\`", `\grave`}, '\u0301': {`\'`, `\acute`}, '\u0302': {`\^`, `\hat`}, '\u0303': {`\~`, `\tilde`},
	'\u0304': {`\=`, `\bar`}, '\u0305': {`\=`, `\overline`}, '\u0306': {`\u`, `\breve`}, '\u0307': {`\.`, `\dot`},
	'\u0308': {`\"`, `\ddot`}, '\u030a': {`\r`, `\mathring`}, '\u030b': {`\H`, ""}, '\u030c': {`\v`, `\check`},
	'\u0323': {`\d`, ""}, '\u0326': {`\c`, ""}, '\u0327': {`\c`, ""}, '\u0328': {`\c`, ""}, '\u0338': {"", `\not`},
}

// Brackets and stars are braced because a line break before them would take
// them for its argument, and the others to keep them out of ligatures.
var textSymbols = map[rune]string{
	'&': `\&`, '%': `\%`, '#': `\#`, '_': `\_`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`,
	'[': `{[}`, ']': `{]}`, '*': `{*}`, '`': "{}`{}", '"': `\texttt{\char34}`,
	'–': `{--}`, '—': `{---}`, '‐': `{-}`, '‘': "{}`{}", '’': `'{}`, '“': "{}``", '”': `''{}`, '…': `\dots{}`, '\u00a0': `~`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`,
	'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`, '¡': "!`", '¿': "?`", '⁄': `/`, '£': `\pounds{}`, '€': `\texteuro{}`,
	'©': `\copyright{}`, '‰': `\textperthousand{}`,
	'Α': "A", 'Β': "B", 'Ε': "E", 'Ζ': "Z", 'Η': "H", 'Ι': "I", 'Κ': "K", 'Μ': "M", 'Ν': "N", 'Ο': "O", 'Ρ': "P", 'Τ': "T", 'Χ': "X",
}

var mathSymbols = map[rune]string{
	'<': `<`, '>': `>`, '|': `|`, '\\': `\backslash`, '{': `\{`, '}': `\}`, '$': `\$`,

	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'ϵ': `\epsilon`, 'ζ': `\zeta`,
	'η': `\eta`, 'θ': `\theta`, 'ϑ': `\vartheta`, 'ι': `\iota`, 'κ': `\kappa`, 'λ': `\lambda`, 'μ': `\mu`, 'ν': `\nu`,
	'ξ': `\xi`, 'ο': `o`, 'π': `\pi`, 'ϖ': `\varpi`, 'ρ': `\rho`, 'ϱ': `\varrho`, 'σ': `\sigma`, 'ς': `\varsigma`,
	'τ': `\tau`, 'υ': `\upsilon`, 'φ': `\varphi`, 'ϕ': `\phi`, 'χ': `\chi`, 'ψ': `\psi`, 'ω': `\omega`,
	'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`,
	'Υ': `\Upsilon`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`,

	'−': `-`, '±': `\pm`, '∓': `\mp`, '×': `\times`, '÷': `\div`, '·': `\cdot`, '⋅': `\cdot`, '∗': `*`, '•': `\bullet`,
	'≤': `\le`, '≥': `\ge`, '≠': `\ne`, '≈': `\approx`, '∼': `\sim`, '≃': `\simeq`, '≡': `\equiv`, '∝': `\propto`,
	'≪': `\ll`, '≫': `\gg`, '∞': `\infty`, '√': `\surd`, '∑': `\sum`, '∏': `\prod`, '∫': `\int`, '∂': `\partial`,
	'∆': `\Delta`, '∇': `\nabla`, '∈': `\in`, '∉': `\notin`, '⊂': `\subset`, '⊆': `\subseteq`, '∪': `\cup`, '∩': `\cap`,
	'∅': `\emptyset`, '∀': `\forall`, '∃': `\exists`, '¬': `\neg`, '∧': `\wedge`, '∨': `\vee`, '⊥': `\perp`, '‖': `\|`,
	'→': `\to`, '←': `\leftarrow`, '↔': `\leftrightarrow`, '⇒': `\Rightarrow`, '↑': `\uparrow`, '↓': `\downarrow`,
	'⟨': `\langle`, '⟩': `\rangle`, '⌊': `\lfloor`, '⌋': `\rfloor`, '⌈': `\lceil`, '⌉': `\rceil`, '∘': `\circ`,
	'†': `\dagger`, '‡': `\ddagger`, '§': `\S`, '¶': `\P`, 'ℓ': `\ell`, '«': `\ll`, '»': `\gg`,
	'ℛ': `\mathcal{R}`, 'ℒ': `\mathcal{L}`, 'ℋ': `\mathcal{H}`, 'ℱ': `\mathcal{F}`, '𝒩': `\mathcal{N}`,
}
