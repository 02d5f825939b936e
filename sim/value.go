package sim

import (
	"crypto/sha256"
	"encoding/hex"
	"math"
	"strconv"
	"strings"

	"simstudy/internal/expr"
)

// Value is a checked parameter, or a list or table of them, with its defaults
// filled in and its expressions evaluated. It is immutable. The zero Value is
// unset; an accessor that does not fit a value's form returns zero.
type Value struct {
	form   Form
	number float64
	text   string // text; a formula with its constants filled in; a file's digest
	source string // a formula as written; a file's path
	parts  *parts
}

type parts struct {
	keys     []string
	elements []Value
	contents []byte
}

// NumberValue returns x as a value.
func NumberValue(x float64) Value { return Value{form: NumberForm, number: x} }

// BoolValue returns b as a value.
func BoolValue(b bool) Value {
	if b {
		return Value{form: BoolForm, number: 1}
	}
	return Value{form: BoolForm}
}

// TextValue returns s as a value.
func TextValue(s string) Value { return Value{form: TextForm, text: s} }

// ListValue returns a list.
func ListValue(elements ...Value) Value {
	return Value{form: ListForm, parts: &parts{elements: elements}}
}

// TableValue returns a table that maps keys[i] to values[i].
func TableValue(keys []string, values []Value) Value {
	return Value{form: TableForm, parts: &parts{keys: keys, elements: values}}
}

// FormulaValue returns a formula. Only its variables are free in closed;
// written is how the user wrote it.
func FormulaValue(closed, written string) Value {
	return Value{form: FormulaForm, text: closed, source: written}
}

// FileValue returns a file that has been read.
func FileValue(path string, contents []byte) Value {
	digest := sha256.Sum256(contents)
	return Value{form: FileForm, text: hex.EncodeToString(digest[:]), source: path, parts: &parts{contents: contents}}
}

// Form returns the form of v. A formula that uses no variable is a number.
func (v Value) Form() Form { return v.form }

// Float returns a number.
func (v Value) Float() float64 { return v.number }

// Int returns a whole number.
func (v Value) Int() int { return int(v.number) }

// Bool returns a truth value.
func (v Value) Bool() bool { return v.number != 0 }

// Text returns text, a formula with its constants filled in, or the SHA-256
// digest of a file.
func (v Value) Text() string { return v.text }

// File returns the absolute path and the contents of a file.
func (v Value) File() (path string, contents []byte) {
	if v.form != FileForm {
		return "", nil
	}
	return v.source, v.parts.contents
}

// List returns the elements of a list, or the values of a table in the order
// of its keys. The caller must not change them.
func (v Value) List() []Value {
	if v.parts == nil {
		return nil
	}
	return v.parts.elements
}

// Floats returns a copy of a list of numbers.
func (v Value) Floats() []float64 {
	var xs []float64
	for _, e := range v.List() {
		xs = append(xs, e.number)
	}
	return xs
}

// Keys returns the keys of a table. The caller must not change them.
func (v Value) Keys() []string {
	if v.parts == nil {
		return nil
	}
	return v.parts.keys
}

// Get returns a field of a table, or the unset value.
func (v Value) Get(key string) Value {
	for i, k := range v.Keys() {
		if k == key {
			return v.parts.elements[i]
		}
	}
	return Value{}
}

// Has reports whether a table has the field.
func (v Value) Has(key string) bool { return v.Get(key).form != Unset }

// Func compiles a number or a formula to a function of the variables, which
// it takes in the order given. The function is safe for concurrent use.
func (v Value) Func(variables ...string) (func(values []float64) float64, error) {
	if v.form != FormulaForm {
		x := v.number
		return func([]float64) float64 { return x }, nil
	}
	node, err := expr.Parse(v.text)
	if err != nil {
		return nil, err
	}
	return expr.Compile(node, variables)
}

// String prints v for people: text and formulas as written, whole numbers
// without an exponent, lists and tables as in TOML.
func (v Value) String() string {
	switch v.form {
	case NumberForm:
		if x := math.Abs(v.number); x >= 1e-5 && x < 1e15 {
			return strconv.FormatFloat(v.number, 'f', -1, 64)
		}
		return strconv.FormatFloat(v.number+0, 'g', -1, 64)
	case BoolForm:
		return strconv.FormatBool(v.Bool())
	case TextForm:
		return v.text
	case ListForm, TableForm:
		return v.composite()
	}
	return v.source
}

func (v Value) composite() string {
	items := make([]string, len(v.List()))
	for i, e := range v.List() {
		items[i] = e.String()
		if e.form == TextForm || e.form == FormulaForm || e.form == FileForm {
			items[i] = strconv.Quote(items[i])
		}
		if v.form == TableForm {
			items[i] = v.parts.keys[i] + " = " + items[i]
		}
	}
	if v.form == TableForm {
		return "{ " + strings.Join(items, ", ") + " }"
	}
	return "[" + strings.Join(items, ", ") + "]"
}
