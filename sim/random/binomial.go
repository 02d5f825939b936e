package random

import (
	"math"

	"simstudy/internal/num/portable"
)

// Binomial returns the number of successes in n trials of probability p. It is
// exact for every n up to 2⁵³, and its time does not grow with n. It panics if
// n < 0 or p is not in [0, 1].
func (s *Stream) Binomial(n int, p float64) int {
	switch {
	case n < 0 || !(p >= 0 && p <= 1):
		panic("random: Binomial needs n ≥ 0 and 0 ≤ p ≤ 1")
	case n == 0 || p == 0:
		return 0
	case p > 0.5:
		return n - s.Binomial(n, 1-p)
	case float64(n)*p < 10:
		return s.binomialByInversion(float64(n), p)
	}
	return s.binomialByRejection(float64(n), p)
}

func (s *Stream) binomialByInversion(n, p float64) int {
	u := s.Float64()
	// One trial needs no logarithm, unless u is so near an edge that rounding decides.
	const margin = 1e-12
	if n == 1 && math.Abs(u-(1-p)) > margin && u < 1-margin {
		if u < 1-p {
			return 0
		}
		return 1
	}
	return s.invertBinomial(n, p, u)
}

func (s *Stream) invertBinomial(n, p, u float64) int {
	none, odds := portable.Exp(float64(n*portable.Log1p(-p))), p/(1-p)
	for ; ; u = s.Float64() { // again if rounding leaves u beyond the whole mass
		for k, mass := 0.0, none; mass > 0; k++ {
			if u <= mass {
				return int(k)
			}
			u -= mass
			mass = float64(mass * (odds * (n - k) / (k + 1)))
		}
	}
}

// binomialByRejection is Hörmann's (1993) transformed rejection with squeeze,
// BTRS, for np ≥ 10 and p ≤ ½.
func (s *Stream) binomialByRejection(n, p float64) int {
	mean := float64(n * p)
	sd := math.Sqrt(mean * (1 - p))
	b := portable.MulAdd(2.53, sd, 1.15)
	a := portable.MulAdd(0.01, p, portable.MulAdd(0.0248, b, -0.0873))
	whole := math.Floor(mean) // added last, so that a huge mean does not swallow the fraction
	for {
		u, v := unit(s.Uint64())-0.5, unit(s.Uint64())
		edge := 0.5 - math.Abs(u)
		k := whole + math.Floor(portable.MulAdd(2*a/edge+b, u, mean-whole+0.5))
		if edge >= 0.07 && v <= 0.92-4.2/b {
			return int(k)
		}
		if k < 0 || k > n {
			continue
		}
		height := v * (2.83 + 5.1/b) * sd / (a/(edge*edge) + b)
		if underBinomial(height, k, math.Floor(mean+p), n, p/(1-p)) {
			return int(k)
		}
	}
}

// underBinomial reports whether height ≤ P(k)/P(mode).
func underBinomial(height, k, mode, n, odds float64) bool {
	d := k - mode
	if math.Abs(d) <= 16 {
		up, down := 1.0, 1.0 // their ratio is P(larger)/P(smaller)
		for i, last := min(k, mode), max(k, mode); i < last; i++ {
			up, down = up*(odds*(n-i)), down*(i+1)
		}
		if d < 0 {
			up, down = down, up
		}
		return height*down <= up
	}
	// Stirling's formula, arranged so that the error grows with d and not with n.
	ratio := stirlingRest(mode) - stirlingRest(k) + stirlingRest(n-mode) - stirlingRest(n-k)
	ratio = portable.MulAdd(d, portable.Log(odds*(n-k+1)/(k+1)), ratio)
	ratio = portable.MulAdd(-(mode + 0.5), portable.Log1p(d/(mode+1)), ratio)
	ratio = portable.MulAdd(-(n - mode + 0.5), portable.Log1p(-d/(n-mode+1)), ratio)
	return portable.Log(height) <= ratio
}

// stirlingRest returns ln k! − (k + ½) ln(k + 1) + (k + 1) − ln √(2π).
func stirlingRest(k float64) float64 {
	x := k + 1
	if x < 16 {
		factorial := 1.0
		for i := 2.0; i <= k; i++ {
			factorial *= i
		}
		return portable.MulAdd(-(k+0.5), portable.Log(x), x) + portable.Log(factorial/(math.Sqrt2*math.SqrtPi))
	}
	r := 1 / x
	sum := 1. / 1188
	for _, c := range [...]float64{-1. / 1680, 1. / 1260, -1. / 360, 1. / 12} {
		sum = portable.MulAdd(sum, r*r, c)
	}
	return float64(sum * r)
}
