package expr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/internal/num/vector"
	"simstudy/internal/text/english"
	"simstudy/stats/hypothesis"
)

// These give the length of a transform's result from that of its argument.
func same(length int) int { return length }
func unknown(int) int     { return varying }
func oneFewer(length int) int {
	if length <= 0 {
		return length
	}
	return length - 1
}

// transform builds a function from one vector to another. It is given a copy to work in.
func transform(length func(int) int, f func(x []float64) []float64) builder {
	return func(s *Scope, args []*term) (*term, error) {
		x := s.join(args)
		return s.vector(length(x.length), func(dst []float64) []float64 { return f(append(dst, x.get()...)) }), nil
	}
}

// rearrangement is a transform under which conditions stay conditions, and factors factors.
func rearrangement(length func(int) int, f func(x []float64) []float64) builder {
	return func(s *Scope, args []*term) (*term, error) {
		x := s.join(args)
		t, err := transform(length, f)(s, []*term{x})
		t.meaning = x.meaning
		return t, err
	}
}

// spoil fills x with NaN. A NaN has no place in an order, and must not be lost
// at one end of it.
func spoil(x []float64) []float64 {
	for i := range x {
		x[i] = nan
	}
	return x
}

func sorted(x []float64) []float64 {
	if hasNaN(x) {
		return spoil(x)
	}
	vector.Sort(x)
	return x
}

func distinct(x []float64) []float64 { return slices.Compact(sorted(x)) }

func reversed(x []float64) []float64 {
	slices.Reverse(x)
	return x
}

func cumulative(op func(a, b float64) float64) func([]float64) []float64 {
	return func(x []float64) []float64 {
		for i := 1; i < len(x); i++ {
			x[i] = op(x[i-1], x[i])
		}
		return x
	}
}

func differences(x []float64) []float64 {
	for i := 1; i < len(x); i++ {
		x[i-1] = x[i] - x[i-1]
	}
	return x[:oneFewer(len(x))]
}

func which(x []float64) []float64 {
	found := x[:0]
	for i, v := range x {
		if v != 0 && !math.IsNaN(v) {
			found = append(found, float64(i+1))
		}
	}
	return found
}

// keyed is an element of a vector with its place.
type keyed struct {
	key float64
	row int
}

// inOrder returns the elements of x, which holds no NaN, by value and then by place.
func inOrder(dst []keyed, x []float64) []keyed {
	dst = dst[:0]
	for row, key := range x {
		dst = append(dst, keyed{key, row})
	}
	slices.SortFunc(dst, func(a, b keyed) int {
		if a.key == b.key {
			return a.row - b.row
		}
		return cmp.Compare(a.key, b.key)
	})
	return dst
}

// byOrder builds a function that sorts its argument. For each run of equal
// elements, f is given the run and the number before it, and fills in dst.
func byOrder(f func(dst []float64, run []keyed, before int)) builder {
	return func(s *Scope, args []*term) (*term, error) {
		var order []keyed
		s.reserve(args[0].length, 16)
		return s.vector(args[0].length, func(dst []float64) []float64 {
			x := args[0].get()
			if dst = scratch.Resize(dst, len(x)); hasNaN(x) {
				return spoil(dst)
			}
			order = inOrder(order, x)
			for start, end := 0, 0; start < len(order); start = end {
				for end < len(order) && order[end].key == order[start].key {
					end++
				}
				f(dst, order[start:end], start)
			}
			return dst
		}), nil
	}
}

func ranks(dst []float64, run []keyed, before int) {
	for _, e := range run {
		dst[e.row] = float64(before) + float64(len(run)+1)/2
	}
}

func positions(dst []float64, run []keyed, before int) {
	for i, e := range run {
		dst[before+i] = float64(e.row + 1)
	}
}

var errLag = errors.New("a lag must be a whole number")

// lag builds lag(x) and lag(x, k).
func (s *Scope) lag(args []*term) (*term, error) {
	x, by := args[0], s.constant(1)
	if len(args) == 2 {
		by = args[1]
	}
	if by.isFixed() && by.length == 1 && !isWhole(by.values[0]) {
		return nil, errLag
	}
	t := s.vector(x.length, func(dst []float64) []float64 {
		values, k := x.get(), Snap(by.number())
		dst = spoil(scratch.Resize(dst, len(values)))
		switch {
		case !isWhole(k):
			s.fail(errLag)
		case math.Abs(k) >= size(values):
		case k >= 0:
			copy(dst[int(k):], values)
		default:
			copy(dst, values[int(-k):])
		}
		return dst
	})
	t.meaning = x.meaning
	return t, single(by)
}

var errProbability = errors.New("a p-value to adjust is not from 0 to 1")

// adjust builds p_adjust(p, "correction").
func (s *Scope) adjust(args []*term) (*term, error) {
	names := hypothesis.Corrections()
	name := args[1].word()
	if !slices.Contains(names, name) {
		return nil, fmt.Errorf("unknown correction %q%s", name, english.Hint(name, names))
	}
	adjuster := hypothesis.Adjuster{Correction: hypothesis.Correction(name)}
	s.reserve(args[0].length, 8)
	return s.vector(args[0].length, func(dst []float64) []float64 {
		p := args[0].get()
		if slices.ContainsFunc(p, func(x float64) bool { return x < 0 || x > 1 }) {
			s.fail(errProbability)
		}
		return adjuster.Adjust(dst, p)
	}), nil
}
