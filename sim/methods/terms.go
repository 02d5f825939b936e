package methods

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr/formula"
	"simstudy/sim"
)

// rowVariables are what a formula of one lifetime may use, before the covariates.
// Groups count from 1.
var rowVariables = []string{"n", "time", "status", "group"}

// term is a named function of rowVariables and the covariates.
type term struct {
	name string
	of   func(row []float64) float64
	uses []string
}

// compileTerms reads a value of the type rowFormulas.
func compileTerms(v sim.Value, shape sim.Shape) ([]term, error) {
	terms := make([]term, len(v.List()))
	for i, written := range v.List() {
		f, err := written.Func(slices.Concat(rowVariables, shape.Covariates)...)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", written, err)
		}
		terms[i] = term{name: written.String(), of: f}
		if node, err := formula.Parse(written.Text()); err == nil { // a number has no text
			terms[i].uses = node.Join(shape.Covariates).Names()
		}
		if v.Form() == sim.TableForm {
			terms[i].name = v.Keys()[i]
		}
	}
	if v.Form() == sim.TableForm && len(terms) == 0 {
		return nil, fmt.Errorf("the table is empty; write, for example, { mean = %q }", "time")
	}
	return terms, nil
}

// termColumns evaluates terms at the rows of a data set that have an event.
type termColumns struct {
	terms  []term
	values [][]float64 // by term and row; unspecified at censored rows
	events []int32
	row    []float64
}

func newTermColumns(terms []term, shape sim.Shape) *termColumns {
	return &termColumns{terms: terms, values: make([][]float64, len(terms)), row: make([]float64, len(rowVariables)+len(shape.Covariates))}
}

func (c *termColumns) evaluate(d *sim.Dataset) error {
	n := len(d.Time)
	for a := range c.values {
		c.values[a] = slices.Grow(c.values[a][:0], n)[:n]
	}
	events, count := slices.Grow(c.events[:0], n)[:n], 0
	for i, status := range d.Status { // with no branch, as it could not be predicted
		events[count] = int32(i)
		count += int(min(status, 1))
	}
	c.events = events[:count]
	row := c.row
	row[0], row[2], row[3] = float64(n), 1, 1
	for _, i := range c.events {
		if row[1] = d.Time[i]; len(d.Group) > 0 {
			row[3] = float64(d.Group[i] + 1)
		}
		for j := range d.Covariates {
			row[len(rowVariables)+j] = d.Covariates[j].Values[i]
		}
		for a := range c.terms {
			x := c.terms[a].of(row)
			if !(math.Abs(x) <= math.MaxFloat64) {
				return fmt.Errorf("%s is NaN or infinite at an event", c.terms[a].name)
			}
			c.values[a][i] = x
		}
	}
	return nil
}
