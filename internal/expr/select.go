package expr

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// membership builds x in set.
func (s *Scope) membership(args []*term) (*term, error) {
	x, set := args[0], args[1]
	t := s.vector(x.length, func(dst []float64) []float64 {
		members := set.get()
		absent := 0.0
		if hasNaN(members) {
			absent = nan // the missing member may be the one
		}
		for _, v := range x.get() {
			switch {
			case math.IsNaN(v):
			case slices.ContainsFunc(members, func(member float64) bool { return Near(v, member) }):
				v = 1
			default:
				v = absent
			}
			dst = append(dst, v)
		}
		return dst
	})
	t.logical, t.list = true, x.list
	return t, nil
}

var (
	errPosition  error = elementError{errors.New("an index is not a whole number from 1 to the length of its vector")}
	errCondition       = errors.New("a condition that selects elements is NaN; set missing values aside, as in x[!is_na(x) && x > 0]")
)

// position returns the place from 0 that i gives among some elements, or -1.
func position(i float64, length int) int {
	if i != math.Trunc(i) {
		i = Snap(i)
	}
	if i >= 1 && i <= float64(length) && i == math.Trunc(i) {
		return int(i) - 1
	}
	return -1
}

// index builds x[at], for conditions or for positions.
func (s *Scope) index(args []*term) (*term, error) {
	x, at := args[0], args[1]
	choose := s.gather
	if at.logical {
		choose = s.subset
	}
	t, err := choose(x, at)
	if err == nil {
		t.meaning = x.meaning
	}
	return t, err
}

func (s *Scope) gather(x, at *term) (*term, error) {
	if at.isFixed() {
		length := x.length
		if length == varying {
			length = math.MaxInt32
		}
		if slices.ContainsFunc(at.values, func(i float64) bool { return position(i, length) < 0 }) {
			return nil, errPosition
		}
	}
	t := s.vector(at.length, func(dst []float64) []float64 {
		values := x.get()
		for _, i := range at.get() {
			v := nan
			if place := position(i, len(values)); place >= 0 {
				v = values[place]
			} else if !math.IsNaN(i) {
				s.fail(errPosition)
			}
			dst = append(dst, v)
		}
		return dst
	})
	t.list = at.list
	return t, nil
}

func (s *Scope) subset(x, keep *term) (*term, error) {
	// A comparison with one number, as in y[group == 1], is made as the elements are
	// copied. Any other condition is such a comparison too: it is not 0.
	keys, against, b := keep, s.constant(0), newBand(below|above)
	if keep.f != nil && keep.f.relation != 0 && keep.args[1].length == 1 {
		keys, against, b = keep.args[0], keep.args[1], newBand(keep.f.relation)
	}
	t := s.vector(varying, func(dst []float64) []float64 {
		values, conditions := x.get(), keys.get()
		if len(values) != len(conditions) {
			s.fail(errLengths)
			return dst
		}
		dst = scratch.Resize(dst, len(values))
		kept, ok := b.keep(dst, values, conditions, against.number())
		if !ok {
			s.fail(errCondition)
		}
		return dst[:kept]
	})
	if keys != keep && keys.factor != nil && keep.f.relation == level && against.isFixed() {
		if at := position(against.values[0], len(keys.factor.levels)); at >= 0 && against.values[0] == float64(at+1) {
			t.whole, t.divider, t.level = x, keys, at
			if x.fill == nil && x != keys && len(keys.factor.levels) == 2 {
				t.totals = s.totalsOf(x, keys)
			}
		}
	}
	return t, paired(x.length, keep.length)
}

func (s *Scope) totalsOf(column, divider *term) *term {
	t := s.newTerm(2)
	t.stale, t.fill = true, func(dst []float64) []float64 {
		var total, absolute float64
		for _, x := range column.get() {
			total, absolute = total+x, absolute+math.Abs(x)
		}
		divider.summed = nil // it may be of the column's earlier values
		return append(dst, total, absolute)
	}
	t.dependOn([]*term{column})
	return t
}

// members returns a column and the rows of it that make up t, in any order, if these are at hand.
func (t *term) members() (column []float64, rows []int32, ok bool) {
	if t.divider == nil || t.divider.byLevel == nil {
		return nil, nil, false
	}
	column = t.whole.get()
	return column, t.divider.byLevel[t.level], len(column) == len(t.divider.values)
}

// total returns the sum of the elements and their number.
func (t *term) total() (total, count float64) {
	column, rows, ok := t.members()
	if !ok {
		values := t.get()
		return sum(values), size(values)
	}
	// The sum of one of two levels gives that of the other, unless that would cost three digits.
	if factor := t.divider; t.totals != nil {
		totals := t.totals.get()
		if known := factor.summed; known != nil && known.whole == t.whole && known.level != t.level {
			if rest := totals[0] - factor.partSum; math.Abs(rest) > totals[1]/1024 {
				return rest, float64(len(rows))
			}
		}
	}
	var other float64 // two sums do not wait for each other
	for count = float64(len(rows)); len(rows) > 4; rows = rows[4:] {
		total += column[uint32(rows[0])] + column[uint32(rows[1])]
		other += column[uint32(rows[2])] + column[uint32(rows[3])]
	}
	for _, row := range rows {
		total += column[row]
	}
	total += other
	t.divider.summed, t.divider.partSum = t, total
	return total, count
}
