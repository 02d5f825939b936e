package dist

import (
	"math"

	"simstudy/internal/num/root"
)

// smooth is a continuous law that has no quantile in closed form.
type smooth interface {
	tails(x float64) (lower, upper float64)
	Density(x float64) float64
}

// invert returns the x in [0, hi] with the tails p and q = 1 − p. It applies
// Newton's method to the logarithm of the smaller tail against log x, starting
// from x.
func invert[D smooth](d D, p, q, x, hi float64) float64 {
	switch {
	case p == 0:
		return 0
	case q == 0:
		return hi
	}
	return root.Newton(x, 0, hi, func(x float64) (excess, next float64, done bool) {
		tail, upper := d.tails(x)
		excess = math.Log(tail / p)
		if q < p {
			tail, excess = upper, math.Log(q/upper)
		}
		return excess, x * math.Exp(-excess*tail/(x*d.Density(x))), math.Abs(excess) < 1e-9
	})
}

// slack lets a count's quantile at an exact probability, such as ½, ignore the
// rounding of its distribution function.
const slack = 4e-15

// countQuantile returns the least whole number in [0, top] with CDF ≥ p.
func countQuantile[D Distribution](d D, p, mean, top float64) float64 {
	if p == 1 {
		return top
	}
	return root.LeastWhole(mean, top, func(k float64) bool { return d.CDF(k) >= p*(1-slack) })
}

// countInverseSurvival returns the least whole number in [0, top] with Survival ≤ q.
func countInverseSurvival[D Distribution](d D, q, mean, top float64) float64 {
	if q == 0 {
		return top
	}
	return root.LeastWhole(mean, top, func(k float64) bool { return d.Survival(k) <= q*(1+slack) })
}
