package vector

import (
	"cmp"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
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

// transform is a function from one vector to another. It is given a copy to
// work in.
func transform(length func(int) int, f func(x []float64) []float64) function {
	return function{1, 1, func(s *Scope, args []term) (term, error) {
		return s.vector(length(args[0].length), func(dst []float64) []float64 {
			return f(append(dst, args[0].eval()...))
		}), nil
	}}
}

// rearrangement is a transform under which conditions stay conditions.
func rearrangement(length func(int) int, f func(x []float64) []float64) function {
	return function{1, 1, func(s *Scope, args []term) (term, error) {
		t, err := transform(length, f).compile(s, args)
		t.logical = args[0].logical
		return t, err
	}}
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
	slices.Sort(x)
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
		if math.IsNaN(v) {
			found = append(found, v)
		} else if v != 0 {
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

// byOrder is a function that sorts by its last argument. For each run of equal
// keys, f is given the elements of the run, the number before it, and the first
// argument, and fills in dst.
func byOrder(arguments int, f func(dst []float64, run []keyed, before int, x []float64)) function {
	return function{arguments, arguments, func(s *Scope, args []term) (term, error) {
		var order []keyed
		s.Bytes += 16 * int64(s.rows)
		return s.vector(args[0].length, func(dst []float64) []float64 {
			x := args[0].eval()
			keys := x
			if arguments == 2 {
				keys = args[1].eval()
			}
			if len(keys) != len(x) {
				s.fail(errLengths)
			}
			if dst = scratch.Resize(dst, len(x)); len(keys) != len(x) || hasNaN(keys) {
				return spoil(dst)
			}
			order = order[:0]
			for row, key := range keys {
				order = append(order, keyed{key, row})
			}
			slices.SortFunc(order, func(a, b keyed) int {
				if a.key == b.key {
					return a.row - b.row
				}
				return cmp.Compare(a.key, b.key)
			})
			for start, end := 0, 0; start < len(order); start = end {
				for end < len(order) && order[end].key == order[start].key {
					end++
				}
				f(dst, order[start:end], start, x)
			}
			return dst
		}), paired(args[0].length, args[arguments-1].length)
	}}
}

func ranks(dst []float64, run []keyed, before int, _ []float64) {
	for _, e := range run {
		dst[e.row] = float64(before) + float64(len(run)+1)/2
	}
}

func positions(dst []float64, run []keyed, before int, _ []float64) {
	for i, e := range run {
		dst[before+i] = float64(e.row + 1)
	}
}

func groupMeans(dst []float64, run []keyed, _ int, x []float64) {
	var total float64
	for _, e := range run {
		total += x[e.row]
	}
	for _, e := range run {
		dst[e.row] = total / float64(len(run))
	}
}
