// Package returned holds the rules by which the value that a user's function
// returns becomes a result. The glue of each language only describes the value,
// as a tree of names and numbers, so the rules are the same for all languages.
// docs/returned-values.md states them for users.
package returned

import "strconv"

// Form says what a [Value] holds.
type Form uint8

// The forms of a value.
const (
	// A Number that has a name of its own, as in R's list(a = c(p = 1)), also holds itself as a part.
	Number Form = iota
	Text
	Vector // Parts are elements, or the rows of a matrix
	Record // Parts are the members of a list or dict, or the columns of a table
	Other  // anything else
)

// Value is what a function returned, or a part of it.
type Value struct {
	Name   string // empty if it has none
	Form   Form
	Number float64
	Text   string
	Parts  []Value
}

func (v *Value) hasParts() bool { return v.Form == Vector || v.Form == Record }

// holdsNumbers reports whether v is a number, or has parts that all are.
func (v *Value) holdsNumbers() bool {
	for i := range v.Parts {
		if v.Parts[i].Form != Number {
			return false
		}
	}
	return v.Form == Number || len(v.Parts) > 0
}

// names returns the names of the parts, or nil if none has one.
func (v *Value) names() []string {
	var names []string
	for i := range v.Parts {
		if v.Parts[i].Name != "" {
			if names == nil {
				names = make([]string, len(v.Parts))
			}
			names[i] = v.Parts[i].Name
		}
	}
	return names
}

// nameOr returns the name, or else the position counted from 1.
func nameOr(name string, position int) string {
	if name == "" {
		return strconv.Itoa(position + 1)
	}
	return name
}
