// Package proportion gives the usual intervals for a binomial proportion, each
// with the test that it inverts.
package proportion

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
	"simstudy/stats/dist"
	"simstudy/stats/hypothesis"
)

// Method is a way to make the interval.
type Method uint8

// The methods, for x successes in n trials, p = x/n and the normal quantile z.
const (
	Wilson         Method = iota // the values that the score test does not reject
	Wald                         // p ± z √(p(1 − p)/n), cut to [0, 1]
	AgrestiCoull                 // Wald's, after adding z²/2 successes and z²/2 failures
	ClopperPearson               // the values that neither exact one-sided test rejects
	Jeffreys                     // quantiles of Beta(x + ½, n − x + ½), but 0 if x = 0 and 1 if x = n
)

// Test holds the settings of an interval and a test.
type Test struct {
	Method Method
	// Null is the proportion under the null hypothesis.
	Null        float64
	Alternative hypothesis.Alternative
	Confidence  float64
}

var normal = dist.Normal{SD: 1}

// Of returns the proportion of x successes in n > 0 trials, its interval and its
// test. The statistic is a z value, or for the last two methods x. Wald's test does
// not exist when x is 0 or n; its statistic and p-value are then NaN.
//
// Agresti and Coull's interval goes with the score test, whose centre it shares.
// Clopper and Pearson's two-sided p-value is that of R's binom.test: the chance of
// a count no more likely than x.
func (t Test) Of(x, n float64) hypothesis.Estimated {
	above, below := t.Alternative.Outside(t.Confidence)
	r := hypothesis.Estimated{Estimate: x / n, Lower: t.lowerEnd(x, n, above), Upper: 1 - t.lowerEnd(n-x, n, below)}
	switch t.Method {
	case ClopperPearson:
		r.Statistic, r.P = x, t.exact(x, n)
	case Jeffreys:
		posterior := dist.Beta{Shape1: x + 0.5, Shape2: n - x + 0.5}
		r.Statistic, r.P = x, t.Alternative.P(posterior.Survival(t.Null), posterior.CDF(t.Null))
	default:
		p := t.Null
		if t.Method == Wald {
			p = r.Estimate
		}
		if r.Statistic, r.P = math.NaN(), math.NaN(); p > 0 && p < 1 {
			r.Statistic = (r.Estimate - t.Null) / math.Sqrt(p*(1-p)/n)
			r.P = t.Alternative.Symmetric(r.Statistic, normal.Survival)
		}
	}
	return r
}

// lowerEnd returns the end that lies above the true proportion with the given chance.
func (t Test) lowerEnd(x, n, chance float64) float64 {
	if x == 0 || chance == 0 {
		return 0
	}
	switch t.Method {
	case ClopperPearson:
		return dist.Beta{Shape1: x, Shape2: n - x + 1}.Quantile(chance)
	case Jeffreys:
		return dist.Beta{Shape1: x + 0.5, Shape2: n - x + 0.5}.Quantile(chance)
	}
	z := normal.InverseSurvival(chance)
	added := float64(z * z)
	centre := (x + added/2) / (n + added)
	spread := math.Sqrt(centre * (1 - centre) / (n + added))
	switch t.Method {
	case Wald:
		centre, spread = x/n, math.Sqrt(x*(n-x)/n)/n
	case Wilson:
		spread = math.Sqrt(x*(n-x)/n+added/4) / (n + added)
	}
	return min(max(portable.MulAdd(-z, spread, centre), 0), 1)
}

func (t Test) exact(x, n float64) float64 {
	law := dist.Binomial{Size: n, Prob: t.Null}
	if t.Alternative != hypothesis.TwoSided {
		return t.Alternative.P(law.CDF(x), law.Survival(x-1))
	}
	// Counts whose chances differ by rounding alone are equally likely.
	mass, mean := law.Mass(x)*(1+1e-7), n*t.Null
	switch {
	case x < mean:
		first := root.LeastWhole(math.Ceil(mean), n+1, func(k float64) bool { return k >= mean && law.Mass(k) <= mass })
		return min(law.CDF(x)+law.Survival(first-1), 1)
	case x > mean:
		likelier := root.LeastWhole(math.Floor(mean), n, func(k float64) bool { return k > mean || law.Mass(k) > mass })
		return min(law.CDF(likelier-1)+law.Survival(x-1), 1)
	}
	return 1
}
