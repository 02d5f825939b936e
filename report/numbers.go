package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/pivot"
	"simstudy/sim/measures"
)

// appendExact appends x in the fewest digits that read back as x, or nothing if it is NaN.
func appendExact(b []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return b
	case x == 0:
		return append(b, '0')
	case math.IsInf(x, 1):
		return append(b, "Inf"...)
	case size >= 1e-5 && size < 1e15:
		return strconv.AppendFloat(b, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'g', -1, 64)
}

func exact(x float64) string { return string(appendExact(nil, x)) }

// In place of a number of decimals, these ask for significant digits.
const (
	fourDigits = -4
	sixDigits  = -6
)

// rounded prints x with that many decimals.
func rounded(x float64, decimals int) string {
	switch {
	case math.IsNaN(x):
		return pivot.Missing
	case math.IsInf(x, 0):
		return exact(x)
	case decimals < 0:
		return strconv.FormatFloat(x+0, 'g', -decimals, 64)
	case math.Abs(x) >= 1e15:
		return rounded(x, fourDigits)
	}
	s := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// roundedError is like rounded, for a standard error, which needs only two significant digits.
func roundedError(x float64, decimals int) string {
	if decimals < 0 && x > 0 && x < 10 {
		return strings.TrimSuffix(fmt.Sprintf("%#.2g", x), ".")
	}
	if decimals < 0 && x < 1e6 {
		decimals = 0
	}
	return rounded(x, decimals)
}

// decimalsFor chooses the decimals of each measure. A rate gets enough to show
// its counts, up to four or as its error allows; another measure ends at about
// the first digit of its smaller Monte Carlo errors.
func decimalsFor(rows []measures.Row, transformed bool) map[string]int {
	errors, most := map[string][]float64{}, map[string]int64{}
	decimals := map[string]int{}
	for i := range rows {
		row := &rows[i]
		decimals[row.Measure] = sixDigits
		if isRate(row) && !transformed {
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
			decimals[measure] = fourDigits
		} else {
			decimals[measure] = max(d, 0)
		}
	}
	if d, ok := decimals["empirical_se"]; ok && errors["empirical_se"] != nil {
		decimals["model_se"] = d // which is far more precise, and is read beside it
	}
	return decimals
}
