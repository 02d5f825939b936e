package survival

import (
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/eigen"
	"simstudy/stats/quadform"
)

// cvmTerms returns the number of functions of time with which [CvM] finds
// eigenvalues. With more groups the terms left out are nearer to normal, so that
// their mean and variance say enough about them.
func cvmTerms(groups int) int { return 4 + 12/(groups-1) }

// CvM is the k-sample Cramér-von Mises test that all groups have the same
// hazard. It follows the log-rank scores over time, so it sees hazards that
// cross, whose effects cancel in the final score. Events of any cause count.
type CvM struct {
	shares              []float64 // w, by event time
	basis               []float64 // function by time
	score, step, summed []float64
	means, blocks       []float64
	eigen               eigen.Solver
}

// Test returns the statistic Σ w_t ‖U(t)‖² and its limiting law. U(t) holds the
// groups' log-rank scores up to the event time t, V(t) is their hypergeometric
// covariance, as in [LogRank.Test], and w_t is the share of the trace of V that
// arrives at t. The law's weights are valid until the next call.
//
// U has uncorrelated increments, so the law is Σ λ_j Z_j² with the eigenvalues
// of the block matrix √(w_s w_t) V(min(s, t)). The Rayleigh-Ritz method finds the
// largest of them from 4 + 12/(k−1) functions of time, and is exact if there are
// no more event times than that. Of the others, the sum and the sum of squares
// are kept. The cost is O(k²) for each event time, and O(k³) once.
//
// The error is [ErrNoEvents] or [ErrNoComparison] if V is 0.
func (c *CvM) Test(t *RiskTable) (statistic float64, law quadform.Law, err error) {
	if len(t.Time) == 0 {
		return 0, law, ErrNoEvents
	}
	if statistic = c.weigh(t); math.IsNaN(statistic) {
		return 0, law, ErrNoComparison
	}
	terms := c.orthonormalize(cvmTerms(len(t.Sizes)))
	law.RestSum, law.RestSquares = c.project(t, terms)
	if law.Weights, err = c.eigen.Values(); err != nil {
		return 0, quadform.Law{}, err
	}
	for _, w := range law.Weights {
		law.RestSum, law.RestSquares = law.RestSum-w, law.RestSquares-w*w
	}
	if law.RestSum < 1e-10*law.Weights[0] { // nothing but rounding is left
		law.RestSum = 0
	}
	law.RestSquares = max(law.RestSquares, 0)
	return statistic, law, nil
}

// hypergeometric returns d(Y−d)/(Y−1) at an event time, or 0 if Y is 1.
func (t *RiskTable) hypergeometric(j int) float64 {
	return t.Events[j] * (t.AtRisk[j] - t.Events[j]) / max(t.AtRisk[j]-1, 1)
}

// weigh finds the shares w and returns the statistic, which is NaN if V is 0.
func (c *CvM) weigh(t *RiskTable) float64 {
	c.shares, c.score = scratch.Resize(c.shares, len(t.Time)), scratch.Zeroed(c.score, len(t.Sizes))
	var sum, trace float64
	for j, y := range t.AtRisk {
		atRisk, events := t.Group(j)
		hazard := t.Events[j] / y
		var pairs, squares float64
		for g, size := range atRisk {
			c.score[g] += events[g] - hazard*size
			pairs, squares = pairs+size*(y-size), squares+c.score[g]*c.score[g]
		}
		c.shares[j] = t.hypergeometric(j) * pairs / (y * y)
		sum, trace = sum+c.shares[j]*squares, trace+c.shares[j]
	}
	for j := range c.shares {
		c.shares[j] /= trace
	}
	return sum / trace
}

// orthonormalize finds up to limit functions ψ that are orthonormal under w,
// stores Σ_{s ≥ t} w_s ψ(s) for each, and returns their number. They span
// sin((j − ½)πu), where u is the share of the trace that has arrived: those are
// the eigenfunctions if the groups' shares of the risk set stay the same.
func (c *CvM) orthonormalize(limit int) (terms int) {
	w, times := c.shares, len(c.shares)
	limit = min(limit, times)
	c.basis = scratch.Resize(c.basis, limit*times)
	u := 0.0
	for j, share := range w {
		sine := math.Sin((u + share/2) * (math.Pi / 2))
		before, twiceCosine := -sine, 2-4*sine*sine
		for i := range limit {
			c.basis[i*times+j], before, sine = sine, sine, twiceCosine*sine-before
		}
		u += share
	}
	dot := func(a, b []float64) (sum float64) {
		for j, share := range w {
			sum += share * a[j] * b[j]
		}
		return sum
	}
	for ; terms < limit; terms++ {
		psi := c.basis[terms*times:][:times]
		for i := range terms {
			other := c.basis[i*times:][:times]
			overlap := dot(psi, other)
			for j := range psi {
				psi[j] -= overlap * other[j]
			}
		}
		norm := math.Sqrt(dot(psi, psi))
		if norm < 1e-6 { // the times that have a share are used up
			break
		}
		for j := range psi {
			psi[j] *= 1 / norm
		}
	}
	for i := range terms {
		psi, sum := c.basis[i*times:][:times], 0.0
		for j := times - 1; j >= 0; j-- {
			sum += w[j] * psi[j]
			psi[j] = sum
		}
	}
	return terms
}

// project fills the eigenvalue problem on the basis, and returns the trace of
// the whole block matrix and of its square.
func (c *CvM) project(t *RiskTable, terms int) (trace, squares float64) {
	k, times := len(t.Sizes)-1, len(c.shares)
	entries := k * (k + 1) / 2 // of a lower triangle, by rows
	c.step, c.summed = scratch.Resize(c.step, entries), scratch.Zeroed(c.summed, entries)
	c.blocks = scratch.Zeroed(c.blocks, terms*(terms+1)/2*entries)
	later := 1.0
	for j, share := range c.shares {
		c.increment(t, j)
		var diagonal, norm float64
		for a, e := 0, 0; a < k; a++ {
			var v float64
			for range a + 1 {
				v = c.summed[e] + c.step[e]
				c.summed[e], norm, e = v, norm+2*v*v, e+1
			}
			diagonal, norm = diagonal+v, norm-v*v
		}
		later -= share
		trace, squares = trace+share*diagonal, squares+share*(share+2*later)*norm

		block := c.blocks
		for i := range terms {
			for l := range i + 1 {
				factor, sums := c.basis[i*times+j]*c.basis[l*times+j], block[:len(c.step)]
				for e, v := range c.step {
					sums[e] += factor * v
				}
				block = block[entries:]
			}
		}
	}

	size, block := terms*k, c.blocks
	matrix := c.eigen.Matrix(size)
	for i := range terms {
		for l := range i + 1 {
			for a := range k {
				for b := range a + 1 {
					matrix[(i*k+a)*size+l*k+b], matrix[(i*k+b)*size+l*k+a], block = block[0], block[0], block[1:]
				}
			}
		}
	}
	return trace, squares
}

// increment sets step to the lower triangle of the increment of V at an event
// time. The scores add up to 0, so it takes the coordinates U_g + γ U_last of the
// other groups, which have the same length if γ = −1/(1 + √k).
func (c *CvM) increment(t *RiskTable, j int) {
	atRisk, _ := t.Group(j)
	k := len(atRisk) - 1
	gamma, scale, perRisk := -1/(1+math.Sqrt(float64(k+1))), t.hypergeometric(j), 1/t.AtRisk[j]
	last := gamma * atRisk[k] * perRisk
	c.means = scratch.Resize(c.means, k)
	e := 0
	for a, size := range atRisk[:k] {
		c.means[a] = size*perRisk + last
		for _, other := range c.means[:a+1] {
			c.step[e], e = scale*(gamma*last-c.means[a]*other), e+1
		}
		c.step[e-1] += scale * size * perRisk
	}
}
