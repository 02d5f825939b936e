package mixed

import (
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/internal/mle"
	"simstudy/stats/regress"
)

// inference holds the estimates, and scratch space for their covariance.
type inference struct {
	variance float64   // σ²
	gamma    []float64 // β in the basis of X

	// roots has a vector for each combination, whose inner products are covariances over σ².
	roots                       [][]float64
	root, slopes, matrix, turns []float64
}

func (m *Model) summarise() {
	factor, p := m.deviance.factor, len(m.data.ordinary)
	last := factor[p*(p+1):]
	m.variance, m.gamma = last[p]*last[p]/m.deviance.df(), append(m.gamma[:0], last[:p]...)
	dense.Backward(factor, p+1, m.gamma)
	dense.Axpy(m.gamma, 1, m.data.ordinary)
}

// Estimate returns a combination of the coefficients.
func (m *Model) Estimate(l []float64) (float64, error) {
	m.root = scratch.Resize(m.root, len(m.gamma))
	if !mle.Coordinates(m.root, &m.data.basis, l) {
		return 0, regress.ErrAliased
	}
	return dense.Dot(m.root, m.gamma), nil
}

// Covariance fills dst, by rows, with that of combinations which have estimates, and
// returns Satterthwaite's degrees of freedom.
//
// As in lmerTest, several combinations are first turned into uncorrelated ones, along the
// eigenvectors of their covariance. Their F law is then given the mean that the squares of
// those t statistics have, or 2 degrees of freedom if that is infinite.
func (m *Model) Covariance(dst []float64, rows [][]float64) (regress.Reference, error) {
	p, count := len(m.gamma), len(rows)
	m.roots = dense.Columns(m.roots, count, p)
	for i, root := range m.roots {
		m.data.basis.Coordinates(root, rows[i])
		dense.Forward(m.deviance.factor, p+1, root)
		for j, other := range m.roots[:i+1] {
			dst[i*count+j] = m.variance * dense.Dot(root, other)
			dst[j*count+i] = dst[i*count+j]
		}
	}
	m.matrix, m.turns = append(m.matrix[:0], dst[:count*count]...), scratch.Resize(m.turns, count*count)
	dense.Eigen(m.matrix, count, m.turns)
	m.root = scratch.Resize(m.root, p)
	least, most, excess := math.Inf(1), 0.0, 0.0
	for i := range count {
		dense.Combine(m.root, m.roots, m.turns[i*count:][:count])
		df, err := m.satterthwaite(m.root)
		if err != nil {
			return regress.Reference{}, err
		}
		least, most, excess = min(least, df), max(most, df), excess+1/(df-2)
	}
	switch {
	case most-least < 1e-8:
		return regress.Reference{DF: least}, nil
	case least <= 2:
		return regress.Reference{DF: 2}, nil
	}
	return regress.Reference{DF: 2 + float64(count)/excess}, nil
}

// satterthwaite returns 2 / Var(log v), where v is the estimated variance of a combination.
// With the Hessian H of the deviance, the parameters have the covariance 2H⁻¹. At a
// given G, the log of σ² has the variance 2/df, and is independent of them.
func (m *Model) satterthwaite(root []float64) (float64, error) {
	d, s, p := &m.deviance, &m.search, len(root)
	square := dense.Dot(root, root)
	if square == 0 {
		return 0, regress.ErrDependent
	}
	k := len(d.parameters)
	m.slopes = scratch.Resize(m.slopes, k)
	for i, falls := range d.falls {
		var form float64
		for c, x := range root {
			form += float64(x * dense.Dot(root, falls[c*(p+1):]))
		}
		m.slopes[i] = (form/square - falls[len(falls)-1]) * s.units[i]
	}
	reciprocal := 1 / d.df()
	for i, curvature := range s.curvatures {
		switch slope := dense.Dot(m.slopes, s.directions[i*k:]); {
		case !s.isFlat(curvature):
			reciprocal += slope * slope / curvature
		case math.Abs(slope) > 1e-3:
			return 0, ErrUndetermined
		}
	}
	return 1 / reciprocal, nil
}

// Fitted fills dst with the fitted value of each row of d, which must be the data last
// fitted. It includes the predicted effects of the row's cluster.
func (m *Model) Fitted(dst []float64, d Data) {
	r, at, p := &m.data, &m.search.at, len(m.gamma)
	m.slopes, m.root = scratch.Resize(m.slopes, len(d.X)), scratch.Resize(m.root, r.q)
	r.basis.Coefficients(m.slopes, m.gamma)
	clear(dst)
	copy(dst, d.Offset)
	for _, j := range r.basis.Kept {
		dense.Axpy(dst, m.slopes[j], d.X[j])
	}
	length := m.deviance.factor[(p+1)*(p+1)-1]
	for c, end := range r.starts[1:] {
		// The effects are G Z′V⁻¹(y − Xβ).
		clear(m.root)
		for a, sd := range at.sd {
			dense.Axpy(m.root, sd*sd*m.deviance.t[a*(p+1)+p][c]*length, at.axes[a*r.q:])
		}
		for j, z := range d.Z {
			effect := dense.Dot(m.root, r.toZ[j*r.q:])
			for i := r.starts[c]; i < end; i++ {
				row := i
				if !r.inOrder {
					row = int(r.order[i])
				}
				dst[row] += float64(effect * z[row])
			}
		}
	}
}

// Estimable reports whether a combination is the same whichever columns are taken as the aliased ones.
func (m *Model) Estimable(l []float64) bool { return m.data.basis.Estimable(l) }
