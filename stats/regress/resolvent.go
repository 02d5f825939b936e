package regress

import (
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// resolvent finds CR2's loadings in a large cluster of a GLM, where unequal variances Φ make
// Lanczos's method slow. For B = Φ·(I − Q·Qᵀ)·Φ, the integral B^(−1/2) = (2/π)·∫(B + t²)⁻¹dt
// over t > 0 and Woodbury's identity give
//
//	Φ·B^(−1/2)·v = v + (2/π)·∫ S·Q·(I − QᵀS·Q)⁻¹·QᵀS·Φ⁻¹·v dt,   S = Φ²/(Φ² + t²).
//
// The trapezoidal rule in ln t errs by about 1e-10, in time linear in the rows.
type resolvent struct {
	q                    [][]float64
	start, shares, work  []float64
	matrix, coefficients []float64
}

// largeCluster is the number of rows from which the integral is the quicker way.
const largeCluster = 50

// adjust overwrites v, which starts at row from. It leaves v and reports false if B is close to singular.
func (r *resolvent) adjust(v []float64, q [][]float64, variances []float64, from int) bool {
	n := len(v)
	r.q, variances = r.q[:0], variances[from:from+n]
	for _, column := range q {
		r.q = append(r.q, column[from:from+n])
	}
	r.start, r.shares, r.work = scratch.Resize(r.start, n), scratch.Resize(r.shares, n), scratch.Resize(r.work, n)
	r.matrix, r.coefficients = scratch.Resize(r.matrix, len(q)*len(q)), scratch.Resize(r.coefficients, len(q))
	least := 0.25 // of the eigenvalues of I − QᵀQ
	for !r.factor(nil, 1-least) {
		if least /= 100; least < 1e-7 {
			return false
		}
	}
	largest := slices.Max(variances)
	for i, variance := range variances {
		r.start[i] = v[i] / variance * largest
	}
	const step = 0.4
	t := 1e-3 * math.Sqrt(least) * max(slices.Min(variances)/largest, 1e-8)
	// Below the first point the integrand is constant, so that point stands for the rest as well.
	for weight := step / -portable.Expm1(-step); t < 1e4; t, weight = t*portable.Exp(step), step {
		for i, variance := range variances {
			ratio := t * largest / variance
			r.shares[i] = 1 / (1 + float64(ratio*ratio))
		}
		r.factor(r.shares, 1) // no nearer to singular than at t = 0
		for k, column := range r.q {
			r.coefficients[k] = dense.Dot3(column, r.start, r.shares)
		}
		dense.Forward(r.matrix, len(q), r.coefficients)
		dense.Backward(r.matrix, len(q), r.coefficients)
		dense.Combine(r.work, r.q, r.coefficients)
		dense.Mul(r.work, r.work, r.shares)
		dense.Axpy(v, 2/math.Pi*weight*t, r.work)
	}
	return true
}

// factor finds the Cholesky factor of diagonal·I − QᵀS·Q, if it has one.
func (r *resolvent) factor(shares []float64, diagonal float64) bool {
	p := len(r.q)
	products(r.matrix, r.q, shares)
	dense.Scale(r.matrix, -1, r.matrix)
	for k := range p {
		r.matrix[k*p+k] += diagonal
	}
	return dense.Cholesky(r.matrix, p)
}
