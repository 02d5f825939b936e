package gof

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/stats/dist"
)

// Psi is the law Ψ(·, S) of Z₁ + S|Z₂|, for independent standard normal Z₁ and
// Z₂ and S ≥ 0 (Chang, Li and Qi 2021, eq. 2.8). It is skew-normal: with
// z = x/√(1 + S²) and Owen's function T,
//
//	1 − Ψ(x, S) = Φ(−z) + 2 T(z, S).
//
// The zero value is the standard normal law. Both tails have a relative error
// below 1e-12 until they underflow.
type Psi struct{ S float64 }

func (p Psi) law() dist.SkewNormal {
	if p.S > 1e100 {
		return dist.SkewNormal{Scale: p.S, Shape: p.S}
	}
	return dist.SkewNormal{Scale: math.Sqrt(portable.MulAdd(p.S, p.S, 1)), Shape: p.S}
}

// Survival returns P(X > x).
func (p Psi) Survival(x float64) float64 { return p.law().Survival(x) }

// CDF returns P(X ≤ x).
func (p Psi) CDF(x float64) float64 { return p.law().CDF(x) }

// Quantile returns the x at which CDF(x) = q, or NaN if q is not in [0, 1].
func (p Psi) Quantile(q float64) float64 { return p.law().Quantile(q) }

// UpperQuantile returns the critical value ψ at which Survival(ψ) = alpha, or
// NaN if alpha is not in [0, 1].
func (p Psi) UpperQuantile(alpha float64) float64 { return p.law().InverseSurvival(alpha) }
