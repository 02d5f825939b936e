package methods

import (
	"fmt"
	"math"

	"simstudy/internal/expr"
	"simstudy/internal/num/scratch"
	"simstudy/sim"
)

// term is a named formula for one row.
type term struct {
	name     string
	formula  *expr.Node
	uses     []string // the columns in which a row must be complete
	warnings []string
}

// compileTerms reads a value of the type rowFormulas.
func compileTerms(v sim.Value, shape sim.Shape) ([]term, error) {
	terms := make([]term, len(v.List()))
	for i, written := range v.List() {
		data := newDataScope(shape, false).groupsByPosition()
		node, err := data.parse(written)
		if err == nil {
			_, err = data.scope.PerRowNumber(node)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", written, err)
		}
		terms[i] = term{written.String(), node, data.reads(), data.scope.Warnings}
		if v.Form() == sim.TableForm {
			terms[i].name = v.Keys()[i]
		}
	}
	if v.Form() == sim.TableForm && len(terms) == 0 {
		return nil, fmt.Errorf("the table is empty; write, for example, { mean = %q }", "time")
	}
	return terms, nil
}

func warningsOf(terms []term) (warnings []string) {
	for _, t := range terms {
		warnings = append(warnings, t.warnings...)
	}
	return warnings
}

// term returns the regressor as a formula.
func (r regressor) term() term {
	node := &expr.Node{Op: expr.Name, Name: r.variable.Name}
	if r.level > 0 {
		label := &expr.Node{Op: expr.Text, Name: r.variable.Levels[r.level-1]}
		node = &expr.Node{Op: expr.Operator, Name: "==", Args: []*expr.Node{node, label}}
	}
	return term{name: r.name, formula: node, uses: []string{r.variable.Name}}
}

// termColumns evaluates terms at the rows of a data set that have an event.
type termColumns struct {
	data     *dataScope
	terms    []term
	formulas []expr.Formula
	values   [][]float64 // by term and row; unspecified at censored rows
	events   []int32
}

func newTermColumns(terms []term, shape sim.Shape) (*termColumns, error) {
	c := &termColumns{data: newDataScope(shape, false).groupsByPosition(), terms: terms, values: make([][]float64, len(terms))}
	for _, t := range terms {
		formula, err := c.data.scope.PerRowNumber(t.formula)
		if err != nil {
			return nil, err
		}
		c.data.use(t.formula)
		c.formulas = append(c.formulas, formula)
	}
	return c, nil
}

func (c *termColumns) evaluate(d *sim.Dataset) error {
	events, count := scratch.Resize(c.events, len(d.Time)), 0
	for i, status := range d.Status { // with no branch, as it could not be predicted
		events[count] = int32(i)
		count += int(min(status, 1))
	}
	c.events = events[:count]
	c.data.load(d)
	for a, formula := range c.formulas {
		values := scratch.Resize(c.values[a], len(d.Time))
		c.values[a] = values
		// A fault leaves NaN, which at a censored row does no harm.
		fault := formula.Fill(values)
		for _, i := range c.events {
			switch {
			case math.Abs(values[i]) <= math.MaxFloat64:
			case fault != nil:
				return fmt.Errorf("%s: %w", c.terms[a].name, fault)
			default:
				return fmt.Errorf("%s is NaN or infinite at an event", c.terms[a].name)
			}
		}
	}
	return nil
}
