package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/random"
)

// This file serves the methods whose parameters say which columns they are about.

// onRows lists the kinds of data that have rows.
var onRows = []sim.Kind{sim.Sample, sim.Table, sim.RightCensored, sim.CompetingRisks, sim.DoublyCensored}

func columnParam(name, help string) sim.Param {
	return sim.Param{Name: name, Type: sim.ColumnFormula(), Optional: true, Help: help}
}

// chosenColumn is a parameter that is a formula for one row, and the column that serves if it is left out.
type chosenColumn struct {
	key, usual string
	categories bool // a factor keeps the order of its levels, even if they are numbers
}

// chosenColumns evaluates them on one worker.
type chosenColumns struct {
	data     *dataScope
	keys     []string
	formulas []expr.Formula
	values   [][]float64
}

func newChosenColumns(args sim.Value, shape sim.Shape, wanted []chosenColumn) (*chosenColumns, error) {
	c := &chosenColumns{data: newDataScope(shape, false), values: make([][]float64, len(wanted))}
	for _, w := range wanted {
		v := args.Get(w.key)
		if !args.Has(w.key) {
			if _, found := shape.Variable(w.usual); !found || w.usual == "group" && len(shape.Groups) < 2 {
				return nil, fmt.Errorf("the data have no column %s; say which to use, as in %s = %q", w.usual, w.key, "NAME")
			}
			v = sim.FormulaValue(w.usual, w.usual)
		}
		node, err := c.data.parse(v)
		var f expr.Formula
		if err == nil && w.categories {
			f, err = c.data.scope.PerRow(node)
		} else if err == nil {
			f, err = c.data.scope.PerRowNumber(node)
		}
		if err == nil && v.Form() != sim.FormulaForm {
			err = errors.New("it is a constant, where a column is needed")
		}
		if err != nil {
			return nil, sim.At(w.key, err)
		}
		c.keys, c.formulas = append(c.keys, w.key), append(c.formulas, f)
	}
	return c, nil
}

func (c *chosenColumns) evaluate(d *sim.Dataset) error {
	c.data.load(d)
	for j, f := range c.formulas {
		c.values[j] = scratch.Resize(c.values[j], d.Len())
		if err := f.Fill(c.values[j]); err != nil {
			return fmt.Errorf("%s: %w", c.keys[j], err)
		}
		if slices.ContainsFunc(c.values[j], func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }) {
			return fmt.Errorf("%s is NaN or infinite in some row", c.keys[j])
		}
	}
	return nil
}

// columnTest fills in the outcome of a test on the chosen columns.
type columnTest func(columns [][]float64, result *sim.Result) error

// columnProcedure returns a procedure with one target, and the chosen columns as it has checked them.
func columnProcedure(
	args sim.Value, shape sim.Shape, wanted []chosenColumn, target sim.Target, newTest func() columnTest,
) (*sim.Procedure, *chosenColumns, error) {
	checked, err := newChosenColumns(args, shape, wanted)
	if err != nil {
		return nil, nil, err
	}
	return &sim.Procedure{
		Targets: []sim.Target{target}, Reads: checked.data.reads(), AnySize: true,
		Bytes: checked.data.bytes() + 64*int64(shape.N), Warnings: checked.data.scope.Warnings,
		NewApply: func(*sim.Worker) (sim.Apply, error) {
			c, err := newChosenColumns(args, shape, wanted)
			test := newTest()
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
				if err := c.evaluate(d); err != nil {
					return err
				}
				return test(c.values, result)
			}, err
		},
	}, checked, nil
}
