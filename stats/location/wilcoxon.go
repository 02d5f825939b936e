package location

import (
	"cmp"
	"math"
	"slices"

	"simstudy/internal/num/vector"
	"simstudy/stats/hypothesis"
)

// Wilcoxon holds the signed-rank and rank-sum tests. Tied values share their
// mean rank.
//
// The automatic reference is exact if each sample has under 50 observations and
// there are no ties or zeros. Otherwise it is normal, with the variance reduced
// for ties. The exact reference under ties is the law of the statistic given
// the observed ranks.
type Wilcoxon struct {
	// Mu is the centre of symmetry, or the shift of x from y, under the null.
	Mu          float64
	Alternative hypothesis.Alternative
	Reference   hypothesis.Reference
	// Uncorrected leaves the continuity correction out of the normal reference.
	Uncorrected bool

	x, y   []float64
	scores []int // twice the ranks, in order
	law    rankLaw
}

const smallSample = 50

// SignedRank tests that x is symmetric about Mu. Values equal to Mu are
// dropped, and the statistic V is the sum of the ranks of |x − Mu| over x > Mu.
// The exact reference takes up to 1,000 observations.
func (w *Wilcoxon) SignedRank(x []float64) (hypothesis.Test, error) {
	if len(x) == 0 {
		return hypothesis.Test{}, ErrTooFew
	}
	w.x, w.y = slices.Grow(w.x[:0], len(x)), slices.Grow(w.y[:0], len(x))
	for _, v := range x {
		if d := v - w.Mu; d > 0 {
			w.x = append(w.x, d)
		} else if d < 0 {
			w.y = append(w.y, -d)
		}
	}
	size := len(w.x) + len(w.y)
	if size == 0 {
		return hypothesis.Test{}, ErrConstant
	}
	slices.Reverse(w.y) // so that a sorted x needs no more sorting
	sum, ties := w.rank()
	test := hypothesis.Test{Statistic: float64(sum) / 2}
	small, tied := size < smallSample, ties > 0 || size < len(x)
	if w.Reference.IsExact(small && !tied) {
		if size > maxSigned {
			return hypothesis.Test{}, ErrTooLarge
		}
		test.P = w.Alternative.P(w.law.tails(w.scores, anySize, sum))
		return test, nil
	}
	n := float64(size)
	test.P = w.normal(test.Statistic-n*(n+1)/4, n*(n+1)*(2*n+1)/24-ties/48)
	test.Tied = w.Reference.IsExact(small)
	return test, nil
}

// RankSum tests that x − Mu and y have the same law. The statistic W is Mann and
// Whitney's: the number of pairs with x − Mu > y, a tie counting as a half.
// The exact reference needs (m + n) min(m, n) ≤ 20,000 for sizes m and n.
func (w *Wilcoxon) RankSum(x, y []float64) (hypothesis.Test, error) {
	m, n := len(x), len(y)
	if m == 0 || n == 0 {
		return hypothesis.Test{}, ErrTooFew
	}
	w.x, w.y = append(w.x[:0], x...), append(w.y[:0], y...)
	for i := range w.x {
		w.x[i] -= w.Mu
	}
	sum, ties := w.rank()
	if w.scores[0] == w.scores[m+n-1] {
		return hypothesis.Test{}, ErrConstant
	}
	test := hypothesis.Test{Statistic: float64(sum-m*(m+1)) / 2}
	small := max(m, n) < smallSample
	if w.Reference.IsExact(small && ties == 0) {
		if (m+n)*min(m, n) > maxRankSum {
			return hypothesis.Test{}, ErrTooLarge
		}
		var lower, upper float64
		if m <= n {
			lower, upper = w.law.tails(w.scores, m, sum)
		} else {
			upper, lower = w.law.tails(w.scores, n, (m+n)*(m+n+1)-sum)
		}
		test.P = w.Alternative.P(lower, upper)
		return test, nil
	}
	pairs, total := float64(m*n), float64(m+n)
	test.P = w.normal(test.Statistic-pairs/2, pairs/12*(total+1-ties/(total*(total-1))))
	test.Tied = w.Reference.IsExact(small)
	return test, nil
}

// rank ranks w.x and w.y together. It returns twice the sum of the ranks of
// w.x, and Σ t³ − t over the runs of t equal values.
func (w *Wilcoxon) rank() (sum int, ties float64) {
	x, y := w.x, w.y
	vector.Sort(x)
	vector.Sort(y)
	w.scores = w.scores[:0]
	if pairs, untied := pairsAbove(x, y); untied {
		w.scores = slices.Grow(w.scores, len(x)+len(y))[:len(x)+len(y)]
		for i := range w.scores {
			w.scores[i] = 2 * (i + 1)
		}
		return 2*pairs + len(x)*(len(x)+1), 0
	}
	for i, j := 0, 0; i < len(x) || j < len(y); {
		var v float64
		if j == len(y) || i < len(x) && cmp.Less(x[i], y[j]) {
			v = x[i]
		} else {
			v = y[j]
		}
		below, firstX := i+j, i
		for i < len(x) && cmp.Compare(x[i], v) == 0 {
			i++
		}
		for j < len(y) && cmp.Compare(y[j], v) == 0 {
			j++
		}
		score, t := below+1+i+j, float64(i+j-below)
		sum, ties = sum+(i-firstX)*score, ties+t*t*t-t
		for range i + j - below {
			w.scores = append(w.scores, score)
		}
	}
	return sum, ties
}

// pairsAbove counts the pairs with x > y in sorted samples, if no two values are equal
// and none is NaN. Its merge has no branch to mispredict.
func pairsAbove(x, y []float64) (pairs int, untied bool) {
	if !increasing(x) || !increasing(y) {
		return 0, false
	}
	for i, j := 0, 0; i < len(x) && j < len(y); {
		if x[i] == y[j] {
			return 0, false
		}
		above := 0
		if x[i] > y[j] {
			above = 1
		}
		pairs += above * (len(x) - i)
		i, j = i+1-above, j+above
	}
	return pairs, true
}

func increasing(x []float64) bool {
	last := math.Inf(-1)
	for _, v := range x {
		if !(v > last) {
			return false
		}
		last = v
	}
	return true
}

// normal returns the p-value of a statistic that lies excess above its mean.
func (w *Wilcoxon) normal(excess, variance float64) float64 {
	correction, scale := 0.5, math.Sqrt(2*variance)
	if w.Uncorrected {
		correction = 0
	}
	return w.Alternative.P(math.Erfc(-(excess+correction)/scale)/2, math.Erfc((excess-correction)/scale)/2)
}
