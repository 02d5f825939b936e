// Package portable computes elementary functions with the same bits on every
// processor.
//
// Package math does not: it uses assembly on some processors, and the compiler
// fuses x*y + z into one rounding on others. Here every product that meets a
// sum is wrapped in float64(), which forbids fusion. Callers that want the
// same property must do likewise.
package portable

import "math"

// ln 2 in two parts; the first times any exponent is exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// MulAdd returns x*y + z, rounded twice.
func MulAdd(x, y, z float64) float64 { return float64(x*y) + z }

// polynomial evaluates c[0] + c[1] x + c[2] x² + ... for an even number of coefficients.
func polynomial(x float64, c []float64) float64 {
	var even, odd float64
	square := x * x
	for i := len(c) - 1; i > 0; i -= 2 {
		even, odd = MulAdd(even, square, c[i-1]), MulAdd(odd, square, c[i])
	}
	return MulAdd(odd, x, even)
}

// expSeries is the Taylor series of (exp(r) − 1 − r)/r².
var expSeries = [...]float64{
	1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
	1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800,
}

// expm1Near0 returns exp(r) − 1 for |r| ≤ (ln 2)/2.
func expm1Near0(r float64) float64 { return MulAdd(r*r, polynomial(r, expSeries[:]), r) }

// Exp returns eˣ to within two units in the last place.
func Exp(x float64) float64 {
	switch {
	case x < -746:
		return 0
	case x > 710:
		return math.Inf(1)
	case math.IsNaN(x):
		return x
	}
	k := math.Floor(MulAdd(x, math.Log2E, 0.5))
	y := 1 + expm1Near0(MulAdd(-k, ln2Low, MulAdd(-k, ln2High, x)))
	if math.Abs(k) > 1000 {
		return math.Ldexp(y, int(k))
	}
	return float64(y * math.Float64frombits(uint64(int64(k)+1023)<<52))
}

// Expm1 returns eˣ − 1, accurately also near 0.
func Expm1(x float64) float64 {
	if math.Abs(x) <= math.Ln2/2 {
		return expm1Near0(x)
	}
	return Exp(x) - 1
}

// logSeries is the Taylor series in s² of (2 atanh(s) − 2s)/s³.
var logSeries = [...]float64{2. / 3, 2. / 5, 2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21}

// log1pNear0 returns ln(1 + f) = 2 atanh(f/(2 + f)) for 1 + f between √½ and √2.
func log1pNear0(f float64) float64 {
	s := f / (2 + f)
	z := s * s
	return MulAdd(s, MulAdd(z, polynomial(z, logSeries[:]), -f), f)
}

// Log returns the natural logarithm of x to within two units in the last place.
func Log(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return math.Log(x)
	}
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = fraction+fraction, exponent-1
	}
	k := float64(exponent)
	return MulAdd(k, ln2High, MulAdd(k, ln2Low, log1pNear0(fraction-1)))
}

// Log1p returns ln(1 + x), accurately also near 0.
func Log1p(x float64) float64 {
	x = float64(x) // the caller's product must not fuse with the sums below
	if x > math.Sqrt2/2-1 && x < math.Sqrt2-1 {
		return log1pNear0(x)
	}
	return Log(1 + x)
}

// Pow returns xʸ for x > 0, with a relative error of about |y ln x| units in
// the last place.
func Pow(x, y float64) float64 {
	switch y {
	case 1:
		return x
	case -1:
		return 1 / x
	}
	return Exp(float64(y * Log(x)))
}
