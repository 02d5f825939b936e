package regress

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// This file tests hypotheses on a GLM by fitting the model under them.

// restriction is the scratch space for that.
type restriction struct {
	null       *GLM
	rows       [][]float64 // each with its value as a last element
	pivots     []int
	own, x     [][]float64
	offset     []float64
	qr         dense.QR
	gamma, dir []float64
}

var errFirthTest = errors.New("a bias-reduced fit has no score test, nor this test without the canonical link")

// CanPenalise reports whether Firth's adjustment is the derivative of a penalty, ½·ln|information|.
func CanPenalise(f Family, l Link) bool {
	return f == Binomial && l == Logit || f == Poisson && l == Log
}

// LikelihoodRatio returns the chi-squared statistic for the hypothesis rows·β = values: the
// rise in deviance over this fit's dispersion. An estimated θ is estimated again, and with
// Firth the likelihood is penalised. For one row, sign is that of its departure from the value.
func (m *GLM) LikelihoodRatio(rows [][]float64, values []float64) (statistic, sign float64, err error) {
	if m.Firth && !CanPenalise(m.Family, m.Link) {
		return 0, 0, errFirthTest
	}
	null, err := m.restrict(rows, values)
	if err != nil {
		return 0, 0, err
	}
	if sign, err = m.combine(rows[0]); err == nil {
		sign -= values[0]
	} else if _, sign, err = m.scoreAt(null, rows[0]); err != nil {
		return 0, 0, err
	}
	return max(null.misfit()-m.misfit(), 0) / m.Dispersion, math.Copysign(1, sign), nil
}

// misfit returns −2 times the log likelihood, with any penalty, up to a constant of the data.
func (m *GLM) misfit() float64 {
	sum, r := m.Deviance()+m.thetaCost(), len(m.gamma)
	for k := 0; k < r && m.Firth; k++ {
		sum -= float64(2 * portable.Log(m.information[k*r+k]*m.qr.Diagonal(k)))
	}
	return sum
}

// Score is as [GLM.LikelihoodRatio], for Rao's statistic with the expected information.
func (m *GLM) Score(rows [][]float64, values []float64) (statistic, sign float64, err error) {
	if m.Firth {
		return 0, 0, errFirthTest
	}
	null, err := m.restrict(rows, values)
	if err != nil {
		return 0, 0, err
	}
	statistic, sign, err = m.scoreAt(null, rows[0])
	return statistic / m.Dispersion, math.Copysign(1, sign), err
}

// scoreAt regresses the working residuals of a restricted fit on all columns. It returns the
// sum of squares that they explain, and the combination l of that regression's coefficients.
func (m *GLM) scoreAt(null *GLM, l []float64) (squares, change float64, err error) {
	r, n := &m.restriction, len(null.eta)
	r.own = dense.Columns(r.own, len(m.given.X), n)
	for j, column := range m.given.X {
		switch {
		case m.aliased[j]:
			clear(r.own[j])
		case null.Separated:
			gather(r.own[j], column, null.rows)
		default:
			copy(r.own[j], column)
		}
	}
	if err := r.qr.Factor(r.own, null.weights); err != nil {
		return 0, 0, err
	}
	rank := len(r.qr.Kept)
	r.gamma, r.dir = scratch.Resize(r.gamma, rank), scratch.Resize(r.dir, rank)
	for k, q := range r.qr.Q {
		r.gamma[k] = dense.Dot(q, null.scores)
	}
	r.qr.Coordinates(r.dir, l)
	return dense.Dot(r.gamma, r.gamma), dense.Dot(r.dir, r.gamma), nil
}

// restrict fits the model under a hypothesis. Each of its rows is solved for one coefficient,
// whose column then goes into the other columns and the offset.
func (m *GLM) restrict(rows [][]float64, values []float64) (*GLM, error) {
	r, d := &m.restriction, m.given
	switch {
	case slices.ContainsFunc(rows, m.touchesAliased):
		return nil, ErrAliased
	case m.degenerate != nil:
		return nil, m.degenerate
	case !r.eliminate(rows, values):
		return nil, ErrDependent
	}
	p, n := len(d.X), len(d.Y)
	r.own, r.x = dense.Columns(r.own, p, n), r.x[:0]
	for j, column := range d.X {
		if m.aliased[j] || slices.Contains(r.pivots, j) {
			continue
		}
		copy(r.own[j], column)
		for i, pivot := range r.pivots {
			dense.Axpy(r.own[j], -r.rows[i][j], d.X[pivot])
		}
		r.x = append(r.x, r.own[j])
	}
	if slices.ContainsFunc(values, func(value float64) bool { return value != 0 }) {
		r.offset = scratch.Zeroed(r.offset, n)
		copy(r.offset, d.Offset)
		for i, pivot := range r.pivots {
			dense.Axpy(r.offset, r.rows[i][p], d.X[pivot])
		}
		d.Offset = r.offset
	}
	if r.null == nil {
		r.null = new(GLM)
	}
	null := r.null
	null.Family, null.Link, null.FixedTheta, null.Firth, null.held = m.Family, m.Link, m.FixedTheta, m.Firth, 0
	for i := 0; i < len(rows) && m.Firth; i++ { // the penalty stays that of the whole model
		r.x, null.held = append(r.x, d.X[r.pivots[i]]), i+1
	}
	d.X = r.x
	return null, null.Fit(d)
}

// eliminate brings the hypothesis to a form in which each row has a 1 at its pivot, and the others 0
// there. It reports false if the rows depend on each other.
func (r *restriction) eliminate(rows [][]float64, values []float64) bool {
	p := len(rows[0])
	r.rows, r.pivots = dense.Columns(r.rows, len(rows), p+1), r.pivots[:0]
	for i, row := range r.rows {
		copy(row, rows[i])
		row[p] = values[i]
	}
	for i, row := range r.rows {
		pivot := 0
		for j, x := range row[:p] {
			if math.Abs(x) > math.Abs(row[pivot]) {
				pivot = j
			}
		}
		if !(row[pivot]*row[pivot] > 1e-20*dense.Dot(rows[i], rows[i])) {
			return false
		}
		dense.Scale(row, 1/row[pivot], row)
		row[pivot], r.pivots = 1, append(r.pivots, pivot)
		for k, other := range r.rows {
			if k != i {
				dense.Axpy(other, -other[pivot], row)
			}
		}
	}
	return true
}
