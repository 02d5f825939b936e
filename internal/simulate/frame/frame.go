// Package frame turns data sets into named columns of numbers and back, for
// files and for programs in other languages.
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

var onePopulation = []string{"1"}

// Groups returns the labels of the groups of d. One population is group "1".
func Groups(d *sim.Dataset) []string {
	if len(d.Groups) == 0 {
		return onePopulation
	}
	return d.Groups
}

// Roles returns the columns that every data set of a kind must have.
func Roles(kind sim.Kind) []string {
	switch kind {
	case sim.Multinomial:
		return []string{Count}
	case sim.Sample:
		return []string{Y}
	case sim.Unknown:
		return nil
	}
	return []string{Time, Status}
}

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

// Names appends the names of the columns of d to dst.
func Names(dst []string, d *sim.Dataset) []string {
	dst = append(dst, Roles(d.Kind)...)
	if d.Kind != sim.Multinomial {
		dst = append(dst, Group)
	}
	for _, c := range d.Covariates {
		dst = append(dst, c.Name)
	}
	return dst
}

// Values appends one of the columns listed by [Names] to dst. A group is its
// position in [Groups], from 1.
func Values(dst []float64, d *sim.Dataset, name string) []float64 {
	if i := slices.IndexFunc(d.Covariates, func(c sim.Column) bool { return c.Name == name }); i >= 0 {
		return append(dst, d.Covariates[i].Values...)
	}
	switch name {
	case Count:
		return appendAll(dst, d.Counts.AppendTo(nil), 0)
	case Y:
		return append(dst, d.Y...)
	case Time:
		return append(dst, d.Time...)
	case Status:
		return appendAll(dst, d.Status, 0)
	}
	dst = appendAll(dst, d.Group, 1)
	for range d.Len() - len(d.Group) {
		dst = append(dst, 1)
	}
	return dst
}

func appendAll[T int | int32 | uint8](dst []float64, xs []T, shift float64) []float64 {
	for _, x := range xs {
		dst = append(dst, float64(x)+shift)
	}
	return dst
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

// Fill makes d the data set with the given columns, whose memory it takes
// over. The group column, if any, holds positions in groups, from 1.
func Fill(d *sim.Dataset, kind sim.Kind, columns []sim.Column, groups []string) error {
	roles := Roles(kind)
	for _, role := range roles {
		if !slices.ContainsFunc(columns, func(c sim.Column) bool { return c.Name == role }) {
			return fmt.Errorf("%v need a column %q", kind, role)
		}
	}
	d.Kind, d.Y, d.Time, d.Groups, d.Covariates = kind, nil, nil, nil, nil
	d.Status, d.Group = d.Status[:0], d.Group[:0]
	d.Changed()
	for i, c := range columns {
		switch {
		case len(c.Values) != len(columns[0].Values):
			return fmt.Errorf("columns %q and %q differ in length", columns[0].Name, c.Name)
		case slices.ContainsFunc(columns[:i], func(other sim.Column) bool { return other.Name == c.Name }):
			return fmt.Errorf("two columns are called %q", c.Name)
		}
		role := c.Name
		if role != Group && !slices.Contains(roles, role) {
			role = ""
		}
		if err := check(c, role, kind, len(groups)); err != nil {
			return err
		}
		if err := store(d, c, role, groups); err != nil {
			return err
		}
	}
	return nil
}

func check(c sim.Column, role string, kind sim.Kind, groups int) error {
	allowed, rule := sim.Number(), "must hold finite numbers"
	switch {
	case role == Count:
		allowed, rule = sim.Integer(0, sim.MaxSize), fmt.Sprintf("must hold whole numbers from 0 to %d", sim.MaxSize)
	case role == Time:
		allowed, rule = allowed.AtLeast(0), "must hold finite times that are not negative"
	case role == Group:
		allowed, rule = sim.Integer(1, int64(groups)), "must name a group in every row"
	case role == Status && kind == sim.RightCensored:
		allowed, rule = sim.Integer(0, 1), "must hold 0 (censored) or 1 (event)"
	case role == Status && kind == sim.DoublyCensored:
		allowed, rule = sim.Integer(0, 2), "must hold 0 (right-censored), 1 (event) or 2 (left-censored)"
	case role == Status:
		allowed, rule = sim.Integer(0, math.MaxUint8), "must hold 0 (censored) or a cause from 1 to 255"
	}
	if i := slices.IndexFunc(c.Values, func(x float64) bool { return !allowed.Contains(x) }); i >= 0 {
		return &CellError{Column: c.Name, Row: i, Value: c.Values[i], Rule: rule}
	}
	return nil
}

func store(d *sim.Dataset, c sim.Column, role string, groups []string) error {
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
		for _, x := range c.Values {
			d.Status = append(d.Status, uint8(x))
		}
	case Group:
		if len(groups) > 1 {
			d.Groups = groups
			for _, x := range c.Values {
				d.Group = append(d.Group, int32(x)-1)
			}
		}
	default:
		d.Covariates = append(d.Covariates, c)
	}
	return nil
}
