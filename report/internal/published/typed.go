package published

import (
	"regexp"
	"strconv"
	"strings"

	"simstudy/internal/files/datafile"
)

// typed is a cell taken apart, as in ">0.999", "5.1%*" or "0·049 (0·002)".
type typed struct {
	number   string // still with the file's decimal mark
	exponent int    // of a factor such as ×10⁻³
	percent  bool
	bound    int
	aside    string // what stands in brackets or after ±, such as a standard error
}

var (
	plainDigits = strings.NewReplacer("⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6",
		"⁷", "7", "⁸", "8", "⁹", "9", "⁻", "-", "⁺", "+", "−", "-")
	plainSigns = strings.NewReplacer("·", ".", "⋅", ".", "‧", ".", "∙", ".", "−", "-", "–", "-", "‐", "-", "‑", "-",
		"\u00a0", " ", "\u202f", " ", "\u2009", " ", "+/-", "±", "≥", ">", "≤", "<", ">=", ">", "<=", "<",
		"$", "", `\%`, "%", `\pm`, "±", `\times`, "×")
	typeface   = regexp.MustCompile(`\\(?:text|math)(?:bf|it|rm)\{([^{}]*)\}`)
	powerOfTen = regexp.MustCompile(`\s*[×x]\s*10(?:\^\{?([-+]?\d{1,3})\}?|(-\d{1,3})|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}))`)
	// A footnote's mark is a symbol, something raised, or one letter straight after the number.
	footnoteMarks = regexp.MustCompile(`[*∗†‡§¶\p{Lm}ªº⁰¹²³⁴⁵⁶⁷⁸⁹]|\^\{[^{}]*\}|\^[*a-z]`)
	letterMark    = regexp.MustCompile(`(\d)[a-d]$`)
	withAside     = regexp.MustCompile(`^(.*?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]|±(.*))$`)
	decimalPart   = regexp.MustCompile(`^[-+]?\d*[.,](\d+)(?:[eE]([-+]?\d{1,3}))?$`)
)

// takeApart separates a number from what a paper prints around it.
func takeApart(cell string) (t typed) {
	text := plainSigns.Replace(typeface.ReplaceAllString(cell, "$1"))
	if m := withAside.FindStringSubmatch(strings.TrimRight(text, "*∗†‡§¶ᵃᵇᶜᵈᵉᶠ ")); m != nil {
		text, t.aside = m[1], strings.TrimSpace(m[2]+m[3]+m[4])
	}
	if m := powerOfTen.FindStringSubmatch(text); m != nil {
		t.exponent, _ = strconv.Atoi(m[1] + m[2] + plainDigits.Replace(m[3]))
		text = strings.Replace(text, m[0], "", 1)
	}
	text = strings.TrimSpace(footnoteMarks.ReplaceAllString(text, ""))
	text, t.percent = strings.CutSuffix(letterMark.ReplaceAllString(text, "$1"), "%")
	if rest, found := strings.CutPrefix(text, ">"); found {
		text, t.bound = rest, 1
	} else if rest, found := strings.CutPrefix(text, "<"); found {
		text, t.bound = rest, -1
	}
	t.number = strings.Replace(strings.TrimSpace(text), "- ", "-", 1)
	return t
}

// decimals returns the decimals that the cell shows of x, its number. Where it has
// an exponent they are its own, and say nothing of how other values were rounded.
func (t typed) decimals(x float64) (decimals int, own bool) {
	m := decimalPart.FindStringSubmatch(t.number)
	if m == nil || x >= 1000 && len(m[1]) == 3 && len(t.number) <= 7 { // the mark groups thousands
		_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
		return len(fraction) - t.exponent, t.exponent != 0
	}
	exponent, _ := strconv.Atoi(m[2])
	return len(m[1]) - exponent - t.exponent, m[2] != "" || t.exponent != 0
}

// isDash reports whether a cell says that the paper gives no value there.
func isDash(cell string) bool {
	cell = strings.TrimSpace(footnoteMarks.ReplaceAllString(cell, ""))
	switch strings.ToLower(cell) {
	case "n.a.", "n.d.", "n.r.", "nr", "nd":
		return true
	}
	return cell != "" && (datafile.IsMissing(cell) || strings.Trim(cell, "-‐‑‒–—―−….·") == "")
}
