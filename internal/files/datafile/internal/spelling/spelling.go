// Package spelling writes the numbers of binary files as text.
package spelling

import (
	"math"
	"strconv"
)

// Number returns the shortest text that reads back as x, without an exponent
// unless x is very small or large.
func Number(x float64) string {
	if size := math.Abs(x); size >= 1e-5 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x+0, 'g', -1, 64)
}
