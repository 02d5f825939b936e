package dist

import "math"

// Exponential has the constant hazard Rate ≥ 0. With Rate 0, X is +Inf.
type Exponential struct{ Rate float64 }

// Exposure returns −log Survival(x).
func (d Exponential) Exposure(x float64) float64 {
	if d.Rate == 0 {
		return 0
	}
	return d.Rate * max(x, 0)
}

// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf.
func (d Exponential) TimeAt(h float64) float64 {
	if d.Rate == 0 {
		return math.Inf(1)
	}
	return h / d.Rate
}

// CDF returns P(X ≤ x).
func (d Exponential) CDF(x float64) float64 { return failedBy(d.Exposure(x)) }

// Survival returns P(X > x).
func (d Exponential) Survival(x float64) float64 { return math.Exp(-d.Exposure(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Exponential) Quantile(p float64) float64 { return d.TimeAt(exposureAt(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Exponential) InverseSurvival(q float64) float64 { return d.TimeAt(0 - math.Log(q)) }

// Density returns the density at x.
func (d Exponential) Density(x float64) float64 {
	if x < 0 {
		return 0
	}
	return d.Rate * d.Survival(x)
}

// Weibull has the survival function exp(−(x/Scale)^Shape).
type Weibull struct{ Shape, Scale float64 }

// Exposure returns −log Survival(x).
func (d Weibull) Exposure(x float64) float64 { return math.Pow(max(x, 0)/d.Scale, d.Shape) }

// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf.
func (d Weibull) TimeAt(h float64) float64 { return d.Scale * power(h, 1/d.Shape) }

// CDF returns P(X ≤ x).
func (d Weibull) CDF(x float64) float64 { return failedBy(d.Exposure(x)) }

// Survival returns P(X > x).
func (d Weibull) Survival(x float64) float64 { return math.Exp(-d.Exposure(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Weibull) Quantile(p float64) float64 { return d.TimeAt(exposureAt(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Weibull) InverseSurvival(q float64) float64 { return d.TimeAt(0 - math.Log(q)) }

// Density returns the density at x.
func (d Weibull) Density(x float64) float64 {
	s := d.Survival(x)
	if x < 0 || s == 0 {
		return 0
	}
	return d.Shape / d.Scale * math.Pow(x/d.Scale, d.Shape-1) * s
}

// power is x^y for x ≥ 0 and y > 0, at half the cost of math.Pow.
func power(x, y float64) float64 { return math.Exp(y * math.Log(x)) }

// Gompertz has the hazard Rate·exp(Shape·x), as in R's package flexsurv. With a
// negative Shape, X is +Inf with probability exp(Rate/Shape).
type Gompertz struct{ Shape, Rate float64 }

// Exposure returns −log Survival(x).
func (d Gompertz) Exposure(x float64) float64 {
	if d.Shape == 0 {
		return d.Rate * max(x, 0)
	}
	return d.Rate * (math.Expm1(d.Shape*max(x, 0)) / d.Shape)
}

// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf.
func (d Gompertz) TimeAt(h float64) float64 {
	if d.Shape == 0 {
		return h / d.Rate
	}
	return math.Log1p(max(h/d.Rate*d.Shape, -1)) / d.Shape
}

// CDF returns P(X ≤ x).
func (d Gompertz) CDF(x float64) float64 { return failedBy(d.Exposure(x)) }

// Survival returns P(X > x).
func (d Gompertz) Survival(x float64) float64 { return math.Exp(-d.Exposure(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Gompertz) Quantile(p float64) float64 { return d.TimeAt(exposureAt(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Gompertz) InverseSurvival(q float64) float64 { return d.TimeAt(0 - math.Log(q)) }

// Density returns the density at x.
func (d Gompertz) Density(x float64) float64 {
	h := d.Exposure(x)
	if x < 0 || math.IsInf(h, 1) {
		return 0
	}
	return d.Rate * math.Exp(d.Shape*x-h)
}

// LogLogistic has the survival function 1/(1 + (x/Scale)^Shape).
type LogLogistic struct{ Shape, Scale float64 }

// CDF returns P(X ≤ x).
func (d LogLogistic) CDF(x float64) float64 { return 1 / (1 + math.Pow(max(x, 0)/d.Scale, -d.Shape)) }

// Survival returns P(X > x).
func (d LogLogistic) Survival(x float64) float64 {
	return 1 / (1 + math.Pow(max(x, 0)/d.Scale, d.Shape))
}

// Quantile returns the least x with CDF(x) ≥ p.
func (d LogLogistic) Quantile(p float64) float64 { return d.Scale * power(p/(1-p), 1/d.Shape) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d LogLogistic) InverseSurvival(q float64) float64 { return d.Scale * power((1-q)/q, 1/d.Shape) }

// Density returns the density at x.
func (d LogLogistic) Density(x float64) float64 {
	switch {
	case x < 0:
		return 0
	case x == 0:
		return math.Pow(0, d.Shape-1) / d.Scale
	}
	return d.Shape * d.CDF(x) * d.Survival(x) / x
}

// Pareto has the survival function (Scale/x)^Shape for x ≥ Scale.
type Pareto struct{ Shape, Scale float64 }

// Exposure returns −log Survival(x).
func (d Pareto) Exposure(x float64) float64 { return d.Shape * math.Log1p(max(x-d.Scale, 0)/d.Scale) }

// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf.
func (d Pareto) TimeAt(h float64) float64 { return d.Scale * math.Exp(h/d.Shape) }

// CDF returns P(X ≤ x).
func (d Pareto) CDF(x float64) float64 { return failedBy(d.Exposure(x)) }

// Survival returns P(X > x).
func (d Pareto) Survival(x float64) float64 { return math.Exp(-d.Exposure(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Pareto) Quantile(p float64) float64 { return d.TimeAt(exposureAt(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Pareto) InverseSurvival(q float64) float64 { return d.TimeAt(0 - math.Log(q)) }

// Density returns the density at x.
func (d Pareto) Density(x float64) float64 {
	if x < d.Scale {
		return 0
	}
	return d.Shape / x * d.Survival(x)
}
