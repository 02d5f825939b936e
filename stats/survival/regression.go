package survival

import (
	"math"

	"simstudy/internal/num/scratch"
)

// collinear is the least share of a term's length that the terms before it must
// leave unexplained. It is the tolerance of R's lm.
const collinear = 1e-7

// Regression holds Stute's (1993) estimate of a linear model with a censored response.
type Regression struct {
	Coefficients []float64
	// Covariance is the matrix of the Coefficients, row by row.
	Covariance []float64

	integrals Integrals
	triangle  []float64 // R of the QR factors, row by row
	residuals []float64
}

// Fit minimises Σ W_i (y_i − x_iᵀβ)², with the weights of [Integrals.Compute].
// Each element of terms is a column of the design; an intercept is a column of
// ones. Values at censored rows are not read.
//
// β is a function of the integrals of xxᵀ and xy. The delta method on their
// jackknife covariance, modified or not, gives the jackknife covariance of the
// integrals of M⁻¹x(y − xᵀβ), where M = Σ W x xᵀ, and that is what is computed.
//
// The error is [ErrFewEvents] or [ErrCollinear] if β is not determined. With as many
// events as terms it is [ErrExactFit], a kind of the first, and only the Coefficients are set.
func (r *Regression) Fit(s *Sample, response []float64, terms [][]float64, modified bool) error {
	k, p := &r.integrals, len(terms)
	k.weigh(s, p)
	events := int(dot(k.event, k.event))
	if events < max(p, 1) {
		return ErrFewEvents
	}
	r.Coefficients, r.triangle = scratch.Resize(r.Coefficients, p), scratch.Resize(r.triangle, p*p)
	r.residuals = scratch.Resize(r.residuals, len(s.time))
	gather(r.residuals, s, response)

	// Modified Gram-Schmidt in the inner product that the weights define.
	for a, term := range terms {
		column := k.column(a)
		gather(column, s, term)
		whole := r.inner(column, column)
		for b := range a {
			r.triangle[b*p+a] = r.project(column, k.column(b))
		}
		rest := r.inner(column, column)
		if rest <= collinear*collinear*whole {
			return ErrCollinear
		}
		r.triangle[a*p+a] = math.Sqrt(rest)
		scale(column, 1/r.triangle[a*p+a])
		r.Coefficients[a] = r.project(r.residuals, column)
	}

	// Back substitution turns Qᵀy into β, and each row of Q into M⁻¹x.
	for a := p - 1; a >= 0; a-- {
		column := k.column(a)
		for i, residual := range r.residuals {
			column[i] *= residual
		}
		for b := a + 1; b < p; b++ {
			r.Coefficients[a] -= r.triangle[a*p+b] * r.Coefficients[b]
			subtract(column, r.triangle[a*p+b], k.column(b))
		}
		r.Coefficients[a] /= r.triangle[a*p+a]
		scale(column, 1/r.triangle[a*p+a])
	}
	if events == max(p, 1) {
		return ErrExactFit
	}
	k.jackknife(modified)
	r.Covariance = k.Covariance
	return nil
}

func (r *Regression) inner(x, y []float64) (sum float64) {
	for i, w := range r.integrals.weights {
		sum += w * x[i] * y[i]
	}
	return sum
}

// project removes from x its component along a unit vector, and returns the size of that.
func (r *Regression) project(x, unit []float64) float64 {
	size := r.inner(x, unit)
	subtract(x, size, unit)
	return size
}

func subtract(x []float64, factor float64, y []float64) {
	for i := range x {
		x[i] -= factor * y[i]
	}
}

func scale(x []float64, factor float64) {
	for i := range x {
		x[i] *= factor
	}
}
