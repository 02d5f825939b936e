// Package aft fits accelerated failure time models to right-censored lifetimes T,
//
//	log T = β′x + offset + σ·error,
//
// by maximum likelihood, as R's survreg does. The results have the same bits on every
// processor. Inference is about linear combinations of the coefficients: each is a
// vector with an element for every column.
package aft

import (
	"errors"
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/internal/mle"
	"simstudy/stats/regress"
)

// The reasons for which a model, or a combination of its coefficients, has no estimate.
var (
	ErrTime         = errors.New("a time is 0, below 0 or infinite, so it has no logarithm")
	ErrNoEvents     = errors.New("there are no events")
	ErrPerfectFit   = errors.New("the model fits the time of every event exactly, so its scale is 0")
	ErrDiverged     = errors.New("the fit diverges: a coefficient is infinite, as when a group has no events")
	ErrNotConverged = errors.New("the fit does not converge")
	ErrNoHazards    = errors.New("only the Weibull and exponential families have proportional hazards")
)

// Data are right-censored lifetimes.
type Data struct {
	Time   []float64
	Status []uint8     // 0 for a censored time
	X      [][]float64 // by column, with any intercept among them
	// Weights, which count copies of a row and must be above 0, and Offset may be nil.
	Weights, Offset []float64
}

// Model fits one data set after another, reusing its memory. It is not safe for concurrent use.
type Model struct {
	Family Family
	// Hazard asks for the log hazard ratios −β/σ in place of β. The family must be Proportional.
	Hazard bool

	estimates mle.Estimates
	// The least-squares fit to the log times has the coordinates start in the basis,
	// and its residuals are spread times those in residuals.
	start, residuals []float64
	spread           float64

	weights, event []float64 // the latter is 1 or 0
	events, unit   float64   // the weight of all events, and the mean weight of a row

	search
}

// Fit maximises the likelihood. A column that is a combination of earlier ones is set
// aside. If coefficients grow without bound, the combinations that have a limit keep
// it, and the others give [ErrDiverged].
func (m *Model) Fit(d Data) error {
	if m.Hazard && !m.Family.Proportional() {
		return ErrNoHazards
	}
	if err := m.set(d); err != nil {
		return err
	}
	if err := m.maximise(); err != nil {
		return err
	}
	e, p, inverse := &m.estimates, len(m.start), 1/m.Scale()
	e.Gamma, e.Slopes = scratch.Resize(e.Gamma, p), scratch.Resize(e.Slopes, p)
	for j, start := range m.start {
		if m.Hazard {
			e.Gamma[j], e.Slopes[j] = m.theta[j]-float64(start*inverse), -start/m.spread
		} else {
			e.Gamma[j], e.Slopes[j] = start-m.theta[j]/inverse, m.theta[j]/(inverse*m.theta[p])
		}
	}
	if e.Scale = -1 / inverse; m.Hazard {
		e.Scale = 1
	}
	if m.Family == Exponential {
		e.Slopes = e.Slopes[:0]
	}
	return nil
}

func (m *Model) set(d Data) error {
	n, basis := len(d.Time), &m.estimates.Basis
	m.residuals, m.event = scratch.Resize(m.residuals, n), scratch.Resize(m.event, n)
	for i, t := range d.Time {
		if !(t > 0 && t <= math.MaxFloat64) {
			return ErrTime
		}
		m.residuals[i], m.event[i] = portable.Log(t), float64(min(d.Status[i], 1))
	}
	m.weights, m.ones = d.Weights, scratch.Resize(m.ones, n)
	for i := range m.ones {
		m.ones[i] = 1
	}
	if m.events = m.sum(m.event); m.events == 0 {
		return ErrNoEvents
	}
	if d.Offset != nil {
		dense.Axpy(m.residuals, -1, d.Offset)
	}
	if err := basis.Factor(d.X, d.Weights); err != nil {
		return err
	}
	if len(basis.Kept) == 0 {
		return regress.ErrAliased
	}
	total := m.sum(m.ones)
	m.start, m.unit, m.spread = scratch.Resize(m.start, len(basis.Kept)), total/float64(n), 1
	before, after := basis.Project(m.start, m.residuals)
	switch {
	case !(before <= math.MaxFloat64):
		return dense.ErrOverflow
	case m.Family == Exponential:
		return nil
	case after <= 1e-26*before:
		return ErrPerfectFit
	}
	m.spread = math.Sqrt(after / total)
	dense.Scale(m.residuals, 1/m.spread, m.residuals)
	return nil
}

// sum returns the weighted sum of x.
func (m *Model) sum(x []float64) float64 { return dense.Dot3(x, m.ones, m.weights) }

// Scale returns the estimate of σ. A Weibull lifetime has the shape 1/σ.
func (m *Model) Scale() float64 { return m.spread / m.theta[len(m.start)] }

// Estimate returns a combination of the coefficients.
func (m *Model) Estimate(l []float64) (float64, error) { return m.estimates.Estimate(l, ErrDiverged) }

// Estimable reports whether a combination is the same whichever columns are taken as the aliased ones.
func (m *Model) Estimable(l []float64) bool { return m.estimates.Basis.Estimable(l) }

// Covariance fills dst, by rows, with that of combinations which have estimates. It
// comes from the observed information, and their law is taken to be normal.
func (m *Model) Covariance(dst []float64, rows [][]float64) (regress.Reference, error) {
	return m.estimates.Covariance(dst, rows)
}
