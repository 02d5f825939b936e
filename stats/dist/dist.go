// Package dist provides probability distributions on the real line.
//
// Parameters have R's names and meanings. Each tail is computed directly, never
// as one minus the other, so both keep their relative accuracy far out.
// Distributions are values that are safe for concurrent use. They do not check
// their parameters, nor that a probability lies in [0, 1].
package dist

import "math"

// Distribution is the law of a random variable X. A lifetime may be +Inf with
// positive probability, which is then Survival(math.MaxFloat64).
type Distribution interface {
	// CDF returns P(X ≤ x).
	CDF(x float64) float64
	// Survival returns P(X > x).
	Survival(x float64) float64
	// Quantile returns the least x with CDF(x) ≥ p. At 0 it is the lower end of
	// the support.
	Quantile(p float64) float64
	// InverseSurvival returns the least x with Survival(x) ≤ q. It is
	// Quantile(1 − q), but accurate for small q.
	InverseSurvival(q float64) float64
}

// Atomic is a distribution that may give single points positive probability.
type Atomic interface {
	Distribution
	// Mass returns P(X = x).
	Mass(x float64) float64
	// NextAtom returns the least point above x that may have mass, or +Inf.
	NextAtom(x float64) float64
}

// IsContinuous reports whether no finite point has positive probability.
func IsContinuous(d Distribution) bool { return math.IsInf(nextAtom(d, math.Inf(-1)), 1) }

// Below returns P(X < x).
func Below(d Distribution, x float64) float64 {
	if _, ok := d.(Atomic); ok {
		x = math.Nextafter(x, math.Inf(-1))
	}
	return d.CDF(x)
}

// CumulativeHazard returns ∫ dF(s)/P(X ≥ s) over s ≤ x, which is what the
// Nelson-Aalen estimator estimates. It is −log Survival(x) for a continuous
// law, while an atom adds its mass over the probability of reaching it.
func CumulativeHazard(d Distribution, x float64) float64 {
	if IsContinuous(d) {
		return exposure(d, x)
	}
	var sum, passed float64 // passed is −log Survival at the last atom
	start := math.Nextafter(d.Quantile(negligible), math.Inf(-1))
	for a := nextAtom(d, start); a <= x && !math.IsInf(a, 1); a = nextAtom(d, a) {
		before := math.Nextafter(a, math.Inf(-1))
		sum += exposure(d, before) - passed + mass(d, a)/d.Survival(before)
		if passed = exposure(d, a); math.IsInf(passed, 1) {
			return sum
		}
	}
	return sum + (exposure(d, x) - passed)
}

// negligible is a lower tail within which atoms add nothing to a sum of hazards.
const negligible = 1e-20

func mass(d Distribution, x float64) float64 {
	if a, ok := d.(Atomic); ok {
		return a.Mass(x)
	}
	return 0
}

func nextAtom(d Distribution, x float64) float64 {
	if a, ok := d.(Atomic); ok {
		return a.NextAtom(x)
	}
	return math.Inf(1)
}

// Lifetime is a distribution that is defined by −log Survival, and so can be
// followed beyond the point where Survival underflows.
type Lifetime interface {
	Distribution
	// Exposure returns −log Survival(x).
	Exposure(x float64) float64
	// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf. It turns an
	// exponential draw with rate 1 into a draw of X.
	TimeAt(h float64) float64
}

func exposure(d Distribution, x float64) float64 {
	if l, ok := d.(Lifetime); ok {
		return l.Exposure(x)
	}
	if p := d.CDF(x); p < 0.5 {
		return exposureAt(p)
	}
	h := -math.Log(d.Survival(x))
	if h > farOut {
		if far, ok := d.(farTailed); ok {
			return far.farExposure(x)
		}
	}
	return h
}

// timeAt undoes exposure.
func timeAt(d Distribution, h float64) float64 {
	if l, ok := d.(Lifetime); ok {
		return l.TimeAt(h)
	}
	if h < math.Ln2 {
		return d.Quantile(failedBy(h))
	}
	if h > farOut {
		if x, ok := farTimeAt(d, h); ok {
			return x
		}
	}
	return d.InverseSurvival(math.Exp(-h))
}

// exposureAt returns −log(1 − p).
func exposureAt(p float64) float64 { return -math.Log1p(-p) }

// failedBy returns 1 − exp(−h).
func failedBy(h float64) float64 { return -math.Expm1(-h) }
