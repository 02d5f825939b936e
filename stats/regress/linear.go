package regress

import (
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// Linear is a model fitted by least squares, with weights that are inverse variances
// up to a factor. The zero value is ready.
type Linear struct {
	// Coefficients has NaN for each column that is aliased with earlier ones.
	Coefficients []float64
	Residuals    []float64
	// Variance is the weighted sum of squared residuals over DF.
	Variance float64
	DF       int

	qr          dense.QR
	gamma       []float64
	coordinates [][]float64
	degenerate  error
	sandwich    sandwich
}

// Fit fits the model, in time proportional to the rows times the square of the columns.
func (m *Linear) Fit(d Data) error {
	if err := m.qr.Factor(d.X, d.Weights); err != nil {
		return err
	}
	m.Residuals = append(m.Residuals[:0], d.Y...)
	if d.Offset != nil {
		dense.Axpy(m.Residuals, -1, d.Offset)
	}
	m.gamma, m.Coefficients = scratch.Resize(m.gamma, len(m.qr.Kept)), scratch.Resize(m.Coefficients, len(d.X))
	total, squares := m.qr.Project(m.gamma, m.Residuals)
	if !(total <= math.MaxFloat64) {
		return dense.ErrOverflow
	}
	m.qr.Coefficients(m.Coefficients, m.gamma)
	m.DF = len(d.Y) - len(m.gamma)
	m.Variance, m.degenerate = squares/float64(m.DF), nil
	if m.DF == 0 {
		m.degenerate = ErrNoResiduals
	} else if squares <= float64(1e-30*total)+m.qr.Noise(m.Coefficients) {
		m.degenerate = ErrPerfectFit
	}
	m.sandwich.reset(bread{
		q: m.qr.Q, weights: d.Weights, residuals: m.Residuals,
		rows: len(d.Y), rank: len(m.gamma), negligible: 1e-20 * m.Variance,
	})
	return nil
}

// Estimate returns a combination of the coefficients.
func (m *Linear) Estimate(l []float64) (float64, error) {
	for j, beta := range m.Coefficients {
		if l[j] != 0 && math.IsNaN(beta) {
			return 0, ErrAliased
		}
	}
	return m.Predict(l, 0), nil
}

// Estimable reports whether a combination is the same whichever columns are taken as the aliased ones.
func (m *Linear) Estimable(l []float64) bool { return m.qr.Estimable(l) }

// Predict returns the fitted value for a row x of the columns. It ignores aliased ones.
func (m *Linear) Predict(x []float64, offset float64) float64 {
	for _, j := range m.qr.Kept {
		offset += float64(x[j] * m.Coefficients[j])
	}
	return offset
}

// Covariance fills dst, by rows, with the covariance of combinations that have estimates.
func (m *Linear) Covariance(dst []float64, rows [][]float64, e Errors) (Reference, error) {
	if m.degenerate != nil {
		return Reference{}, m.degenerate
	}
	m.coordinates = dense.Columns(m.coordinates, len(rows), len(m.gamma))
	for s, l := range rows {
		m.qr.Coordinates(m.coordinates[s], l)
	}
	if e.Type == Classical {
		scaledProducts(dst, m.coordinates, m.Variance)
		return Reference{DF: float64(m.DF)}, nil
	}
	return m.sandwich.covariance(dst, m.coordinates, e, float64(m.DF))
}

// scaledProducts fills dst with a multiple of the products of some vectors.
func scaledProducts(dst []float64, vectors [][]float64, multiple float64) {
	products(dst, vectors, nil)
	dst = dst[:len(vectors)*len(vectors)]
	dense.Scale(dst, multiple, dst)
}

// products fills dst with the matrix of weighted products of some vectors.
func products(dst []float64, vectors [][]float64, weights []float64) {
	q := len(vectors)
	for s, a := range vectors {
		for t, b := range vectors[:s+1] {
			dst[s*q+t] = dense.Dot3(a, b, weights)
			dst[t*q+s] = dst[s*q+t]
		}
	}
}
