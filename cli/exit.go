package cli

import (
	"errors"
	"fmt"

	"simstudy/sim/spec"
)

// The exit codes.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitDisagrees   = 3
	exitInterrupted = 130
)

func exitCode(err error) int {
	if coded, ok := errors.AsType[*codedError](err); ok {
		return coded.code
	}
	if _, ok := errors.AsType[*spec.Error](err); ok {
		return exitBadInput
	}
	return exitFailed
}

type codedError struct {
	error
	code int
}

func (e *codedError) Unwrap() error { return e.error }

// badInput marks err, if it is not nil, as a fault in the user's data or flags.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return &codedError{err, exitBadInput}
}

func badInputf(format string, args ...any) error { return badInput(fmt.Errorf(format, args...)) }
