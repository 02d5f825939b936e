package regress

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// GLM is a generalised linear model. Set the fields of its first group before fitting.
//
// If the data are separated, so that the likelihood rises for ever as some fitted means
// go to 0 or 1, the fit is the limit. The rows that then remain determine some combinations
// of the coefficients, and the others give [ErrSeparation].
type GLM struct {
	Family Family
	Link   Link
	// FixedTheta is the negative binomial's θ. If it is 0, θ is estimated by maximum likelihood.
	FixedTheta float64
	// Firth removes the first-order bias of a binomial or Poisson fit, by adjusting its score.
	// The estimates are then finite under separation too.
	Firth bool

	// Theta is +Inf if the counts vary no more than Poisson's, and the fit is then that one.
	Theta float64
	// Dispersion is Pearson's estimate of φ, or 1 if the family has none.
	Dispersion float64
	DF         int // the rows less the coefficients
	Separated  bool

	given   Data
	aliased []bool
	design  dense.QR // of the given columns, if some are aliased
	rank    int
	// data is what remains of the given rows, whose places are in rows if they are Separated.
	data        Data
	rows, trial []int32
	remainders  [2][][]float64 // used in turn
	// held counts the last columns, whose coefficients stay at 0. Firth's adjustment still sees them.
	held int

	qr, spare dense.QR
	scoring
	beta       []float64
	degenerate error

	coordinates [][]float64
	robust      [][]float64
	sandwich    sandwich
	restriction restriction
}

var errFirthFamily = errors.New("bias reduction is for the binomial and Poisson families")

// Fit fits the model. It keeps d, which must not change while the fit is in use.
func (m *GLM) Fit(d Data) error {
	if m.Firth && m.Family != Binomial && m.Family != Poisson {
		return errFirthFamily
	}
	if err := m.Family.check(d.Y); err != nil {
		return err
	}
	m.given, m.data, m.Separated, m.robust = d, d, false, m.robust[:0]
	if err := m.qr.Factor(d.X, d.Weights); err != nil {
		return err
	}
	m.aliased, m.rank = scratch.Resize(m.aliased, len(d.X)), len(m.qr.Kept)
	for j := range m.aliased {
		_, kept := slices.BinarySearch(m.qr.Kept, j)
		m.aliased[j] = !kept
	}
	if m.rank < len(d.X) {
		_ = m.design.Factor(d.X, d.Weights) // as it did above
	}
	err := m.maximise()
	for errors.Is(err, ErrSeparation) { // the rank has fallen, so this ends
		err = m.maximise()
	}
	if err != nil {
		return err
	}
	m.beta = scratch.Resize(m.beta, len(d.X))
	m.qr.Coefficients(m.beta, m.gamma)
	m.DF, m.Dispersion, m.degenerate = len(d.Y)-m.rank, 1, nil
	if m.Family.HasDispersion() {
		pearson := m.pearson()
		if m.Dispersion = pearson / float64(m.DF); m.DF == 0 {
			m.degenerate = ErrNoResiduals
		} else if pearson <= 100*m.noise() {
			m.degenerate = ErrPerfectFit
		}
	}
	return nil
}

// separate drops the rows whose means have all but reached their responses at the edge of
// the range, if that leaves some combination undetermined. It reports whether it did so.
func (m *GLM) separate() bool {
	if m.Firth || m.Family.HasDispersion() || !m.Link.isUnitless() {
		return false
	}
	d := m.data
	m.trial = m.trial[:0]
	for i, y := range d.Y {
		edge := y == 0 || y == 1 && m.Link >= Logit
		if !edge || math.Abs(y-m.mu[i])*weightAt(d.Weights, i) > 1e-7*m.unit {
			m.trial = append(m.trial, int32(i))
		}
	}
	p := len(d.X)
	m.remainders[0] = dense.Columns(m.remainders[0], p+3, len(m.trial))
	rest := m.remainders[0]
	for j, column := range d.X {
		if gather(rest[j], column, m.trial); m.aliased[j] {
			clear(rest[j])
		}
	}
	d.X, d.Y = rest[:p], gather(rest[p], d.Y, m.trial)
	d.Weights, d.Offset = gather(rest[p+1], d.Weights, m.trial), gather(rest[p+2], d.Offset, m.trial)
	if m.spare.Factor(d.X, d.Weights) != nil || len(m.spare.Kept) >= len(m.qr.Kept) {
		return false
	}
	for i := 0; i < len(m.trial) && m.Separated; i++ {
		m.trial[i] = m.rows[m.trial[i]]
	}
	m.data, m.Separated, m.rows = d, true, append(m.rows[:0], m.trial...)
	m.qr, m.spare, m.remainders[0], m.remainders[1] = m.spare, m.qr, m.remainders[1], m.remainders[0]
	return true
}

// Estimate returns a combination of the coefficients.
func (m *GLM) Estimate(l []float64) (float64, error) {
	if m.touchesAliased(l) {
		return 0, ErrAliased
	}
	return m.combine(l)
}

// Estimable reports whether a combination is the same whichever columns are taken as the aliased ones.
func (m *GLM) Estimable(l []float64) bool { return m.rank == len(l) || m.design.Estimable(l) }

func (m *GLM) touchesAliased(l []float64) bool {
	for j, aliased := range m.aliased {
		if aliased && l[j] != 0 {
			return true
		}
	}
	return false
}

// combine returns a combination of the coefficients that are not aliased.
func (m *GLM) combine(l []float64) (sum float64, err error) {
	if m.Separated {
		m.coordinates = dense.Columns(m.coordinates, 1, len(m.gamma))
		m.qr.Coordinates(m.coordinates[0], l)
		for j, beta := range m.beta {
			if math.IsNaN(beta) && !m.aliased[j] && !m.qr.Determines(m.coordinates[0], l, j) {
				return math.NaN(), ErrSeparation
			}
		}
	}
	for _, j := range m.qr.Kept {
		sum += float64(l[j] * m.beta[j])
	}
	return sum, nil
}

// Predict returns the mean for a row x of the columns, or NaN if separation leaves it open.
// It ignores aliased columns.
func (m *GLM) Predict(x []float64, offset float64) float64 {
	eta, err := m.combine(x)
	if err != nil {
		return math.NaN()
	}
	return m.Link.invert(eta + offset).mu
}

// Fitted overwrites dst with the mean of each row. That of a separated row is its response.
func (m *GLM) Fitted(dst []float64) []float64 {
	dst = append(dst[:0], m.given.Y...)
	for i, eta := range m.linearPredictor() {
		if m.Separated {
			i = int(m.rows[i])
		}
		dst[i] = m.Link.invert(eta).mu
	}
	return dst
}

// Deviance returns twice the log likelihood that a perfect fit would gain, apart from φ.
func (m *GLM) Deviance() (sum float64) {
	for i, eta := range m.linearPredictor() {
		sum += float64(weightAt(m.data.Weights, i) * m.Family.deviance(m.data.Y[i], m.Link.invert(eta), m.Theta))
	}
	return sum
}

// Covariance fills dst, by rows, with the covariance of combinations that have estimates. It
// uses the expected information, and takes θ as known. The reference is normal unless there is
// a dispersion or there are clusters.
func (m *GLM) Covariance(dst []float64, rows [][]float64, e Errors) (Reference, error) {
	switch {
	case m.degenerate != nil:
		return Reference{}, m.degenerate
	case m.DF == 0 && e.Type != Classical:
		return Reference{}, ErrNoResiduals
	}
	r, df := len(m.gamma), math.Inf(1)
	if m.Family.HasDispersion() {
		df = float64(m.DF)
	}
	m.coordinates = dense.Columns(m.coordinates, len(rows), r)
	for s, l := range rows {
		m.qr.Coordinates(m.coordinates[s], l)
		dense.Forward(m.information, r, m.coordinates[s])
	}
	if e.Type == Classical {
		scaledProducts(dst, m.coordinates, m.Dispersion)
		return Reference{DF: df}, nil
	}
	if len(m.robust) == 0 {
		m.prepareSandwich()
	}
	return m.sandwich.covariance(dst, m.coordinates, e, df)
}

// prepareSandwich states the last step of the fit as least squares without weights.
func (m *GLM) prepareSandwich() {
	r := len(m.gamma)
	m.robust = dense.Columns(m.robust, r+2, len(m.eta))
	b := bread{
		q: m.robust[:r], residuals: m.robust[r], variances: m.robust[r+1],
		rows: len(m.given.Y), rank: m.rank, negligible: 1e-12 * m.Dispersion,
	}
	if m.Separated {
		b.places = m.rows
	}
	whiten(b.q, m.qr.Q, m.information)
	roots := b.residuals
	for i, w := range m.weights {
		roots[i] = math.Sqrt(w)
		b.variances[i] = m.Family.variance(m.Link.invert(m.eta[i]), m.Theta) / weightAt(m.data.Weights, i)
	}
	for _, column := range b.q {
		dense.Mul(column, column, roots)
	}
	for i, score := range m.scores {
		b.residuals[i] = score / roots[i]
	}
	m.sandwich.reset(b)
}
