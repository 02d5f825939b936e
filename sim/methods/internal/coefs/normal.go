package coefs

import (
	"errors"
	"math"

	"simstudy/stats/regress"
)

// Normal is a [Fit] whose estimates are taken to be normal.
type Normal struct {
	// Beta is NaN for an aliased column, and infinite for a coefficient that diverges.
	Beta []float64
	Cov  []float64 // whole and by rows; the elements of such columns are not read
	// Diverged, if it is set, is the reason given for an infinite coefficient.
	Diverged error
}

var errInfinite = errors.New("the estimate is infinite")

// Estimate returns a combination of the coefficients.
func (n *Normal) Estimate(l []float64) (sum float64, err error) {
	for j, beta := range n.Beta {
		switch {
		case l[j] == 0:
		case math.IsNaN(beta):
			return 0, regress.ErrAliased
		case math.IsInf(beta, 0) && n.Diverged != nil:
			err = n.Diverged
		case math.IsInf(beta, 0):
			err = errInfinite
		default:
			sum += float64(l[j] * beta)
		}
	}
	return sum, err
}

// Covariance fills dst with that of the combinations.
func (n *Normal) Covariance(dst []float64, rows [][]float64) (regress.Reference, error) {
	p := len(n.Beta)
	for s, a := range rows {
		for t, b := range rows {
			var sum float64
			for j := range p {
				for k := 0; k < p && a[j] != 0; k++ {
					if b[k] != 0 {
						sum += float64(a[j] * b[k] * n.Cov[j*p+k])
					}
				}
			}
			dst[s*len(rows)+t] = sum
		}
	}
	return regress.Reference{DF: math.Inf(1)}, nil
}
