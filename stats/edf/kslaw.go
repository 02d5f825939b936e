package edf

import (
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/hypothesis"
)

// limitTail returns the limit of P(nD² ≥ z). Kolmogorov's two-sided law has two
// series, of which five terms reach full precision on either side of 1.
func limitTail(alternative hypothesis.Alternative, z float64) float64 {
	if alternative != hypothesis.TwoSided || z == 0 {
		return math.Exp(-2 * z)
	}
	var sum float64
	for k := 5.0; k >= 1; k-- {
		if z < 1 {
			sum += math.Exp(-(2*k - 1) * (2*k - 1) * math.Pi * math.Pi / (8 * z))
		} else {
			sum = math.Exp(-2*k*k*z) - sum
		}
	}
	if z < 1 {
		return 1 - math.Sqrt(2*math.Pi/z)*sum
	}
	return 2 * sum
}

// oneSidedTail returns P(D⁺ ≥ d) for n observations (Birnbaum and Tingey 1951):
//
//	d Σ_{j < n(1−d)} C(n, j) (1 − d − j/n)^(n−j) (d + j/n)^(j−1).
func oneSidedTail(size int, d float64) float64 {
	if !(d > 0) {
		return 1 - d // 1, or NaN
	}
	n := float64(size)
	var sum, logChoose float64
	for j := 0.0; d+j/n < 1; j++ {
		u := d + j/n
		sum += math.Exp(logChoose + (n-j)*math.Log1p(-u) + (j-1)*math.Log(u))
		logChoose += math.Log((n - j) / (j + 1))
	}
	return min(d*sum, 1)
}

// band is scratch space for the two-sided law of one sample.
type band struct{ state, next []float64 }

// poisson holds e⁻¹/j! for as long as that matters.
var poisson = func() (p [24]float64) {
	p[0] = 1 / math.E
	for j := 1; j < len(p); j++ {
		p[j] = p[j-1] / float64(j)
	}
	return p
}()

// tail returns P(D ≥ d) for n observations.
//
// With nd = k − h, P(D < d) is n!/nⁿ times the central element of Hⁿ, where H is
// Durbin's matrix of order 2k − 1 (Marsaglia, Tsang and Wang 2003). H/e moves a
// Poisson process on by one unit of time within the band, so applying it to a
// vector n times needs no rescaling.
func (b *band) tail(size int, d float64) float64 {
	n := float64(size)
	switch {
	case n*d <= 0.5:
		return 1
	case d >= 0.5 || !(n*d*d <= 4):
		// Crossing both sides is impossible, or adds under 10⁻¹⁰ of the value.
		return min(2*oneSidedTail(size, d), 1)
	}
	k := int(n*d) + 1
	order, h := 2*k-1, float64(k)-n*d
	// An element in the first column or last row loses the paths that leave.
	edge, power := poisson, 1.0
	for j := range edge {
		edge[j] *= 1 - power
		power *= h
	}
	var corner float64
	if order < len(poisson) {
		m := float64(order)
		corner = poisson[order] * (1 - 2*math.Pow(h, m) + math.Pow(max(0, 2*h-1), m))
	}
	b.state, b.next = scratch.Zeroed(b.state, order), scratch.Zeroed(b.next, order)
	state, next := b.state, b.next
	state[k-1] = 1
	for range size {
		for i := range next {
			weights, first := &poisson, corner
			if i == order-1 {
				weights = &edge
			} else {
				first = edge[min(i+1, len(edge)-1)]
			}
			sum := first * state[0]
			for j := max(1, i+2-len(poisson)); j <= min(i+1, order-1); j++ {
				sum += weights[i+1-j] * state[j]
			}
			next[i] = sum
		}
		state, next = next, state
	}
	logFactorial, _ := math.Lgamma(n + 1)
	return max(1-state[k-1]*math.Exp(logFactorial+n-n*math.Log(n)), 0)
}

// design is what the law of two samples depends on, if there are no ties.
type design struct {
	m, n        int
	alternative hypothesis.Alternative
}

// lattice computes the law of two samples.
type lattice struct {
	inRun []bool // whether each pooled value equals the next
	mass  []float64

	design design
	known  []float64 // tails without ties, by distance; 0 until computed
}

const maxKnown = 1 << 16

// tail returns the probability of a distance of at least units/(mn).
func (l *lattice) tail(d design, units int, tied bool) float64 {
	if tied || d.m*d.n > maxKnown {
		return l.walk(d, units)
	}
	if d != l.design {
		l.design, l.known = d, scratch.Zeroed(l.known, d.m*d.n+1)
	}
	if l.known[units] == 0 {
		l.known[units] = l.walk(d, units)
	}
	return l.known[units]
}

// walk deals the pooled values, in order, to the two samples at random, and adds
// up the probability of the deals as they first reach the distance. Within a
// run of ties the distance is not seen (Schröer and Trenkler 1995).
func (l *lattice) walk(d design, units int) float64 {
	l.mass = scratch.Zeroed(l.mass, d.m+1) // by the number dealt to x
	mass := l.mass
	mass[0] = 1
	var p float64
	for step, inRun := range l.inRun {
		share := 1 / float64(d.m+d.n-step)
		for i := min(step+1, d.m); i >= max(0, step+1-d.n); i-- {
			j := step + 1 - i
			mass[i] *= float64(d.n-j+1) * share
			if i > 0 {
				mass[i] += mass[i-1] * float64(d.m-i+1) * share
			}
			if gap := i*d.n - j*d.m; !inRun && distance(d.alternative, gap, -gap) >= units {
				p, mass[i] = p+mass[i], 0
			}
		}
	}
	return min(p, 1)
}
