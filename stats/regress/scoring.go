package regress

import (
	"errors"
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// This file finds a GLM's estimates by Fisher's scoring or Newton's method.

// The reasons for which a GLM has no fit.
var (
	ErrNoConvergence = errors.New("the fit does not converge")
	ErrBoundary      = errors.New("the best fit has a mean at the edge of its range, where this link gives no valid inference")
	errNoStart       = errors.New("no coefficients were found that give every row a possible mean; try another link")
)

const (
	maxIterations = 500
	// The fit ends when the next step is shorter than the root of this many standard errors.
	converged = 1e-14
	// A step that gains as little as this, and still moves some η far, suggests separation.
	stalled = 1e-9
)

// scoring is the state of the iteration, in the coordinates gamma of the orthonormal basis.
type scoring struct {
	gamma, previous, gradient, step []float64
	information                     []float64 // its Cholesky factor
	// These have an element for each row. The scores are derivatives of the log likelihood in η.
	eta, mu, weights, scores, work []float64
	growth, observed               []float64 // the derivative of the log variance in η, and the observed weights
	whitened                       [][]float64
	unit                           float64 // the mean prior weight
}

// maximise fits the rows that remain. It returns ErrSeparation if it has dropped more of them.
func (m *GLM) maximise() error {
	n, r := len(m.data.Y), len(m.qr.Kept)
	for _, v := range [...]*[]float64{&m.eta, &m.mu, &m.weights, &m.scores, &m.work, &m.growth} {
		*v = scratch.Resize(*v, n)
	}
	for _, v := range [...]*[]float64{&m.gamma, &m.previous, &m.gradient, &m.step} {
		*v = scratch.Zeroed(*v, r)
	}
	m.information = scratch.Resize(m.information, r*r)
	if m.Theta = m.FixedTheta; m.Theta == 0 {
		m.Theta = math.Inf(1)
	}
	if n == 0 {
		return nil
	}
	if !m.start() {
		return errNoStart
	}
	err := m.iterate()
	if err == nil && m.Family == NegativeBinomial && m.FixedTheta == 0 {
		err = m.fitTheta()
	}
	if (err == nil || errors.Is(err, ErrNoConvergence)) && m.atEdge() {
		return ErrBoundary
	}
	return err
}

// start finds coefficients with possible means: those of a regression on the responses
// themselves, or else those nearest to a constant.
func (m *GLM) start() bool {
	d, free := m.data, len(m.gamma)-m.held
	var total, sum float64
	for i, y := range d.Y {
		w := weightAt(d.Weights, i)
		total, sum = total+w, sum+float64(w*y)
	}
	m.unit = total / float64(len(d.Y))
	// Binary responses say little one by one, so the constant is the better start for them.
	if (m.Family != Binomial || d.Offset != nil) && m.startFromResponses() && m.assess() {
		return true
	}
	average := sum / total
	if m.Family != Gaussian && (average == 0 || average == 1 && m.Family == Binomial) {
		average = math.Abs(average - 0.1)
	}
	level := m.Link.apply(average)
	for i := range m.work {
		m.work[i] = level
	}
	if d.Offset != nil {
		dense.Axpy(m.work, -1, d.Offset)
	}
	for k, q := range m.qr.Q[:free] {
		m.gamma[k] = dense.Dot3(q, m.work, d.Weights)
	}
	return m.assess()
}

func (m *GLM) startFromResponses() bool {
	d, free := m.data, len(m.gamma)-m.held
	for i, y := range d.Y {
		switch m.Family {
		case Binomial:
			trials := weightAt(d.Weights, i)
			y = (float64(trials*y) + 0.5) / (trials + 1)
		case Poisson, NegativeBinomial:
			y += 0.1
		default:
		}
		m.eta[i] = m.Link.apply(y)
	}
	if !m.evaluate() || !m.factor(m.weights) {
		return false
	}
	if d.Offset != nil {
		dense.Axpy(m.eta, -1, d.Offset)
	}
	for k, q := range m.qr.Q[:free] {
		m.gamma[k] = dense.Dot3(q, m.eta, m.weights) + dense.Dot(q, m.scores)
	}
	m.solve(m.gamma[:free])
	return true
}

func (m *GLM) solve(b []float64) {
	dense.Forward(m.information, len(m.gamma), b)
	dense.Backward(m.information, len(m.gamma), b)
}

// linearPredictor returns η at gamma, in the scratch column.
func (m *GLM) linearPredictor() []float64 {
	m.predict(m.work)
	return m.work
}

func (m *GLM) predict(eta []float64) {
	if dense.Combine(eta, m.qr.Q, m.gamma); m.data.Offset != nil {
		dense.Axpy(eta, 1, m.data.Offset)
	}
}

// assess works out the gradient at gamma, and reports whether all means are possible there.
func (m *GLM) assess() bool {
	if m.predict(m.eta); !m.evaluate() || m.Firth && !m.factor(m.weights) {
		return false
	}
	scores := m.scores
	if m.Firth {
		m.whitened = dense.Columns(m.whitened, len(m.gamma), len(m.eta))
		whiten(m.whitened, m.qr.Q, m.information)
		scores = leverages(m.work, m.whitened, m.weights, len(m.eta))
		for i, h := range scores {
			scores[i] = m.scores[i] + float64(h*m.Link.bend(m.eta[i], m.mu[i])/2)
		}
	}
	for k, q := range m.qr.Q {
		m.gradient[k] = dense.Dot(q, scores)
	}
	return true
}

// evaluate finds each row's mean, working weight and score from η.
func (m *GLM) evaluate() (possible bool) {
	n := len(m.eta)
	if !(dense.Dot(m.eta, m.eta) <= math.MaxFloat64) {
		return false
	}
	y, mu, weights, scores := m.data.Y[:n], m.mu[:n], m.weights[:n], m.scores[:n]
	switch {
	case m.Family == Binomial && m.Link == Logit:
		dense.Exp(mu, m.eta)
		for i, odds := range mu {
			rest := 1 / (1 + odds)
			p := float64(odds * rest)
			mu[i], weights[i], scores[i] = p, p*rest, float64(y[i]*rest)-float64((1-y[i])*p)
		}
	case m.Family == Poisson && m.Link == Log:
		dense.Exp(mu, m.eta)
		copy(weights, mu)
		copy(scores, y)
		dense.Axpy(scores, -1, mu)
	default:
		if !m.evaluateAny() {
			return false
		}
	}
	if prior := m.data.Weights; prior != nil {
		dense.Mul(weights, weights, prior)
		dense.Mul(scores, scores, prior)
	}
	return true
}

func (m *GLM) evaluateAny() bool {
	for i, eta := range m.eta {
		at := m.Link.invert(eta)
		variance := m.Family.variance(at, m.Theta)
		ratio := at.slope / variance
		m.mu[i], m.weights[i], m.scores[i] = at.mu, at.slope*ratio, at.residual(m.data.Y[i])*ratio
		m.growth[i] = ratio * m.Family.varianceSlope(at, m.Theta)
		if !(m.weights[i] > 0 && m.weights[i] <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// factor finds the information that the rows' weights add up to, and its Cholesky factor.
func (m *GLM) factor(weights []float64) bool {
	r := len(m.gamma)
	for k, q := range m.qr.Q {
		dense.Mul(m.work, q, weights)
		for j, other := range m.qr.Q[:k+1] {
			m.information[k*r+j] = dense.Dot(m.work, other)
		}
	}
	return dense.Cholesky(m.information, r)
}

// factorObserved factors the observed information, if Newton's steps are worth taking. They
// converge faster than Fisher's where the two differ, but do not keep away from impossible means.
func (m *GLM) factorObserved() bool {
	if m.Firth || CanPenalise(m.Family, m.Link) || !m.Link.isUnitless() || m.Family == Binomial && m.Link == Log {
		return false
	}
	m.observed = scratch.Resize(m.observed, len(m.eta))
	for i, eta := range m.eta {
		m.observed[i] = m.weights[i] - float64(m.scores[i]*(m.Link.bend(eta, m.mu[i])-m.growth[i]))
	}
	return m.factor(m.observed)
}

func (m *GLM) pearson() (sum float64) {
	for i, score := range m.scores {
		sum += score * score / m.weights[i]
	}
	return sum
}

// noise returns how much of a weighted sum of squares may be due to the rounding of η.
func (m *GLM) noise() float64 {
	sum := dense.Dot3(m.eta, m.eta, m.weights)
	for i := 0; i < len(m.weights) && m.Link.isUnitless(); i++ {
		sum += m.weights[i]
	}
	return float64(1e-30 * sum)
}

// iterate goes from a point that has been assessed to the estimate.
func (m *GLM) iterate() error {
	step := m.step[:len(m.gamma)-m.held]
	for iteration := range maxIterations {
		newton := m.factorObserved()
		if !newton && !m.Firth && !m.factor(m.weights) {
			break
		}
		copy(step, m.gradient)
		m.solve(step)
		gain, unit, floor := dense.Dot(step, m.gradient), m.unit, 0.0
		if m.Family.HasDispersion() {
			unit = m.pearson() / float64(len(m.eta))
		}
		if iteration >= 10 || m.Family.HasDispersion() {
			floor = float64(100 * m.noise())
		}
		drifts := gain <= float64(stalled*unit)+floor && m.movesFar(step, 0.01)
		if drifts && m.separate() {
			return ErrSeparation
		}
		// A fit with a dispersion can drift for ever too, as when a log link meets a mean below 0.
		if gain <= float64(converged*unit)+floor && (!drifts || !m.Family.HasDispersion()) {
			if newton && !m.factor(m.weights) { // inference uses the expected information
				break
			}
			dense.Axpy(m.gamma[:len(step)], 1, step)
			return nil
		}
		if !m.advance(step, gain) {
			break
		}
	}
	if m.separate() {
		return ErrSeparation
	}
	return ErrNoConvergence
}

// movesFar reports whether a step changes some η by more than a limit, if η has a natural unit.
func (m *GLM) movesFar(step []float64, limit float64) bool {
	if !m.Link.isUnitless() {
		return false
	}
	dense.Combine(m.work, m.qr.Q, step)
	for _, change := range m.work {
		if math.Abs(change) > limit {
			return true
		}
	}
	return false
}

// advance takes the step, or as much of it as does not go far past the highest point on its line.
// It judges that by the slope along the line, which is gain at the start, and so needs no likelihood.
func (m *GLM) advance(step []float64, gain float64) bool {
	copy(m.previous, m.gamma)
	for range 100 {
		copy(m.gamma, m.previous)
		dense.Axpy(m.gamma[:len(step)], 1, step)
		share := 0.5
		if m.assess() {
			slope := dense.Dot(step, m.gradient)
			if slope >= 0 || slope >= -gain/2 && !m.movesFar(step, 3) {
				return true
			}
			if share = min(gain/(gain-slope), 0.8); !(share > 0.1) {
				share = 0.1
			}
		}
		dense.Scale(step, share, step)
		gain *= share
	}
	copy(m.gamma, m.previous)
	m.assess()
	return false
}

// atEdge reports whether a mean has reached an end of its range that the link puts at a finite η.
func (m *GLM) atEdge() bool {
	if m.Family.HasDispersion() || m.Link >= Logit {
		return false
	}
	for _, mu := range m.mu {
		if mu < 1e-8 && m.Link != Log || mu > 1-1e-8 && m.Family == Binomial {
			return true
		}
	}
	return false
}
