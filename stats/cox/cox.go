// Package cox fits the proportional hazards model of Cox (1972), in which the
// hazard of a subject with covariates x is λ₀(t) exp(β′x).
//
// [Model] fits the plain model. [Regression] adds strata, weights, offsets and
// robust errors, and sets aside terms that are combinations of others. Both give
// the same bits on every processor.
package cox

import (
	"errors"
	"math"

	"simstudy/internal/num/scratch"
)

// Errors for data on which the partial likelihood has no single maximum.
var (
	ErrNoEvents = errors.New("there are no events")
	ErrSingular = errors.New("a term is constant, or a combination of others, among those at risk")
	ErrDiverged = errors.New("the fit diverges: a coefficient is infinite, as when a group has no events")
)

// Ties names the approximation to the partial likelihood at tied events.
type Ties uint8

// The approximations, which agree if no events are tied.
const (
	Efron   Ties = iota // each of d tied events removes 1/d of all of them from the risk set
	Breslow             // each has the whole risk set
)

// Data are right-censored lifetimes. A subject censored at t is at risk at t.
type Data struct {
	Time   []float64
	Status []uint8 // 0 for a censored time
	// Order lists the rows by increasing time.
	Order []int32
	// Terms holds the columns of covariates.
	Terms [][]float64
}

// Fit is a fitted model.
type Fit struct {
	// Coefficients are log hazard ratios. Their standard errors come from the
	// observed information.
	Coefficients, SE []float64
	// These test β = 0, and are χ² on as many degrees of freedom as there are terms.
	LikelihoodRatio, Wald, Score float64
}

// Model fits one data set after another, reusing its memory. It is not safe for
// concurrent use.
type Model struct {
	Ties Ties

	fit        Fit
	likelihood likelihood
	null       float64 // its logarithm at β = 0
	// These are on the scale of the standardised terms.
	beta, step, floor, unit []float64
}

const (
	maxIterations = 60
	// The fit has converged when no standardised coefficient moves by more than
	// this. The last step is still taken, so the error is about its square.
	tolerance = 1e-8
	// The information on a term is gone when this share of it is left.
	vanished = 1e-10
)

// Fit maximises the partial likelihood by Newton's method from β = 0, halving a
// step that does not improve it. The result is valid until the next call.
//
// Where the likelihood rises for ever, the steps do not shrink and the
// information vanishes, and the error is [ErrDiverged]; see [Model.Limit].
func (m *Model) Fit(d Data) (*Fit, error) {
	if err := m.likelihood.set(d, m.Ties); err != nil {
		return nil, err
	}
	if err := m.maximise(len(d.Terms)); err != nil {
		return nil, err
	}
	m.summarise()
	return &m.fit, nil
}

// maximise finds the p coefficients of the likelihood that has been set, with
// the score and likelihood-ratio tests. It leaves the information factored.
func (m *Model) maximise(p int) error {
	l := &m.likelihood
	m.beta, m.step, m.floor = scratch.Zeroed(m.beta, p), scratch.Zeroed(m.step, p), scratch.Zeroed(m.floor, p)
	l.arrange(p)
	m.null = l.evaluate(m.beta)
	for j := range m.floor {
		m.floor[j] = vanished * 1e-3 * l.events
	}
	if !l.information.factor(m.floor, vanished) {
		return ErrSingular
	}
	for j := range m.floor {
		m.floor[j] = vanished * l.information.pivot(j)
	}
	m.fit.Score = l.information.solve(m.step, l.score)
	best := m.null
	for range maxIterations {
		var size float64
		for j, step := range m.step {
			m.beta[j] += step
			size = max(size, math.Abs(step))
		}
		if size < tolerance {
			m.fit.LikelihoodRatio = max(2*(best-m.null), 0)
			return nil
		}
		value := l.evaluate(m.beta)
		if math.IsInf(value, 0) || !(value >= best-float64(1e-10*(1+math.Abs(best)))) {
			for j, step := range m.step {
				m.beta[j], m.step[j] = m.beta[j]-step, step/2
			}
			if size < 2*tolerance { // halving is not convergence
				break
			}
			continue
		}
		if best = value; !l.information.factor(m.floor, vanished) {
			break
		}
		l.information.solve(m.step, l.score)
	}
	return ErrDiverged
}

// summarise returns to the scale of the data.
func (m *Model) summarise() {
	l, p := &m.likelihood, len(m.beta)
	m.fit.Coefficients, m.fit.SE = scratch.Zeroed(m.fit.Coefficients, p), scratch.Zeroed(m.fit.SE, p)
	for j, scale := range l.scales {
		m.unit = scratch.Zeroed(m.unit, p)
		m.unit[j] = 1
		m.fit.Coefficients[j] = m.beta[j] / scale
		m.fit.SE[j] = math.Sqrt(l.information.solve(m.step, m.unit)) / scale
	}
	m.fit.Wald = l.information.quadratic(m.beta)
}
