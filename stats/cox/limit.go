package cox

import (
	"math"

	"simstudy/internal/num/scratch"
)

const (
	// ridge, for each event, is added to the information so that a direction in which
	// it has vanished no longer stops the others from converging.
	ridge = 1e-11
	// A coefficient is finite if ten times the ridge changes its variance by less than this share.
	steady = 1e-4
)

// Limit returns what exists of the last fit, which must have given [ErrDiverged].
// The result is valid until the next call of Fit.
//
// The score test needs no fit, and the likelihood ratio uses the supremum of the
// likelihood. Coefficients that settle as the others grow have their limits and
// standard errors. The others, and Wald's test, are NaN.
func (m *Model) Limit() *Fit {
	l, p := &m.likelihood, len(m.beta)
	m.fit.LikelihoodRatio, m.fit.Wald = max(2*(m.supremum()-m.null), 0), math.NaN()
	m.fit.Coefficients, m.fit.SE = scratch.Zeroed(m.fit.Coefficients, p), scratch.Zeroed(m.fit.SE, p)
	rough, variances := m.fit.Coefficients, m.fit.SE
	m.variances(rough, 10*ridge)
	m.variances(variances, ridge)
	for j, scale := range l.scales {
		if math.Abs(rough[j]/variances[j]-1) < steady {
			m.fit.Coefficients[j], m.fit.SE[j] = m.beta[j]/scale, math.Sqrt(variances[j])/scale
		} else {
			m.fit.Coefficients[j], m.fit.SE[j] = math.NaN(), math.NaN()
		}
	}
	return &m.fit
}

// supremum moves beta up the likelihood until nothing more is to be gained, and
// returns the log likelihood there.
func (m *Model) supremum() float64 {
	l := &m.likelihood
	for range 10 * maxIterations {
		value, ok := m.factorWith(ridge)
		if !ok {
			return value
		}
		// Near the top the likelihood gains less than its rounding error, so that its
		// value cannot judge a step. The last one is taken on trust.
		if gain := l.information.solve(m.step, l.score); gain < 1e-13*l.events {
			m.move(1)
			return value
		}
		length, best := 1.0, m.valueAt(1)
		for ; !(best > value) && length > 1e-18; best = m.valueAt(length) {
			length /= 2
		}
		if !(best > value) {
			return value
		}
		// Along a direction that diverges, Newton's steps are far too short.
		for length >= 1 {
			farther := m.valueAt(2 * length)
			if !(farther > best+float64(1e-13*l.events)) {
				break
			}
			length, best = 2*length, farther
		}
		m.move(length)
	}
	return l.evaluate(m.beta)
}

func (m *Model) move(length float64) {
	for j, step := range m.step {
		m.beta[j] += float64(length * step)
	}
}

// valueAt returns the log likelihood so many steps from beta, or NaN if it overflows.
func (m *Model) valueAt(length float64) float64 {
	m.unit = scratch.Zeroed(m.unit, len(m.beta))
	for j, step := range m.step {
		m.unit[j] = m.beta[j] + float64(length*step)
	}
	if value := m.likelihood.evaluate(m.unit); !math.IsInf(value, 0) {
		return value
	}
	return math.NaN()
}

// factorWith evaluates the log likelihood at beta, and factors the information with a ridge.
func (m *Model) factorWith(ridge float64) (value float64, ok bool) {
	l := &m.likelihood
	value = l.evaluate(m.beta)
	for j := range m.beta {
		l.information.row(j)[j] += float64(ridge * l.events)
	}
	clear(m.floor)
	return value, l.information.factor(m.floor, 0)
}

// variances sets dst to the diagonal of the inverse of the information with a ridge.
func (m *Model) variances(dst []float64, ridge float64) {
	_, ok := m.factorWith(ridge)
	for j := range dst {
		m.unit = scratch.Zeroed(m.unit, len(dst))
		if m.unit[j], dst[j] = 1, math.NaN(); ok {
			dst[j] = m.likelihood.information.solve(m.step, m.unit)
		}
	}
}
