// Package vector compiles formulas in the columns of a data set, such as
// mean(y[group == 1]), into closures that reuse their memory.
//
// Every value is a vector of floats: a number has length 1 and a condition holds
// 1, 0 or NaN. Lengths are checked when compiling wherever they do not depend on
// the data. Nothing can be reached but the columns and arithmetic.
package vector

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr/formula"
	"simstudy/internal/text/english"
)

// varying is the length of a vector that depends on the data.
const varying = -1

// term is a compiled expression.
type term struct {
	// eval returns the values, which the caller must not change. They last until
	// it is called again.
	eval     func() []float64
	length   int
	logical  bool // it selects elements, where numbers would give their positions
	constant bool
}

// Scope holds the names that formulas may use. A scope and its formulas serve
// one goroutine.
type Scope struct {
	// Warnings lists what is legal but probably not meant.
	Warnings []string
	// Bytes estimates the memory of the formulas compiled so far.
	Bytes int64

	names  []string
	terms  []term
	labels map[string][]string
	rows   int
	fault  error // the first of the evaluation under way
}

// NewScope returns a scope for columns of the given length.
func NewScope(rows int) *Scope { return &Scope{rows: rows, labels: map[string][]string{}} }

// bind hides any earlier meaning of name.
func (s *Scope) bind(name string, t term) {
	s.names, s.terms = append(s.names, name), append(s.terms, t)
}

// Column names a column, whose values are read from *values at each evaluation.
func (s *Scope) Column(name string, values *[]float64) {
	s.bind(name, term{eval: func() []float64 { return *values }, length: s.rows})
}

// Labels says that a column holds positions, from 1, in labels. It may then be
// compared with them as text.
func (s *Scope) Labels(column string, labels []string) { s.labels[column] = labels }

// Constant names a number.
func (s *Scope) Constant(name string, x float64) { s.bind(name, constant(x)) }

// Variable names a number that is read from *x at each evaluation.
func (s *Scope) Variable(name string, x *float64) {
	s.bind(name, number(func() float64 { return *x }))
}

// Func evaluates a formula on the scope's present values.
type Func func() (float64, error)

// Compile compiles a formula that gives one number.
func (s *Scope) Compile(n *formula.Node) (Func, error) {
	t, err := s.compile(n)
	if err != nil {
		return nil, err
	}
	if t.length != 1 {
		return nil, fmt.Errorf("%.60s gives %s where one is needed; summarise them, as with mean or sum, or pick one, as with [1]", n, t.count())
	}
	return func() (float64, error) {
		s.fault = nil
		x := t.eval()[0]
		return x, s.fault
	}, nil
}

func (t term) count() string {
	if t.length == varying {
		return "a varying count of numbers"
	}
	return fmt.Sprintf("%d numbers", t.length)
}

// fail records a fault of the data. Evaluation goes on, with any value that has
// the promised length.
func (s *Scope) fail(err error) {
	if s.fault == nil {
		s.fault = err
	}
}

func constant(values ...float64) term {
	return term{eval: func() []float64 { return values }, length: len(values), constant: true}
}

func number(f func() float64) term {
	var value [1]float64
	return term{length: 1, eval: func() []float64 { value[0] = f(); return value[:] }}
}

// vector returns a term whose values fill appends to an empty buffer.
func (s *Scope) vector(length int, fill func(dst []float64) []float64) term {
	if length == varying {
		s.Bytes += 8 * int64(s.rows)
	} else {
		s.Bytes += 8 * int64(length)
	}
	var buffer []float64
	return term{length: length, eval: func() []float64 { buffer = fill(buffer[:0]); return buffer }}
}

func (s *Scope) compile(n *formula.Node) (term, error) {
	switch n.Op {
	case formula.Number, formula.Bool:
		t := constant(n.Value)
		t.logical = n.Op == formula.Bool
		return t, nil
	case formula.Name:
		return s.lookup(n.Name)
	case formula.Text:
		return term{}, fmt.Errorf("%.60s is text, which can only be compared with group", n)
	case formula.Table:
		return term{}, fmt.Errorf("%.60s is a table, not a number", n)
	}
	if n.Op == formula.Call && n.Name == "integrate" {
		return s.integral(n)
	}
	operands, err := s.numberLabels(n)
	if err != nil {
		return term{}, err
	}
	args, fixed := make([]term, len(operands)), true
	for i, operand := range operands {
		if args[i], err = s.compile(operand); err != nil {
			return term{}, err
		}
		fixed = fixed && args[i].constant
	}
	t, err := s.combine(n, args)
	if err == nil && fixed {
		s.fault = nil
		folded := constant(t.eval()...)
		folded.logical = t.logical
		t, err = folded, s.fault
	}
	if err != nil {
		return term{}, fmt.Errorf("in %.60s: %w", n, err)
	}
	return t, nil
}

func (s *Scope) lookup(name string) (term, error) {
	for i, known := range slices.Backward(s.names) {
		if known == name {
			return s.terms[i], nil
		}
	}
	if x, ok := formula.Constant(name); ok {
		return constant(x), nil
	}
	return term{}, fmt.Errorf("unknown name %q%s", name, english.Hint(name, s.names))
}

func (s *Scope) combine(n *formula.Node, args []term) (term, error) {
	switch n.Op {
	case formula.List:
		return s.join(args), nil
	case formula.Index:
		return s.index(args[0], args[1])
	case formula.Operator:
		return s.operator(n.Name, args)
	}
	return s.call(n.Name, args)
}

var (
	errLengths = errors.New("two vectors in the formula differ in length")
	nan        = math.NaN()
)
