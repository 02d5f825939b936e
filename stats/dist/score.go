package dist

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
)

// The functions of this file describe the standard normal law in portable
// arithmetic, and far beyond the point where its tails underflow.

const sqrt2Pi = math.Sqrt2 * math.SqrtPi

func normalDensity(z float64) float64 { return portable.Exp(-float64(z*z/2)) / sqrt2Pi }

// normalExposure returns −log P(Z > z).
func normalExposure(z float64) float64 {
	switch {
	case z < 0:
		return -portable.Log1p(-portable.NormalTail(-z))
	case z < 30:
		return -portable.Log(portable.NormalTail(z))
	}
	// The asymptotic series of Mills's ratio.
	series := portable.Horner(1/(z*z), 1, -1, 3, -15, 105, -945, 10395)
	return float64(z*z/2) + portable.Log(z*sqrt2Pi/series)
}

// normalAtExposure undoes normalExposure.
func normalAtExposure(h float64) float64 {
	switch {
	case h == math.Ln2:
		return 0
	case h < math.Ln2:
		return -normalAtExposure(-portable.Log(-portable.Expm1(-h)))
	case !(h < 1e300):
		return math.Sqrt(h) * math.Sqrt2
	}
	// The start is Hastings's approximation, which errs by under 5e-4.
	t := math.Sqrt(2 * h)
	z := t - portable.Horner(t, 2.515517, 0.802853, 0.010328)/portable.Horner(t, 1, 1.432788, 0.189269, 0.001308)
	return root.Newton(z, -1, t, func(z float64) (excess, next float64, done bool) {
		at, hazard := normalExposure(z), z+1/z
		if z < 1000 {
			hazard = portable.Exp(at-float64(z*z/2)) / sqrt2Pi
		}
		step := (at - h) / hazard
		return step, z - step, math.Abs(step) < 1e-8*max(1, z/1e4)
	})
}

// normalScore returns the z with the tails p and q = 1 − p.
func normalScore(p, q float64) float64 {
	switch {
	case p == q:
		return 0
	case p < q:
		return -normalAtExposure(-portable.Log(p))
	}
	return normalAtExposure(-portable.Log(q))
}
