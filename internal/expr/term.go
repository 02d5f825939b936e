package expr

import (
	"errors"
	"fmt"
	"slices"
)

// varying is the length of a vector that depends on the data.
const varying = -1

// meaning says what the numbers of a term stand for, if not themselves.
type meaning struct {
	logical bool    // conditions, which as an index select elements where numbers would give positions
	factor  *factor // positions among levels
}

// term is a compiled expression. It keeps its values until an input on which it
// depends is set again.
type term struct {
	meaning
	length int
	list   bool // it is a vector, even if of one element
	// words holds the elements of a constant that are text, by position.
	words map[int]string

	scope  *Scope
	id     int
	f      *function // with args, how it was made; nil for a name, a number or a list
	args   []*term
	own    []*Input // that it sets itself, as an integral does its variable
	inputs []*Input // on which it depends; none for a constant

	plain plain // if it is plain arithmetic on single numbers

	// byLevel holds the rows of each level of a factor that was given by [Input.SetRows].
	byLevel [][]int32
	// A term such as y[group == 1] has the column that it is part of, the factor, and the level from 0.
	whole, divider *term
	level          int
	// totals, if whole is a column, holds its sum and that of its absolute values.
	totals *term
	// A factor keeps the last such part that was summed since its rows were set, and the sum.
	summed  *term
	partSum float64

	fill   func(dst []float64) []float64 // appends the values to an empty buffer
	values []float64
	stale  bool
	fault  error // met in computing the values
}

// get returns the values, which the caller must not change.
func (t *term) get() []float64 {
	if t.stale || t.fault != nil {
		t.refresh()
	}
	return t.values
}

func (t *term) number() float64 { return t.get()[0] }

func (t *term) refresh() {
	if t.plain.op != notPlain {
		t.compute()
		return
	}
	s := t.scope
	if t.stale {
		earlier := s.fault
		s.fault = nil
		t.values = t.fill(t.values[:0])
		t.stale, t.fault, s.fault = false, s.fault, earlier
	}
	if t.fault != nil {
		s.fail(t.fault)
	}
}

func (t *term) isFixed() bool { return len(t.inputs) == 0 && t.fill == nil }

func (t *term) word() string { return t.words[0] }

func (t *term) dependsOn(in *Input) bool { return slices.Contains(t.inputs, in) }

// dependOn makes t go stale with the inputs of other terms, but for its own.
func (t *term) dependOn(others []*term) {
	for _, other := range others {
		for _, in := range other.inputs {
			if !t.dependsOn(in) && !slices.Contains(t.own, in) {
				t.inputs, in.dependents = append(t.inputs, in), append(in.dependents, t)
			}
		}
	}
}

func (t *term) count() string {
	if t.length == varying {
		return "a varying count of numbers"
	}
	return fmt.Sprintf("%d numbers", t.length)
}

// elementError is a fault that spoils only some elements, which are then NaN. It
// is reported if a NaN reaches the result, and not if a condition sets them aside.
type elementError struct{ error }

func (e elementError) Unwrap() error { return e.error }

func isOfElements(err error) bool {
	_, ok := err.(elementError) //nolint:errorlint // It is never wrapped, and errors.As would allocate.
	return ok
}

func ofElements(err error) error {
	if isOfElements(err) {
		return err
	}
	return elementError{err}
}

var errLengths = errors.New("two vectors in the formula differ in length")

// fail records a fault of the data. Evaluation goes on, with any value that has
// the promised length.
func (s *Scope) fail(err error) {
	if s.fault == nil || isOfElements(s.fault) && !isOfElements(err) {
		s.fault = err
	}
}

// evaluate returns the values of a whole formula, and any fault that touches them.
func (t *term) evaluate() ([]float64, error) {
	s := t.scope
	s.fault = nil
	values := t.get()
	if s.fault != nil && isOfElements(s.fault) && !hasNaN(values) {
		return values, nil
	}
	return values, s.fault
}

func (s *Scope) newTerm(length int) *term {
	s.terms++
	return &term{scope: s, id: s.terms, length: length}
}

func (s *Scope) constant(x float64) *term {
	t := s.newTerm(1)
	t.values = []float64{x}
	return t
}

// number returns a term whose one value is computed by f.
func (s *Scope) number(f func() float64) *term {
	t := s.newTerm(1)
	t.stale, t.fill = true, func(dst []float64) []float64 { return append(dst, f()) }
	return t
}

// vector returns a term whose values fill appends to an empty buffer.
func (s *Scope) vector(length int, fill func(dst []float64) []float64) *term {
	s.reserve(length, 8)
	t := s.newTerm(length)
	t.list, t.stale, t.fill = true, true, fill
	return t
}

// reserve counts the memory for a vector with elements of some size.
func (s *Scope) reserve(length int, bytes int64) {
	if length == varying {
		length = s.rows
	}
	s.Bytes += bytes * int64(length)
}

// paired checks that two lengths can be equal.
func paired(a, b int) error {
	if a != varying && b != varying && a != b {
		return fmt.Errorf("vectors of length %d and %d do not go together", a, b)
	}
	return nil
}

func single(args ...*term) error {
	for _, arg := range args {
		if arg.length != 1 {
			return fmt.Errorf("an argument gives %s where one is needed", arg.count())
		}
	}
	return nil
}
