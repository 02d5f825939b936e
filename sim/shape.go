package sim

import (
	"maps"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// Shape is what all data sets of a scenario have in common.
type Shape struct {
	Kind Kind
	// N counts the observations, in all groups together. If their number Varies
	// between data sets, it is a typical one.
	N          int
	Varies     bool
	Cells      int      // of a multinomial table
	Causes     int      // of competing risks; 0 if not known
	Groups     []string // empty for one population
	Sizes      []int    // of the groups; empty if they vary or are not known
	Covariates []string
	Analysis   Analysis // of a trial; zero if the data are not cut at a date

	traits map[string]Traits // by column; never changed once the shape has been copied
}

// Analysis says when a trial ends: on the date of so many events, but not before
// Earliest nor after Latest. A field that is 0 sets no condition.
type Analysis struct {
	Events           int
	Earliest, Latest float64
}

// Traits set a column apart from one of numbers that are all there.
type Traits struct {
	Levels  []string // as for a [Column]
	Within  string   // likewise
	Rows    bool     // the units that it numbers are the rows, as the visits of a subject are
	Missing bool     // values may be missing
	Aside   bool     // it describes the design, and is no regressor unless a method names it
	// Type is what the column was in the language that made it, such as "logical",
	// for methods in such languages. docs/protocol.md lists the types.
	Type string
}

func (t Traits) equal(other Traits) bool {
	return t.Missing == other.Missing && t.Aside == other.Aside && t.Within == other.Within && t.Type == other.Type &&
		t.Rows == other.Rows && slices.Equal(t.Levels, other.Levels)
}

// Within returns the [Traits.Within] of a column.
func (s Shape) Within(column string) string { return s.traits[column].Within }

// NumbersRows returns the [Traits.Rows] of a column.
func (s Shape) NumbersRows(column string) bool { return s.traits[column].Rows }

// Describe gives a column its traits. Copies of the shape keep their own.
func (s *Shape) Describe(column string, t Traits) {
	if s.traits[column].equal(t) {
		return
	}
	s.traits = maps.Clone(s.traits)
	if s.traits == nil {
		s.traits = map[string]Traits{}
	}
	t.Levels = slices.Clone(t.Levels)
	if s.traits[column] = t; t.equal(Traits{}) {
		delete(s.traits, column)
	}
}

// Equal reports whether a method prepared for one shape serves for the other.
func (s Shape) Equal(other Shape) bool {
	return s.Kind == other.Kind && s.N == other.N && s.Varies == other.Varies &&
		s.Cells == other.Cells && s.Causes == other.Causes && s.Analysis == other.Analysis &&
		slices.Equal(s.Groups, other.Groups) && slices.Equal(s.Sizes, other.Sizes) &&
		slices.Equal(s.Covariates, other.Covariates) && maps.EqualFunc(s.traits, other.traits, Traits.equal)
}

// Roles returns the names of the columns that every data set of the kind has.
func (k Kind) Roles() []string {
	switch k {
	case Unknown, Table:
		return nil
	case Multinomial:
		return []string{"count"}
	case Sample:
		return []string{"y"}
	}
	return []string{"time", "status"}
}

// Columns returns the names by which formulas know the data's columns: the
// kind's roles, the groups, and the covariates.
func (s Shape) Columns() []string {
	names := s.Kind.Roles()
	switch {
	case s.Kind == Unknown:
		names = []string{"count", "y", "time", "status", "group"}
	case s.Kind == Multinomial, s.Kind == Table && len(s.Groups) == 0:
	default:
		names = append(names, "group")
	}
	return append(names, s.Covariates...)
}

// Regressors returns the covariates that a regression uses unless it is told which.
func (s Shape) Regressors() []string {
	return slices.DeleteFunc(slices.Clone(s.Covariates), func(name string) bool { return s.traits[name].Aside })
}

// Variable describes a column, and reads it from the data sets of its shape.
// Formulas, files and programs in other languages all see the data through it.
type Variable struct {
	Name string
	// The Levels of the groups are their labels. One population is group "1".
	Traits
	// Covariate is the column's index in Dataset.Covariates, or -1 if it has a role.
	Covariate int
}

var onePopulation = []string{"1"}

// Variables describes the columns that [Shape.Columns] names, in that order.
func (s Shape) Variables() []Variable {
	names := s.Columns()
	variables, roles := make([]Variable, len(names)), len(names)-len(s.Covariates)
	for i, name := range names {
		v := Variable{Name: name, Traits: s.traits[name], Covariate: max(i-roles, -1)}
		if name == "group" && i < roles {
			if v.Levels = s.Groups; len(s.Groups) == 0 {
				v.Levels = onePopulation
			}
		}
		variables[i] = v
	}
	return variables
}

// Variable finds a column by its name. A covariate wins over a role.
func (s Shape) Variable(name string) (v Variable, found bool) {
	for _, v := range slices.Backward(s.Variables()) {
		if v.Name == name {
			return v, true
		}
	}
	return v, false
}

// Values returns the column as numbers, which the caller must not change: NaN
// where one is missing, and for a group or factor its position in Levels, from 1.
// They are the data's own if it holds them in that form, and else overwrite *buffer.
func (v Variable) Values(d *Dataset, buffer *[]float64) []float64 {
	switch {
	case v.Covariate >= 0:
		return d.Covariates[v.Covariate].Values
	case v.Name == "y":
		return d.Y
	case v.Name == "time":
		return d.Time
	}
	values := scratch.Resize(*buffer, d.Len())
	*buffer = values
	switch {
	case v.Name == "count":
		d.Counts.table().Fill(values)
	case v.Name == "status":
		for i, status := range d.Status {
			values[i] = float64(status)
		}
		for i, missing := range d.NoStatus {
			if missing {
				values[i] = math.NaN()
			}
		}
	case len(d.Group) == 0:
		for i := range values {
			values[i] = 1
		}
	default:
		for i, g := range d.Group {
			if values[i] = float64(g + 1); g < 0 {
				values[i] = math.NaN()
			}
		}
	}
	return values
}
