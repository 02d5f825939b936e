package vector

import (
	"math"
	"slices"

	"simstudy/internal/num/portable"
)

// expLimit keeps eˣ and its reciprocal finite and normal.
const expLimit = 690

// Exp replaces each x by portable.Exp(x).
func Exp(x []float64) {
	if !slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v) <= expLimit) }) {
		BoundedExp(x, x)
		return
	}
	for i, v := range x {
		x[i] = portable.Exp(v)
	}
}

// BoundedExp sets dst to eˣ, with x first held between −690 and 690. It must not be NaN.
func BoundedExp(dst, x []float64) {
	x = x[:len(dst)]
	done := 0
	if vectorised && len(dst) >= 4 {
		done = len(dst) &^ 3
		expVector(dst[:done], x)
	}
	if vectorised && len(dst)-done > 1 {
		var rest [4]float64
		copy(rest[:], x[done:])
		expVector(rest[:], rest[:])
		done += copy(dst[done:], rest[:])
	}
	for i := done; i < len(dst); i++ {
		dst[i] = portable.Exp(min(max(x[i], -expLimit), expLimit))
	}
}
