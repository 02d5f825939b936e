package dist

import (
	"math"

	"simstudy/internal/num/root"
	"simstudy/internal/num/tidy"
)

// Mixture is Of[i] with the probability Weights[i]. The weights are positive
// and sum to 1.
type Mixture struct {
	Weights []float64
	Of      []Distribution
}

func (d Mixture) average(f func(Distribution, float64) float64, x float64) float64 {
	var sum, total float64
	for i, part := range d.Of {
		sum += d.Weights[i] * f(part, x)
		total += d.Weights[i]
	}
	return sum / total // so that certainty is exactly 1
}

// span returns the least and the greatest value of f over the parts.
func (d Mixture) span(f func(Distribution, float64) float64, x float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, part := range d.Of {
		y := f(part, x)
		lo, hi = min(lo, y), max(hi, y)
	}
	return lo, hi
}

// CDF returns P(X ≤ x).
func (d Mixture) CDF(x float64) float64 { return d.average(Distribution.CDF, x) }

// Survival returns P(X > x).
func (d Mixture) Survival(x float64) float64 { return d.average(Distribution.Survival, x) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d Mixture) Quantile(p float64) float64 {
	lo, hi := d.span(Distribution.Quantile, p)
	if p == 1 {
		return hi
	}
	return root.Least(lo, hi, func(x float64) bool { return d.CDF(x) >= p })
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d Mixture) InverseSurvival(q float64) float64 {
	lo, hi := d.span(Distribution.InverseSurvival, q)
	if q == 0 {
		return hi
	}
	return root.Least(lo, hi, func(x float64) bool { return d.Survival(x) <= q })
}

// Mass returns P(X = x).
func (d Mixture) Mass(x float64) float64 { return d.average(mass, x) }

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d Mixture) NextAtom(x float64) float64 { return first(d.span(nextAtom, x)) }

// LocationScale is the law of Location + Scale·Y, where Y has the law Of and
// Scale > 0. If Y has atoms, theirs are free of rounding error: 0.1·3 is 0.3.
type LocationScale struct {
	Of              Distribution
	Location, Scale float64
}

func (d LocationScale) forward(y float64) float64 {
	if IsContinuous(d.Of) {
		return d.Location + float64(d.Scale*y)
	}
	return tidy.Affine(d.Location, d.Scale, y)
}

// backward undoes forward, so that an atom is at most the result exactly when
// its image is at most x. Rounding alone would put it on either side.
func (d LocationScale) backward(x float64) float64 {
	y := (x - d.Location) / d.Scale
	rounding := 2e-15 * (math.Abs(x) + math.Abs(d.Location)) / d.Scale
	a := nextAtom(d.Of, math.Nextafter(y-rounding, math.Inf(-1)))
	if math.IsInf(a, 1) || math.IsInf(y, 0) {
		return y
	}
	switch image := d.forward(a); {
	case image == x:
		return a
	case image < x:
		return max(y, a)
	}
	return min(y, math.Nextafter(a, math.Inf(-1)))
}

// CDF returns P(X ≤ x).
func (d LocationScale) CDF(x float64) float64 { return d.Of.CDF(d.backward(x)) }

// Survival returns P(X > x).
func (d LocationScale) Survival(x float64) float64 { return d.Of.Survival(d.backward(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d LocationScale) Quantile(p float64) float64 { return d.forward(d.Of.Quantile(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d LocationScale) InverseSurvival(q float64) float64 { return d.forward(d.Of.InverseSurvival(q)) }

// Mass returns P(X = x).
func (d LocationScale) Mass(x float64) float64 {
	if y := d.backward(x); d.forward(y) == x {
		return mass(d.Of, y)
	}
	return 0
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d LocationScale) NextAtom(x float64) float64 {
	return max(d.forward(nextAtom(d.Of, d.backward(x))), math.Nextafter(x, math.Inf(1)))
}

// ProportionalHazards has the survival function of Of to the power Ratio > 0.
type ProportionalHazards struct {
	Of    Distribution
	Ratio float64
}

// Exposure returns −log Survival(x).
func (d ProportionalHazards) Exposure(x float64) float64 { return d.Ratio * exposure(d.Of, x) }

// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf.
func (d ProportionalHazards) TimeAt(h float64) float64 { return timeAt(d.Of, h/d.Ratio) }

// CDF returns P(X ≤ x).
func (d ProportionalHazards) CDF(x float64) float64 { return failedBy(d.Exposure(x)) }

// Survival returns P(X > x).
func (d ProportionalHazards) Survival(x float64) float64 { return math.Exp(-d.Exposure(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d ProportionalHazards) Quantile(p float64) float64 { return d.TimeAt(exposureAt(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d ProportionalHazards) InverseSurvival(q float64) float64 { return d.TimeAt(0 - math.Log(q)) }

// Mass returns P(X = x).
func (d ProportionalHazards) Mass(x float64) float64 {
	if mass(d.Of, x) == 0 {
		return 0
	}
	before := d.Exposure(math.Nextafter(x, math.Inf(-1)))
	return math.Exp(-before) * failedBy(d.Exposure(x)-before)
}

// NextAtom returns the least point above x that may have mass, or +Inf.
func (d ProportionalHazards) NextAtom(x float64) float64 { return nextAtom(d.Of, x) }
