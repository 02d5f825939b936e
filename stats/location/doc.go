// Package location holds the classical tests of means and of shifts: Student's
// and Welch's t, the one-way analysis of variance, and the rank tests of
// Wilcoxon and of Kruskal and Wallis. The tests of equal variances are here too.
//
// The zero value of each test has the defaults of R 4.2. A test keeps scratch
// space from one call to the next, so it is not safe for concurrent use. No
// function changes the samples that it is given, which must not hold NaN.
package location

import "errors"

// Errors for data on which a statistic does not exist.
var (
	ErrTooFew   = errors.New("there are too few observations in a sample")
	ErrOneGroup = errors.New("fewer than two groups have observations")
	ErrConstant = errors.New("the observations do not vary")
	ErrOverflow = errors.New("the variance is not finite")
	ErrTooLarge = errors.New("the sample is too large for the exact law; use the approximation")
)
