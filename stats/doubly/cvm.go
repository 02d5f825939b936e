package doubly

import (
	"cmp"
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/eigen"
	"simstudy/stats/quadform"
)

// DefaultGrid is the number of cells on which [CvM] finds eigenvalues.
const DefaultGrid = 24

// CvM is Ren's (1995) Cramér-von Mises test that the lifetime has the continuous
// distribution function F₀ on [0, T]. Call Compare, and then NullLaw or
// Bootstrap for a p-value. Results do not depend on the unit of time.
type CvM struct {
	Null  func(t float64) float64 // F₀
	Upper float64                 // T; it may be +Inf
	// Unsmoothed puts the estimates of S_Y and S_Z into the integral equations as
	// they are, in place of kernel estimates of their densities.
	Unsmoothed bool
	// Adjust multiplies the kernels' default half-width, 2.34·sd·count^(−1/5),
	// where sd is the standard deviation of the estimated law being smoothed and
	// count the number of censored observations behind it. 0 means 1.
	Adjust float64
	// Grid is the number of cells for the eigenvalues. 0 means [DefaultGrid].
	Grid int

	estimate   *Estimate
	statistic  float64
	start      float64   // F₀(0)
	null       []float64 // F₀(min(t, T)) by row, and then F₀(T)
	covariance covariance
	widths     []float64 // the mass of F₀ from each node to the next
	work       []float64
	warnings   []error
	cells      []cell
	eigen      eigen.Solver
	resampler  resampler
}

// A cell is a run of nodes. Lost is the part of the trace that averaging over it loses.
type cell struct {
	span
	lost float64
}

// Comparison measures how far an estimate lies from the null hypothesis.
type Comparison struct {
	// Distance is τ̂ = ∫₀ᵀ (F̂ − F₀)² dF₀, and Statistic is n τ̂.
	Statistic, Distance float64
	// SE is the standard error of τ̂ in its normal limit (eq. 2.13), which holds
	// only if the null hypothesis is false.
	SE float64
	// Warnings may hold [ErrLateLeftCensoring], [ErrVanishingWindow] and
	// [ErrShortFollowUp]. It is valid until the next call of Compare.
	Warnings []error
}

// Compare computes the statistic and the covariance of e, in O(n). The error is
// [ErrAllCensored] or [ErrNoVariation] if there is no covariance.
//
// If left censoring goes on beyond T, the integral equations are solved up to
// its end. If the estimate of D vanishes, nothing is smoothed, since the
// equations then depend on the side of the gap on which a mass lies.
func (c *CvM) Compare(e *Estimate) (Comparison, error) {
	if e.events == 0 {
		return Comparison{}, ErrAllCensored
	}
	c.estimate, c.start, c.null = e, c.Null(0), scratch.Zeroed(c.null, len(e.rows)+1)
	top, end, seen := c.Null(c.Upper), c.Upper, false
	for i := range e.rows {
		r := &e.rows[i]
		if c.null[i] = top; r.time <= c.Upper {
			c.null[i], seen = c.Null(r.time), seen || r.exact > 0
		} else if r.left > 0 {
			end = r.time
		}
	}
	c.null[len(e.rows)] = top
	reached := e.nodesBy(end)
	p := min(reached, len(e.support)-1) // at the last node S_X is 0, with no variance
	if !seen || p == 0 {
		return Comparison{}, ErrNoVariation
	}

	adjust := cmp.Or(c.Adjust, 1)
	if gap := c.diagnose(reached, end); gap || c.Unsmoothed {
		adjust = 0
	}
	c.covariance.set(e, p, adjust)

	first := c.null[e.support[0].row]
	distance := (first*first*first - c.start*c.start*c.start) / 3
	c.widths, c.work = scratch.Zeroed(c.widths, p), scratch.Zeroed(c.work, p)
	for i := range e.support {
		from, to, cdf := c.null[e.support[i].row], top, e.support[i].cdf
		if i+1 < len(e.support) {
			to = c.null[e.support[i+1].row]
		}
		a, b, width := from-cdf, to-cdf, max(to-from, 0)
		distance += width * (a*a + a*b + b*b) / 3
		if i < p {
			c.widths[i], c.work[i] = width, width*(a+b) // the derivative of τ̂ in S_X
		}
	}
	s := c.covariance.sum(0, c.work)
	c.statistic = e.n * distance
	se := math.Sqrt(max(c.covariance.combine(s.self, s.phi, s.m, s.phi, s.m), 0))
	return Comparison{Statistic: c.statistic, Distance: distance, SE: se, Warnings: c.warnings}, nil
}

// diagnose collects the warnings for equations that reach the time end and so
// many nodes. It reports whether any of those is a gap.
func (c *CvM) diagnose(nodes int, end float64) (gap bool) {
	e := c.estimate
	c.warnings = c.warnings[:0]
	if end > c.Upper {
		c.warnings = append(c.warnings, ErrLateLeftCensoring)
	}
	// At a node D̂ is exact/(n·mass). The mass of a stretch that no window covers
	// may also fall on a nearby event, as a jump beyond the noise of sampling.
	lump := false
	for i := range nodes {
		v := &e.support[i]
		gap, lump = gap || e.isGap(i), lump || v.exact < 0.099*e.n*v.mass && e.n*v.mass*v.mass > 0.25
	}
	if gap || lump {
		c.warnings = append(c.warnings, ErrVanishingWindow)
	}
	// Samples end for lack of lifetimes too, but then D̂ stays large.
	last := &e.support[len(e.support)-1]
	if c.null[len(e.rows)-1] < c.null[len(e.rows)] && last.exact < 0.499*e.n*last.mass {
		c.warnings = append(c.warnings, ErrShortFollowUp)
	}
	return gap
}

// NullLaw returns the estimate of the statistic's law under the null hypothesis
// by the Fredholm integral equation method: Σ λ_j Z_j², with the eigenvalues of
// γ̂ against dF₀ on [0, T] (eq. 2.21). Its weights decrease, and are valid until
// the next call. The cost is O(n + Grid³).
//
// γ̂ is averaged over cells of consecutive nodes, which is exact if there are no
// more nodes than cells. Otherwise each cell loses a known part of the trace.
// Half of it goes back on the diagonal: for a process that is locally a Brownian
// motion, that cancels the leading error of the eigenvalues. The other half is
// the mass of those that the grid cuts off, and is kept as the law's RestSum.
func (c *CvM) NullLaw() (quadform.Law, error) {
	if c.divide(cmp.Or(c.Grid, DefaultGrid)); len(c.cells) == 0 {
		return quadform.Law{}, ErrNoVariation
	}
	n, size, rest := c.estimate.n, len(c.cells), 0.0
	matrix, scales := c.eigen.Matrix(size), c.work[:size]
	for i := range c.cells {
		later := &c.cells[i]
		if scales[i] = 0; later.weight > 0 {
			scales[i] = math.Sqrt(n / later.weight)
		}
		inverse, in := later.self, later.in
		for j := i; j >= 0; j-- {
			earlier := &c.cells[j]
			if j < i {
				inverse, in = earlier.out.times(in), earlier.through.times(in)
			}
			matrix[i*size+j] = scales[i] * scales[j] * c.covariance.combine(inverse, earlier.phi, earlier.m, later.phi, later.m)
		}
		matrix[i*size+i] += n * later.lost / 2
		rest += n * later.lost / 2
	}
	weights, err := c.eigen.Values()
	return quadform.Law{Weights: weights, RestSum: rest}, err
}

// divide groups the nodes into at most grid cells. Averaging over one loses about
// its width times the variance of the estimate's change across it, so cells get
// equal shares of the square root of that product.
func (c *CvM) divide(grid int) {
	p := len(c.widths)
	for p > 0 && c.widths[p-1] == 0 {
		p--
	}
	sizes, remaining := c.work[:p], 0.0
	for i, width := range c.widths[:p] {
		sizes[i] = math.Sqrt(width / (c.estimate.support[i].spring().value + 1/c.covariance.knots[i].diagonal.value))
		remaining += sizes[i]
	}
	c.cells = c.cells[:0]
	for first := 0; first < p; grid-- {
		end, size := first+1, sizes[first]
		for share := remaining / float64(grid); end < p && (grid == 1 || p-end >= grid && size+sizes[end]/2 < share); end++ {
			size += sizes[end]
		}
		s, lost := c.covariance.sum(first, c.widths[first:end]), 0.0
		if end > first+1 && s.weight > 0 {
			lost = -c.covariance.combine(s.self, s.phi, s.m, s.phi, s.m) / s.weight
			for i := first; i < end; i++ {
				lost += c.widths[i] * c.covariance.variance(i)
			}
		}
		c.cells = append(c.cells, cell{s, max(lost, 0)})
		first, remaining = end, remaining-size
	}
}
