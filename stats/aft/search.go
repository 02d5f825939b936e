package aft

import (
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// search is the state of Newton's method.
//
// The standardised errors are z = Σ theta[j]·columns[j], where the columns are the basis
// and then the residuals of least squares. The last parameter is thus a multiple of 1/σ.
// In these parameters the log likelihood is concave, so any maximum is the only one.
type search struct {
	columns            [][]float64
	theta, trial, step []float64
	free               int // the number of parameters, without the last if it is fixed
	score, information []float64

	z, value, slope, bend, ones []float64 // by row
}

const (
	maxIterations = 200
	// The gain of a step is twice the rise in the log likelihood that it promises, for
	// weights of mean 1. Below converged, the step is under 1e-8 standard errors.
	converged = 1e-16
	// A step that still moves an error with less gain than this leads off to infinity.
	exhausted = 1e-12
	// ridge is added to information that has vanished in some direction.
	ridge = 1e-11
	// A fit is perfect if σ is less than the spread of the residuals by this factor.
	perfect = 1e6
)

func (m *Model) maximise() error {
	e, p := &m.estimates, len(m.start)
	value, stalled := m.begin(), false
	e.Rough = e.Rough[:0]
	for range maxIterations {
		m.differentiate()
		ridged, ok := m.solve()
		gain := dense.Dot(m.step[:m.free], m.score) / m.unit
		switch {
		case !ok:
			return ErrNotConverged
		case m.theta[p] > perfect:
			return ErrPerfectFit
		case gain < exhausted && (ridged || m.stillMoves()):
			if ok = m.factor(10 * ridge); ok {
				e.Rough = append(e.Rough, e.Factor...)
			}
			if !ok || !m.factor(ridge) {
				return ErrNotConverged
			}
			return nil
		case gain < converged || gain < exhausted && stalled:
			dense.Axpy(m.theta, 1, m.step)
			return nil
		}
		stalled = gain < exhausted
		if value, ok = m.advance(value); !ok {
			break
		}
	}
	if m.theta[p] > perfect/100 {
		return ErrPerfectFit
	}
	return ErrNotConverged
}

// begin sets the first parameters, and returns the log likelihood there.
func (m *Model) begin() float64 {
	n, p, basis := len(m.event), len(m.start), m.estimates.Basis.Q
	m.columns = append(append(m.columns[:0], basis...), m.residuals)
	m.theta, m.trial = scratch.Zeroed(m.theta, p+1), scratch.Resize(m.trial, p+1)
	m.z, m.value = scratch.Resize(m.z, n), scratch.Resize(m.value, n)
	m.slope, m.bend = scratch.Resize(m.slope, n), scratch.Resize(m.bend, n)
	if m.theta[p], m.free = 1, p+1; m.Family == Exponential {
		m.free = p
	}
	if !m.Family.Proportional() {
		return m.evaluate(m.theta)
	}
	// No row may start with a hazard that drowns the others. The intercept then makes
	// the expected number of events the observed one.
	largest := slices.Max(m.residuals)
	if m.Family == Weibull && largest > 4 {
		m.theta[p], largest = 4/largest, 4
	}
	for i, r := range m.residuals {
		m.z[i] = float64(m.theta[p]*r) - largest
	}
	dense.Exp(m.bend, m.z)
	shift := portable.Log(m.events/m.sum(m.bend)) - largest
	for j, q := range basis {
		m.theta[j] = shift * m.sum(q)
	}
	return m.evaluate(m.theta)
}

// evaluate returns the log likelihood, up to a constant, and sets each row's terms.
func (m *Model) evaluate(theta []float64) float64 {
	inverse := theta[len(theta)-1]
	if !(inverse > 0 && dense.Dot(theta, theta) <= math.MaxFloat64) {
		return math.Inf(-1)
	}
	dense.Combine(m.z, m.columns, theta)
	m.Family.terms(m.value, m.slope, m.bend, m.z, m.event)
	return m.sum(m.value) + float64(m.events*portable.Log(inverse))
}

// differentiate sets the score and information at theta, which was the last point evaluated.
func (m *Model) differentiate() {
	k := m.free
	m.score, m.information = scratch.Resize(m.score, k), scratch.Resize(m.information, k*k)
	if m.weights != nil {
		dense.Mul(m.bend, m.bend, m.weights)
	}
	for i, column := range m.columns[:k] {
		m.score[i] = -dense.Dot3(column, m.slope, m.weights)
		for j, other := range m.columns[:i+1] {
			m.information[i*k+j] = dense.Dot3(column, other, m.bend)
		}
	}
	if m.Family != Exponential {
		inverse := m.theta[k-1]
		m.score[k-1] += m.events / inverse
		m.information[k*k-1] += m.events / (inverse * inverse)
	}
}

// factor factors the information, with a ridge on the coefficients.
func (m *Model) factor(ridge float64) bool {
	e := &m.estimates
	e.Factor = append(e.Factor[:0], m.information...)
	for j := range m.start {
		e.Factor[j*m.free+j] += ridge
	}
	return dense.Cholesky(e.Factor, m.free)
}

// solve sets Newton's step, with as little ridge as will do.
func (m *Model) solve() (ridged, ok bool) {
	for added := 0.0; !m.factor(added); added = max(100*added, ridge/100) {
		if ridged = true; added > 1e300 {
			return ridged, false
		}
	}
	m.step = scratch.Zeroed(m.step, len(m.theta))
	copy(m.step, m.score)
	dense.Forward(m.estimates.Factor, m.free, m.step[:m.free])
	dense.Backward(m.estimates.Factor, m.free, m.step[:m.free])
	return ridged, true
}

// stillMoves reports whether the step changes some row's error by more than a trifle.
func (m *Model) stillMoves() bool {
	dense.Combine(m.value, m.columns, m.step)
	for i, change := range m.value {
		if math.Abs(change) > 1e-4*(1+math.Abs(m.z[i])) {
			return true
		}
	}
	return false
}

// advance takes the step, halved until the log likelihood does not fall, and returns its new value.
func (m *Model) advance(from float64) (value float64, ok bool) {
	rounding := float64(1e-12 * (math.Abs(from) + m.events))
	for length := 1.0; length > 1e-30; length /= 2 {
		copy(m.trial, m.theta)
		dense.Axpy(m.trial, length, m.step)
		if value = m.evaluate(m.trial); value >= from-rounding {
			m.theta, m.trial = m.trial, m.theta
			return value, true
		}
	}
	return from, false
}
