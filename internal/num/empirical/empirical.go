// Package empirical finds the order statistics of a sample, and what plots show of it.
package empirical

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"simstudy/internal/num/root"
)

// Z95 is the upper 2.5% point of the standard normal law.
const Z95 = 1.959963984540054

// Wilson returns Wilson's (1927) 95% interval for a rate observed in n trials.
func Wilson(rate float64, n int64) (lo, hi float64) {
	weight := Z95 * Z95 / float64(n)
	half := math.Sqrt(weight * (rate*(1-rate) + weight/4))
	return max(0, (rate+weight/2-half)/(1+weight)), min(1, (rate+weight/2+half)/(1+weight))
}

// Sample is numbers in increasing order. They may be infinite, but not NaN.
// Its methods need at least one.
type Sample []float64

// CDF returns the share of the sample that is at most x.
func (s Sample) CDF(x float64) float64 {
	return float64(sort.Search(len(s), func(i int) bool { return s[i] > x })) / float64(len(s))
}

// Power returns the share of the sample that a test rejects if it rejects small
// values, and the given share of the null sample. It randomises at the critical
// value to reach that size exactly.
func (s Sample) Power(null Sample, size float64) float64 {
	critical := null[max(0, min(int(math.Ceil(size*float64(len(null))))-1, len(null)-1))]
	chance := (size - null.Below(critical)) / (null.CDF(critical) - null.Below(critical))
	return s.Below(critical) + float64(chance*(s.CDF(critical)-s.Below(critical)))
}

// Below returns the share of the sample that is less than x.
func (s Sample) Below(x float64) float64 {
	n, _ := slices.BinarySearch(s, x)
	return float64(n) / float64(len(s))
}

// Far is the size from which a value counts as infinite, so that differences
// of the others cannot overflow.
const Far = 1e300

// Finite returns the finite part of the sample, which may be empty.
func (s Sample) Finite() Sample {
	from, _ := slices.BinarySearch(s, -Far)
	to, _ := slices.BinarySearch(s, Far)
	return s[from:to]
}

// Bulk returns the range of the finite values without the outer 0.1% at each
// end, or NaN if there are none. It ends at most ten interquartile ranges
// beyond the quartiles, so that heavy tails do not hide the rest.
func (s Sample) Bulk() (lo, hi float64) {
	if s = s.Finite(); len(s) == 0 {
		return math.NaN(), math.NaN()
	}
	lo, hi = s[len(s)/1000], s[len(s)-1-len(s)/1000]
	if first, third := s[len(s)/4], s[len(s)*3/4]; first < third {
		from, _ := slices.BinarySearch(s, first-10*(third-first))
		to, _ := slices.BinarySearch(s, third+10*(third-first))
		lo, hi = max(lo, s[from]), min(hi, s[to-1])
	}
	return lo, hi
}

// Moments returns the mean and the standard deviation of the finite values.
func (s Sample) Moments() (mean, sd float64) {
	s = s.Finite()
	for _, x := range s {
		mean += x
	}
	mean /= float64(len(s))
	for _, x := range s {
		sd += float64((x - mean) * (x - mean))
	}
	return mean, math.Sqrt(sd / float64(len(s)-1))
}

// Ranks returns at most about most positions in a sample of n, in order. They
// are closest in the tails, where each value counts.
func Ranks(n, most int) []int {
	var ranks []int
	for i := range min(n, most) {
		if n > most {
			i = int(math.Round(float64(n-1) * smooth(smooth(float64(i)/float64(most-1)))))
		}
		ranks = append(ranks, i)
	}
	return slices.Compact(ranks)
}

// smooth maps [0, 1] onto itself, and is flat at both ends.
func smooth(u float64) float64 { return u * u * (3 - 2*u) }

// Edges returns the edges of equal bins that cover lo to hi. If bins is 0, their
// number follows Freedman and Diaconis (1981), within 5 to 60. If the sample
// lies on a lattice, each bin holds equally many of its points, because the
// histogram would otherwise look like a comb.
func (s Sample) Edges(lo, hi float64, bins int) []float64 {
	if !(lo < hi) {
		half := max(0.5, math.Abs(lo)/1000)
		return []float64{lo - half, lo + half}
	}
	if bins == 0 {
		width := 2 * (s[len(s)*3/4] - s[len(s)/4]) / math.Cbrt(float64(len(s)))
		if bins = 60; width > 0 {
			bins = int(max(5, min(math.Ceil((hi-lo)/width), 60)))
		}
	}
	if step := s.Finite().lattice(); step > 0 {
		width := step * max(1, math.Round((hi-lo)/float64(bins)/step))
		lo -= step / 2
		bins = int((hi-lo)/width) + 1
		hi = lo + float64(float64(bins)*width)
	}
	return Divide(lo, hi, bins)
}

// Divide returns the edges of n equal parts of the range from lo to hi.
func Divide(lo, hi float64, n int) []float64 {
	edges := make([]float64, n+1)
	for i := range edges {
		edges[i] = lo + (hi-lo)*float64(i)/float64(n)
	}
	edges[n] = hi
	return edges
}

// lattice returns the step of which all gaps in a heavily tied sample are
// multiples, or 0. Gaps that are mere rounding do not count.
func (s Sample) lattice() float64 {
	var gaps []float64
	for i := 1; i < len(s); i++ {
		if gap := s[i] - s[i-1]; gap > 1e-9*(s[len(s)-1]-s[0]) {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 || len(gaps) > len(s)/2 {
		return 0
	}
	step := slices.Min(gaps)
	if slices.ContainsFunc(gaps, func(gap float64) bool { return math.Abs(math.Remainder(gap/step, 1)) > 1e-3 }) {
		return 0
	}
	return step
}

// Density returns the mean density between each two edges, of a law with the
// given distribution function. The first bin includes its lower edge.
func Density(cdf func(float64) float64, edges []float64) []float64 {
	heights := make([]float64, len(edges)-1)
	below := cdf(math.Nextafter(edges[0], math.Inf(-1)))
	for i := range heights {
		upTo := cdf(edges[i+1])
		heights[i], below = (upTo-below)/(edges[i+1]-edges[i]), upTo
	}
	return heights
}

// Quantile returns the p quantile of the law with the given distribution
// function, or NaN if it has none. The search starts at near, and ends at a
// jump or where the function is within 1e-9 of p.
func Quantile(cdf func(float64) float64, p, near float64) float64 {
	const aim = 1e-9
	lo, hi := near, near
	for step := max(math.Abs(near)/16, 1e-9); !(cdf(lo) < p && cdf(hi) >= p); step *= 4 {
		if lo, hi = near-step, near+step; !(step < Far) {
			return math.NaN()
		}
	}
	excess := func(x float64) float64 { return cmp.Or(cdf(x)-p, 1) } // a plateau at p is past the quantile
	a, b := root.Narrow(excess, root.Sample{X: lo, Y: excess(lo)}, root.Sample{X: hi, Y: excess(hi)}, aim)
	if math.Abs(a.Y) <= aim || a.Y > 0 && math.Abs(b.Y) > aim {
		return a.X
	}
	return b.X
}
