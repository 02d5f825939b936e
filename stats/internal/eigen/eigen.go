// Package eigen finds the eigenvalues of covariance matrices without allocating.
package eigen

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
)

var errFailed = errors.New("the eigenvalues of the covariance could not be found")

// Solver holds one matrix and the scratch space for it. The zero value is ready.
type Solver struct {
	n    int
	work []float64
}

// Matrix returns a zeroed n by n matrix, by rows, whose lower triangle the
// caller fills.
func (s *Solver) Matrix(n int) []float64 {
	s.n, s.work = n, slices.Grow(s.work[:0], n*(n+3))[:n*(n+3)]
	clear(s.work)
	return s.work[:n*n]
}

// Values destroys the matrix and returns its eigenvalues in decreasing order,
// with 0 for those that rounding has made negative. They are valid until the
// next call of Matrix. Their bits do not depend on the alignment of memory.
func (s *Solver) Values() ([]float64, error) {
	n := s.n
	matrix, values, off, reflectors := s.work[:n*n], s.work[n*n:][:n], s.work[n*n+n:][:n], s.work[n*n+2*n:]
	var lapack gonum.Implementation
	lapack.Dsytd2(blas.Lower, n, matrix, max(n, 1), values, off, reflectors)
	if !lapack.Dsterf(n, values, off) || slices.ContainsFunc(values, math.IsNaN) {
		return nil, errFailed
	}
	slices.Reverse(values)
	for i, v := range values {
		values[i] = max(v, 0)
	}
	return values, nil
}
