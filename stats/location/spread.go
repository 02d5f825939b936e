package location

import (
	"errors"
	"fmt"
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/internal/num/vector"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

// This file holds the tests of equal variances, which rest on the same moments.

// Levene is the analysis of variance of the distances from each group's centre
// (Levene 1960; Brown and Forsythe 1974).
type Levene struct {
	// Trim is the share cut from each end for the centre, as in R's mean: 0 gives
	// the mean, and 0.5 the median.
	Trim float64

	distances [][]float64
	anova     ANOVA
}

// Test returns F on k − 1 and N − k degrees of freedom. Empty groups are left out.
func (l *Levene) Test(groups [][]float64) (hypothesis.Test, error) {
	l.distances = scratch.Resize(l.distances, len(groups))
	for g, x := range groups {
		d := append(l.distances[g][:0], x...)
		if l.distances[g] = d; len(d) == 0 {
			continue
		}
		cut := min(int(l.Trim*float64(len(d))), (len(d)-1)/2)
		if cut > 0 {
			vector.Sort(d)
		}
		_, centre, _ := moments(d[cut : len(d)-cut])
		for i, v := range d {
			d[i] = math.Abs(v - centre)
		}
	}
	test, err := l.anova.Test(l.distances)
	if errors.Is(err, ErrConstant) {
		err = errEquidistant
	}
	return test, err
}

var errEquidistant = fmt.Errorf("in their distances from their group's centre, %w", ErrConstant)

// Bartlett tests that normal samples have equal variances. With ν = n − 1 for each
// of k groups, and s² their pooled variance,
//
//	K² = Σ ν log(s²/sᵢ²) / (1 + (Σ 1/ν − 1/Σν) / (3(k − 1)))
//
// is referred to χ² on k − 1 degrees of freedom. Empty groups are left out.
func Bartlett(groups [][]float64) (hypothesis.Test, error) {
	var k, df, within, logs, inverses, unit float64
	for _, x := range groups {
		if len(x) == 0 {
			continue
		}
		nu, variance, err := varianceOf(x)
		if err != nil {
			return hypothesis.Test{}, err
		}
		if k++; k == 1 {
			unit = variance // so that the logarithms do not cancel
		}
		df, inverses = df+nu, inverses+1/nu
		within, logs = portable.MulAdd(nu, variance/unit, within), portable.MulAdd(nu, portable.Log(variance/unit), logs)
	}
	if k < 2 {
		return hypothesis.Test{}, ErrOneGroup
	}
	statistic := max(portable.MulAdd(df, portable.Log(within/df), -logs), 0) / (1 + (inverses-1/df)/(3*(k-1)))
	return hypothesis.Test{Statistic: statistic, P: dist.ChiSquared(k - 1).Survival(statistic)}, nil
}

func varianceOf(x []float64) (df, variance float64, err error) {
	if len(x) < 2 {
		return 0, 0, ErrTooFew
	}
	n, mean, squares := moments(x)
	variance = squares / (n - 1)
	return n - 1, variance, checkSpread(math.Sqrt(variance/n), mean)
}

// VarianceRatio is the F test of the variance of one normal sample over that of another.
type VarianceRatio struct {
	// Ratio is that under the null hypothesis.
	Ratio       float64
	Alternative hypothesis.Alternative
	Confidence  float64

	// The ends of the central part of the last law, which most samples share.
	law       dist.F
	low, high float64
}

// Test returns the test, with the ratio of the variances and its interval.
func (v *VarianceRatio) Test(x, y []float64) (hypothesis.Estimated, error) {
	df1, above, err := varianceOf(x)
	if err != nil {
		return hypothesis.Estimated{}, err
	}
	df2, below, err := varianceOf(y)
	if err != nil {
		return hypothesis.Estimated{}, err
	}
	if law := (dist.F{DF1: df1, DF2: df2}); law != v.law {
		// A large F leaves the interval's lower end, and a small one its upper end.
		left, right := v.Alternative.Outside(v.Confidence)
		v.law, v.low, v.high = law, law.Quantile(right), law.InverseSurvival(left)
	}
	ratio := above / below
	f := ratio / v.Ratio
	return hypothesis.Estimated{
		Test:     hypothesis.Test{Statistic: f, P: v.Alternative.P(v.law.CDF(f), v.law.Survival(f))},
		Estimate: ratio, Lower: ratio / v.high, Upper: ratio / v.low,
	}, nil
}
