package portable

import "slices"

// Horner returns c[0] + c[1] x + c[2] x² + ...
func Horner(x float64, c ...float64) float64 {
	var sum float64
	for _, coefficient := range slices.Backward(c) {
		sum = MulAdd(sum, x, coefficient)
	}
	return sum
}
