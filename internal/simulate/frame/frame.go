// Package frame builds a data set from named columns of numbers, for files and
// for programs in other languages. [sim.Shape.Variables] goes the other way.
package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/sim"
)

// The columns that have a meaning. Any other is a covariate.
const (
	Count  = "count"
	Y      = "y"
	Time   = "time"
	Status = "status"
	Group  = "group"
)

// KindOf returns the kind of data that has such columns, taking lifetimes to
// be right-censored, or Unknown.
func KindOf(has func(column string) bool) sim.Kind {
	switch {
	case has(Time) && has(Status):
		return sim.RightCensored
	case has(Y):
		return sim.Sample
	case has(Count):
		return sim.Multinomial
	case has(Time):
		return sim.RightCensored
	}
	return sim.Unknown
}

// CellError is a value that its column cannot hold.
type CellError struct {
	Column string
	Row    int // from 0
	Value  float64
	Rule   string
}

// Error leaves out the row and the value, so that equal faults are counted together.
func (e *CellError) Error() string { return fmt.Sprintf("column %q %s", e.Column, e.Rule) }

// Fill makes d the data set with the given columns, whose memory it takes over.
// NaN is a missing value, which only counts cannot be. The group column, if
// any, is a factor; with one level, the data have no groups.
func Fill(d *sim.Dataset, kind sim.Kind, columns []sim.Column) error {
	roles := kind.Roles()
	for _, role := range roles {
		if !slices.ContainsFunc(columns, func(c sim.Column) bool { return c.Name == role }) {
			return fmt.Errorf("%v need a column %q", kind, role)
		}
	}
	d.Kind, d.Y, d.Time, d.Groups, d.Covariates = kind, nil, nil, nil, nil
	d.Status, d.NoStatus, d.Group = d.Status[:0], d.NoStatus[:0], d.Group[:0]
	d.Changed()
	seen := make(map[string]bool, len(columns))
	for _, c := range columns {
		switch {
		case len(c.Values) != len(columns[0].Values):
			return fmt.Errorf("columns %q and %q differ in length", columns[0].Name, c.Name)
		case seen[c.Name]:
			return fmt.Errorf("two columns are called %q", c.Name)
		}
		seen[c.Name] = true
		role := c.Name
		if role != Group && !slices.Contains(roles, role) {
			role = ""
		}
		if err := check(c, role, kind); err != nil {
			return err
		}
		if err := store(d, c, role); err != nil {
			return err
		}
	}
	return nil
}

func check(c sim.Column, role string, kind sim.Kind) error {
	allowed, rule := sim.Number(), "must hold finite numbers"
	switch {
	case role == Group:
		allowed, rule = sim.Integer(1, int64(len(c.Levels))), "must name a group in every row"
	case role != "" && len(c.Levels) > 0:
		return fmt.Errorf("column %q must hold numbers, not text such as %.40q", c.Name, c.Levels[0])
	case len(c.Levels) > 0:
		allowed, rule = sim.Integer(1, int64(len(c.Levels))), "must hold one of its levels in every row"
	case role == Count:
		allowed, rule = sim.Integer(0, sim.MaxSize), fmt.Sprintf("must hold whole numbers from 0 to %d", sim.MaxSize)
	case role == Time:
		allowed, rule = allowed.AtLeast(0), "must hold finite times that are not negative"
	case role == Status && kind == sim.RightCensored:
		allowed, rule = sim.Integer(0, 1), "must hold 0 (censored) or 1 (event)"
	case role == Status && kind == sim.DoublyCensored:
		allowed, rule = sim.Integer(0, 2), "must hold 0 (right-censored), 1 (event) or 2 (left-censored)"
	case role == Status:
		allowed, rule = sim.Integer(0, math.MaxUint8), "must hold 0 (censored) or a cause from 1 to 255"
	}
	bad := func(x float64) bool { return !allowed.Contains(x) && (role == Count || !math.IsNaN(x)) }
	if i := slices.IndexFunc(c.Values, bad); i >= 0 {
		return &CellError{Column: c.Name, Row: i, Value: c.Values[i], Rule: rule}
	}
	return nil
}

func store(d *sim.Dataset, c sim.Column, role string) error {
	switch role {
	case Count:
		counts, total := make([]int, len(c.Values)), 0.0
		for i, x := range c.Values {
			counts[i], total = int(x), total+x
		}
		if total > sim.MaxSize {
			return errors.New("the counts add up to more than the limit of 10^8")
		}
		d.Counts.Set(counts)
	case Y:
		d.Y = c.Values
	case Time:
		d.Time = c.Values
	case Status:
		storeStatus(d, c.Values)
	case Group:
		storeGroups(d, c)
	default:
		d.Covariates = append(d.Covariates, c)
	}
	return nil
}

func storeStatus(d *sim.Dataset, values []float64) {
	incomplete := slices.ContainsFunc(values, math.IsNaN)
	for _, x := range values {
		missing := math.IsNaN(x)
		if incomplete {
			d.NoStatus = append(d.NoStatus, missing)
		}
		if missing {
			x = 0
		}
		d.Status = append(d.Status, uint8(x))
	}
}

func storeGroups(d *sim.Dataset, c sim.Column) {
	// The column stays if it alone tells which rows are missing, or how many rows there are.
	if len(c.Levels) < 2 && d.Kind != sim.Table && !slices.ContainsFunc(c.Values, math.IsNaN) {
		return
	}
	d.Groups = c.Levels
	for _, x := range c.Values {
		if math.IsNaN(x) {
			x = 0
		}
		d.Group = append(d.Group, int32(x)-1)
	}
}
