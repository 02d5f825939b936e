package dist

import "math"

func isCount(x float64) bool { return x >= 0 && x == math.Floor(x) && !math.IsInf(x, 1) }

func nextCount(x, top float64) float64 {
	if x >= top {
		return math.Inf(1)
	}
	return max(math.Floor(x)+1, math.Nextafter(x, top), 0)
}

// countTop returns the upper end of the support of a count that has no limit
// unless it is certain to be 0.
func countTop(mean float64) float64 {
	if mean == 0 {
		return 0
	}
	return math.Inf(1)
}

// Poisson is the Poisson distribution with mean Lambda ≥ 0.
type Poisson struct{ Lambda float64 }

func (d Poisson) tails(x float64) (lower, upper float64) {
	switch {
	case x < 0:
		return 0, 1
	case x > 1e300:
		return 1, 0
	}
	upper, lower = gammaTails(math.Floor(x)+1, d.Lambda)
	return lower, upper
}

// CDF returns P(X ≤ x).
func (d Poisson) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d Poisson) Survival(x float64) float64 { return second(d.tails(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Poisson) Quantile(p float64) float64 {
	return countQuantile(d, p, d.Lambda, countTop(d.Lambda))
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Poisson) InverseSurvival(q float64) float64 {
	return countInverseSurvival(d, q, d.Lambda, countTop(d.Lambda))
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Poisson) NextAtom(x float64) float64 { return nextCount(x, countTop(d.Lambda)) }

// Mass returns P(X = x).
func (d Poisson) Mass(x float64) float64 {
	switch {
	case !isCount(x):
		return 0
	case x == 0:
		return math.Exp(-d.Lambda)
	}
	return gammaKernel(x, d.Lambda) / x
}

// Binomial counts the successes in Size trials with the chance Prob each.
type Binomial struct{ Size, Prob float64 }

func (d Binomial) top() float64 { return min(d.Size, countTop(d.Prob)) }

func (d Binomial) tails(x float64) (lower, upper float64) {
	switch {
	case x < 0:
		return 0, 1
	case x >= d.Size:
		return 1, 0
	}
	k := math.Floor(x)
	return betaTails(d.Size-k, k+1, 1-d.Prob, d.Prob)
}

// CDF returns P(X ≤ x).
func (d Binomial) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d Binomial) Survival(x float64) float64 { return second(d.tails(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Binomial) Quantile(p float64) float64 { return countQuantile(d, p, d.Size*d.Prob, d.top()) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Binomial) InverseSurvival(q float64) float64 {
	return countInverseSurvival(d, q, d.Size*d.Prob, d.top())
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Binomial) NextAtom(x float64) float64 { return nextCount(x, d.top()) }

// Mass returns P(X = x).
func (d Binomial) Mass(x float64) float64 {
	switch {
	case !isCount(x) || x > d.Size:
		return 0
	case x == d.Size:
		return math.Pow(d.Prob, x)
	case x == 0:
		return math.Exp(d.Size * math.Log1p(-d.Prob))
	}
	return betaKernel(x, d.Size-x, d.Prob, 1-d.Prob) * d.Size / (x * (d.Size - x))
}

// NegativeBinomial counts the failures before success number Size > 0, which
// need not be whole. It has the mean Mu, so a trial succeeds with the chance
// Size/(Size + Mu).
type NegativeBinomial struct{ Size, Mu float64 }

// Geometric returns the law of the number of failures before the first success.
func Geometric(prob float64) NegativeBinomial { return NegativeBinomial{1, (1 - prob) / prob} }

func (d NegativeBinomial) tails(x float64) (lower, upper float64) {
	switch {
	case x < 0:
		return 0, 1
	case x > 1e300:
		return 1, 0
	}
	return betaTails(d.Size, math.Floor(x)+1, d.Size/(d.Size+d.Mu), d.Mu/(d.Size+d.Mu))
}

// CDF returns P(X ≤ x).
func (d NegativeBinomial) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d NegativeBinomial) Survival(x float64) float64 { return second(d.tails(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d NegativeBinomial) Quantile(p float64) float64 {
	return countQuantile(d, p, d.Mu, countTop(d.Mu))
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d NegativeBinomial) InverseSurvival(q float64) float64 {
	return countInverseSurvival(d, q, d.Mu, countTop(d.Mu))
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d NegativeBinomial) NextAtom(x float64) float64 { return nextCount(x, countTop(d.Mu)) }

// Mass returns P(X = x).
func (d NegativeBinomial) Mass(x float64) float64 {
	switch {
	case !isCount(x):
		return 0
	case x == 0:
		return math.Exp(-d.Size * math.Log1p(d.Mu/d.Size))
	}
	return betaKernel(d.Size, x, d.Size/(d.Size+d.Mu), d.Mu/(d.Size+d.Mu)) / x
}
