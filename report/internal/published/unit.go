package published

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"simstudy/sim/measures"
)

// unit is how a paper's numbers relate to ours. The zero unit is that of summary.csv.
type unit struct {
	power   int // the paper printed our value times 10^power
	percent bool
}

var perCent = unit{power: 2, percent: true}

// of returns the unit that applies to a measure: one that is itself in per cent is not scaled again.
func (u unit) of(measure string) unit {
	if u.percent && inPerCent(measure) {
		u.power = 0
	}
	return u
}

func inPerCent(measure string) bool {
	m, _ := measures.Find(measure)
	return strings.HasSuffix(m.Label, "(%)")
}

func (u unit) toPaper(x float64) float64   { return movePoint(x, u.power) }
func (u unit) fromPaper(x float64) float64 { return movePoint(x, -u.power) }

func (u unit) String() string {
	switch {
	case u.percent:
		return "%"
	case u.power == 0:
		return ""
	}
	return "×" + strconv.FormatFloat(math.Pow10(u.power), 'f', -1, 64)
}

// movePoint returns x·10^places by moving the decimal point, where 5.1 / 100 would not give 0.051.
func movePoint(x float64, places int) float64 {
	if y, err := strconv.ParseFloat(strconv.FormatFloat(x, 'f', -1, 64)+"e"+strconv.Itoa(places), 64); err == nil {
		return y
	}
	return x
}

func powerOf(scale float64) int { return int(math.Round(math.Log10(scale))) }

// powerWords matches a power of ten: 10^3, 10⁻², 1e-2, 1,000 or 0.01.
const powerWords = `(?:10\s*\^\s*[{(]?[-−–]?(\d)\}?|10[-−–](\d)|10⁻?([¹²³⁴⁵⁶⁷⁸⁹])|1e[-+]?0?(\d)|(1(?:0+(?:[, ]000)*|,000)|0[.,]0*1)\b)`

var (
	perCentWords = regexp.MustCompile(`(?i)[(\[]\s*(?:in )?%\s*[)\]]|[ ,]+(?:in )?%$`)
	scaleWords   = []*regexp.Regexp{
		regexp.MustCompile(`(?i)[(\[]?\s*(?:×|\*|\bx|\\times)\s*` + powerWords + `\s*[)\]]*`),
		regexp.MustCompile(`(?i)^` + powerWords + `\s*(?:×|\*|·|x\b)`),
		regexp.MustCompile(`(?i)[(\[](?:in )?(?:units of )?10(?:\^\{?[-−–]?(\d)\}?|[-−–](\d)|⁻?([¹²³⁴⁵⁶⁷⁸⁹]))()()[)\]]`),
	}
)

// cutUnit takes a unit out of a heading such as "Coverage (%)" or "Bias × 100". Papers also write
// "Bias (×10⁻²)" for the latter, by which they mean that a printed 5 is 5 × 10⁻².
func cutUnit(text string) (rest string, u unit) {
	without := func(words string) string { return strings.TrimSpace(strings.Replace(text, words, " ", 1)) }
	if words := perCentWords.FindString(text); words != "" {
		return without(words), perCent
	}
	for _, words := range scaleWords {
		if m := words.FindStringSubmatch(text); m != nil {
			if u.power = strings.Count(m[5], "0"); m[5] == "" {
				u.power, _ = strconv.Atoi(m[1] + m[2] + plainDigits.Replace(m[3]) + m[4])
			}
			return without(m[0]), u
		}
	}
	return text, unit{}
}
