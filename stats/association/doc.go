// Package association tests whether two variables are independent: by their
// correlation, or by their table of counts.
//
// A test keeps scratch space from one call to the next, so it is not safe for
// concurrent use. No function changes the samples that it is given, which must
// be of equal length and hold no NaN.
package association

import "errors"

// Errors for data on which a statistic does not exist.
var (
	ErrTooFew   = errors.New("there are fewer than three pairs")
	ErrConstant = errors.New("one of the two variables does not vary")
	ErrTooLarge = errors.New("the data are too large for the exact law; use the approximation")
)
