package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// This file holds the first and the last step of a reshaping: from a kind of
// data to a Table, and back to a kind that the method accepts.

// flatten makes every column a covariate.
func (r *reshaping) flatten(shape Shape) {
	variables := slices.DeleteFunc(shape.Variables(), func(v Variable) bool {
		return v.Covariate < 0 && (v.Name == "group" && len(shape.Groups) == 0 || slices.Contains(shape.Covariates, v.Name))
	})
	r.shape = shape
	r.shape.Kind, r.shape.Groups, r.shape.Covariates = Table, nil, nil
	for _, v := range variables {
		r.shape.Covariates = append(r.shape.Covariates, v.Name)
		r.shape.Describe(v.Name, v.Traits)
	}
	r.add("", func(*Worker) (change, error) {
		table := &Dataset{Kind: Table, Covariates: make([]Column, len(variables))}
		buffers := make([][]float64, len(variables))
		return func(d *Dataset, _ *Result) (*Dataset, error) {
			for i, v := range variables {
				if v.Covariate >= 0 {
					table.Covariates[i] = d.Covariates[v.Covariate]
				} else {
					table.Covariates[i] = Column{Name: v.Name, Levels: v.Levels, Values: v.Values(d, &buffers[i])}
				}
			}
			table.Facts = d.Facts
			table.Changed()
			return table, nil
		}, nil
	})
}

// kindFor returns the kind that a method is to take data with these columns
// for, or Unknown if there is none. The kind that they were given as comes first.
func (m *Method) kindFor(shape Shape, given Kind, mixed bool) Kind {
	lacks := func(role string) bool {
		v, found := shape.Variable(role)
		return !found || len(v.Levels) > 0 || mixed && role == "status"
	}
	candidates := []Kind{given, Sample, Table}
	if given == Table || given == Sample {
		candidates = []Kind{Sample, RightCensored, Table}
	}
	for _, kind := range candidates {
		if m.accepts(kind) == nil && !slices.ContainsFunc(kind.Roles(), lacks) {
			return kind
		}
	}
	return Unknown
}

// cast gives the columns y, time, status and group their roles again.
func (r *reshaping) cast(m *Method, given Kind) error {
	kind := m.kindFor(r.shape, given, r.mixed)
	if kind == Unknown && m.accepts(given) == nil {
		return &FatalError{fmt.Errorf("%s needs %s, which the data no longer are: a status cannot be averaged, "+
			"and y, time and status must be numbers", m.Name, given)}
	} else if kind == Unknown {
		return m.accepts(given)
	}
	roles, columns := kind.Roles(), r.shape.Covariates
	group, grouped := r.shape.Variable("group")
	if grouped && len(group.Levels) == 0 && kind != Table {
		return At("derive", At("group", errors.New(`the groups must be a factor or a condition, such as "x > 0"`)))
	}
	if grouped = len(group.Levels) > 0; grouped {
		roles, r.shape.Groups = append(roles, "group"), group.Levels
		group.Levels = nil
		r.shape.Describe("group", group.Traits)
	}
	r.shape.Kind, r.shape.Sizes = kind, nil
	r.shape.Covariates = slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return slices.Contains(roles, name) })
	shape := r.shape
	r.add(kind.String(), func(*Worker) (change, error) {
		d := &Dataset{Kind: kind, Groups: shape.Groups}
		return func(table *Dataset, _ *Result) (*Dataset, error) {
			d.Covariates, d.Facts = d.Covariates[:0], table.Facts
			d.Changed()
			for _, c := range table.Covariates {
				if !slices.Contains(roles, c.Name) {
					d.Covariates = append(d.Covariates, c)
				} else if err := d.setRole(c); err != nil {
					return nil, err
				}
			}
			return d, nil
		}, nil
	})
	return nil
}

var (
	errNegativeTime = errors.New("a time is negative")
	errStatus       = errors.New("a status is none of the codes that this kind of lifetimes has")
)

func (d *Dataset) setRole(c Column) error {
	switch c.Name {
	case "y":
		d.Y = c.Values
	case "time":
		if d.Time = c.Values; slices.ContainsFunc(c.Values, func(t float64) bool { return t < 0 }) {
			return errNegativeTime
		}
	case "group":
		d.Group = scratch.Resize(d.Group, len(c.Values))
		for i, x := range c.Values {
			if d.Group[i] = -1; !math.IsNaN(x) {
				d.Group[i] = int32(x) - 1
			}
		}
	default:
		return d.setStatus(c.Values)
	}
	return nil
}

func (d *Dataset) setStatus(values []float64) error {
	codes := Integer(0, 1)
	switch d.Kind {
	case DoublyCensored:
		codes.Max = 2
	case CompetingRisks:
		codes.Max = math.MaxUint8
	}
	d.Status, d.NoStatus = scratch.Zeroed(d.Status, len(values)), scratch.Resize(d.NoStatus, len(values))
	for i, x := range values {
		if d.NoStatus[i] = math.IsNaN(x); codes.Contains(x) {
			d.Status[i] = uint8(x)
		} else if !d.NoStatus[i] {
			return errStatus
		}
	}
	return nil
}
