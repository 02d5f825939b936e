package survival

import (
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/hypothesis"
	"simstudy/stats/internal/dense"
	"simstudy/stats/survival/internal/maxnormal"
)

// MaxComboLimit is the largest number of statistics that [MaxCombo] combines.
const MaxComboLimit = maxnormal.Limit

// MaxCombo tests that two groups have the same hazard by the most extreme of several
// Fleming-Harrington statistics. It treats strata as [LogRank] does.
type MaxCombo struct {
	// Exponents holds ρ and γ for each statistic.
	Exponents   [][2]float64
	Alternative hypothesis.Alternative

	tests       []LogRank
	score, cov  []float64
	kept        []int
	correlation []float64
	normal      maxnormal.Tail
}

// Test returns the least of the statistics [LogRank.Z] for the alternative Less, the
// greatest for Greater, and otherwise the greatest in absolute value, without its sign.
// The p-value is that of a normal vector with the estimated correlations, to within 1e-6.
// The covariance of two scores is the variance of the score with their mean exponents.
//
// A statistic with a variance of 0 is left out, and used counts the others. The error
// is [ErrNoEvents] or [ErrNoComparison] if none is left.
func (c *MaxCombo) Test(s *Sample) (statistic, p float64, used int, err error) {
	if s.groups != 2 {
		panic("survival: the test needs two groups")
	}
	m := len(c.Exponents)
	c.tests, c.score, c.cov = scratch.Resize(c.tests, m), scratch.Zeroed(c.score, m), scratch.Zeroed(c.cov, m*m)
	for i := range s.countStrata() {
		c.add(s.stratum(i).Table())
	}
	c.kept = c.kept[:0]
	for i := range m {
		if c.cov[i*m+i] > 0 {
			c.kept = append(c.kept, i)
		}
	}
	if used = len(c.kept); used == 0 {
		return 0, 0, 0, s.incomparable()
	}
	c.correlation = scratch.Resize(c.correlation, used*used)
	largest := math.Inf(-1)
	for a, i := range c.kept {
		sd := math.Sqrt(c.cov[i*m+i])
		for b, j := range c.kept[:a+1] {
			r := c.cov[i*m+j] / sd / math.Sqrt(c.cov[j*m+j])
			c.correlation[a*used+b], c.correlation[b*used+a] = r, r
		}
		z := c.score[i] / sd
		if c.Alternative != hypothesis.Less {
			largest = max(largest, z)
		}
		if c.Alternative != hypothesis.Greater {
			largest = max(largest, -z)
		}
	}
	p = c.normal.Exceeds(largest, c.correlation, used, c.Alternative == hypothesis.TwoSided)
	if c.Alternative == hypothesis.Less {
		return -largest, p, used, nil
	}
	return largest, p, used, nil
}

// add adds a table to the scores, and to the lower triangle of their covariance.
func (c *MaxCombo) add(t *RiskTable) {
	excess, spread := t.compare()
	m := len(c.Exponents)
	for i, exponents := range c.Exponents {
		test := &c.tests[i]
		test.Weights, test.Rho, test.Gamma = FlemingHarrington, exponents[0], exponents[1]
		weights := test.weigh(t)
		c.score[i] += dense.Dot(weights, excess)
		for j := range i + 1 {
			c.cov[i*m+j] += dense.Dot3(weights, c.tests[j].weights, spread)
		}
	}
}
