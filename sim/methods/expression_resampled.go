package methods

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/methods/internal/nested"
)

// resampledFormulas evaluates one field of an expression on resamples. Only the
// formulas that the field needs are worked out, and of those only what has changed.
type resampledFormulas struct {
	*evaluator
	needed  []*formulaStep // the last is the field's
	names   []string       // that they use
	moved   []*formulaColumn
	buffers [][]float64 // for each of moved
	group   *formulaColumn
}

// compileFormulas is a [nested.Compiler] for a plain expression with one target.
func compileFormulas(of sim.Value, shape sim.Shape, field sim.Fields) nested.Formulas {
	if of.Get("use").Text() != "expression" || len(expressionTargets(of)) > 0 || of.Has("calibration") || !of.Has(field.Names()) ||
		slices.ContainsFunc(sim.CommonParams(), func(p sim.Param) bool { return of.Has(p.Name) }) {
		return nil
	}
	e, err := newEvaluator(of, shape, !shape.Varies)
	if err != nil {
		return nil
	}
	f := &resampledFormulas{evaluator: e, names: []string{field.Names()}}
	for i := range slices.Backward(e.steps) {
		if step := &e.steps[i]; step.name == field.Names() || step.result != nil && slices.Contains(f.names, step.name) {
			f.needed, f.names = slices.Insert(f.needed, 0, step), append(f.names, step.uses...)
		}
	}
	for _, c := range e.columns {
		if f.Uses(c.Name) {
			f.moved, f.buffers = append(f.moved, c), append(f.buffers, nil)
		}
		if c.Name == "group" {
			f.group = c
		}
	}
	return f
}

func (f *resampledFormulas) Uses(column string) bool { return slices.Contains(f.names, column) }

func (f *resampledFormulas) Load(d *sim.Dataset) { f.load(d) }

func (f *resampledFormulas) Regrouped(groups [][]int32) (float64, error) {
	f.group.input.SetRows(groups)
	return f.value()
}

func (f *resampledFormulas) Resampled(rows []int32) (float64, error) {
	for k, c := range f.moved {
		values, resample := c.values, scratch.Resize(f.buffers[k], len(rows))[:len(rows)]
		for i, row := range rows {
			resample[i] = values[row]
		}
		f.buffers[k] = resample
		c.input.Set(resample)
	}
	return f.value()
}

var errNoValue = errors.New("a formula gives NaN")

func (f *resampledFormulas) value() (x float64, err error) {
	for _, step := range f.needed {
		if err := step.evaluate(); err != nil {
			return x, err
		}
		if x = *step.value; math.IsNaN(x) || x < 0 && step.name == "se" {
			return x, errNoValue
		}
	}
	return x, nil
}
