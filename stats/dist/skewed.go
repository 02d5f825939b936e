package dist

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
)

// SkewNormal is Azzalini's law, with the density 2·φ(z)·Φ(Shape·z)/Scale at
// z = (x − Location)/Scale. Its results are the same bits on every processor.
type SkewNormal struct{ Location, Scale, Shape float64 }

// CDF returns P(X ≤ x).
func (d SkewNormal) CDF(x float64) float64 { return skewCDF((x-d.Location)/d.Scale, d.Shape) }

// Survival returns P(X > x).
func (d SkewNormal) Survival(x float64) float64 { return skewCDF((d.Location-x)/d.Scale, -d.Shape) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d SkewNormal) Quantile(p float64) float64 {
	return portable.MulAdd(d.Scale, skewQuantile(p, d.Shape), d.Location)
}

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d SkewNormal) InverseSurvival(q float64) float64 {
	return portable.MulAdd(-d.Scale, skewQuantile(q, -d.Shape), d.Location)
}

// Density returns the density at x.
func (d SkewNormal) Density(x float64) float64 {
	return skewDensity((x-d.Location)/d.Scale, d.Shape) / d.Scale
}

func skewDensity(z, shape float64) float64 {
	if math.IsInf(z, 0) {
		return 0
	}
	return 2 * normalDensity(z) * portable.NormalTail(-float64(shape*z))
}

// skewCDF returns Φ(z) − 2·T(z, shape), where T is Owen's function.
func skewCDF(z, shape float64) float64 {
	h, s := math.Abs(z), math.Abs(shape)
	switch sh := float64(s * h); {
	case z > 40:
		return 1
	case z < -40:
		return 0
	case shape < 0 && z > 0:
		return 1 - skewCDF(-z, s)
	case shape < 0:
		return min(1, portable.NormalTail(h)+twiceOwen(h, s))
	case z < 0 && sh > 1 && s > 1e100:
		return skewCDF(-sh/1e100, 1e100) * 1e100 / s // as s² may overflow
	case z < 0 && sh > 1: // Φ(z) and 2T would cancel, so integrate their difference
		return owenIntegral(h, s, math.Sqrt(portable.MulAdd(s, s, reach*reach/(h*h))))
	case s > 1: // by the identity in twiceOwen
		return portable.MulAdd(2*portable.NormalCentre(z), portable.NormalTail(-s*z), twiceOwen(sh, 1/s))
	}
	return portable.NormalTail(-z) - twiceOwen(h, s)
}

// skewQuantile applies Newton's method to the logarithm of the smaller tail,
// which is concave.
func skewQuantile(p, shape float64) float64 {
	switch {
	case p > 0.5:
		return -skewQuantile(1-p, -shape)
	case p == 0:
		return math.Inf(-1)
	case !(p > 0):
		return math.NaN()
	}
	z := normalScore(p, 1-p)
	if shape > 1 { // the lower tail is thin, and the bulk is nearly half-normal
		z = z/shape + p
	}
	return root.Newton(z, -40, 40, func(z float64) (excess, next float64, done bool) {
		tail := skewCDF(z, shape)
		excess = portable.Log(tail / p)
		return excess, z - excess*tail/skewDensity(z, shape), math.Abs(excess) < 1e-9
	})
}

// GAndH is Tukey's law of Location + Scale·(exp(G·Z) − 1)/G·exp(H·Z²/2) for a
// standard normal Z. G skews it, and H ≥ 0 thickens its tails. Its results are
// the same bits on every processor.
type GAndH struct{ G, H, Location, Scale float64 }

// skewed returns (exp(G·z) − 1)/G.
func (d GAndH) skewed(z float64) float64 {
	if d.G == 0 {
		return z
	}
	return portable.Expm1(float64(d.G*z)) / d.G
}

// AtScore returns the value of X when Z is z.
func (d GAndH) AtScore(z float64) float64 {
	y := d.skewed(z)
	if d.H > 0 {
		y *= portable.Exp(float64(d.H * z * z / 2))
	}
	return portable.MulAdd(d.Scale, y, d.Location)
}

// score undoes AtScore. Beyond ±40, where the tails underflow, it may be infinite.
func (d GAndH) score(x float64) float64 {
	y := (x - d.Location) / d.Scale
	switch {
	case d.H == 0 && d.G != 0:
		return portable.Log1p(max(float64(d.G*y), -1)) / d.G
	case d.H == 0 || math.Abs(y) < 1e-100 || !(math.Abs(y) <= math.MaxFloat64):
		return y
	case y < 0:
		return -GAndH{G: -d.G, H: d.H, Scale: 1}.score(-y)
	}
	return root.Newton(min(y, 1), 0, 41, func(z float64) (excess, next float64, done bool) {
		skewed := d.skewed(z)
		excess = portable.Log(skewed/y) + float64(d.H*z*z/2)
		step := excess / (d.G + 1/skewed + float64(d.H*z))
		return excess, z - step, math.Abs(step) < 1e-9*z
	})
}

// CDF returns P(X ≤ x).
func (d GAndH) CDF(x float64) float64 { return portable.NormalTail(-d.score(x)) }

// Survival returns P(X > x).
func (d GAndH) Survival(x float64) float64 { return portable.NormalTail(d.score(x)) }

// Quantile returns the least x with CDF(x) ≥ p.
func (d GAndH) Quantile(p float64) float64 { return d.AtScore(normalScore(p, 1-p)) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d GAndH) InverseSurvival(q float64) float64 { return d.AtScore(normalScore(1-q, q)) }

// Density returns the density at x.
func (d GAndH) Density(x float64) float64 {
	z := d.score(x)
	if math.Abs(z) > 40 {
		return 0
	}
	slope := portable.MulAdd(d.H*z, d.skewed(z), portable.Exp(float64(d.G*z)))
	return portable.Exp(-float64((1+d.H)*z*z/2)) / (sqrt2Pi * d.Scale * slope)
}
