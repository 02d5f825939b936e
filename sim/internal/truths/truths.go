// Package truths works out true values that are formulas in the data, such as
// mean(y1 - y0). They see the columns that methods do not get, and the true
// values behind those that are missing.
package truths

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// Evaluator serves one method on one goroutine. Once it has met the method's
// targets it allocates nothing, unless the shape of the data is not known in advance.
type Evaluator struct {
	source  *sim.Source
	valueOf func(target string, position int) sim.Value
	shape   sim.Shape
	scope   *expr.Scope
	columns []*column // those that the formulas use
	rows    *expr.Input
	known   []truth // by position, for the targets last met there
}

// column is a column of the data, as the formulas see it.
type column struct {
	sim.Variable
	latent int // its index in Dataset.Latent, or -1
	input  *expr.Input
	values []float64
	buffer []float64
}

type truth struct {
	target  string
	ready   bool
	fixed   float64
	formula *expr.Formula
}

// New returns an evaluator of the truths that valueOf gives: a number, a formula or nothing.
func New(source *sim.Source, valueOf func(target string, position int) sim.Value) *Evaluator {
	e := &Evaluator{source: source, valueOf: valueOf}
	e.reset(source.Shape)
	return e
}

func (e *Evaluator) reset(shape sim.Shape) {
	e.shape, e.scope, e.columns, e.known = shape, expr.NewVaryingScope(shape.N), nil, nil
	e.scope.Portable, e.rows = true, e.scope.Variable("n")
}

// Check finds the faults of a truth that do not depend on the data set. With timed, t is a number.
func Check(source *sim.Source, v sim.Value, timed bool) error {
	if v.Form() != sim.FormulaForm {
		return nil
	}
	e := New(source, nil)
	if timed {
		e.scope.Variable("t")
	}
	if source.Shape.Kind != sim.Unknown {
		_, err := e.compile(v)
		return err
	}
	node, err := expr.Parse(v.Text())
	if err == nil && node.IsVector(func(name string) bool { return name != "n" && name != "t" }) {
		err = fmt.Errorf("%.60s gives a number for each row where one is needed", node)
	}
	return err
}

// find returns the column of a name, which it adds to the scope if need be, or nil.
func (e *Evaluator) find(name string) *column {
	if i := slices.IndexFunc(e.columns, func(c *column) bool { return c.Name == name }); i >= 0 {
		return e.columns[i]
	}
	c := &column{latent: slices.IndexFunc(e.source.Latent, func(c sim.Column) bool { return c.Name == name })}
	var found bool
	if c.latent >= 0 {
		latent := e.source.Latent[c.latent]
		c.Variable = sim.Variable{Name: name, Traits: sim.Traits{Levels: latent.Levels, Within: latent.Within}}
	} else if c.Variable, found = e.shape.Variable(name); !found {
		return nil
	}
	c.input, e.columns = e.scope.Column(c.Name, c.Levels...), append(e.columns, c)
	return c
}

func (e *Evaluator) within(name string) string {
	if c := e.find(name); c != nil {
		return c.Within
	}
	return ""
}

// numbersRows reports whether no other units are nested in those that a column numbers.
func (e *Evaluator) numbersRows(name string) bool {
	if c := e.find(name); c != nil && c.latent < 0 {
		return c.Rows
	}
	return !slices.ContainsFunc(e.shape.Variables(), func(v sim.Variable) bool { return v.Within == name }) &&
		!slices.ContainsFunc(e.source.Latent, func(c sim.Column) bool { return c.Within == name })
}

func (e *Evaluator) compile(v sim.Value) (*expr.Formula, error) {
	node, err := expr.Parse(v.Text())
	if err != nil {
		return nil, err
	}
	if name := node.TestedAsItIs(); slices.ContainsFunc(e.source.Latent, func(c sim.Column) bool { return c.Name == name }) {
		return nil, fmt.Errorf("is_na(%s) is never true here, as truth sees the true values", name)
	}
	node = expr.Nesting{Within: e.within, Rows: e.numbersRows}.Regroup(node.Join(e.shape.Columns()))
	for _, name := range node.Names() {
		if e.find(name) == nil && name != "n" && name != "t" {
			return nil, fmt.Errorf("the data have no column %q%s", name, english.Hint(name, e.shape.Columns()))
		}
	}
	formula, err := e.scope.Number(node)
	return &formula, err
}

func (c *column) read(d *sim.Dataset) {
	if c.latent >= 0 {
		c.values = d.Latent[c.latent]
	} else {
		c.values = c.Values(d, &c.buffer)
	}
	c.input.Set(c.values)
}

// Fill gives the result a true value for each outcome, which is NaN if there is
// none or if the formula has none on this data set. An error is a fault of the formula.
func (e *Evaluator) Fill(d *sim.Dataset, result *sim.Result) error {
	if e.source.Shape.Kind == sim.Unknown {
		if shape := d.Shape(); !shape.Equal(e.shape) {
			shape.Groups = slices.Clone(shape.Groups)
			e.reset(shape)
		}
	}
	for i := range result.Outcomes {
		if err := e.learn(result.Outcomes[i].Target, i); err != nil {
			return err
		}
	}
	if e.rows.SetNumber(float64(d.Len())); d.Kind == sim.Multinomial {
		e.rows.SetNumber(float64(d.Counts.Total()))
	}
	for _, c := range e.columns {
		c.read(d)
	}
	result.Truths = result.Truths[:0]
	for _, t := range e.known[:len(result.Outcomes)] {
		x := t.fixed
		if t.formula != nil {
			if value, err := t.formula.Number(); err == nil {
				x = value
			}
		}
		result.Truths = append(result.Truths, x)
	}
	return nil
}

func (e *Evaluator) learn(target string, position int) (err error) {
	if position == len(e.known) {
		e.known = append(e.known, truth{})
	}
	t := &e.known[position]
	if t.ready && t.target == target {
		return nil
	}
	*t = truth{target: target, fixed: math.NaN()}
	switch v := e.valueOf(target, position); {
	case v.Form() == sim.NumberForm:
		t.fixed = v.Float()
	case v.Form() == sim.FormulaForm:
		t.formula, err = e.compile(v)
	}
	t.ready = err == nil
	return err
}
