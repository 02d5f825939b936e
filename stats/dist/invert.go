package dist

import "math"

// rank maps floats to integers in the same order, with neighbours one apart.
func rank(x float64) int64 {
	r := int64(math.Float64bits(math.Abs(x)))
	if x < 0 {
		return -r
	}
	return r
}

// between returns the float that has as many others down to lo as up to hi, so
// that bisection ends within 64 steps on any scale. It is lo for neighbours.
func between(lo, hi float64) float64 {
	a, b := rank(lo), rank(hi)
	r := a>>1 + b>>1 + a&b&1
	return math.Copysign(math.Float64frombits(uint64(max(r, -r))), float64(r))
}

// least returns the least x in [lo, hi] from which reached holds, or hi.
func least(lo, hi float64, reached func(float64) bool) float64 {
	if reached(lo) {
		return lo
	}
	for x := between(lo, hi); x > lo; x = between(lo, hi) {
		if reached(x) {
			hi = x
		} else {
			lo = x
		}
	}
	return hi
}

// smooth is a continuous law that has no quantile in closed form.
type smooth interface {
	tails(x float64) (lower, upper float64)
	Density(x float64) float64
}

// invert returns the x in [0, hi] with the tails p and q = 1 − p. It applies
// Newton's method to the logarithm of the smaller tail against log x, starting
// from x, and bisects when a step leaves the bracket.
func invert[D smooth](d D, p, q, x, hi float64) float64 {
	switch {
	case p == 0:
		return 0
	case q == 0:
		return hi
	}
	const newtonSteps = 40
	lo := 0.0
	for i := 0; ; i++ {
		tail, upper := d.tails(x)
		excess := math.Log(tail / p)
		if q < p {
			tail, excess = upper, math.Log(q/upper)
		}
		if excess < 0 {
			lo = x
		} else {
			hi = x
		}
		next := x * math.Exp(-excess*tail/(x*d.Density(x)))
		if math.Abs(excess) < 1e-9 && lo <= next && next <= hi {
			return next
		}
		if i >= newtonSteps || !(lo < next && next < hi) {
			next = between(lo, hi)
		}
		if next == lo {
			return hi
		}
		x = next
	}
}

// slack lets a count's quantile at an exact probability, such as ½, ignore the
// rounding of its distribution function.
const slack = 4e-15

// countQuantile returns the least whole number in [0, top] with CDF ≥ p.
func countQuantile[D Distribution](d D, p, mean, top float64) float64 {
	if p == 1 {
		return top
	}
	return leastCount(mean, top, func(k float64) bool { return d.CDF(k) >= p*(1-slack) })
}

// countInverseSurvival returns the least whole number in [0, top] with Survival ≤ q.
func countInverseSurvival[D Distribution](d D, q, mean, top float64) float64 {
	if q == 0 {
		return top
	}
	return leastCount(mean, top, func(k float64) bool { return d.Survival(k) <= q*(1+slack) })
}

func leastCount(guess, top float64, reached func(float64) bool) float64 {
	lo, hi := -1.0, math.Floor(guess)
	for hi < top && !reached(hi) {
		lo, hi = hi, min(2*hi+1, top)
	}
	for k := math.Floor(lo/2 + hi/2); lo < k && k < hi; k = math.Floor(lo/2 + hi/2) {
		if reached(k) {
			hi = k
		} else {
			lo = k
		}
	}
	return hi
}
