package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/internal/text/english"
)

// aggregate leaves one row for each value of a column, in their order. A nested
// unit is told apart by its parents too. By the time that a worker starts, steady
// lists the columns that the method reads: a factor among them must have one
// level in all the rows of a unit.
func (r *reshaping) aggregate(name string, steady *[]string) error {
	var keys []int // outermost first
	for next := name; next != "" && len(keys) <= len(r.shape.Covariates); {
		v, found := r.shape.Variable(next)
		if !found && next == name {
			return fmt.Errorf("the data have no column %q%s", name, english.Hint(name, r.shape.Covariates))
		} else if !found {
			return fmt.Errorf("%s is numbered within %s, which the data do not have; do not hide it", name, next)
		}
		keys, next = slices.Insert(keys, 0, v.Covariate), v.Within
	}
	for _, v := range r.shape.Variables() {
		if len(v.Levels) > 0 && !slices.Contains(keys, v.Covariate) {
			v.Missing = true // where it differs within a unit
			r.shape.Describe(v.Name, v.Traits)
		} else if v.Type == "logical" && !slices.Contains(keys, v.Covariate) {
			v.Type = "share" // a number to a regression, and to a script a logical again if all are 0 or 1
			r.shape.Describe(v.Name, v.Traits)
		}
	}
	r.shape.Varies, r.mixed = true, true
	r.add("aggregate "+name, func(*Worker) (change, error) {
		a := &aggregator{keys: keys, steady: *steady, means: Dataset{Kind: Table}}
		return a.change, nil
	})
	return nil
}

type aggregator struct {
	keys   []int
	steady []string
	rows   []int32 // in the order of their units
	ends   []int   // of each unit in rows
	means  Dataset
}

var errNoUnit = errors.New("the column to aggregate by is missing in every row")

func (a *aggregator) change(table *Dataset, _ *Result) (*Dataset, error) {
	if a.findUnits(table); len(a.rows) == 0 {
		return nil, errNoUnit
	}
	a.means.Covariates, a.means.Facts = scratch.Resize(a.means.Covariates, len(table.Covariates)), table.Facts
	a.means.Changed()
	for j, c := range table.Covariates {
		means, start := scratch.Resize(a.means.Covariates[j].Values, len(a.ends)), 0
		for unit, end := range a.ends {
			mean, constant := meanOf(c.Values, a.rows[start:end])
			if len(c.Levels) > 0 && !constant {
				if mean = math.NaN(); slices.Contains(a.steady, c.Name) {
					return nil, fmt.Errorf("the factor %s differs within an aggregated row, so it has no mean; derive a condition from it", c.Name)
				}
			}
			means[unit], start = mean, end
		}
		c.Values = means
		a.means.Covariates[j] = c
	}
	return &a.means, nil
}

func (a *aggregator) findUnits(table *Dataset) {
	a.rows, a.ends = scratch.Indices(a.rows, table.Len()), a.ends[:0]
	for _, key := range a.keys {
		values := table.Covariates[key].Values
		a.rows = slices.DeleteFunc(a.rows, func(row int32) bool { return math.IsNaN(values[row]) })
	}
	compare := func(i, j int32) int {
		for _, key := range a.keys {
			if values := table.Covariates[key].Values; values[i] != values[j] {
				return cmp.Compare(values[i], values[j])
			}
		}
		return 0
	}
	if !slices.IsSortedFunc(a.rows, compare) {
		slices.SortFunc(a.rows, func(i, j int32) int { return cmp.Or(compare(i, j), cmp.Compare(i, j)) })
	}
	for i := 1; i <= len(a.rows); i++ {
		if i == len(a.rows) || compare(a.rows[i-1], a.rows[i]) != 0 {
			a.ends = append(a.ends, i)
		}
	}
}

// meanOf returns the mean of the values that are not missing, or NaN if all
// are. Summing from the first makes the mean of equal values exactly that value.
func meanOf(values []float64, rows []int32) (mean float64, constant bool) {
	first, sum, count := math.NaN(), 0.0, 0.0
	constant = true
	for _, row := range rows {
		x := values[row]
		if math.IsNaN(x) {
			continue
		}
		if count++; count == 1 {
			first = x
		}
		sum, constant = sum+(x-first), constant && x == first
	}
	return first + sum/count, constant
}
