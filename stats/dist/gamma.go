package dist

import "math"

func first(lower, _ float64) float64  { return lower }
func second(_, upper float64) float64 { return upper }

// Gamma has a density proportional to x^(Shape−1)·exp(−Rate·x).
type Gamma struct{ Shape, Rate float64 }

// ChiSquared returns the χ² distribution with df degrees of freedom.
func ChiSquared(df float64) Gamma { return Gamma{df / 2, 0.5} }

func (d Gamma) tails(x float64) (lower, upper float64) { return gammaTails(d.Shape, d.Rate*x) }

// CDF returns P(X ≤ x).
func (d Gamma) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d Gamma) Survival(x float64) float64 {
	if y := d.Rate * x; d.Shape <= 20 && isCount(2*d.Shape) && 0 < y && y < 700 {
		return halfWholeTail(d.Shape, y)
	}
	return second(d.tails(x))
}

// halfWholeTail is the upper tail for a shape that is a multiple of ½, as that of
// a χ² test is. Raising the shape from a to a + 1 adds xᵃ·e⁻ˣ/Γ(a + 1) to it.
func halfWholeTail(shape, x float64) float64 {
	a, tail, term := 0.0, 0.0, math.Exp(-x)
	if !isCount(shape) {
		a, tail, term = 0.5, math.Erfc(math.Sqrt(x)), term*math.Sqrt(x)*(2/math.SqrtPi)
	}
	for ; a < shape; a++ {
		tail, term = tail+term, term*(x/(a+1))
	}
	return min(tail, 1)
}

// Quantile returns the least x with CDF(x) ≥ p.
func (d Gamma) Quantile(p float64) float64 { return invert(d, p, 1-p, d.Shape/d.Rate, math.Inf(1)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Gamma) InverseSurvival(q float64) float64 {
	return invert(d, 1-q, q, d.Shape/d.Rate, math.Inf(1))
}

// Density returns the density at x.
func (d Gamma) Density(x float64) float64 {
	switch {
	case x < 0 || math.IsInf(d.Rate*x, 1):
		return 0
	case x == 0:
		return d.Rate * math.Pow(0, d.Shape-1)
	}
	return gammaKernel(d.Shape, d.Rate*x) / x
}

// Beta has a density proportional to x^(Shape1−1)·(1 − x)^(Shape2−1) on [0, 1].
type Beta struct{ Shape1, Shape2 float64 }

func (d Beta) tails(x float64) (lower, upper float64) { return betaTails(d.Shape1, d.Shape2, x, 1-x) }

func (d Beta) mean() float64 { return d.Shape1 / (d.Shape1 + d.Shape2) }

// CDF returns P(X ≤ x).
func (d Beta) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d Beta) Survival(x float64) float64 { return second(d.tails(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Beta) Quantile(p float64) float64 { return invert(d, p, 1-p, d.mean(), 1) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Beta) InverseSurvival(q float64) float64 { return invert(d, 1-q, q, d.mean(), 1) }

// Density returns the density at x.
func (d Beta) Density(x float64) float64 {
	switch {
	case x < 0 || x > 1:
		return 0
	case x == 0:
		return d.Shape2 * math.Pow(0, d.Shape1-1)
	case x == 1:
		return d.Shape1 * math.Pow(0, d.Shape2-1)
	}
	return betaKernel(d.Shape1, d.Shape2, x, 1-x) / (x * (1 - x))
}

// F is the law of the ratio of two independent χ² variables, each divided by
// its degrees of freedom.
type F struct{ DF1, DF2 float64 }

// shares returns the beta variable that corresponds to x, and its complement.
func (d F) shares(x float64) (float64, float64) {
	odds := d.DF1 / d.DF2 * max(x, 0)
	return 1 / (1 + 1/odds), 1 / (1 + odds)
}

func (d F) tails(x float64) (lower, upper float64) {
	u, v := d.shares(x)
	return betaTails(d.DF1/2, d.DF2/2, u, v)
}

// CDF returns P(X ≤ x).
func (d F) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d F) Survival(x float64) float64 { return second(d.tails(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d F) Quantile(p float64) float64 { return invert(d, p, 1-p, 1, math.Inf(1)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d F) InverseSurvival(q float64) float64 { return invert(d, 1-q, q, 1, math.Inf(1)) }

// Density returns the density at x.
func (d F) Density(x float64) float64 {
	switch {
	case x < 0:
		return 0
	case x == 0:
		return math.Pow(0, d.DF1/2-1)
	}
	u, v := d.shares(x)
	return betaKernel(d.DF1/2, d.DF2/2, u, v) / x
}
