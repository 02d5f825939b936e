package gof

import (
	"math"

	"simstudy/internal/num/portable"
)

// Parts splits Pearson's statistic in two (Chang, Li and Qi 2021, eqs. 1.2 and 2.11):
//
//	S₁ = Σ ((o − e)² − (o − e))/e,    S₂ = Σ w (o − e)/e.
//
// S₁ is Zelterman's D². With all weights w equal to 1, X² = S₁ + S₂.
type Parts struct {
	Cells  int
	S1, S2 float64
	// SD1 and SD2 are their standard deviations under the null hypothesis, where
	// their means are k − 1 and 0 (eqs. 2.1 and 2.12).
	SD1, SD2 float64
}

// Decompose returns the parts for a table with n ≥ 2 and k ≥ 2. The weights
// must not be negative and must sum to k; nil gives each cell the weight 1.
//
// SD2² = (Σ w²/p − k²)/n is computed as Σ (w − kp)²/e, which cannot come out
// negative.
func Decompose(counts []int, p, weights []float64) Parts {
	if weights != nil && len(weights) != len(p) {
		panic("gof: weights and probabilities differ in length")
	}
	n, k := total(counts, p), float64(len(p))
	parts := Parts{Cells: len(p), SD1: math.Sqrt(2 * (k - 1) * (n - 1) / n)}
	variance := 0.0
	for i, count := range counts {
		e, w := float64(n*p[i]), 1.0
		if weights != nil {
			w = weights[i]
		}
		excess, tilt := float64(count)-e, portable.MulAdd(-k, p[i], w)
		parts.S1 += excess * (excess - 1) / e
		parts.S2 += tilt * excess / e // the same sum as with w, since Σ (o − e) = 0
		variance += tilt * tilt / e
	}
	parts.SD2 = math.Sqrt(variance)
	return parts
}

// PearsonZ returns (S₁ + S₂ − (k − 1))/√(SD1² + SD2²). Without weights it is
// the standardised X², whose limit is standard normal (eq. 2.5).
func (p *Parts) PearsonZ() float64 {
	return (p.S1 + p.S2 - float64(p.Cells-1)) / math.Sqrt(float64(p.SD1*p.SD1)+float64(p.SD2*p.SD2))
}

// Statistic returns (S₁ + c|S₂| − (k − 1))/SD1 for c ≥ 0. Large values speak
// against the null hypothesis (eqs. 2.10 and 2.15).
func (p *Parts) Statistic(c float64) float64 {
	return (portable.MulAdd(c, math.Abs(p.S2), p.S1) - float64(p.Cells-1)) / p.SD1
}

// Law returns the limiting null law of Statistic(c) (Theorems 2.3 and 2.4).
func (p *Parts) Law(c float64) Psi { return Psi{S: c * p.SD2 / p.SD1} }
