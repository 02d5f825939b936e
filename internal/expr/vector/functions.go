package vector

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"simstudy/internal/expr/formula"
)

// function is a function that takes its arguments whole.
type function struct {
	least, most int // arguments
	compile     func(s *Scope, args []term) (term, error)
}

const many = math.MaxInt

var functions = map[string]function{
	"length": summary(many, size), "len": summary(many, size),
	"sum": summary(many, sum), "prod": summary(many, product),
	"min": summary(many, extreme(slices.Min)), "max": summary(many, extreme(slices.Max)),
	"var": summary(1, variance), "sd": summary(1, func(x []float64) float64 { return math.Sqrt(variance(x)) }),
	"median": orderSummary(median), "mad": orderSummary(mad), "IQR": orderSummary(interquartile),
	"mean":     {1, 2, (*Scope).mean},
	"quantile": {2, 2, (*Scope).quantiles},
	"cov":      pairSummary(covariance), "cor": pairSummary(correlation),

	"sort": rearrangement(same, sorted), "rev": rearrangement(same, reversed),
	"cumsum":  transform(same, cumulative(formula.Binary("+"))),
	"cumprod": transform(same, cumulative(formula.Binary("*"))),
	"cummin":  transform(same, cumulative(math.Min)), "cummax": transform(same, cumulative(math.Max)),
	"diff":   transform(oneFewer, differences),
	"unique": rearrangement(unknown, distinct), "which": transform(unknown, which),
	"rank": byOrder(1, ranks), "order": byOrder(1, positions), "ave": byOrder(2, groupMeans),

	"c": {1, many, joined}, "concat": {1, many, joined},
	"seq": {2, 3, (*Scope).sequence},
	"rep": {2, 2, (*Scope).repeat},
}

// parallel gives the function of numbers that each of these applies to every element.
var parallel = map[string]string{"pmin": "min", "pmax": "max"}

func (s *Scope) call(name string, args []term) (term, error) {
	if f, ok := functions[name]; ok {
		if len(args) < f.least || len(args) > f.most {
			return term{}, fmt.Errorf("%s cannot take %d argument(s)", name, len(args))
		}
		return f.compile(s, args)
	}
	if plain, ok := parallel[name]; ok {
		name = plain
	}
	f, err := formula.Lookup(name, len(args), append(slices.Sorted(maps.Keys(functions)), "pmin", "pmax", "integrate")...)
	if err != nil {
		return term{}, err
	}
	t, err := s.apply(f, args)
	if name == "ifelse" {
		if t.length == 1 {
			t = choice(args[0], args[1], args[2])
		}
		t.logical = args[1].logical && args[2].logical
	}
	return t, err
}

// summary is a function from all the elements of its arguments to a number.
func summary(most int, f func(x []float64) float64) function {
	return function{1, most, func(s *Scope, args []term) (term, error) {
		x := s.join(args)
		return number(func() float64 { return f(x.eval()) }), nil
	}}
}

// scratch returns a copy of x that may be rearranged. It is empty if x holds a NaN.
func (s *Scope) scratch(x term) func() []float64 {
	return s.vector(x.length, func(dst []float64) []float64 {
		if values := x.eval(); !hasNaN(values) {
			return append(dst, values...)
		}
		return dst
	}).eval
}

func hasNaN(x []float64) bool { return slices.ContainsFunc(x, math.IsNaN) }

// orderSummary is a summary that rearranges its argument.
func orderSummary(f func(x []float64) float64) function {
	return function{1, 1, func(s *Scope, args []term) (term, error) {
		x := s.scratch(args[0])
		return number(func() float64 { return f(x()) }), nil
	}}
}

func pairSummary(f func(x, y []float64) float64) function {
	return function{2, 2, func(s *Scope, args []term) (term, error) {
		return number(func() float64 {
			x, y := args[0].eval(), args[1].eval()
			if len(x) != len(y) {
				s.fail(errLengths)
				return nan
			}
			return f(x, y)
		}), paired(args[0].length, args[1].length)
	}}
}

// within checks that a constant argument lies in [0, most]. One that depends on
// the data gives NaN if it does not.
func within(t term, what string, most float64) error {
	if t.constant && slices.ContainsFunc(t.eval(), func(x float64) bool { return !(x >= 0 && x <= most) }) {
		return fmt.Errorf("%s must be from 0 to %v", what, most)
	}
	return nil
}

func single(args ...term) error {
	for _, arg := range args {
		if arg.length != 1 {
			return fmt.Errorf("an argument gives %s where one is needed", arg.count())
		}
	}
	return nil
}

// mean compiles mean(x) and mean(x, trim).
func (s *Scope) mean(args []term) (term, error) {
	if len(args) == 1 {
		return number(func() float64 { return mean(args[0].eval()) }), nil
	}
	if err := single(args[1]); err != nil {
		return term{}, err
	}
	x, trim := s.scratch(args[0]), args[1]
	return number(func() float64 { return trimmedMean(x(), trim.eval()[0]) }), within(trim, "the share to trim from each end", 0.5)
}

func (s *Scope) quantiles(args []term) (term, error) {
	x, probabilities := s.scratch(args[0]), args[1]
	return s.vector(probabilities.length, func(dst []float64) []float64 {
		values := x()
		for _, p := range probabilities.eval() {
			dst = append(dst, quantile(values, p))
		}
		return dst
	}), within(probabilities, "a probability", 1)
}

func joined(s *Scope, args []term) (term, error) { return s.join(args), nil }

// join puts vectors end to end.
func (s *Scope) join(args []term) term {
	if len(args) == 1 {
		return args[0]
	}
	length, logical := 0, true
	for _, arg := range args {
		if length == varying || arg.length == varying {
			length = varying
		} else {
			length += arg.length
		}
		logical = logical && arg.logical
	}
	t := s.vector(length, func(dst []float64) []float64 {
		for _, arg := range args {
			dst = append(dst, arg.eval()...)
		}
		return dst
	})
	t.logical = logical
	return t
}

var errCount = errors.New("a sequence or repetition has a length that is negative, not whole or far beyond that of the data")

// allows reports whether a new vector may have that length, and fails if not.
func (s *Scope) allows(length float64) bool {
	ok := length == 0 || isPosition(length, max(1_000_000, 4*s.rows))
	if !ok {
		s.fail(errCount)
	}
	return ok
}

// sequence compiles seq(from, to) and seq(from, to, by).
func (s *Scope) sequence(args []term) (term, error) {
	if err := single(args...); err != nil {
		return term{}, err
	}
	return s.vector(varying, func(dst []float64) []float64 {
		from, to := args[0].eval()[0], args[1].eval()[0]
		by := math.Copysign(1, to-from)
		if len(args) == 3 {
			by = args[2].eval()[0]
		}
		if length := math.Floor((to-from)/by+1e-9) + 1; s.allows(length) {
			for i := range int(length) {
				dst = append(dst, from+float64(i)*by)
			}
		}
		return dst
	}), nil
}

func (s *Scope) repeat(args []term) (term, error) {
	t := s.vector(varying, func(dst []float64) []float64 {
		x, times := args[0].eval(), args[1].eval()[0]
		if s.allows(times) && s.allows(times*float64(len(x))) {
			for range int(times) {
				dst = append(dst, x...)
			}
		}
		return dst
	})
	t.logical = args[0].logical
	return t, single(args[1])
}
