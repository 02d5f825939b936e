// Package mixed fits linear mixed models with one grouping. The rows of a cluster follow
//
//	y = Xβ + offset + Zb + e,
//
// where the random effects b are normal with a covariance that all clusters share, and
// the errors e are independent and normal with the variance σ² over their weights.
//
// One pass reduces each cluster to as many rows as Z has columns, so the time is linear
// in rows and clusters. The results have the same bits on every processor. Inference
// is about linear combinations of β: each is a vector with an element for every column of X.
package mixed

import (
	"errors"
	"slices"

	"simstudy/stats/internal/dense"
	"simstudy/stats/regress"
)

// MaxEffects is the most columns that Z may have.
const MaxEffects = 10

// The reasons for which a model has no fit, besides some of those of package regress.
var (
	ErrFewRows      = errors.New("there are no more rows than random effects, so their variance cannot be told from the residuals'")
	ErrEffects      = errors.New("a model needs from 1 to 10 random effects in a cluster")
	ErrAliasedZ     = errors.New("a column of the random term is 0 or a combination of the others")
	ErrNoResidual   = errors.New("the fit is perfect within each cluster, which leaves no residual variance")
	ErrNotConverged = errors.New("the search for the variances does not converge")
	ErrUndetermined = errors.New("the standard error depends on a variance that the data do not determine, " +
		"as when the fixed effects tell all clusters apart")
)

// Data is what a model is fitted to. All values must be finite.
type Data struct {
	regress.Data
	// Z holds the columns whose coefficients vary between clusters. It saves time
	// if an intercept in both X and Z is the first of each, and the same slice.
	Z [][]float64
	// Blocks lists the sizes of the runs of columns of Z whose effects may be correlated.
	// If it is empty, they all may be.
	Blocks []int
	// Cluster numbers that of each row from 0.
	Cluster []int32
}

// Model fits one data set after another, reusing its memory. It is not safe for concurrent use.
type Model struct {
	// ML asks for maximum likelihood, in place of restricted maximum likelihood (REML).
	ML bool

	data     reduced
	deviance deviance
	search   search
	inference
}

// Fit estimates the variances and the coefficients. A column of X that is a
// combination of earlier ones is set aside.
func (m *Model) Fit(d Data) error {
	if err := m.data.set(d); err != nil {
		return err
	}
	m.deviance.set(&m.data, m.ML)
	if err := m.search.minimise(&m.deviance); err != nil {
		return err
	}
	m.summarise()
	return nil
}

// Singular reports whether the estimated covariance of the random effects is singular:
// a variance is 0, or a correlation is ±1. The fit is valid all the same.
func (m *Model) Singular() bool { return slices.Contains(m.search.at.sd, 0) }

// Undetermined reports whether other variances fit the data just as well.
func (m *Model) Undetermined() bool { return m.search.flats() > 0 }

// ResidualVariance returns the estimate of σ².
func (m *Model) ResidualVariance() float64 { return m.variance }

// EffectCovariance returns the estimated covariance of the random effects of two columns of Z.
func (m *Model) EffectCovariance(i, j int) (covariance float64) {
	at, q := &m.search.at, m.data.q
	for a, sd := range at.sd {
		axis := at.axes[a*q:][:q]
		covariance += float64(sd * sd * dense.Dot(axis, m.data.toZ[i*q:]) * dense.Dot(axis, m.data.toZ[j*q:]))
	}
	return covariance * m.variance
}
