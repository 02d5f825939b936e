package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// stirlingError returns log Γ(n+1) − log(√(2πn)·(n/e)ⁿ).
func stirlingError(n float64) float64 {
	if n < 15 {
		lg, _ := math.Lgamma(n + 1)
		return lg - (n+0.5)*math.Log(n) + n - math.Log(2*math.Pi)/2
	}
	r := 1 / (n * n)
	return (1.0/12 - r*(1.0/360-r*(1.0/1260-r*(1.0/1680-r/1188)))) / n
}

// deviance returns a·log(a/x) + x − a, without cancellation when x is near a.
func deviance(a, x float64) float64 {
	v := (a - x) / (a + x)
	if !(math.Abs(v) < 0.1) {
		if ratio := a / x; ratio > 1e-300 && ratio < 1e300 {
			return a*math.Log(ratio) + x - a
		}
		return a*(logarithm(a)-logarithm(x)) + x - a
	}
	sum, term := (a-x)*v, 2*a*v
	for j := 3.0; j < 20; j += 2 {
		term *= v * v
		sum += term / j
	}
	return sum
}

// logarithm is math.Log, which on amd64 is wrong for subnormal numbers.
func logarithm(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Log(fraction) + float64(exponent)*math.Ln2
}

// gammaKernel returns xᵃ·e⁻ˣ/Γ(a), in a saddle-point form that keeps its
// accuracy for large a.
func gammaKernel(a, x float64) float64 {
	return math.Sqrt(a/(2*math.Pi)) * math.Exp(-stirlingError(a)-deviance(a, x))
}

// betaKernel returns xᵃ·yᵇ/B(a, b) for y = 1 − x, in the same form.
func betaKernel(a, b, x, y float64) float64 {
	n := a + b
	return math.Sqrt(a/n*b/(2*math.Pi)) *
		math.Exp(stirlingError(n)-stirlingError(a)-stirlingError(b)-deviance(a, n*x)-deviance(b, n*y))
}

// gammaTails returns both tails at x of the gamma law with shape a and rate 1.
func gammaTails(a, x float64) (lower, upper float64) {
	switch {
	case math.IsNaN(x):
		return x, x
	case x <= 0:
		return 0, 1
	case x > 1e300 || a == 0: // half of the least float is 0
		return 1, 0
	case a > 1e5 && math.Abs(x-a) > 4*math.Sqrt(a):
		// Out here mathext cuts its series short. Two terms of Temme's uniform
		// expansion are good to 1e-12.
		mu, half := (x-a)/a, deviance(a, x)
		eta := math.Copysign(math.Sqrt(2*half/a), mu)
		c0, c1 := 1/mu-1/eta, 1/(eta*eta*eta)-1/(mu*mu*mu)-1/(mu*mu)-1/(12*mu)
		rest := math.Exp(-half) / math.Sqrt(2*math.Pi*a) * (c0 + c1/a)
		z := math.Copysign(math.Sqrt(half), mu)
		return max(math.Erfc(-z)/2-rest, 0), max(math.Erfc(z)/2+rest, 0)
	case x < a:
		if lower = mathext.GammaIncReg(a, x); lower < 0.9 {
			return lower, 1 - lower
		}
		return lower, mathext.GammaIncRegComp(a, x)
	}
	upper = mathext.GammaIncRegComp(a, x)
	return 1 - upper, upper
}

// betaTails returns both tails at x of the beta law. It takes y = 1 − x as well,
// which mathext.RegIncBeta cannot, since either may be too small to recover
// from the other.
func betaTails(a, b, x, y float64) (lower, upper float64) {
	switch {
	case x <= 0:
		return 0, 1
	case y <= 0:
		return 1, 0
	case min(a, b) > 1e15:
		// The continued fraction would take too long, and the law is normal to within the rounding of x.
		z := (x*b - y*a) / math.Sqrt(1/(1/a+1/b))
		return Normal{SD: 1}.CDF(z), Normal{SD: 1}.Survival(z)
	case (a+1)*y < (b+1)*x:
		upper = min(betaKernel(b, a, y, x)/betaFraction(b, a, y, x), 1)
		return 1 - upper, upper
	}
	lower = min(betaKernel(a, b, x, y)/betaFraction(a, b, x, y), 1)
	return lower, 1 - lower
}

// betaFraction returns the kernel over the lower tail for x < (a+1)/(a+b+2), from
// the even part of its continued fraction by Lentz's method.
func betaFraction(a, b, x, y float64) float64 {
	gap := a*y - b*x + 1
	f := a * gap / (a + 1)
	c, d := f, 0.0
	for m := 1.0; m < 1e7; m++ {
		odd := a + 2*m - 1
		term := m * (b - m) * x / odd
		numerator := (a + m - 1) / odd * (a + b + m - 1) * x * term
		denominator := m + term + (a+m)/(odd+2)*(gap+m*(1+y))
		c, d = denominator+numerator/c, 1/(denominator+numerator*d)
		f *= c * d
		if !(math.Abs(c*d-1) > 1e-15) {
			return f
		}
	}
	return math.NaN()
}
