package edf

import (
	"slices"

	"simstudy/stats/hypothesis"
)

// KS holds the Kolmogorov-Smirnov tests. Its zero value has the defaults of
// R 4.2. It keeps scratch space, so it is not safe for concurrent use.
type KS struct {
	// Alternative is about distribution functions: Greater is that of x lying
	// above the other, so that x tends to be smaller.
	Alternative hypothesis.Alternative
	Reference   hypothesis.Reference

	band    band
	lattice lattice
}

// The largest n, and m times n, for which the exact laws are computed.
const (
	maxOneSample = 100_000
	maxTwoSample = 1 << 30
)

// OneSample compares the distribution function Fₙ of the sorted x with the null
// law's F. The statistic is sup |Fₙ − F|, or sup (Fₙ − F) for Greater, or
// sup (F − Fₙ) for Less. The automatic reference is exact for under 100
// observations without ties.
func (k *KS) OneSample(x []float64, null Law) (hypothesis.Test, error) {
	if len(x) == 0 {
		return hypothesis.Test{}, ErrEmpty
	}
	n := float64(len(x))
	var test hypothesis.Test
	var above, below float64
	for i, v := range x {
		u := null.CDF(v)
		above, below = max(above, float64(i+1)/n-u), max(below, u-float64(i)/n)
		test.Tied = test.Tied || i > 0 && v == x[i-1]
	}
	d := distance(k.Alternative, above, below)
	switch {
	case !k.Reference.IsExact(len(x) < 100 && !test.Tied):
		test.P = limitTail(k.Alternative, n*d*d)
	case len(x) > maxOneSample:
		return hypothesis.Test{}, ErrTooLarge
	case k.Alternative == hypothesis.TwoSided:
		test.P = k.band.tail(len(x), d)
	default:
		test.P = oneSidedTail(len(x), d)
	}
	test.Statistic = d
	return test, nil
}

// TwoSample is [KS.OneSample] with the distribution function of the sorted y in
// place of F. The automatic reference is exact if the product of the sizes is
// under 10,000. Under ties the exact law is that given the pooled values.
func (k *KS) TwoSample(x, y []float64) (hypothesis.Test, error) {
	m, n := len(x), len(y)
	if m == 0 || n == 0 {
		return hypothesis.Test{}, ErrEmpty
	}
	// Distances are counted in units of 1/(mn), so that they compare exactly.
	var above, below int
	var tied bool
	inRun := slices.Grow(k.lattice.inRun[:0], m+n)
	for i, j := 0, 0; i < m || j < n; {
		var v float64
		if j == n || i < m && x[i] < y[j] {
			v, i = x[i], i+1
		} else {
			v, j = y[j], j+1
		}
		repeats := i < m && x[i] == v || j < n && y[j] == v
		if !repeats {
			above, below = max(above, i*n-j*m), max(below, j*m-i*n)
		}
		inRun, tied = append(inRun, repeats), tied || repeats
	}
	k.lattice.inRun = inRun
	units := distance(k.Alternative, above, below)
	d := float64(units) / float64(m*n)
	switch {
	case !k.Reference.IsExact(m*n < 10_000):
		p := limitTail(k.Alternative, float64(m*n)/float64(m+n)*d*d)
		return hypothesis.Test{Statistic: d, P: p, Tied: tied}, nil
	case m*n > maxTwoSample:
		return hypothesis.Test{}, ErrTooLarge
	}
	return hypothesis.Test{Statistic: d, P: k.lattice.tail(design{m, n, k.Alternative}, units, tied)}, nil
}

func distance[T int | float64](alternative hypothesis.Alternative, above, below T) T {
	switch alternative {
	case hypothesis.Greater:
		return above
	case hypothesis.Less:
		return below
	}
	return max(above, below)
}
