package edf

import (
	"math"

	"simstudy/internal/num/portable"
)

// AndersonDarling returns, for the sorted x and the null law's F,
//
//	A² = n ∫ (Fₙ − F)² / (F(1 − F)) dF
//	   = −n − Σ ((2i − 1) log F(xᵢ) + (2n + 1 − 2i) log(1 − F(xᵢ)))/n.
//
// It is infinite if an observation lies outside the law's support.
func AndersonDarling(x []float64, null Law) float64 {
	n := float64(len(x))
	var sum float64
	for i, v := range x {
		lower := null.CDF(v)
		upper := 1 - lower
		if upper < 1e-3 {
			upper = null.Survival(v)
		}
		weight := float64(2*i + 1)
		sum += weight*math.Log(lower) + (2*n-weight)*math.Log(upper)
	}
	return -n - sum/n
}

// AndersonDarlingLaw is the null law of [AndersonDarling] for N observations,
// as Marsaglia and Marsaglia (2004) approximate it: their short formula for the
// limit, and their correction for N.
type AndersonDarlingLaw struct{ N int }

// Survival returns P(A² > x). The approximation levels off at 0.0006/N, which
// is returned for every large finite x.
func (l AndersonDarlingLaw) Survival(x float64) float64 {
	var limit float64
	switch {
	case x <= 0:
		return 1
	case math.IsInf(x, 1):
		return 0
	case x < 2:
		limit = math.Exp(-1.2337141/x) / math.Sqrt(x) *
			portable.Horner(x, 2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691)
	default:
		limit = math.Exp(-math.Exp(portable.Horner(x, 1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146)))
	}
	return min(1-limit-adCorrection(float64(l.N), limit), 1)
}

// adCorrection is what n observations add to a value u of the limiting
// distribution function.
func adCorrection(n, u float64) float64 {
	knot := 0.01265 + 0.1757/n
	switch {
	case u > 0.8:
		return portable.Horner(u, -130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844) / n
	case u < knot:
		t := u / knot
		return math.Sqrt(t) * (1 - t) * (49*t - 102) * portable.Horner(1/n, 0, 0.00006, 0.00078, 0.0037)
	}
	t := (u - knot) / (0.8 - knot)
	return portable.Horner(t, -0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864) * portable.Horner(1/n, 0, 0.04213, 0.01365)
}
