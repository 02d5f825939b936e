// Package doubly estimates and tests the law of a doubly censored lifetime,
// after Turnbull (1974) and Ren (1995).
//
// The lifetime X is seen when it lies in a window (Z, Y] that is independent of
// it. Otherwise one sees Y and knows that X > Y, or sees Z and knows that X ≤ Z.
// Right-censored data are the case Z < 0. Throughout, S_X, S_Y and S_Z are the
// three survival functions, and D = S_Y − S_Z is the chance that the window
// covers a given time.
//
// The types reuse their memory from one sample to the next. Their zero values
// are ready to use, and they are not safe for concurrent use.
package doubly

import (
	"errors"
)

// The status of an observation.
const (
	RightCensored uint8 = iota
	Event
	LeftCensored
)

// The ways in which a sample can leave a result undefined.
var (
	ErrEmpty       = errors.New("there are no observations")
	ErrBadData     = errors.New("times must be finite and not negative, and a status must be 0 (right-censored), 1 (event) or 2 (left-censored)")
	ErrAllCensored = errors.New("all observations are censored")
	ErrNoVariation = errors.New("the events up to the upper limit are too few to estimate a covariance; raise the limit")
	ErrConvergence = errors.New("the maximum likelihood estimate did not converge")
)

// The ways in which a sample can contradict the assumptions of Ren (1995) and
// still give a result. They are returned as warnings.
var (
	ErrLateLeftCensoring = errors.New("left censoring goes on beyond the upper limit, where the theory needs it to have ended; raise the limit")
	ErrVanishingWindow   = errors.New("the estimated chance of seeing an event, D = S_Y - S_Z, vanishes or nearly so at a time where the estimate has mass; the large-sample theory does not cover this")
	ErrShortFollowUp     = errors.New("censoring ends the observations before the upper limit, so D = S_Y - S_Z cannot be shown to stay above 0; lower the limit")
)
