package cox

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
	"simstudy/stats/internal/mle"
	"simstudy/stats/regress"
	"simstudy/stats/survival"
)

// ErrRobustRatio is why a fit with robust errors has no likelihood-ratio test.
var ErrRobustRatio = errors.New(`the likelihood-ratio test has no robust form; use Wald's test or the score test`)

// Design holds right-censored lifetimes for a [Regression].
type Design struct {
	Time   []float64
	Status []uint8     // 0 for a censored time
	X      [][]float64 // by column, with no intercept
	// Weights, which must be above 0, and Offset may be nil.
	Weights, Offset []float64
	// Strata and Cluster number those of each row from 0, and may be empty. Each
	// stratum has a baseline hazard of its own. Without clusters, each row is one.
	Strata, Cluster []int32
}

// Regression fits the model with strata, weights and offsets to one data set after
// another, reusing its memory. It is not safe for concurrent use.
//
// Inference is about linear combinations of the log hazard ratios: each is a vector
// with an element for every column.
type Regression struct {
	Ties Ties
	// Robust asks for the sandwich covariance, from the score residuals of the clusters.
	Robust bool

	model     Model
	estimates mle.Estimates
	residuals residuals
	sample    survival.Sample
	unit      float64 // the mean weight; the likelihood has weights of mean 1

	order, rows, cluster []int32 // the last two follow the rows of the likelihood
	starts               []int
	clusters             int
	centred, nullScores  [][]float64
	total, meat          []float64
}

// Fit maximises the partial likelihood. A column that is constant within strata, or a
// combination of earlier columns, is set aside. If the likelihood has no maximum, the
// combinations that have a limit keep it, and the others give [ErrDiverged].
func (r *Regression) Fit(d Design) error {
	m, e := &r.model, &r.estimates
	if err := r.set(d); err != nil {
		return err
	}
	l, p := &m.likelihood, len(e.Basis.Kept)
	e.Rough = e.Rough[:0]
	if err := m.maximise(p); errors.Is(err, ErrDiverged) {
		m.fit.LikelihoodRatio = max(2*(m.supremum()-m.null), 0)
		_, rough := m.factorWith(10 * ridge)
		e.Rough = l.information.square(e.Rough, p)
		if _, ok := m.factorWith(ridge); !ok || !rough {
			return err
		}
	} else if err != nil {
		return err
	}
	e.Factor, e.Gamma = l.information.square(e.Factor, p), scratch.Resize(e.Gamma, p)
	e.Scale = math.Sqrt(float64(len(r.rows)))
	dense.Scale(e.Gamma, e.Scale, m.beta)
	if e.Scores = e.Scores[:0]; r.Robust {
		r.numberClusters(d.Cluster)
		e.Scores = r.scores(e.Scores, m.beta)
	} else {
		e.Scale /= math.Sqrt(r.unit)
	}
	return nil
}

// set gives the likelihood its rows, and for its terms an orthogonal basis of mean square 1.
func (r *Regression) set(d Design) error {
	l, basis := &r.model.likelihood, &r.estimates.Basis
	if r.arrange(d); l.events == 0 {
		return ErrNoEvents
	}
	n := len(r.rows)
	r.centred = dense.Columns(r.centred, len(d.X), n)
	for j, x := range d.X {
		r.centre(r.centred[j], x)
	}
	if err := basis.Factor(r.centred, nil); err != nil {
		return err
	}
	p, length := len(basis.Kept), math.Sqrt(float64(n))
	if p == 0 {
		return ErrSingular
	}
	l.x = scratch.Resize(l.x, n*p)
	for j, q := range basis.Q {
		for i, x := range q {
			l.x[i*p+j] = x * length
		}
	}
	if l.offset = l.offset[:0]; d.Offset != nil {
		l.offset = scratch.Resize(l.offset, n)
		r.centre(l.offset, d.Offset)
	}
	if l.weights, r.unit = l.weights[:0], 1; d.Weights != nil {
		r.weigh(d.Weights)
	}
	return nil
}

// arrange finds the risk sets of each stratum.
func (r *Regression) arrange(d Design) {
	l := &r.model.likelihood
	l.reset(len(d.Time), r.Ties)
	r.sample.Set(d.Time, d.Status, nil, 1)
	order := r.sample.Order()
	if r.starts = append(r.starts[:0], 0, len(order)); len(d.Strata) > 0 {
		r.order, r.starts = dense.GroupRows(r.order, r.starts, order, d.Strata)
		order = r.order
	}
	r.rows = slices.Grow(r.rows[:0], len(order))
	for s, end := range r.starts[1:] {
		for _, row := range slices.Backward(l.addStratum(d.Time, d.Status, order[r.starts[s]:end])) {
			r.rows = append(r.rows, row)
		}
	}
}

// centre sets dst to the rows of x less the mean of their stratum, on which the
// likelihood does not depend. What is constant in a stratum becomes exactly 0.
func (r *Regression) centre(dst, x []float64) {
	l, start := &r.model.likelihood, 0
	for _, times := range l.strata {
		end := l.ends[times-1]
		first, sum := x[r.rows[start]], 0.0
		for i := start; i < end; i++ {
			dst[i] = x[r.rows[i]] - first
			sum += dst[i]
		}
		for mean := sum / float64(end-start); start < end; start++ {
			dst[start] -= mean
		}
	}
}

func (r *Regression) weigh(weights []float64) {
	l := &r.model.likelihood
	l.weights, l.events, r.unit = scratch.Resize(l.weights, len(r.rows)), 0, 0
	for _, row := range r.rows {
		r.unit += weights[row] / float64(len(r.rows))
	}
	for i, row := range r.rows {
		if l.weights[i] = weights[row] / r.unit; l.event[i] {
			l.events += l.weights[i]
		}
	}
}

func (r *Regression) numberClusters(cluster []int32) {
	r.cluster, r.clusters = scratch.Resize(r.cluster, len(r.rows)), 0
	for i, row := range r.rows {
		if r.cluster[i] = int32(i); len(cluster) > 0 {
			r.cluster[i] = cluster[row]
		}
		r.clusters = max(r.clusters, int(r.cluster[i])+1)
	}
}

// scores overwrites dst with each cluster's part of the score at beta.
func (r *Regression) scores(dst [][]float64, beta []float64) [][]float64 {
	dst = dense.Columns(dst, len(beta), r.clusters)
	for _, column := range dst {
		clear(column)
	}
	r.residuals.sum(dst, &r.model.likelihood, beta, r.cluster)
	return dst
}

// Estimate returns a combination of the log hazard ratios.
func (r *Regression) Estimate(l []float64) (float64, error) {
	return r.estimates.Estimate(l, ErrDiverged)
}

// Estimable reports whether a combination is the same whichever columns are taken as the aliased ones.
func (r *Regression) Estimable(l []float64) bool { return r.estimates.Basis.Estimable(l) }

// Covariance fills dst, by rows, with that of combinations which have estimates.
// Their law is taken to be normal.
func (r *Regression) Covariance(dst []float64, rows [][]float64) (regress.Reference, error) {
	return r.estimates.Covariance(dst, rows)
}

// Rank returns the number of columns that were not set aside. The three tests that
// all coefficients are 0 are χ² on so many degrees of freedom.
func (r *Regression) Rank() int { return len(r.estimates.Gamma) }

// LikelihoodRatio returns twice the log of the ratio of the partial likelihood's
// supremum to its value at β = 0.
func (r *Regression) LikelihoodRatio() (float64, error) {
	if r.Robust {
		return 0, ErrRobustRatio
	}
	return r.unit * r.model.fit.LikelihoodRatio, nil
}

// Score returns the score statistic at β = 0. If Robust is set, its variance comes
// from the clusters' residuals there.
func (r *Regression) Score() (float64, error) {
	if !r.Robust {
		return r.unit * r.model.fit.Score, nil
	}
	r.total = scratch.Zeroed(r.total, r.Rank())
	r.nullScores = r.scores(r.nullScores, r.total)
	for j, scores := range r.nullScores {
		for _, score := range scores {
			r.total[j] += score
		}
	}
	return r.standardise(r.nullScores)
}

// Wald returns Wald's statistic for β = 0.
func (r *Regression) Wald() (float64, error) {
	e, p := &r.estimates, r.Rank()
	if len(e.Rough) > 0 {
		return 0, ErrDiverged
	}
	// With the information LL′, these are L′β and then LL′β.
	r.total = scratch.Zeroed(r.total, p)
	for i, beta := range r.model.beta {
		dense.Axpy(r.total[:i+1], beta, e.Factor[i*p:])
	}
	if !r.Robust {
		return r.unit * dense.Dot(r.total, r.total), nil
	}
	for i := p - 1; i >= 0; i-- {
		r.total[i] = dense.Dot(r.total[:i+1], e.Factor[i*p:])
	}
	return r.standardise(e.Scores)
}

// standardise returns total′ M⁻¹ total, where M sums the products of the clusters' scores.
func (r *Regression) standardise(scores [][]float64) (float64, error) {
	p := len(scores)
	switch {
	case r.clusters == 1:
		return 0, regress.ErrOneCluster
	case r.clusters <= p:
		return 0, regress.ErrFewClusters
	}
	r.meat = scratch.Resize(r.meat, p*p)
	for i := range p {
		for j := range i + 1 {
			r.meat[i*p+j] = dense.Dot(scores[i], scores[j])
		}
		if r.meat[i*p+i] < 1e-14*r.model.likelihood.events {
			return 0, regress.ErrZeroVariance
		}
	}
	statistic, _, err := regress.Wald(r.total, r.meat, regress.Reference{DF: math.Inf(1)})
	return statistic, err
}
