package regress

import (
	"cmp"
	"math"

	"simstudy/stats/dist"
	"simstudy/stats/internal/dense"
)

// Wald tests that some estimates are all 0, and overwrites them and their covariance.
// The statistic is F, or chi-squared if the reference has infinite degrees of freedom.
func Wald(estimates, covariance []float64, reference Reference) (statistic, p float64, err error) {
	q := len(estimates)
	if !factorWell(covariance, q) {
		return 0, 0, ErrDependent
	}
	dense.Forward(covariance, q, estimates)
	statistic = dense.Dot(estimates, estimates)
	if math.IsInf(reference.DF, 1) {
		return statistic, dist.ChiSquared(float64(q)).Survival(statistic), nil
	}
	statistic *= cmp.Or(reference.Scale, 1) / float64(q)
	return statistic, dist.F{DF1: float64(q), DF2: reference.DF}.Survival(statistic), nil
}

// factorWell is Cholesky's factorisation, but also refuses a matrix so near to singular
// that rounding errors would decide the result.
func factorWell(a []float64, q int) bool {
	if !dense.Cholesky(a, q) {
		return false
	}
	for i := range q {
		if row := a[i*q : i*q+i+1]; row[i]*row[i] < 1e-12*dense.Dot(row, row) {
			return false
		}
	}
	return true
}
