package nested

import (
	"math"
	"slices"

	"simstudy/stats/hypothesis"
)

// tieShare is the share of a statistic's size within which two values are taken
// to differ by rounding alone.
const tieShare = 1e-10

// Tally refers a statistic to its values on resamples. If b of B values are at
// least as extreme, the p-value is (b + 1)/(B + 1) (Phipson and Smyth 2010).
//
// A statistic that should be 0 is left with the rounding error of its terms, so for
// ties its size is taken to be no less than that of the quartiles of the first few values.
type Tally struct {
	observed    float64
	alternative hypothesis.Alternative
	enough      int

	first     [64]float64
	waiting   int  // of first
	sized     bool // low and high are set
	low, high float64
	count     int
	// Each tail has its count of values, and the count of all values when that came to be enough.
	atMost, atLeast, lowerAt, upperAt int
}

// Reset starts a tally. If enough is positive, a tail that gets that many values
// among the first L has the p-value enough/L, which is Besag and Clifford's rule.
func (t *Tally) Reset(observed float64, alternative hypothesis.Alternative, enough int) {
	*t = Tally{observed: observed, alternative: alternative, enough: enough}
}

// Enough returns the count at which a tail's p-value is sure to exceed alpha,
// both by Besag and Clifford's rule and after all the resamples.
func Enough(alpha float64, resamples int, alternative hypothesis.Alternative) int {
	if alternative == hypothesis.TwoSided {
		alpha /= 2
	}
	return int(float64(alpha*float64(resamples+1))+1e-6) + 1
}

// LeastP returns the smallest p-value that so many resamples can give.
func LeastP(resamples int, alternative hypothesis.Alternative) float64 {
	least := 1 / float64(resamples+1)
	return alternative.P(least, least)
}

// Add counts a value, which must not be NaN.
func (t *Tally) Add(x float64) {
	if !t.sized {
		t.first[t.waiting] = x
		if t.waiting++; t.waiting == len(t.first) {
			t.size()
		}
		return
	}
	t.count++
	t.atMost, t.atLeast = t.atMost+bit(x <= t.high), t.atLeast+bit(x >= t.low)
	if t.enough > 0 {
		if t.atMost == t.enough && t.lowerAt == 0 {
			t.lowerAt = t.count
		}
		if t.atLeast == t.enough && t.upperAt == 0 {
			t.upperAt = t.count
		}
	}
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (t *Tally) size() {
	sorted := t.first
	few := sorted[:t.waiting]
	slices.Sort(few)
	var size float64
	for _, x := range [...]float64{t.observed, few[len(few)/4], few[3*len(few)/4]} {
		if !math.IsInf(x, 0) {
			size = max(size, math.Abs(x))
		}
	}
	t.sized, t.low, t.high = true, t.observed-float64(tieShare*size), t.observed+float64(tieShare*size)
	for _, x := range t.first[:t.waiting] {
		t.Add(x)
	}
}

// Decided reports whether further values would leave the p-value as it is.
func (t *Tally) Decided() bool {
	return (t.lowerAt > 0 || t.alternative == hypothesis.Greater) && (t.upperAt > 0 || t.alternative == hypothesis.Less)
}

// P returns the p-value, or NaN if no value was added.
func (t *Tally) P() float64 {
	if t.waiting == 0 {
		return math.NaN()
	}
	if !t.sized {
		t.size()
	}
	tail := func(extreme, at int) float64 {
		if at > 0 {
			return float64(t.enough) / float64(at)
		}
		return float64(extreme+1) / float64(t.count+1)
	}
	return t.alternative.P(tail(t.atMost, t.lowerAt), tail(t.atLeast, t.upperAt))
}

// allTied reports, after P, whether every value was the observed one.
func (t *Tally) allTied() bool { return t.atMost == t.count && t.atLeast == t.count }
