package dist

import (
	"math"
	"slices"
)

// PiecewiseExponential has the hazard Rates[i] between Breaks[i−1] and
// Breaks[i]. The breaks never decrease from 0, and there is one rate more.
type PiecewiseExponential struct{ Rates, Breaks []float64 }

// Exposure returns −log Survival(x).
func (d PiecewiseExponential) Exposure(x float64) float64 {
	var h, start float64
	i := 0
	for ; i < len(d.Breaks) && d.Breaks[i] < x; i++ {
		h += d.Rates[i] * (d.Breaks[i] - start)
		start = d.Breaks[i]
	}
	return h + Exponential{d.Rates[i]}.Exposure(x-start)
}

// TimeAt returns the least x with Exposure(x) ≥ h, or +Inf.
func (d PiecewiseExponential) TimeAt(h float64) float64 {
	start := 0.0
	for i, end := range d.Breaks {
		if math.IsInf(end, 1) {
			return start + Exponential{d.Rates[i]}.TimeAt(h)
		}
		piece := d.Rates[i] * (end - start)
		if h <= piece && piece > 0 {
			return start + h/d.Rates[i]
		}
		h, start = h-piece, end
	}
	return start + Exponential{d.Rates[len(d.Breaks)]}.TimeAt(h)
}

// CDF returns P(X ≤ x).
func (d PiecewiseExponential) CDF(x float64) float64 { return failedBy(d.Exposure(x)) }

// Survival returns P(X > x).
func (d PiecewiseExponential) Survival(x float64) float64 { return math.Exp(-d.Exposure(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d PiecewiseExponential) Quantile(p float64) float64 { return d.TimeAt(exposureAt(p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d PiecewiseExponential) InverseSurvival(q float64) float64 { return d.TimeAt(0 - math.Log(q)) }

// Density returns the density at x.
func (d PiecewiseExponential) Density(x float64) float64 {
	if x < 0 {
		return 0
	}
	i := 0
	for i < len(d.Breaks) && d.Breaks[i] <= x {
		i++
	}
	return d.Rates[i] * d.Survival(x)
}

// PiecewiseUniform has a density proportional to Rates[i] between Breaks[i] and
// Breaks[i+1]. The breaks never decrease, and some piece has both width and rate.
type PiecewiseUniform struct{ Rates, Breaks []float64 }

// areas returns the areas under the rates below x and above it.
func (d PiecewiseUniform) areas(x float64) (below, above float64) {
	for i, rate := range d.Rates {
		start, end := d.Breaks[i], d.Breaks[i+1]
		cut := min(max(x, start), end)
		below, above = below+float64(rate*(cut-start)), above+float64(rate*(end-cut))
	}
	return below, above
}

func (d PiecewiseUniform) area() float64 { return second(d.areas(d.Breaks[0])) }

// CDF returns P(X ≤ x).
func (d PiecewiseUniform) CDF(x float64) float64 { return first(d.areas(x)) / d.area() }

// Survival returns P(X > x).
func (d PiecewiseUniform) Survival(x float64) float64 { return second(d.areas(x)) / d.area() }

// Quantile returns the least x with CDF(x) ≥ p.
func (d PiecewiseUniform) Quantile(p float64) float64 {
	if p == 1 {
		return d.InverseSurvival(0)
	}
	x, left := d.Breaks[0], float64(p*d.area())
	for i, rate := range d.Rates {
		if piece := float64(rate * (d.Breaks[i+1] - d.Breaks[i])); piece > 0 {
			if x = min(d.Breaks[i]+left/rate, d.Breaks[i+1]); left <= piece {
				break
			}
			left -= piece
		}
	}
	return x
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d PiecewiseUniform) InverseSurvival(q float64) (x float64) {
	left := float64(q * d.area())
	for i, rate := range slices.Backward(d.Rates) {
		if piece := float64(rate * (d.Breaks[i+1] - d.Breaks[i])); piece > 0 {
			if x = max(d.Breaks[i+1]-left/rate, d.Breaks[i]); left < piece {
				break
			}
			left -= piece
		}
	}
	return x
}

// Density returns the density at x.
func (d PiecewiseUniform) Density(x float64) float64 {
	for i, rate := range slices.Backward(d.Rates) {
		if start, end := d.Breaks[i], d.Breaks[i+1]; start < end && start <= x && x <= end {
			return rate / d.area()
		}
	}
	return 0
}
