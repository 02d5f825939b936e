package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
)

// T is Student's t distribution, which is normal if DF is +Inf. Its tails are
// taken as 0 where x² overflows.
type T struct{ DF float64 }

// CDF returns P(X ≤ x).
func (d T) CDF(x float64) float64 { return d.Survival(-x) }

// Survival returns P(X > x).
func (d T) Survival(x float64) float64 {
	if math.IsInf(d.DF, 1) {
		return Normal{SD: 1}.Survival(x)
	}
	tail, _ := d.tail(math.Abs(x), d.peak())
	if x < 0 {
		return 1 - tail
	}
	return tail
}

// peak returns the density at 0, which is Γ(a + ½)/(Γ(a)·√(2πa)) for a = DF/2.
func (d T) peak() float64 {
	// The asymptotic series holds from a = 12 on, and Γ(a + 1) = a·Γ(a) leads there.
	a, up, down := d.DF/2, 1.0, 1.0
	for ; a < 12; a++ {
		up, down = up*a, down*(a+0.5)
	}
	series := portable.Horner(1/(a*a), -1.0/8, 1.0/192, -1.0/640, 17.0/14336, -31.0/18432, 691.0/180224) / a
	return math.Exp(series) * up / down * math.Sqrt(a/(math.Pi*d.DF))
}

// tail returns P(X > x) for x ≥ 0, and the density there.
func (d T) tail(x, peak float64) (tail, density float64) {
	odds := x * x / d.DF
	if math.IsInf(odds, 1) {
		return 0, 0
	}
	// X²/(DF + X²) is a beta variable, whose kernel is x times the density.
	a, u, v := d.DF/2, odds/(1+odds), 1/(1+odds)
	power := peak * math.Exp(-a*math.Log1p(odds))
	kernel, density := power*math.Sqrt(d.DF*u), power*math.Sqrt(v)
	if 1.5*v < (a+1)*u {
		return kernel / betaFraction(a, 0.5, v, u) / 2, density
	}
	return 0.5 - kernel/betaFraction(0.5, a, u, v)/2, density
}

// Quantile returns the least x with CDF(x) ≥ p.
func (d T) Quantile(p float64) float64 { return 0 - d.InverseSurvival(p) }

// InverseSurvival returns the least x with Survival(x) ≤ q.
func (d T) InverseSurvival(q float64) float64 {
	switch {
	case math.IsInf(d.DF, 1):
		return Normal{SD: 1}.InverseSurvival(q)
	case q > 0.5:
		return -d.InverseSurvival(1 - q)
	case q < 1e-5 || q > 0.49 || !(d.DF >= 2):
		return math.Sqrt(F{1, d.DF}.InverseSurvival(2 * q))
	}
	// Welch's test needs a new quantile for every sample. Fisher's expansion
	// (Abramowitz and Stegun 26.7.5) is close enough for one or two of Halley's steps.
	z := -mathext.NormalQuantile(q)
	start := z * portable.Horner(1/d.DF, 1,
		portable.Horner(z*z, 1, 1)/4,
		portable.Horner(z*z, 3, 16, 5)/96,
		portable.Horner(z*z, -15, 17, 19, 3)/384,
		portable.Horner(z*z, -945, -1920, 1482, 776, 79)/92160)
	peak := d.peak()
	return root.Newton(start, 0, math.Inf(1), func(x float64) (excess, next float64, done bool) {
		tail, density := d.tail(x, peak)
		step := (tail - q) / density
		return -step, x + step/(1-step*x*(d.DF+1)/(d.DF+x*x)/2), math.Abs(step) < 1e-5*x
	})
}

// Density returns the density at x.
func (d T) Density(x float64) float64 {
	if math.IsInf(d.DF, 1) {
		return Normal{SD: 1}.Density(x)
	}
	return d.peak() * math.Exp(-(d.DF+1)/2*math.Log1p(x*x/d.DF))
}
