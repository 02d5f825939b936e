package sim

import (
	"errors"
	"strings"
)

// ParamError ties an error from Prepare to a parameter, so that the message
// can point to its line in the spec.
type ParamError struct {
	// Path leads from the arguments to the parameter. An element of a list is
	// written as its position, from 1.
	Path []string
	Err  error
}

func (e *ParamError) Error() string { return strings.Join(e.Path, ".") + ": " + e.Err.Error() }

func (e *ParamError) Unwrap() error { return e.Err }

// At ties err to the parameter key. Calls nest, the outermost key last. It
// returns nil if err is nil.
func At(key string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*ParamError](err); ok {
		return &ParamError{Path: append([]string{key}, inner.Path...), Err: inner.Err}
	}
	return &ParamError{Path: []string{key}, Err: err}
}

// FatalError stops the run where another error would fail one replicate. It
// is for faults that lie in the set-up and not in the data, such as a missing
// interpreter.
type FatalError struct{ Err error }

func (e *FatalError) Error() string { return e.Err.Error() }

func (e *FatalError) Unwrap() error { return e.Err }
