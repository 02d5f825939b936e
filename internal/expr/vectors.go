package expr

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// summary builds a function from all the elements of its arguments to a number.
func summary(f func(x []float64) float64) option {
	return built(func(s *Scope, args []*term) (*term, error) {
		x := s.join(args)
		var gathered []float64
		return s.number(func() float64 {
			column, rows, ok := x.members()
			if !ok {
				return f(x.get())
			}
			gathered = gathered[:0]
			for _, row := range rows {
				gathered = append(gathered, column[row])
			}
			return f(gathered)
		}), nil
	})
}

// scratch returns a maker of copies of x that may be rearranged. A copy is empty if x holds a NaN.
func (s *Scope) scratch(x *term) func() []float64 {
	var buffer []float64
	s.reserve(x.length, 8)
	return func() []float64 {
		buffer = buffer[:0]
		if values := x.get(); !hasNaN(values) {
			buffer = append(buffer, values...)
		}
		return buffer
	}
}

// orderSummary is a summary that rearranges its argument.
func orderSummary(f func(x []float64) float64) option {
	return built(func(s *Scope, args []*term) (*term, error) {
		x := s.scratch(args[0])
		return s.number(func() float64 { return f(x()) }), nil
	})
}

func pairSummary(f func(x, y []float64) float64) option {
	return built(func(s *Scope, args []*term) (*term, error) { return s.ofPairs(f, args[0], args[1]) })
}

func (s *Scope) ofPairs(f func(x, y []float64) float64, first, second *term) (*term, error) {
	return s.number(func() float64 {
		x, y := first.get(), second.get()
		if len(x) != len(y) {
			s.fail(errLengths)
			return nan
		}
		return f(x, y)
	}), paired(first.length, second.length)
}

func (s *Scope) dot(args []*term) (*term, error) { return s.ofPairs(innerProduct, args[0], args[1]) }

// within checks that a constant argument lies in [0, most]. One that depends on
// the data gives NaN if it does not.
func within(t *term, what string, most float64) error {
	if t.isFixed() && slices.ContainsFunc(t.values, func(x float64) bool { return !(x >= 0 && x <= most) }) {
		return fmt.Errorf("%s must be from 0 to %v", what, most)
	}
	return nil
}

// mean builds mean(vector, trim), and otherwise the mean of all the arguments.
func (s *Scope) mean(args []*term) (*term, error) {
	trims := len(args) == 2 && args[1].length == 1
	if trims && !args[0].list {
		// A number from the data is a vector of one, if what follows can be a share.
		if trims = !args[0].isFixed() && args[1].isFixed() && within(args[1], "", 0.5) == nil; trims {
			s.warn("mean(x, %v) trims the single number x, and so is x; for the mean of the two write mean([x, %[1]v])",
				args[1].number())
		}
	}
	if !trims {
		x := s.join(args)
		t := s.newTerm(1)
		t.stale, t.fill = true, func(dst []float64) []float64 {
			total, count := x.total()
			return append(dst, total/count)
		}
		return t, nil
	}
	x, trim := s.scratch(args[0]), args[1]
	return s.number(func() float64 { return trimmedMean(x(), trim.number()) }),
		within(trim, "the share to trim from each end", 0.5)
}

func (s *Scope) quantiles(args []*term) (*term, error) {
	x, probabilities := s.scratch(args[0]), args[1]
	t := s.vector(probabilities.length, func(dst []float64) []float64 {
		values := x()
		for _, p := range probabilities.get() {
			dst = append(dst, quantile(values, p))
		}
		return dst
	})
	t.list = probabilities.list
	return t, within(probabilities, "a probability", 1)
}

// join is c(args...), but adds no term for just one argument.
func (s *Scope) join(args []*term) *term {
	if len(args) == 1 {
		return args[0]
	}
	t, _ := s.apply(functions["c"], args...) // which cannot fail
	return t
}

// joined puts vectors end to end.
func joined(s *Scope, args []*term) (*term, error) {
	length, common := 0, meaning{logical: len(args) > 0}
	var words map[int]string
	for i, arg := range args {
		for at, word := range arg.words {
			if words == nil {
				words = map[int]string{}
			}
			words[length+at] = word
		}
		if length == varying || arg.length == varying {
			length = varying
		} else {
			length += arg.length
		}
		if i == 0 {
			common = arg.meaning
		} else if arg.meaning != common {
			common = meaning{}
		}
	}
	t := s.vector(length, func(dst []float64) []float64 {
		for _, arg := range args {
			dst = append(dst, arg.get()...)
		}
		return dst
	})
	t.meaning, t.words = common, words
	return t, nil
}

// maxList is the length that a new vector may always have.
const maxList = 1_000_000

// allows reports whether a new vector may have that length, and fails if not.
func (s *Scope) allows(length float64) bool {
	switch {
	case length <= float64(max(maxList, 4*s.rows)):
		return true
	case s.rows == 0:
		s.fail(fmt.Errorf("the list would have %.3g elements, over the limit of 1,000,000", length))
	default:
		s.fail(errCount)
	}
	return false
}

var (
	errCount = errors.New("a sequence or repetition has a length far beyond that of the data")
	errSteps = errors.New("seq cannot get from its start to its end in such steps")
	errTimes = errors.New("rep needs a whole number of times, not below 0")
)

// span builds a..b.
func (s *Scope) span(args []*term) (*term, error) {
	if err := single(args...); err != nil {
		return nil, fmt.Errorf("a range runs between whole numbers: %w", err)
	}
	// Such a range as 0.1..0.5 would pass for its start alone.
	if from, to := args[0], args[1]; from.isFixed() && to.isFixed() && !isWhole(from.number()) && to.number() < from.number()+1 {
		return nil, fmt.Errorf("a range runs between whole numbers, not %v; for other steps write seq(from, to, by)", from.number())
	}
	return s.vector(varying, func(dst []float64) []float64 {
		return s.steps(dst, Snap(args[0].number()), args[1].number(), 1)
	}), nil
}

// sequence builds seq(from, to) and seq(from, to, by).
func (s *Scope) sequence(args []*term) (*term, error) {
	all := s.join(args)
	if all.length != 2 && all.length != 3 {
		return nil, errors.New("write it as seq(from, to, by), with single numbers")
	}
	return s.vector(varying, func(dst []float64) []float64 {
		x := all.get()
		if len(x) == 3 {
			return s.steps(dst, x[0], x[1], x[2])
		}
		return s.steps(dst, x[0], x[1], math.Copysign(1, x[1]-x[0]))
	}), nil
}

// steps appends from, from + by, ... up to the end, which is nothing if that lies
// within a step before the start. Each element is the short decimal that lies
// within rounding error of it, if there is one: 0.3, not 0.30000000000000004.
func (s *Scope) steps(dst []float64, from, to, by float64) []float64 {
	length := math.Floor((to-from)/by+1e-9) + 1
	if by == 0 || !(length >= 0) {
		s.fail(errSteps)
		return dst
	}
	if !s.allows(length) {
		return dst
	}
	whole := from == math.Trunc(from) && by == math.Trunc(by)
	scale := max(math.Abs(from), math.Abs(to), math.SmallestNonzeroFloat64)
	decimals := max(13-int(math.Floor(math.Log10(scale))), 0)
	for i := range int(length) {
		value := from + float64(float64(i)*by)
		if !whole {
			var digits [32]byte
			short, _ := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], value, 'f', decimals, 64)), 64)
			if math.Abs(short-value) <= 0x1p-50*scale {
				value = short
			}
		}
		dst = append(dst, value+0) // never -0
	}
	return dst
}

func (s *Scope) repeat(args []*term) (*term, error) {
	t := s.vector(varying, func(dst []float64) []float64 {
		x, times := args[0].get(), Snap(args[1].number())
		if !(times >= 0) || !isWhole(times) {
			s.fail(errTimes)
		} else if s.allows(times * max(size(x), 1)) {
			for range int(times) {
				dst = append(dst, x...)
			}
		}
		return dst
	})
	t.meaning = args[0].meaning
	return t, single(args[1])
}
