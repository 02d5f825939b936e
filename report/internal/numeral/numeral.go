// Package numeral writes numbers, in full or rounded.
package numeral

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"simstudy/internal/text/pivot"
)

// AppendExact appends x in the fewest digits that read back as x, or nothing if it is NaN.
func AppendExact(b []byte, x float64) []byte {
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

// Exact returns what [AppendExact] appends.
func Exact(x float64) string { return string(AppendExact(nil, x)) }

// In place of a number of decimals, these ask for significant digits.
const (
	FourDigits = -4
	SixDigits  = -6
)

// Rounded prints x with that many decimals.
func Rounded(x float64, decimals int) string {
	switch {
	case math.IsNaN(x):
		return pivot.Missing
	case math.IsInf(x, 0):
		return Exact(x)
	case decimals < 0:
		return strconv.FormatFloat(x+0, 'g', -decimals, 64)
	case math.Abs(x) >= 1e15:
		return Rounded(x, FourDigits)
	}
	s := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// RoundedError is like rounded, for a standard error, which needs only two significant digits.
func RoundedError(x float64, decimals int) string {
	if decimals < 0 && x > 0 && x < 10 {
		return strings.TrimSuffix(fmt.Sprintf("%#.2g", x), ".")
	}
	if decimals < 0 && x < 1e6 {
		decimals = 0
	}
	return Rounded(x, decimals)
}
