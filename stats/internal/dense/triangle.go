package dense

import "math"

// Cholesky overwrites the lower triangle of a symmetric p by p matrix, held by rows,
// with L such that it equals LLᵀ. It reads only that triangle. It reports false if
// the matrix is not positive definite by more than rounding error.
func Cholesky(a []float64, p int) bool {
	for i := range p {
		row := a[i*p : i*p+i+1]
		Forward(a, p, row[:i])
		rest := row[i] - Dot(row[:i], row)
		if !(rest > 1e-14*row[i]) {
			return false
		}
		row[i] = math.Sqrt(rest)
	}
	return true
}

// Forward overwrites b with L⁻¹b. A b shorter than p uses the leading part of L.
func Forward(l []float64, p int, b []float64) {
	for i := range b {
		b[i] = (b[i] - Dot(b[:i], l[i*p:])) / l[i*p+i]
	}
}

// Backward overwrites b with L⁻ᵀb. A b shorter than p uses the leading part of L.
func Backward(l []float64, p int, b []float64) {
	for i := len(b) - 1; i >= 0; i-- {
		b[i] /= l[i*p+i]
		Axpy(b[:i], -b[i], l[i*p:])
	}
}
