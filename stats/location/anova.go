package location

import (
	"math"

	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

// ANOVA is the one-way analysis of variance: a test that several means are equal.
type ANOVA struct {
	// Welch lets the groups' variances differ.
	Welch bool

	groups []summary
}

type summary struct{ n, mean, squares, weight float64 }

// Test returns F on k − 1 and N − k degrees of freedom for k groups of N
// observations in all. Empty groups are left out.
//
// Welch's (1951) form weights each mean by w = n/s². With h = Σ (1 − w/Σw)²/(n − 1),
//
//	F = Σ w (mean − weighted mean)² / (k − 1) / (1 + 2h (k − 2)/(k² − 1))
//
// on k − 1 and (k² − 1)/(3h) degrees of freedom.
func (a *ANOVA) Test(groups [][]float64) (hypothesis.Test, error) {
	a.groups = a.groups[:0]
	for _, x := range groups {
		if len(x) > 0 {
			n, mean, squares := moments(x)
			a.groups = append(a.groups, summary{n: n, mean: mean, squares: squares})
		}
	}
	if len(a.groups) < 2 {
		return hypothesis.Test{}, ErrOneGroup
	}
	df, err := a.weigh()
	if err != nil {
		return hypothesis.Test{}, err
	}
	var total, centre, between float64
	for _, g := range a.groups {
		total, centre = total+g.weight, centre+g.weight*g.mean
	}
	centre /= total
	for _, g := range a.groups {
		between += g.weight * (g.mean - centre) * (g.mean - centre)
	}
	k := float64(len(a.groups))
	f := between / (k - 1)
	if a.Welch {
		var h float64
		for _, g := range a.groups {
			h += (1 - g.weight/total) * (1 - g.weight/total) / (g.n - 1)
		}
		f, df = f/(1+2*h*(k-2)/(k*k-1)), (k*k-1)/(3*h)
	}
	return hypothesis.Test{Statistic: f, P: dist.F{DF1: k - 1, DF2: df}.Survival(f)}, nil
}

// weigh sets each group's weight to the inverse of the variance of its mean,
// and returns N − k.
func (a *ANOVA) weigh() (df float64, err error) {
	var within float64
	for _, g := range a.groups {
		df, within = df+g.n-1, within+g.squares
	}
	for i := range a.groups {
		g := &a.groups[i]
		if df == 0 || a.Welch && g.n < 2 {
			return 0, ErrTooFew
		}
		variance := within / df
		if a.Welch {
			variance = g.squares / (g.n - 1)
		}
		if err := checkSpread(math.Sqrt(variance/g.n), g.mean); err != nil {
			return 0, err
		}
		g.weight = g.n / variance
	}
	return df, nil
}
