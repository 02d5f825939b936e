package sim

import (
	"fmt"
	"math"
	"strings"
)

// Param declares a parameter. Checking, `simstudy list` and the reference page
// all come from it. A parameter is required unless it has a Default or is Optional.
type Param struct {
	Name     string
	Type     Type
	Default  Value
	Optional bool
	Help     string // one line
}

// Form is the outermost structure of a [Type] or a [Value].
type Form uint8

// The forms. Those from MapForm on belong to types only.
const (
	Unset Form = iota
	NumberForm
	BoolForm
	TextForm
	ListForm
	TableForm
	FormulaForm
	FileForm
	MapForm
	TaggedForm
	EitherForm
	FreeForm
	DataForm
	MethodForm
)

// Type says which values a parameter takes. Build one with the functions that
// return a Type; the fields are for programs that read declarations.
type Type struct {
	Form  Form
	Whole bool
	// Min and Max bound a number; an open end is excluded.
	Min, Max         float64
	OpenMin, OpenMax bool
	Choices          []string
	// Of holds the element type of a list or map, or the alternatives of Either.
	Of     []Type
	Fields []Param
	Family *Family
	// Variables are the names that stay free in a formula.
	Variables []string
	// Columns adds the data's columns to the Variables.
	Columns bool
	// Model marks a formula that is in R's syntax.
	Model ModelPart
	// VariablesFrom names a map among the parameters of the same generator.
	// Numbers within this value may be formulas in that map's keys.
	VariablesFrom string
	// Implicit are further names in which numbers within this value may be
	// formulas, unless the spec gives them a meaning of its own.
	Implicit []string
	// NamedBy lists parameters of the same generator that declare names, in which
	// numbers within this value may be formulas. A map declares its keys, or x1, x2, ...
	// for an entry x that has `copies`. A list of tables declares the `name` of each.
	NamedBy []Param
}

// Family is a set of tables told apart by one key, as distributions are by
// `dist`. It may refer to itself through a pointer.
type Family struct {
	Noun  string // singular, for messages
	Tag   string
	Cases []Case
}

// Case is one member of a [Family].
type Case struct {
	Name   string
	Help   string
	Params []Param
}

// Number is a finite number.
func Number() Type {
	return Type{Form: NumberForm, Min: math.Inf(-1), Max: math.Inf(1), OpenMin: true, OpenMax: true}
}

// Integer is a whole number from lo to hi.
func Integer(lo, hi int64) Type {
	return Type{Form: NumberForm, Whole: true, Min: float64(lo), Max: float64(hi)}
}

// Above narrows a number to x > lo.
func (t Type) Above(lo float64) Type { t.Min, t.OpenMin = lo, true; return t }

// AtLeast narrows a number to x ≥ lo. With -Inf it allows that value.
func (t Type) AtLeast(lo float64) Type { t.Min, t.OpenMin = lo, false; return t }

// Below narrows a number to x < hi.
func (t Type) Below(hi float64) Type { t.Max, t.OpenMax = hi, true; return t }

// AtMost narrows a number to x ≤ hi. With +Inf it allows that value.
func (t Type) AtMost(hi float64) Type { t.Max, t.OpenMax = hi, false; return t }

// Bool is true or false.
func Bool() Type { return Type{Form: BoolForm} }

// Text is one of choices, or any text if there are none.
func Text(choices ...string) Type { return Type{Form: TextForm, Choices: choices} }

// File is the name of a file, relative to the spec. Its contents, not its
// name, enter the keys of streams and stored work.
func File() Type { return Type{Form: FileForm} }

// Formula is a number, or an expression in the given variables that is left
// for the generator or method to evaluate.
func Formula(variables ...string) Type { return Type{Form: FormulaForm, Variables: variables} }

// ColumnFormula is a [Formula] in the data's columns. The name n, unless the
// spec defines it, is left free too, for the number of observations. So are any
// Variables added to the type.
func ColumnFormula() Type { return Type{Form: FormulaForm, Columns: true} }

// ModelPart says what a formula in R's syntax describes.
type ModelPart uint8

// The parts. The zero value is none of them.
const (
	WholeModel    ModelPart = iota + 1 // such as y ~ a * b
	ModelContrast                      // a combination of its coefficients, such as a - b
)

// Model is a model formula or a contrast, in R's syntax. Its value is a formula
// that carries the values of the spec's names which it uses.
func Model(part ModelPart) Type { return Type{Form: FormulaForm, Columns: true, Model: part} }

// ListOf is a list that is not empty. A single element stands for a list of one.
func ListOf(element Type) Type { return Type{Form: ListForm, Of: []Type{element}} }

// TableOf is a table with the given keys.
func TableOf(fields ...Param) Type { return Type{Form: TableForm, Fields: fields} }

// MapOf is a table whose keys the user chooses. They keep the spec's order.
func MapOf(element Type) Type { return Type{Form: MapForm, Of: []Type{element}} }

// Tagged is a table that holds the family's tag and the parameters of that case.
func Tagged(family *Family) Type { return Type{Form: TaggedForm, Family: family} }

// Either is the first of the alternatives whose form fits what the user wrote.
func Either(alternatives ...Type) Type { return Type{Form: EitherForm, Of: alternatives} }

// Free is any value. A string in it is an expression if it refers to the
// spec's factors or definitions and to no unknown name, and otherwise text.
func Free() Type { return Type{Form: FreeForm} }

// Data is a table like the spec's [data]: a generator and its parameters.
func Data() Type { return Type{Form: DataForm} }

// Inner is a method: a table like an entry of the spec's [methods], or the name
// of such an entry. [Setting.Prepare] prepares its value.
func Inner() Type { return Type{Form: MethodForm} }

// VaryingWith lets numbers within t be formulas in the keys of the map
// parameter param, as a lifetime's parameters may be in the covariates. The
// generator must then check their range itself.
func (t Type) VaryingWith(param string) Type { t.VariablesFrom = param; return t }

// Contains reports whether x is a value of the number type t.
func (t Type) Contains(x float64) bool {
	return (x > t.Min || x == t.Min && !t.OpenMin) &&
		(x < t.Max || x == t.Max && !t.OpenMax) &&
		(!t.Whole || x == math.Trunc(x))
}

// String describes the type for people.
func (t Type) String() string {
	switch t.Form {
	case NumberForm:
		return t.describeNumber()
	case BoolForm:
		return "true or false"
	case TextForm:
		if len(t.Choices) == 0 {
			return "text"
		}
		return `"` + strings.Join(t.Choices, `" or "`) + `"`
	case FileForm:
		return "file name"
	case FormulaForm:
		if t.Model != 0 {
			return [...]string{WholeModel: "model formula", ModelContrast: "combination of coefficients"}[t.Model]
		}
		if t.Columns {
			return "formula in the data's columns"
		}
		if len(t.Variables) == 0 {
			return "formula"
		}
		return "formula in " + strings.Join(t.Variables, ", ")
	case ListForm:
		return "list of (" + t.Of[0].String() + ")"
	case MapForm:
		return "table of (" + t.Of[0].String() + ")"
	case TableForm:
		return "table"
	case TaggedForm:
		return t.Family.Noun
	case EitherForm:
		names := make([]string, len(t.Of))
		for i, alternative := range t.Of {
			names[i] = alternative.String()
		}
		return strings.Join(names, " or ")
	case DataForm:
		return "table like [data]"
	case MethodForm:
		return "method, as a table or the name of another"
	}
	return "any value"
}

func (t Type) describeNumber() string {
	lo, hi := NumberValue(t.Min), NumberValue(t.Max)
	if t.Whole {
		return fmt.Sprintf("whole number from %v to %v", lo, hi)
	}
	var bounds []string
	if !math.IsInf(t.Min, 0) {
		bounds = append(bounds, map[bool]string{true: " > ", false: " ≥ "}[t.OpenMin]+lo.String())
	}
	if !math.IsInf(t.Max, 0) {
		bounds = append(bounds, map[bool]string{true: " < ", false: " ≤ "}[t.OpenMax]+hi.String())
	}
	return "number" + strings.Join(bounds, " and")
}
