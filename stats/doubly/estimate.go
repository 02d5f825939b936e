package doubly

import (
	"math"
	"sort"

	"simstudy/stats/survival"
)

// Estimate holds the nonparametric maximum likelihood estimates of S_X, S_Y and
// S_Z. Its other methods may be called once Fit has succeeded.
//
// The likelihood may put mass between a right-censored time and the next
// left-censored one, without saying where. It is placed at the later time. Mass
// beyond a last right-censored time is placed at +Inf.
type Estimate struct {
	npmle
	rows   []row
	events float64

	sorter     survival.Sample
	covariance covariance
	covered    bool // whether covariance is of this sample
}

// A row holds the observations at one time.
type row struct {
	counts
	time float64
}

// Fit estimates from a sample, which it neither keeps nor changes. Order lists
// the observations by increasing time, as [survival.Sample.Order] does; if it is
// nil, Fit sorts them. Ties are allowed.
//
// With no left censoring the estimate of S_X is that of Kaplan and Meier.
// Otherwise Newton's method runs until the derivative of the mean
// log-likelihood in each mass is within 1e-9 of 1, or below 1 where the mass
// is 0. A step costs O(n).
func (e *Estimate) Fit(time []float64, status []uint8, order []int32) error {
	if len(time) == 0 {
		return ErrEmpty
	}
	for i, t := range time {
		if !(t >= 0 && t <= math.MaxFloat64) || status[i] > LeftCensored {
			return ErrBadData
		}
	}
	if order == nil {
		e.sorter.Set(time, status, nil, 0)
		order = e.sorter.Order()
	}
	e.rows, e.events, e.covered = e.rows[:0], 0, false
	for _, i := range order {
		if len(e.rows) == 0 || e.rows[len(e.rows)-1].time != time[i] {
			e.rows = append(e.rows, row{time: time[i]})
		}
		e.rows[len(e.rows)-1].add(status[i])
	}
	e.reset()
	for i := range e.rows {
		e.add(i, e.rows[i].counts)
		e.events += e.rows[i].exact
	}
	return e.solve(len(e.rows))
}

// units holds one observation of each status.
var units = [...]counts{RightCensored: {right: 1}, Event: {exact: 1}, LeftCensored: {left: 1}}

func (c *counts) add(status uint8) {
	unit := &units[status]
	c.left, c.exact, c.right = c.left+unit.left, c.exact+unit.exact, c.right+unit.right
}

// Survival returns the estimate of S_X(t) = P(X > t).
func (e *Estimate) Survival(t float64) float64 {
	if i := e.nodesBy(t); i > 0 {
		return e.support[i-1].survival
	}
	return 1
}

// Censoring returns the estimates of S_Y(t) and S_Z(t), in O(n). They solve
//
//	dQ₂ = −S_X dS_Y,   dQ₃ = −(1 − S_X) dS_Z,
//
// where Q₂ and Q₃ are the empirical laws of the right- and left-censored times.
func (e *Estimate) Censoring(t float64) (right, left float64) {
	e.eachCensored(len(e.support), func(time, y, z, _ float64) {
		if time <= t {
			right += y
		} else {
			left += z
		}
	})
	return max(1-right/e.n, 0), left / e.n
}

// eachCensored visits the censored observations before the node end, those of
// one time and status together, and gives n times the mass of Y or Z there.
func (e *Estimate) eachCensored(end int, visit func(time, y, z, count float64)) {
	cdf, survival, next := 0.0, 1.0, 0
	for i := range e.rows {
		if next < len(e.support) && e.support[next].row == i {
			if next == end {
				return
			}
			cdf, survival, next = e.support[next].cdf, e.support[next].survival, next+1
		}
		r := &e.rows[i]
		if r.left > 0 {
			visit(r.time, 0, r.left/cdf, r.left)
		}
		if r.right > 0 {
			visit(r.time, r.right/survival, 0, r.right)
		}
	}
}

// Variance returns the variance of Survival(t), which is γ̂(t, t)/n without
// smoothing. That is the inverse of the observed information, and Greenwood's
// formula if nothing is left-censored; it is 0 where the estimate is 0 or 1.
//
// The theory supports no variance if there is no event ([ErrAllCensored]), or if
// the jump of the estimate before or after t has none ([ErrVanishingWindow]).
// The first call for a sample costs O(n).
func (e *Estimate) Variance(t float64) (float64, error) {
	i := e.nodesBy(t)
	switch {
	case e.events == 0:
		return math.NaN(), ErrAllCensored
	case i > 0 && e.isGap(i-1) || i < len(e.support) && e.isGap(i):
		return math.NaN(), ErrVanishingWindow
	case i == 0 || i == len(e.support):
		return 0, nil
	}
	if !e.covered {
		e.covariance.set(e, len(e.support)-1, 0)
		e.covered = true
	}
	return e.covariance.variance(i - 1), nil
}

// isGap reports whether a node of the support ends at a left-censored time
// and has no event, so that the estimate of D is 0 there.
func (e *Estimate) isGap(node int) bool {
	return e.support[node].exact == 0 && e.support[node].row < len(e.rows)
}

// nodesBy returns the number of nodes of the support at finite times up to t.
func (e *Estimate) nodesBy(t float64) int {
	return sort.Search(len(e.support), func(i int) bool {
		row := e.support[i].row
		return row == len(e.rows) || e.rows[row].time > t
	})
}
