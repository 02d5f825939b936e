// Package edf holds the tests that compare an empirical distribution function
// with a stated continuous law or with another sample: Kolmogorov-Smirnov,
// Cramér-von Mises and Anderson-Darling.
//
// Samples must be sorted in increasing order and hold no NaN. The p-values are
// not valid for a law whose parameters were estimated from the same sample.
package edf

import "errors"

// Errors for data that a test cannot take.
var (
	ErrEmpty    = errors.New("a sample has no observations")
	ErrTooLarge = errors.New("the sample is too large for the exact law; use the approximation")
)

// Law is a continuous distribution.
type Law interface {
	// CDF returns P(X ≤ x).
	CDF(x float64) float64
	// Survival returns P(X > x).
	Survival(x float64) float64
}
