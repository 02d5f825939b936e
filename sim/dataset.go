package sim

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// Kind says which columns a data set has and how its status is coded.
type Kind uint8

// The kinds of data.
const (
	Unknown        Kind = iota // not known until a data set is drawn
	Multinomial                // Counts
	Sample                     // Y
	RightCensored              // Time; Status is 0 (censored) or 1 (event)
	CompetingRisks             // Time; Status is 0 (censored) or the cause
	DoublyCensored             // Time; Status is 0 (right-censored), 1 (event) or 2 (left-censored)
	Table                      // Covariates alone
)

// String describes the kind for messages.
func (k Kind) String() string {
	return [...]string{
		"data of any kind", "multinomial counts", "samples",
		"right-censored lifetimes", "competing risks", "doubly censored lifetimes",
		"a table with no column y, nor time and status",
	}[k]
}

// Dataset is one simulated or observed data set. Methods must not change it:
// they all see the same one.
//
// A missing value is NaN in Y, Time and a covariate, -1 in Group, and marked in
// NoStatus. A method meets none in the columns that it [Procedure.Reads].
type Dataset struct {
	Kind   Kind
	Counts Counts
	Y      []float64
	Time   []float64
	Status []uint8
	// NoStatus is true in the rows whose status is missing. It may be empty if there is none.
	NoStatus []bool
	// Group holds an index into Groups for each row. Both are empty when there
	// is one population. A group may have no rows.
	Group      []int32
	Groups     []string
	Covariates []Column
	// Latent holds the values of each of [Source.Latent]. They are not for methods.
	Latent [][]float64
	// Facts holds this data set's value of each of [Source.Observed].
	Facts []float64
	// Warnings are the generator's. They are counted for every method.
	Warnings []string
	// Types holds the [Traits.Type] of the columns that have one, by their names.
	Types map[string]string

	version uint64
}

// Column is a named column of numbers, or a factor. The name may be any text.
type Column struct {
	Name   string
	Values []float64
	// Levels is empty unless the column is a factor, whose values are positions
	// in Levels, from 1. A level may have no rows.
	Levels []string
	// Within names the column of the units that this one's are nested in, if it
	// numbers them afresh in each: pupil 1 of one school is not pupil 1 of another.
	Within string
}

// Len returns the number of rows, which for a multinomial table are its cells.
func (d *Dataset) Len() int {
	switch {
	case d.Kind == Multinomial:
		return d.Counts.Len()
	case d.Kind == Table && len(d.Covariates) > 0:
		return len(d.Covariates[0].Values)
	}
	return max(len(d.Y), len(d.Time), len(d.Group))
}

// Changed discards what [Share] has derived from d. The runner calls it after
// every draw; call it after changing a data set of your own in place.
func (d *Dataset) Changed() { d.version++ }

// Select makes d a copy of some rows of another data set, in the order given:
// a subset, or a resample if rows repeat. It reuses the memory of d, which must
// not share any with from. Multinomial tables have no rows to select.
func (d *Dataset) Select(from *Dataset, rows []int32) {
	d.Kind, d.Groups, d.Facts, d.Types = from.Kind, from.Groups, from.Facts, from.Types
	d.Y, d.Time = gather(d.Y, from.Y, rows), gather(d.Time, from.Time, rows)
	d.Status, d.NoStatus = gather(d.Status, from.Status, rows), gather(d.NoStatus, from.NoStatus, rows)
	d.Group = gather(d.Group, from.Group, rows)
	d.Covariates = scratch.Resize(d.Covariates, len(from.Covariates))
	for i, c := range from.Covariates {
		c.Values = gather(d.Covariates[i].Values, c.Values, rows)
		d.Covariates[i] = c
	}
	d.Changed()
}

// gather overwrites dst with the rows of a column, which is empty if the data lack it.
func gather[T any](dst, column []T, rows []int32) []T {
	if len(column) == 0 {
		return dst[:0]
	}
	dst = scratch.Resize(dst, len(rows))
	for i, row := range rows {
		dst[i] = column[row]
	}
	return dst
}

// Shape returns what a method needs to know to be prepared for d.
func (d *Dataset) Shape() Shape {
	s := Shape{Kind: d.Kind, N: d.Len(), Groups: d.Groups}
	if d.Kind == Multinomial {
		s.N, s.Cells = d.Counts.Total(), d.Counts.Len()
	}
	if len(d.Groups) > 0 {
		s.Sizes = make([]int, len(d.Groups))
		for _, g := range d.Group {
			if g >= 0 {
				s.Sizes[g]++
			}
		}
	}
	hasNaN := func(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }
	s.Describe("y", Traits{Missing: hasNaN(d.Y)})
	s.Describe("time", Traits{Missing: hasNaN(d.Time)})
	s.Describe("status", Traits{Missing: slices.Contains(d.NoStatus, true)})
	s.Describe("group", Traits{Missing: slices.Contains(d.Group, -1)})
	for _, c := range d.Covariates {
		s.Covariates = append(s.Covariates, c.Name)
		s.Describe(c.Name, Traits{Levels: c.Levels, Within: c.Within, Missing: hasNaN(c.Values)})
	}
	for name, given := range d.Types {
		traits := s.traits[name]
		traits.Type = given
		s.Describe(name, traits)
	}
	return s
}
