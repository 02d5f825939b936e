// Package tidy takes the rounding error out of numbers that must tie with others,
// as the atoms of a discrete law must with a bound or a time.
package tidy

import "math"

// parts is a multiple of the numbers of hours, days, weeks and months in longer units.
const parts = 16 * 9 * 25 * 7 * 13 * 73

// Number returns the short decimal or common fraction that lies within rounding
// error of x, and otherwise x. So 0.1·3 becomes 0.3, and 5·(1/12) becomes 5/12.
func Number(x float64) float64 { return within(x, math.Abs(x)) }

// Affine returns location + scale·y, tidied as by [Number].
func Affine(location, scale, y float64) float64 {
	scaled := float64(scale * y)
	return within(location+scaled, math.Abs(location)+math.Abs(scaled))
}

// Latest returns the greater of x and its tidy form. Whatever ties with either is at most that.
func Latest(x float64) float64 { return max(x, Number(x)) }

// within tidies x, which was computed from numbers of some size.
func within(x, size float64) float64 {
	if x == math.Trunc(x) {
		return x
	}
	_, exponent := math.Frexp(size)
	// About ten digits are kept, and powers of ten up to the 22nd are exact.
	decimal := math.Pow10(min(max(10-exponent*3/10, 0), 22))
	for _, denominator := range [...]float64{decimal, parts} {
		if near := math.Round(x*denominator) / denominator; math.Abs(near-x) <= 0x1p-51*size {
			return near + 0 // never -0
		}
		if size > 1e5 { // where nearly every float is next to such a fraction
			break
		}
	}
	return x
}
