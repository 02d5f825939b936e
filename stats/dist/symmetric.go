package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Normal is the normal distribution.
type Normal struct{ Mean, SD float64 }

// CDF returns P(X ≤ x).
func (d Normal) CDF(x float64) float64 { return normalTail((d.Mean - x) / d.SD) }

// Survival returns P(X > x).
func (d Normal) Survival(x float64) float64 { return normalTail((x - d.Mean) / d.SD) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Normal) Quantile(p float64) float64 { return d.Mean + d.SD*mathext.NormalQuantile(p) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Normal) InverseSurvival(q float64) float64 { return d.Mean - d.SD*mathext.NormalQuantile(q) }

// Density returns the density at x.
func (d Normal) Density(x float64) float64 {
	z := (x - d.Mean) / d.SD
	return math.Exp(-z*z/2) / (d.SD * math.Sqrt2 * math.SqrtPi)
}

// LogNormal is the law of exp(Y) for a normal Y.
type LogNormal struct{ MeanLog, SDLog float64 }

func (d LogNormal) log() Normal { return Normal{d.MeanLog, d.SDLog} }

// CDF returns P(X ≤ x).
func (d LogNormal) CDF(x float64) float64 { return d.log().CDF(math.Log(max(x, 0))) }

// Survival returns P(X > x).
func (d LogNormal) Survival(x float64) float64 { return d.log().Survival(math.Log(max(x, 0))) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d LogNormal) Quantile(p float64) float64 { return math.Exp(d.log().Quantile(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d LogNormal) InverseSurvival(q float64) float64 { return math.Exp(d.log().InverseSurvival(q)) }

// Density returns the density at x.
func (d LogNormal) Density(x float64) float64 {
	if x <= 0 {
		return 0
	}
	return d.log().Density(math.Log(x)) / x
}

// Uniform is the uniform distribution between Min and Max > Min.
type Uniform struct{ Min, Max float64 }

// CDF returns P(X ≤ x).
func (d Uniform) CDF(x float64) float64 { return min(max((x-d.Min)/(d.Max-d.Min), 0), 1) }

// Survival returns P(X > x).
func (d Uniform) Survival(x float64) float64 { return min(max((d.Max-x)/(d.Max-d.Min), 0), 1) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Uniform) Quantile(p float64) float64 { return min(d.Min+float64(p*(d.Max-d.Min)), d.Max) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Uniform) InverseSurvival(q float64) float64 {
	return max(d.Max-float64(q*(d.Max-d.Min)), d.Min)
}

// Density returns the density at x.
func (d Uniform) Density(x float64) float64 {
	if x < d.Min || x > d.Max {
		return 0
	}
	return 1 / (d.Max - d.Min)
}

// Logistic has the distribution function 1/(1 + exp(−(x − Location)/Scale)).
type Logistic struct{ Location, Scale float64 }

// CDF returns P(X ≤ x).
func (d Logistic) CDF(x float64) float64 { return 1 / (1 + math.Exp((d.Location-x)/d.Scale)) }

// Survival returns P(X > x).
func (d Logistic) Survival(x float64) float64 { return 1 / (1 + math.Exp((x-d.Location)/d.Scale)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Logistic) Quantile(p float64) float64 { return d.Location + d.Scale*math.Log(p/(1-p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Logistic) InverseSurvival(q float64) float64 { return d.Location - d.Scale*math.Log(q/(1-q)) }

// Density returns the density at x.
func (d Logistic) Density(x float64) float64 { return d.CDF(x) * d.Survival(x) / d.Scale }

// Laplace has the density exp(−|x − Location|/Scale)/(2·Scale).
type Laplace struct{ Location, Scale float64 }

// CDF returns P(X ≤ x).
func (d Laplace) CDF(x float64) float64 { return laplaceCDF((x - d.Location) / d.Scale) }

// Survival returns P(X > x).
func (d Laplace) Survival(x float64) float64 { return laplaceCDF((d.Location - x) / d.Scale) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Laplace) Quantile(p float64) float64 { return d.Location + d.Scale*laplaceQuantile(p) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Laplace) InverseSurvival(q float64) float64 { return d.Location - d.Scale*laplaceQuantile(q) }

// Density returns the density at x.
func (d Laplace) Density(x float64) float64 {
	return math.Exp(-math.Abs(x-d.Location)/d.Scale) / (2 * d.Scale)
}

func laplaceCDF(z float64) float64 {
	if z < 0 {
		return math.Exp(z) / 2
	}
	return 1 - math.Exp(-z)/2
}

func laplaceQuantile(p float64) float64 {
	if p < 0.5 {
		return math.Log(2 * p)
	}
	return -math.Log(2 * (1 - p))
}

// Cauchy has the density 1/(π·Scale·(1 + ((x − Location)/Scale)²)).
type Cauchy struct{ Location, Scale float64 }

// CDF returns P(X ≤ x).
func (d Cauchy) CDF(x float64) float64 { return math.Atan2(d.Scale, d.Location-x) / math.Pi }

// Survival returns P(X > x).
func (d Cauchy) Survival(x float64) float64 { return math.Atan2(d.Scale, x-d.Location) / math.Pi }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Cauchy) Quantile(p float64) float64 { return d.Location + d.Scale*cauchyQuantile(p) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Cauchy) InverseSurvival(q float64) float64 { return d.Location - d.Scale*cauchyQuantile(q) }

// Density returns the density at x.
func (d Cauchy) Density(x float64) float64 {
	z := (x - d.Location) / d.Scale
	return 1 / (math.Pi * d.Scale * (1 + z*z))
}

func cauchyQuantile(p float64) float64 {
	switch {
	case p < 0.25:
		return -1 / math.Tan(math.Pi*p)
	case p > 0.75:
		return 1 / math.Tan(math.Pi*(1-p))
	}
	return math.Tan(math.Pi * (p - 0.5))
}
