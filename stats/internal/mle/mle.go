// Package mle holds estimates that maximise a likelihood in an orthonormal basis of
// a model's columns, and gives combinations of the coefficients with their covariance.
package mle

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/regress"
)

// Coordinates overwrites a with the combination l in the basis. It reports false if l
// needs the coefficient of an aliased column.
func Coordinates(a []float64, basis *dense.QR, l []float64) bool {
	basis.Coordinates(a, l)
	for j, multiple := range l {
		if multiple == 0 {
			continue
		}
		if _, kept := slices.BinarySearch(basis.Kept, j); !kept && !basis.Determines(a, l, j) {
			return false
		}
	}
	return true
}

// Estimates are those of a model whose likelihood has a parameter for each column of
// the basis, and perhaps one more. The zero value is ready to be filled.
type Estimates struct {
	Basis dense.QR
	// Gamma holds the multiples of the basis.
	Gamma []float64
	// Scale is the derivative of each of them by its own parameter. Slopes holds
	// their derivatives by the further parameter, if there is one.
	Scale  float64
	Slopes []float64
	// Factor is the Cholesky factor of the information on the parameters.
	//
	// If the likelihood has no maximum, the information vanishes in some directions.
	// Factor then has a small ridge, and Rough, which is otherwise empty, ten times as much.
	Factor, Rough []float64
	// Scores is empty unless the covariance is a sandwich. For each parameter it lists
	// the scores of the independent units.
	Scores [][]float64

	gradient     []float64
	roots, units [][]float64
}

// A combination is finite if the larger ridge changes its variance by less than this share.
const steady = 1e-4

func (e *Estimates) parameters() int { return len(e.Gamma) + min(len(e.Slopes), 1) }

// differentiate returns the combination l, and sets its gradient.
func (e *Estimates) differentiate(l []float64) (estimate float64, ok bool) {
	e.gradient = scratch.Resize(e.gradient, e.parameters())
	a := e.gradient[:len(e.Gamma)]
	ok = Coordinates(a, &e.Basis, l)
	if estimate = dense.Dot(a, e.Gamma); len(e.Slopes) > 0 {
		e.gradient[len(a)] = dense.Dot(a, e.Slopes)
	}
	dense.Scale(a, e.Scale, a)
	return estimate, ok
}

// whiten overwrites dst with a vector whose squared length is the gradient's variance.
func (e *Estimates) whiten(dst, factor []float64) (variance float64) {
	copy(dst, e.gradient)
	dense.Forward(factor, len(dst), dst)
	return dense.Dot(dst, dst)
}

// Estimate returns a combination of the coefficients, or the error diverged if it has no limit.
func (e *Estimates) Estimate(l []float64, diverged error) (float64, error) {
	estimate, ok := e.differentiate(l)
	if !ok {
		return 0, regress.ErrAliased
	}
	if len(e.Rough) > 0 {
		e.roots = dense.Columns(e.roots, 1, e.parameters())
		if !(math.Abs(e.whiten(e.roots[0], e.Rough)/e.whiten(e.roots[0], e.Factor)-1) < steady) {
			return 0, diverged
		}
	}
	return estimate, nil
}

// Covariance fills dst, by rows, with that of combinations which have estimates.
func (e *Estimates) Covariance(dst []float64, rows [][]float64) (regress.Reference, error) {
	normal := regress.Reference{DF: math.Inf(1)}
	e.roots = dense.Columns(e.roots, len(rows), e.parameters())
	roots := e.roots
	if len(e.Scores) > 0 {
		switch units := len(e.Scores[0]); {
		case units == 1:
			return normal, regress.ErrOneCluster
		case units <= len(rows):
			return normal, regress.ErrFewClusters
		}
		e.units = dense.Columns(e.units, len(rows), len(e.Scores[0]))
		roots = e.units
	}
	for i, l := range rows {
		e.differentiate(l)
		if classical := e.whiten(e.roots[i], e.Factor); len(e.Scores) > 0 {
			dense.Backward(e.Factor, e.parameters(), e.roots[i])
			dense.Combine(roots[i], e.Scores, e.roots[i])
			if dense.Dot(roots[i], roots[i]) < 1e-14*classical {
				return normal, regress.ErrZeroVariance
			}
		}
		for j, other := range roots[:i+1] {
			covariance := dense.Dot(roots[i], other)
			dst[i*len(rows)+j], dst[j*len(rows)+i] = covariance, covariance
		}
	}
	return normal, nil
}
