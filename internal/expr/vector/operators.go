package vector

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr/formula"
	"simstudy/internal/num/scratch"
)

// commonLength returns the length of an elementwise result. A single number
// goes with every element; nothing else is recycled.
func commonLength(args ...term) (int, error) {
	length := 1
	for _, arg := range args {
		if length == 1 || length == varying && arg.length != 1 {
			length = arg.length
		} else if err := paired(length, arg.length); err != nil && arg.length != 1 {
			return 0, err
		}
	}
	return length, nil
}

// paired checks that two lengths can be equal.
func paired(a, b int) error {
	if a != varying && b != varying && a != b {
		return fmt.Errorf("vectors of length %d and %d do not go together", a, b)
	}
	return nil
}

// operand is an argument of an elementwise operation.
type operand struct {
	values []float64
	mask   int // of the position: 0 for a single number, else all ones
}

func (o operand) at(i int) float64 { return o.values[i&o.mask] }

// elementwise returns a term whose values kernel computes from those of args.
func (s *Scope) elementwise(args []term, kernel func(dst []float64, args []operand)) (term, error) {
	length, err := commonLength(args...)
	if err != nil {
		return term{}, err
	}
	operands := make([]operand, len(args))
	for i, arg := range args {
		if arg.length != 1 {
			operands[i].mask = -1
		}
	}
	return s.vector(length, func(dst []float64) []float64 {
		n := length
		for i := range args {
			o := &operands[i]
			if o.values = args[i].eval(); o.mask == 0 {
				continue
			}
			if n == varying {
				n = len(o.values)
			} else if n != len(o.values) {
				s.fail(errLengths)
				return scratch.Resize(dst, n)
			}
		}
		dst = scratch.Resize(dst, n)
		kernel(dst, operands)
		return dst
	}), nil
}

// apply calls a function of numbers on each element.
func (s *Scope) apply(f formula.Function, args []term) (term, error) {
	values := make([]float64, len(args))
	return s.elementwise(args, func(dst []float64, args []operand) {
		for i := range dst {
			for j, arg := range args {
				values[j] = arg.at(i)
			}
			dst[i] = f.Call(values)
		}
	})
}

func (s *Scope) operator(name string, args []term) (term, error) {
	switch name {
	case "neg":
		name, args = "*", append(args, constant(-1))
	case "!":
		name, args = "==", append(args, constant(0))
	case "^":
		if args[1].constant && slices.Equal(args[1].eval(), []float64{2}) {
			return s.elementwise(args[:1], square)
		}
	case "?:":
		return s.call("ifelse", args)
	case "..":
		return s.sequence(append(args, constant(1)))
	case "in":
		return s.membership(args[0], args[1]), nil
	}
	t, err := s.elementwise(args, kernel(name))
	t.logical = !slices.Contains([]string{"+", "-", "*", "/", "%", "^"}, name)
	return t, err
}

func square(dst []float64, args []operand) {
	for i, x := range args[0].values {
		dst[i] = x * x
	}
}

// kernel returns the loop of an operator. The commonest are written out, to
// save a call for each element.
func kernel(name string) func(dst []float64, args []operand) {
	general := formula.Binary(name)
	return func(dst []float64, args []operand) {
		a, b := args[0], args[1]
		switch name {
		case "-":
			for i := range dst {
				dst[i] = a.at(i) - b.at(i)
			}
		case "*":
			for i := range dst {
				dst[i] = a.at(i) * b.at(i)
			}
		case "==":
			for i := range dst {
				dst[i] = equal(a.at(i), b.at(i))
			}
		default:
			for i := range dst {
				dst[i] = general(a.at(i), b.at(i))
			}
		}
	}
}

// equal avoids a branch on the outcome, which shuffled groups make unpredictable.
func equal(x, y float64) float64 {
	if math.IsNaN(x) || math.IsNaN(y) {
		return nan
	}
	return float64(bit(x == y))
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// choice evaluates only the branch that a single condition picks.
func choice(condition, yes, no term) term {
	return number(func() float64 {
		switch c := condition.eval()[0]; {
		case math.IsNaN(c):
			return c
		case c != 0:
			return yes.eval()[0]
		}
		return no.eval()[0]
	})
}

func (s *Scope) membership(x, set term) term {
	t := s.vector(x.length, func(dst []float64) []float64 {
		members := set.eval()
		for _, v := range x.eval() {
			if !math.IsNaN(v) {
				v = formula.Truth(slices.Contains(members, v))
			}
			dst = append(dst, v)
		}
		return dst
	})
	t.logical = true
	return t
}

var errPosition = errors.New("an index is not a whole number from 1 to the length of its vector")

func isPosition(i float64, length int) bool {
	return i >= 1 && i <= float64(length) && i == math.Trunc(i)
}

// index compiles x[at], for conditions or for positions.
func (s *Scope) index(x, at term) (t term, err error) {
	if at.logical {
		t, err = s.subset(x, at)
	} else {
		t, err = s.gather(x, at)
	}
	t.logical = x.logical
	return t, err
}

func (s *Scope) gather(x, at term) (term, error) {
	if at.constant {
		length := x.length
		if length == varying {
			length = math.MaxInt
		}
		if slices.ContainsFunc(at.eval(), func(i float64) bool { return !isPosition(i, length) }) {
			return term{}, errPosition
		}
	}
	return s.vector(at.length, func(dst []float64) []float64 {
		values := x.eval()
		for _, i := range at.eval() {
			if !isPosition(i, len(values)) {
				s.fail(errPosition)
				dst = append(dst, nan)
				continue
			}
			dst = append(dst, values[int(i)-1])
		}
		return dst
	}), nil
}

var errCondition = errors.New("a condition that selects elements is NaN")

func (s *Scope) subset(x, keep term) (term, error) {
	return s.vector(varying, func(dst []float64) []float64 {
		values, conditions := x.eval(), keep.eval()
		if len(values) != len(conditions) {
			s.fail(errLengths)
			return dst
		}
		dst = scratch.Resize(dst, len(values))
		kept := 0
		for i, c := range conditions {
			if math.IsNaN(c) {
				s.fail(errCondition)
			}
			dst[kept] = values[i]
			kept += bit(c != 0)
		}
		return dst[:kept]
	}), paired(x.length, keep.length)
}
