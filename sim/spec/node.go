package spec

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// Error is a fault in a spec, with its place.
type Error struct {
	File     string
	Line     int    // 0 if there is none to point to
	Key      string // such as methods.R1.weights
	Scenario string // such as "n=100, k=50", if the fault depends on it
	Err      error

	static bool // the same in every scenario
}

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 && e.File != "" {
		place += ":" + strconv.Itoa(e.Line)
	}
	message := e.Err.Error()
	for _, prefix := range []string{e.Key, place} {
		if prefix != "" {
			message = prefix + ": " + message
		}
	}
	if e.Scenario != "" {
		message += " (scenario " + e.Scenario + ")"
	}
	return message
}

func (e *Error) Unwrap() error { return e.Err }

// node is a value as the spec gives it, or as an expression does. Whether a
// string from the spec is text or an expression depends on where it is used, so
// strings within lists and tables stay unread until then.
type node struct {
	form   sim.Form
	number float64 // a number, or 1 for true
	text   string
	items  []*node
	keys   []string   // of a table
	ast    *expr.Node // of a formula
	name   string     // of a factor's level, by which it can be compared
	origin *node      // the string that was read as this text
	// along, for what comes of comparing two lists as wholes, gives the value that
	// comes of comparing them element by element.
	along func() (*node, error)
	*written
}

// written is the part of a node that only values from the file have.
type written struct {
	line    int
	path    string
	integer int64                      // exactly, where a float64 would round
	parse   func() (expression, error) // of a string
	fields  map[string]*node           // of a long table, to find its items quickly
}

type expression struct {
	ast         *expr.Node
	names       []string
	matches     []expr.Match
	ambiguities []string
}

func parser(source string) func() (expression, error) {
	return sync.OnceValues(func() (expression, error) {
		ast, err := expr.Parse(source)
		if err != nil {
			return expression{}, err
		}
		return expression{ast, ast.Names(), ast.Matches(), expr.Ambiguities(source)}, nil
	})
}

func number(x float64) *node   { return &node{form: sim.NumberForm, number: x} }
func boolean(b bool) *node     { return &node{form: sim.BoolForm, number: expr.Truth(b)} }
func text(s string) *node      { return &node{form: sim.TextForm, text: s} }
func list(items []*node) *node { return &node{form: sim.ListForm, items: items} }

func (n *node) isNumber() bool { return n.form == sim.NumberForm || n.form == sim.BoolForm }

func (n *node) withAlong(along func() (*node, error)) *node {
	both := *n
	both.along = along
	return &both
}

// unread reports whether n is a string that may yet be an expression.
func (n *node) unread() bool { return n.form == sim.TextForm && n.written != nil }

func (n *node) get(key string) *node {
	if n == nil {
		return nil
	}
	if n.written != nil && n.fields != nil {
		return n.fields[key]
	}
	if i := slices.Index(n.keys, key); i >= 0 {
		return n.items[i]
	}
	return nil
}

// without returns the table n less some keys.
func (n *node) without(keys ...string) *node {
	rest := &node{form: sim.TableForm, written: &written{line: n.line, path: n.path}}
	for i, key := range n.keys {
		if !slices.Contains(keys, key) {
			rest.keys, rest.items = append(rest.keys, key), append(rest.items, n.items[i])
		}
	}
	return rest
}

// or returns n if it has a place in the file, and otherwise fallback.
func (n *node) or(fallback *node) *node {
	if n != nil && n.written != nil {
		return n
	}
	return fallback
}

func (n *node) fail(err error) *Error {
	e := &Error{Err: err}
	if n != nil && n.written != nil {
		e.Line, e.Key = n.line, n.path
	}
	return e
}

func (n *node) failf(format string, args ...any) *Error { return n.fail(fmt.Errorf(format, args...)) }

// always marks the fault as the same in every scenario.
func (e *Error) always() *Error {
	e.static = true
	return e
}

// value returns n as it stands, with its strings as text.
func (n *node) value() sim.Value {
	switch n.form {
	case sim.NumberForm:
		return sim.NumberValue(n.number)
	case sim.BoolForm:
		return sim.BoolValue(n.number != 0)
	case sim.TextForm:
		return sim.TextValue(n.text)
	case sim.FormulaForm:
		return sim.FormulaValue(n.ast.String(), n.ast.String())
	}
	values := make([]sim.Value, len(n.items))
	for i, item := range n.items {
		values[i] = item.value()
	}
	if n.form == sim.TableForm {
		return sim.TableValue(n.keys, values)
	}
	return sim.ListValue(values...)
}

func fromValue(v sim.Value) *node {
	n := &node{form: v.Form(), number: v.Float(), text: v.Text(), keys: v.Keys()}
	if v.Form() == sim.FormulaForm {
		n.form, n.written = sim.TextForm, &written{parse: parser(v.Text())}
	}
	for _, element := range v.List() {
		n.items = append(n.items, fromValue(element))
	}
	return n
}

// describe names n in a message about the wrong kind of value.
func (n *node) describe() string {
	switch n.form {
	case sim.TextForm:
		return fmt.Sprintf("the text %.60q", n.text)
	case sim.ListForm:
		if n.written == nil && areConditions(n.items) {
			return fmt.Sprintf("a list of %d conditions; %s", len(n.items), useIn)
		}
		return fmt.Sprintf("a list of %d", len(n.items))
	case sim.TableForm:
		return "a table"
	case sim.FormulaForm:
		return "a formula in " + append(n.ast.Names(), "#")[0]
	}
	return n.value().String()
}
