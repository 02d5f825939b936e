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

var unitWords = regexp.MustCompile(`(?i)[(\[]\s*(?:in )?%\s*[)\]]|[ ,]+(?:in )?%$|` +
	`[(\[]?\s*(?:×|\*|\bx)\s*(?:10\^(\d)|10([²³⁴⁵⁶])|1(0+|,000))\s*[)\]]?`)

// cutUnit takes a unit out of a heading such as "Coverage (%)" or "Bias × 100".
func cutUnit(text string) (rest string, u unit) {
	m := unitWords.FindStringSubmatch(text)
	switch {
	case m == nil:
		return text, unit{}
	case strings.Contains(m[0], "%"):
		u = perCent
	case m[3] != "":
		u.power = strings.Count(m[3], "0")
	default:
		u.power, _ = strconv.Atoi(m[1] + plainDigits.Replace(m[2]))
	}
	return strings.TrimSpace(strings.Replace(text, m[0], " ", 1)), u
}
