package external

import (
	"math"
	"slices"

	"simstudy/sim"
)

// typesOf returns the type in which a method is to get each column of a data set,
// or nil if none has one. Data that were reshaped have theirs in the shape that
// the method was prepared for.
func (a *applier) typesOf(d *sim.Dataset, variables []sim.Variable) (types []string) {
	if len(d.Types) == 0 && len(a.types) == 0 {
		return nil
	}
	types = make([]string, len(variables))
	for i, v := range variables {
		given, found := d.Types[v.Name]
		if !found {
			given = a.types[v.Name]
		}
		if given == "share" { // the means that aggregate takes of a logical
			given = "logical"
		}
		if given != "" && a.fits(given, v, d) {
			types[i] = given
		}
	}
	return types
}

// typesIn returns the types of a shape's columns by their names.
func typesIn(shape sim.Shape) map[string]string {
	types := map[string]string{}
	for _, v := range shape.Variables() {
		if v.Type != "" {
			types[v.Name] = v.Type
		}
	}
	return types
}

// fits reports whether a type can hold a column. The means that aggregate takes
// of logicals or integers, for one, are most often neither.
func (a *applier) fits(given string, v sim.Variable, d *sim.Dataset) bool {
	if given != "logical" && given != "integer" {
		return true
	}
	if len(v.Levels) > 0 {
		return given == "logical" && !slices.ContainsFunc(v.Levels, func(l string) bool { return l != "0" && l != "1" })
	}
	return !slices.ContainsFunc(v.Values(d, &a.buffer), func(x float64) bool {
		return !math.IsNaN(x) && (x != math.Trunc(x) || given == "logical" && x != 0 && x != 1)
	})
}
