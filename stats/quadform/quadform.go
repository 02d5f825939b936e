// Package quadform gives the law of a positive quadratic form in independent
// standard normal variables,
//
//	Q = Σ λ_j Z_j²,
//
// which is the limit law of statistics of the Cramér-von Mises type.
//
// Probabilities come from inverting the moment generating function along a
// hyperbola through its saddle point. The smaller tail is the one computed, to
// a relative error of about 1e-10 however far out it lies, so the absolute
// error is under 1e-8 and both tails are monotone. The cost is linear in the
// number of weights, and nothing is allocated.
package quadform

import (
	"math"

	"simstudy/internal/num/root"
)

// Law is the distribution of Σ λ_j Z_j². Its methods return NaN if a weight or
// one of the two sums is negative or not finite.
type Law struct {
	// Weights holds the λ_j, in any order. Zeros are allowed.
	Weights []float64
	// RestSum and RestSquares are Σ λ_j and Σ λ_j² over the terms of a long or
	// infinite series that Weights leaves out. A multiple of a χ² variable with
	// the same mean and variance stands in for those terms; if RestSquares is 0,
	// the constant RestSum does.
	RestSum, RestSquares float64
}

// Survival returns P(Q > x).
func (l Law) Survival(x float64) float64 {
	_, upper := l.tails(x)
	return upper
}

// CDF returns P(Q ≤ x).
func (l Law) CDF(x float64) float64 {
	lower, _ := l.tails(x)
	return lower
}

// Quantile returns the x with P(Q ≤ x) = p, or NaN if p is not in [0, 1].
func (l Law) Quantile(p float64) float64 {
	f, ok := l.form()
	switch {
	case !ok || !(p >= 0 && p <= 1):
		return math.NaN()
	case p == 0 || f.largest == 0:
		return f.shift
	case p == 1:
		return math.Inf(1)
	}
	// Newton's method on the logarithm of the smaller tail, which is nearly
	// linear in x on the right and in log x on the left, kept inside a bracket.
	return f.shift + root.Newton(f.mean, 0, math.Inf(1), func(x float64) (excess, next float64, done bool) {
		lower, upper, density := f.evaluate(x)
		excess = math.Log(lower / p)
		next = x * math.Exp(-excess*lower/(density*x))
		if p > 0.5 {
			excess = math.Log((1 - p) / upper)
			next = x - excess*upper/density
		}
		return excess, next, math.Abs(next-x) <= 1e-9*x
	})
}

func (l Law) tails(x float64) (lower, upper float64) {
	f, ok := l.form()
	if !ok || math.IsNaN(x) {
		return math.NaN(), math.NaN()
	}
	lower, upper, _ = f.evaluate(x - f.shift)
	return lower, upper
}

// form is a checked law: shift + Σ weights_j Z_j² + restScale·χ²(restDF).
type form struct {
	weights           []float64
	restScale, restDF float64
	shift             float64
	largest           float64 // of the weights and restScale
	mean              float64 // without the shift
}

func (l Law) form() (f form, ok bool) {
	f.weights = l.Weights
	for _, w := range l.Weights {
		if w < 0 {
			return f, false
		}
		f.largest = max(f.largest, w)
		f.mean += w
	}
	if l.RestSum > 0 && l.RestSquares > 1e-30*l.RestSum*l.RestSum {
		f.restScale = min(l.RestSquares/l.RestSum, l.RestSum) // no weight exceeds the sum
		f.restDF = l.RestSum / f.restScale
		f.largest = max(f.largest, f.restScale)
		f.mean += l.RestSum
	} else {
		f.shift = l.RestSum
	}
	return f, l.RestSum >= 0 && l.RestSquares >= 0 && f.mean+f.shift+l.RestSquares < math.Inf(1)
}
