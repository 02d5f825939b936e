package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/report/internal/numeral"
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

var measureLabels = map[string]string{
	"rejection": "Rejection rate", "adjusted_power": "Size-adjusted power",
	"empirical_se": "Empirical SE", "model_se": "Model SE", "se_error": "SE error (%)", "mse": "MSE", "rmse": "RMSE",
	"bias_eliminated_coverage": "Bias-eliminated coverage", "relative_precision": "Relative precision (%)",
	"mse_difference": "MSE difference",
}

// MeasureLabel returns the name of a measure or a fact as a heading.
func MeasureLabel(name string) string {
	if label, ok := measureLabels[name]; ok {
		return label
	}
	label := strings.ReplaceAll(name, "_", " ")
	if label != "" && label[0] >= 'a' && label[0] <= 'z' {
		label = strings.ToUpper(label[:1]) + label[1:]
	}
	return label
}

var Rates = func() map[string]bool {
	rates := map[string]bool{}
	for _, m := range measures.All() {
		rates[m.Name] = m.Rate
	}
	return rates
}()

// IsRate reports whether the row is a share of its replications.
func IsRate(row *measures.Row) bool { return row.Method != measures.DataMethod && Rates[row.Measure] }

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

// CheckMeasure refuses a measure that no row has.
func (f *Frame) CheckMeasure(name string) error {
	var given []string
	for i := range f.Rows {
		if f.Rows[i].Measure == name {
			return nil
		}
		if !slices.Contains(given, f.Rows[i].Measure) {
			given = append(given, f.Rows[i].Measure)
		}
	}
	if _, known := Rates[name]; !known {
		return fmt.Errorf("unknown measure %q%s", name, english.Hint(name, given))
	}
	needs := "a method that estimates, with a `truth`"
	switch name {
	case "rejection":
		needs = "a test"
	case "adjusted_power":
		needs = "a test, and `null` in [compare]"
	case "relative_precision", "rejection_difference", "coverage_difference", "mse_difference":
		needs = "`reference` in [compare], and two methods that can be paired"
	}
	return fmt.Errorf("no method of this study gives %q, which needs %s; the study gives %s", name, needs, Quoted(given))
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
