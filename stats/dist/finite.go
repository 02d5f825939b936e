package dist

import (
	"math"

	"simstudy/internal/num/root"
)

// Constant is always Value, which may be +Inf.
type Constant struct{ Value float64 }

// CDF returns P(X ≤ x).
func (d Constant) CDF(x float64) float64 { return 1 - d.Survival(x) }

// Survival returns P(X > x).
func (d Constant) Survival(x float64) float64 { return indicator(x < d.Value) }

// Quantile returns Value.
func (d Constant) Quantile(float64) float64 { return d.Value }

// InverseSurvival returns Value.
func (d Constant) InverseSurvival(float64) float64 { return d.Value }

// Mass returns P(X = x).
func (d Constant) Mass(x float64) float64 { return indicator(x == d.Value) }

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Constant) NextAtom(x float64) float64 {
	if x < d.Value {
		return d.Value
	}
	return math.Inf(1)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Bernoulli is 1 with the chance Prob, and otherwise 0.
type Bernoulli struct{ Prob float64 }

// CDF returns P(X ≤ x).
func (d Bernoulli) CDF(x float64) float64 { return 1 - d.Survival(x) }

// Survival returns P(X > x).
func (d Bernoulli) Survival(x float64) float64 { return max(indicator(x < 0), indicator(x < 1)*d.Prob) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Bernoulli) Quantile(p float64) float64 {
	return indicator(p*(1-slack) > 1-d.Prob || d.Prob == 1 || p == 1 && d.Prob > 0)
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Bernoulli) InverseSurvival(q float64) float64 {
	return indicator(d.Prob > q*(1+slack) || d.Prob == 1)
}

// Mass returns P(X = x).
func (d Bernoulli) Mass(x float64) float64 {
	return max(indicator(x == 0)*(1-d.Prob), indicator(x == 1)*d.Prob)
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Bernoulli) NextAtom(x float64) float64 {
	return max(nextCount(x, d.Quantile(1)), d.Quantile(0))
}

// DiscreteUniform gives the same chance to each whole number from Min to Max.
type DiscreteUniform struct{ Min, Max float64 }

func (d DiscreteUniform) count() float64 { return d.Max - d.Min + 1 }

// CDF returns P(X ≤ x).
func (d DiscreteUniform) CDF(x float64) float64 {
	return min(max((math.Floor(x)-d.Min+1)/d.count(), 0), 1)
}

// Survival returns P(X > x).
func (d DiscreteUniform) Survival(x float64) float64 {
	return min(max((d.Max-math.Floor(x))/d.count(), 0), 1)
}

// Quantile returns the least x with CDF(x) ≥ p.
func (d DiscreteUniform) Quantile(p float64) float64 {
	return d.Min + max(math.Ceil(p*(1-slack)*d.count())-1, 0)
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d DiscreteUniform) InverseSurvival(q float64) float64 {
	return max(d.Max-math.Floor(q*(1+slack)*d.count()), d.Min)
}

// Mass returns P(X = x).
func (d DiscreteUniform) Mass(x float64) float64 {
	return indicator(isCount(x-d.Min) && x == math.Floor(x) && x <= d.Max) / d.count()
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d DiscreteUniform) NextAtom(x float64) float64 {
	if x >= d.Max {
		return math.Inf(1)
	}
	return max(math.Floor(x)+1, d.Min)
}

// Categorical is k with the chance Prob[k−1]. The chances sum to 1.
type Categorical struct{ Prob []float64 }

func (d Categorical) tails(x float64) (lower, upper float64) {
	for i, p := range d.Prob {
		if float64(i+1) <= x {
			lower += p
		} else {
			upper += p
		}
	}
	return lower / (lower + upper), upper / (lower + upper) // so that certainty is exactly 1
}

// CDF returns P(X ≤ x).
func (d Categorical) CDF(x float64) float64 { return first(d.tails(x)) }

// Survival returns P(X > x).
func (d Categorical) Survival(x float64) float64 { return second(d.tails(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Categorical) Quantile(p float64) float64 {
	return d.least(func(lower, upper float64) bool { return lower >= p*(1-slack) && (p < 1 || upper == 0) })
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Categorical) InverseSurvival(q float64) float64 {
	return d.least(func(_, upper float64) bool { return upper <= q*(1+slack) })
}

func (d Categorical) least(reached func(lower, upper float64) bool) float64 {
	top := float64(len(d.Prob))
	return root.LeastWhole(top, top, func(k float64) bool {
		lower, upper := d.tails(k)
		return lower > 0 && reached(lower, upper)
	})
}

// Mass returns P(X = x).
func (d Categorical) Mass(x float64) float64 {
	if !isCount(x) || x < 1 || x > float64(len(d.Prob)) {
		return 0
	}
	return d.Prob[int(x)-1]
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Categorical) NextAtom(x float64) float64 {
	for i, p := range d.Prob {
		if p > 0 && float64(i+1) > x {
			return float64(i + 1)
		}
	}
	return math.Inf(1)
}
