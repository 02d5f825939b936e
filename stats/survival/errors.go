package survival

import (
	"errors"
	"fmt"
)

// The ways in which a sample can leave a statistic undefined.
var (
	ErrNoEvents     = errors.New("there are no events")
	ErrNoComparison = errors.New("no event with a weight above 0 has two groups at risk and a survivor, so the groups cannot be compared")
	ErrOneRow       = errors.New("the jackknife needs at least two rows")
	ErrExactFit     = fmt.Errorf("%w for a standard error", ErrFewEvents)
	ErrFewEvents    = errors.New("there must be more events than coefficients")
	ErrCollinear    = errors.New("the terms are collinear among the rows with an event")
)
