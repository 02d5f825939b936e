package dist

import (
	"math"
	"sort"
)

// Empirical gives the same probability to each of its values, which are sorted
// and may repeat. With one value it is a constant.
type Empirical struct{ Sorted []float64 }

// upTo returns the number of values that are at most x.
func (d Empirical) upTo(x float64) int {
	return sort.Search(len(d.Sorted), func(i int) bool { return d.Sorted[i] > x })
}

func (d Empirical) share(count int) float64 { return float64(count) / float64(len(d.Sorted)) }

// CDF returns P(X ≤ x).
func (d Empirical) CDF(x float64) float64 { return d.share(d.upTo(x)) }

// Survival returns P(X > x).
func (d Empirical) Survival(x float64) float64 { return d.share(len(d.Sorted) - d.upTo(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Empirical) Quantile(p float64) float64 {
	return d.Sorted[sort.Search(len(d.Sorted)-1, func(i int) bool { return d.share(i+1) >= p })]
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Empirical) InverseSurvival(q float64) float64 {
	last := len(d.Sorted) - 1
	return d.Sorted[sort.Search(last, func(i int) bool { return d.share(last-i) <= q })]
}

// Mass returns P(X = x).
func (d Empirical) Mass(x float64) float64 {
	return d.share(d.upTo(x) - sort.SearchFloat64s(d.Sorted, x))
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Empirical) NextAtom(x float64) float64 {
	if i := d.upTo(x); i < len(d.Sorted) {
		return d.Sorted[i]
	}
	return math.Inf(1)
}
