package doubly

import (
	"math"

	"simstudy/internal/num/scratch"
)

// covariance solves Ren's integral equations (2.18) for the influence curves
// and holds the covariance γ̂/n of (2.19), in O(n) time and memory.
//
// The curves are step functions of t that jump where the estimate of S_X does,
// so Nyström's method is exact with those p nodes, given the masses of Y and Z
// between them. The kernels are semi-separable: dividing first differences by
// the jumps of ∫ dS_X/D, and differencing again, turns the system for the
// curve h of any observation into
//
//	(L + e_p zᵀ) h = score + e_p ρ.
//
// Here score is the gradient of the observation's log-likelihood in S_X at the
// nodes, and L is the tridiagonal information matrix J = Σ score scoreᵀ with
// the smoothed masses of Y and Z in place of the raw ones. The terms in e_p come
// from the last equation, which is differenced only once: −z is the part of the
// diagonal of L that is due to right censoring, and ρ = −1/S_X for an observation
// that is right-censored or outlasts the last node. No step divides by D̂. So
//
//	h = L⁻¹ score + φ ξ,   φ = L⁻¹ e_p,   ξ = (ρ − zᵀL⁻¹ score)/(1 + zᵀφ),
//	γ̂/n = L⁻¹ J L⁻¹ + φ mᵀ + m φᵀ + φ φᵀ Σ (ξ − mean ξ)²,   m = L⁻¹ Σ ξ score.
//
// Without smoothing ξ is constant, and this is J⁻¹. The first term is minus the
// derivative of (L + εJ)⁻¹ at ε = 0, and the inverse of a tridiagonal matrix is
// given by its diagonal and one ratio for each row; both are carried as [dual]
// numbers.
type covariance struct {
	knots  []knot
	spread float64 // Σ (ξ − mean ξ)²
	y, z   kernel
}

// A knot holds what belongs to one node.
type knot struct {
	right, left float64 // the parts of the diagonal of L due to censoring
	// The entry (i, j) of the inverse, for i ≤ j, is the diagonal at j times the
	// ratios from i to j−1.
	diagonal, ratio dual
	perPivot        dual
	phi, m          float64
	work            float64
}

// dual is value + ε·slope, to first order in ε.
type dual struct{ value, slope float64 }

func (a dual) plus(b dual) dual     { return dual{a.value + b.value, a.slope + b.slope} }
func (a dual) scale(x float64) dual { return dual{a.value * x, a.slope * x} }
func (a dual) times(b dual) dual {
	return dual{a.value * b.value, a.value*b.slope + a.slope*b.value}
}

func (a dual) inverse() dual {
	x := 1 / a.value
	return dual{x, -a.slope * x * x}
}

// set solves the equations on the first p nodes of the support, where p > 0 and
// the estimate of S_X is still positive. Adjust multiplies the default
// bandwidths; 0 means no smoothing, and is needed if any of the nodes is a gap.
func (c *covariance) set(e *Estimate, p int, adjust float64) {
	nodes := e.support[:p]
	c.knots, c.spread = scratch.Zeroed(c.knots, p), 0
	// To the last node, all who outlast it are alike.
	outlast := nodes[p-1].right
	for i := p; i < len(e.support); i++ {
		outlast += e.support[i].exact + e.support[i].right
	}
	for i := range nodes {
		v, k := &nodes[i], &c.knots[i]
		right := v.right
		if i == p-1 {
			right = outlast
		}
		k.right, k.left = right/(v.survival*v.survival), v.left/(v.cdf*v.cdf)
		k.work = k.right + k.left
	}
	if adjust > 0 {
		c.smooth(e, adjust)
	}
	c.factor(nodes)
	if adjust > 0 {
		c.lastEquation(e, outlast)
	}
}

// smooth replaces the masses of Y and Z between the nodes by kernel estimates.
func (c *covariance) smooth(e *Estimate, adjust float64) {
	p := len(c.knots)
	time := func(i int) float64 {
		if i == p {
			return math.Inf(1)
		}
		return e.rows[e.support[i].row].time
	}
	c.y.reset()
	c.z.reset()
	last := time(p - 1)
	e.eachCensored(p, func(t, y, z, count float64) {
		if t < last { // later masses of Y do not enter the equations
			c.y.add(t, y, count)
		}
		c.z.add(t, z, count)
	})
	if c.y.prepare(adjust) {
		before := c.y.cdf(time(0))
		for i := range p - 1 {
			after := c.y.cdf(time(i + 1))
			c.knots[i].right, before = max(after-before, 0)/e.support[i].survival, after
		}
	}
	if c.z.prepare(adjust) {
		before := c.z.cdf(time(0))
		for i := range p {
			after := c.z.cdf(time(i + 1))
			c.knots[i].left, before = max(after-before, 0)/e.support[i].cdf, after
		}
	}
}

// spring returns the information that a node's events give about its mass.
func (v *node) spring() dual {
	x := v.exact / (v.mass * v.mass)
	return dual{x, x}
}

// factor inverts L + εJ, without a subtraction. The knots' work holds the part
// of the diagonal of J that is due to censoring.
func (c *covariance) factor(nodes []node) {
	stiffness := nodes[0].spring()
	for i := range c.knots {
		k := &c.knots[i]
		var next dual
		if i+1 < len(nodes) {
			next = nodes[i+1].spring()
		}
		stiffness = stiffness.plus(dual{k.right + k.left, k.work})
		k.perPivot = stiffness.plus(next).inverse()
		k.ratio = next.times(k.perPivot)
		stiffness = stiffness.times(k.ratio)
	}
	var diagonal dual
	for i := len(c.knots) - 1; i >= 0; i-- {
		k := &c.knots[i]
		diagonal = k.perPivot.plus(k.ratio.times(k.ratio).times(diagonal))
		k.diagonal = diagonal
	}
}

// solve multiplies the knots' work by L⁻¹.
func (c *covariance) solve() {
	carried := 0.0
	for i := range c.knots {
		k := &c.knots[i]
		k.work += carried
		carried = k.work * k.ratio.value
	}
	carried = 0
	for i := len(c.knots) - 1; i >= 0; i-- {
		k := &c.knots[i]
		carried = k.work*k.perPivot.value + k.ratio.value*carried
		k.work = carried
	}
}

// lastEquation finds φ, m and the spread of ξ.
func (c *covariance) lastEquation(e *Estimate, outlast float64) {
	p := len(c.knots)
	// The rows of Lφ = e_p add up to an expression for 1 + zᵀφ that cannot cancel.
	phi, divisor := c.knots[p-1].diagonal.value, 0.0
	for i := p - 1; i >= 0; i-- {
		k := &c.knots[i]
		if i < p-1 {
			phi *= k.ratio.value
		}
		k.phi, k.work = phi, -k.right
		divisor += k.left * phi
	}
	divisor += e.support[0].spring().value * phi
	c.solve()

	// Taking ξ + 1/divisor for ξ changes no covariance. It is 0 for the
	// observations whose score is 0, and for all if nothing is smoothed.
	var sum, squares, before float64
	tally := func(count, xi float64) float64 {
		xi /= divisor
		sum, squares = sum+count*xi, squares+count*xi*xi
		return count * xi
	}
	for i := range c.knots {
		v, k := &e.support[i], &c.knots[i]
		right := v.right
		if i == p-1 {
			right = outlast
		}
		y := k.work
		events := tally(v.exact, 1+(y-before)/v.mass) / v.mass
		k.work = tally(right, 1-(1+y)/v.survival)/v.survival - tally(v.left, 1+y/v.cdf)/v.cdf - events
		if i > 0 {
			c.knots[i-1].work += events
		}
		before = y
	}
	c.spread = squares - sum*sum/e.n
	c.solve()
	for i := range c.knots {
		c.knots[i].m = c.knots[i].work
	}
}

// variance returns the variance of the estimate of S_X at a node.
func (c *covariance) variance(i int) float64 {
	k := &c.knots[i]
	return c.combine(k.diagonal, k.phi, k.m, k.phi, k.m)
}

// combine returns the covariance of two linear functionals from their values
// on (L + εJ)⁻¹, φ and m.
func (c *covariance) combine(inverse dual, phi1, m1, phi2, m2 float64) float64 {
	return -inverse.slope + phi1*m2 + m1*phi2 + c.spread*phi1*phi2
}

// A span is a weighted sum of the estimate of S_X over consecutive nodes. On the
// inverse, it gives self with itself, and with a later span its own out times
// the through of those in between times the other's in.
type span struct {
	self, in, out, through dual
	phi, m, weight         float64
}

// sum returns the span of the nodes from first on, with the given weights.
func (c *covariance) sum(first int, weights []float64) span {
	s := span{through: dual{1, 0}}
	for i, w := range weights {
		k := &c.knots[first+i]
		weighted := k.diagonal.scale(w)
		s.self = s.self.plus(weighted.times(s.out.scale(2).plus(dual{w, 0})))
		s.in = s.in.plus(weighted.times(s.through))
		s.out, s.through = s.out.plus(dual{w, 0}).times(k.ratio), s.through.times(k.ratio)
		s.phi, s.m, s.weight = s.phi+w*k.phi, s.m+w*k.m, s.weight+w
	}
	return s
}
