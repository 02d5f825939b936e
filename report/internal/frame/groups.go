package frame

import (
	"cmp"
	"math"
	"slices"
)

// Group is the rows that have the same levels of some columns.
type Group struct {
	Levels []Level
	Rows   []int // indices into the frame
}

// Groups divides the rows by the columns, the first varying slowest, in the
// order of the spec.
func (f *Frame) Groups(by []Column) []Group {
	all := Group{Rows: make([]int, len(f.Rows))}
	for i := range all.Rows {
		all.Rows[i] = i
	}
	groups := []Group{all}
	for depth, c := range by {
		var divided []Group
		index := map[string]int{}
		for _, parent := range groups {
			first := len(divided)
			clear(index)
			for _, i := range parent.Rows {
				l := c.Of(&f.Rows[i])
				j, seen := index[l.Text]
				if !seen {
					j, index[l.Text] = len(divided), len(divided)
					divided = append(divided, Group{Levels: append(slices.Clip(parent.Levels), l)})
				}
				g := &divided[j]
				g.Rows, g.Levels[depth].Rank = append(g.Rows, i), min(g.Levels[depth].Rank, l.Rank)
			}
			slices.SortStableFunc(divided[first:], func(a, b Group) int { return cmp.Compare(a.Levels[depth].Rank, b.Levels[depth].Rank) })
		}
		groups = divided
	}
	return groups
}

// Lacking returns the fewest further columns, taken in the summary's order,
// with which the given ones tell all rows apart.
func (f *Frame) Lacking(given []Column) []Column {
	var lacking []Column
	all, groups := f.Columns(), f.Groups(given)
	for _, c := range all {
		splits := slices.ContainsFunc(groups, func(g Group) bool {
			first := &f.Rows[g.Rows[0]]
			return slices.ContainsFunc(g.Rows[1:], func(i int) bool {
				row := &f.Rows[i]
				// Which measures a guessed row stands for is not known.
				if (c.Name == "measure" || c.Name == "level") && row.Measure != first.Measure && f.Guessed(row) {
					return false
				}
				return c.Of(row).Text != c.Of(first).Text
			})
		})
		if splits {
			lacking = append(lacking, c)
			groups = f.Groups(slices.Concat(given, lacking))
		}
	}
	return lacking
}

// Numbers returns the distinct levels of a single numeric column in increasing
// order, and otherwise nil.
func (f *Frame) Numbers(columns []Column) (numbers []float64) {
	if len(columns) != 1 {
		return nil
	}
	for _, g := range f.Groups(columns) {
		l := g.Levels[0]
		if l.Named || math.IsNaN(l.Number) || math.IsInf(l.Number, 0) {
			return nil
		}
		numbers = append(numbers, l.Number)
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}
