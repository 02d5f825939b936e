// Package horner evaluates the polynomials of published approximations.
package horner

import "slices"

// At returns c[0] + c[1] x + c[2] x² + ...
func At(x float64, c ...float64) float64 {
	var sum float64
	for _, coefficient := range slices.Backward(c) {
		sum = sum*x + coefficient
	}
	return sum
}
