package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/report/internal/numeral"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// TheoryScore returns the distance from the theory in standard errors. That of
// a rate is the theory's, as the simulated one is 0 at rates of 0 and 1.
func TheoryScore(row *measures.Row) float64 {
	if IsRate(row) {
		return RateScore(row.Value, row.Theory, row.Replications)
	}
	return Score(row.Value-row.Theory, row.MCSE)
}

// MeasureOf describes the measure of a row. A fact about the data has only a name and a label.
func MeasureOf(row *measures.Row) measures.Measure {
	m, _ := measures.Find(row.Measure)
	if row.Method == measures.DataMethod {
		return measures.Measure{Name: m.Name, Label: m.Label}
	}
	return m
}

// MeasureLabel returns the name of a measure or a fact as a heading.
func MeasureLabel(name string) string {
	m, _ := measures.Find(name)
	return m.Label
}

// IsRate reports whether the row is a share of its replications.
func IsRate(row *measures.Row) bool { return MeasureOf(row).Rate }

// DecimalsFor chooses the decimals of each measure. A rate gets enough to show
// its counts, up to four or as its error allows; another measure ends at about
// the first digit of its smaller Monte Carlo errors.
func DecimalsFor(rows []measures.Row, transformed bool) map[string]int {
	errors, most := map[string][]float64{}, map[string]int64{}
	decimals := map[string]int{}
	for i := range rows {
		row := &rows[i]
		decimals[row.Measure] = numeral.SixDigits
		if IsRate(row) && !transformed {
			most[row.Measure] = max(most[row.Measure], row.Replications, 1)
		} else if row.MCSE > 1e-14*math.Abs(row.Value) && !math.IsInf(row.MCSE, 0) {
			errors[row.Measure] = append(errors[row.Measure], row.MCSE)
		}
	}
	for measure, n := range most {
		digits := len(strconv.FormatInt(n-1, 10))
		decimals[measure] = max(2, min(digits, max(4, digits/2+1)))
	}
	for measure, list := range errors {
		slices.Sort(list)
		typical := max(list[0], list[len(list)/2]/10)
		if d := -int(math.Floor(math.Log10(typical / 3))); d > 8 {
			decimals[measure] = numeral.FourDigits
		} else {
			decimals[measure] = max(d, 0)
		}
	}
	if d, ok := decimals["empirical_se"]; ok && errors["empirical_se"] != nil {
		decimals["model_se"] = d // which is far more precise, and is read beside it
	}
	return decimals
}

// CheckMeasure refuses a measure that no row has, or may turn out to have.
func (f *Frame) CheckMeasure(name string) error {
	var given []string
	seen := map[string]bool{}
	for i := range f.Rows {
		row := &f.Rows[i]
		if row.Measure == name || IsExtra(name) && f.Guessed(row) {
			return nil
		}
		if !seen[row.Measure] {
			seen[row.Measure], given = true, append(given, row.Measure)
		}
	}
	m, known := measures.Find(name)
	if f.study != nil && slices.Contains(f.study.OwnMeasures(), name) {
		return fmt.Errorf("no method of this study has all that the formula of %q uses; the study gives %s", name, Quoted(given))
	}
	if !known {
		for _, m := range measures.Predefined() {
			if !seen[m.Name] {
				given = append(given, m.Name)
			}
		}
		return fmt.Errorf("unknown measure %q%s", name, english.Hint(name, given))
	}
	return fmt.Errorf("no method of this study gives %q, which needs %s; the study gives %s", name, needs(m), Quoted(given))
}

// needs says in words what a measure is computed from.
func needs(m measures.Measure) string {
	text := "a method that estimates"
	if m.Needs == sim.Statistic {
		text = "a method that gives a statistic"
	} else if m.Needs&sim.Test != 0 {
		text = "a test"
	} else if m.Needs != sim.Estimate {
		text += " and gives its " + m.Needs.Names()
	}
	if m.Truth {
		text += ", with a `truth`"
	}
	switch {
	case m.Adjusted:
		text += ", and `null` in [compare]"
	case m.Paired:
		text += ", and `reference` in [compare] with two methods that can be paired"
	}
	return text
}

// IsExtra reports whether a name is that of the mean of a further number that a method returns.
func IsExtra(name string) bool {
	if !strings.HasPrefix(name, measures.ExtraPrefix) {
		return false
	}
	_, known := measures.Find(name)
	return !known
}

// withExtras adds, for each method whose rows are guessed, a row for each of the names that it may
// return as a further number.
func (f *Frame) withExtras(names []string) *Frame {
	extras := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !IsExtra(name) || slices.ContainsFunc(f.Rows, func(row measures.Row) bool { return row.Measure == name })
	})
	if !f.Planned || len(extras) == 0 {
		return f
	}
	var rows []measures.Row
	for i, row := range f.Rows {
		rows = append(rows, row)
		if last := i+1 == len(f.Rows) || CellOf(&f.Rows[i+1]) != CellOf(&row); !last || !f.Guessed(&row) {
			continue
		}
		for _, name := range extras {
			row.Measure, row.Level = name, math.NaN()
			rows = append(rows, row)
		}
	}
	return f.With(rows)
}

// RateScore returns the distance of a rate from p, in standard errors under p.
func RateScore(rate, p float64, n int64) float64 {
	return Score(rate-p, math.Sqrt(p*(1-p)/float64(n)))
}

// Score returns difference/se, which is 0 when both are.
func Score(difference, se float64) float64 {
	if difference == 0 {
		return 0
	}
	return difference / se
}
