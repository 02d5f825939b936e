package methods

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr/formula"
	"simstudy/internal/expr/vector"
	"simstudy/sim"
	"simstudy/sim/random"
)

// expressionFields lists the formulas in the order in which they are evaluated.
// Each may use those of the first three that come before it.
var expressionFields = []struct {
	name, help string
	yields     sim.Fields
	value      func(*sim.Outcome) *float64
}{
	{"estimate", "the estimate", sim.Estimate, func(o *sim.Outcome) *float64 { return &o.Estimate }},
	{"se", "its standard error; may use estimate", sim.SE, func(o *sim.Outcome) *float64 { return &o.SE }},
	{"statistic", "the test statistic; may use estimate and se", sim.Statistic, func(o *sim.Outcome) *float64 { return &o.Statistic }},
	{"p", "the p-value; may use estimate, se and statistic", sim.P, func(o *sim.Outcome) *float64 { return &o.P }},
	{"lower", "the interval's lower end, in place of the normal one; may use estimate and se", sim.Interval, func(o *sim.Outcome) *float64 { return &o.Lower }},
	{"upper", "its upper end; either may be infinite", sim.Interval, func(o *sim.Outcome) *float64 { return &o.Upper }},
}

var reusableFields = []string{"estimate", "se", "statistic"}

func expressionMethod() sim.Method {
	var params []sim.Param
	for i, field := range expressionFields {
		t := sim.ColumnFormula()
		t.Variables = reusableFields[:min(i, len(reusableFields))]
		params = append(params, sim.Param{Name: field.name, Type: t, Optional: true, Help: field.help})
	}
	return sim.Method{
		Name: "expression", Version: 1,
		Help:    "an estimator or test written as formulas in the data's columns",
		Params:  append(params, calibrationParams...),
		Prepare: prepareExpression,
	}
}

func checkExpressionFields(args sim.Value) error {
	switch {
	case args.Has("lower") && !args.Has("upper"):
		return sim.At("lower", errors.New(`an interval needs upper too; for a one-sided one, write upper = "inf"`))
	case args.Has("upper") && !args.Has("lower"):
		return sim.At("upper", errors.New(`an interval needs lower too; for a one-sided one, write lower = "-inf"`))
	case args.Has("se") && !args.Has("estimate"):
		return sim.At("se", errors.New("a standard error needs an estimate"))
	case !slices.ContainsFunc([]string{"estimate", "statistic", "p", "lower"}, args.Has):
		return errors.New(`give a formula for estimate, statistic or p, such as estimate = "mean(y)"`)
	}
	return nil
}

func prepareExpression(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	if err := checkExpressionFields(args); err != nil {
		return nil, err
	}
	checked, err := newEvaluator(args, setting.Shape)
	if err != nil {
		return nil, err
	}
	calibration, err := newCalibration(args, setting, checked)
	if err != nil {
		return nil, err
	}
	procedure := &sim.Procedure{
		Targets:  []sim.Target{{Yields: checked.yields}},
		Warnings: checked.scope.Warnings,
		Bytes:    checked.scope.Bytes + 8*int64(len(checked.columns)*setting.Shape.N),
	}
	for _, c := range checked.columns {
		procedure.Reads = append(procedure.Reads, c.Name)
	}
	if args.Has("se") {
		procedure.Targets[0].Yields |= sim.Interval
	}
	if calibration != nil {
		procedure.Targets[0].Yields |= sim.P
		procedure.Targets[0].LeastP = leastP(calibration.resamples, calibration.alternative)
		procedure.Bytes += calibration.bytes
	}
	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		e, err := newEvaluator(args, setting.Shape)
		if err != nil {
			return nil, err
		}
		if calibration != nil {
			return calibration.newApply(w, e)
		}
		return e.apply, nil
	}
	return procedure, nil
}

// evaluator holds a method's compiled formulas, and the columns that they use,
// for one worker.
type evaluator struct {
	scope   *vector.Scope
	columns []*formulaColumn
	steps   []formulaStep
	tested  []string // the names that the statistic depends on
	yields  sim.Fields
	outcome sim.Outcome
}

type formulaStep struct {
	name     string
	evaluate vector.Func
	value    *float64
	// tested is whether the statistic is this formula or depends on it.
	tested bool
	uses   []string
}

func newEvaluator(args sim.Value, shape sim.Shape) (*evaluator, error) {
	rows := shape.N
	if shape.Kind == sim.Multinomial {
		rows = shape.Cells
	}
	e := &evaluator{scope: vector.NewScope(rows)}
	e.scope.Constant("n", float64(shape.N))
	var columns []*formulaColumn
	for _, v := range shape.Variables() {
		c := &formulaColumn{Variable: v}
		if e.scope.Column(v.Name, &c.values); len(v.Levels) > 0 {
			e.scope.Labels(v.Name, v.Levels)
		}
		columns = append(columns, c)
	}
	for _, field := range expressionFields {
		if !args.Has(field.name) {
			continue
		}
		step, err := e.compile(args.Get(field.name), shape.Covariates)
		if err != nil {
			return nil, sim.At(field.name, err)
		}
		step.name, step.value = field.name, field.value(&e.outcome)
		e.steps, e.yields = append(e.steps, step), e.yields|field.yields
		if slices.Contains(reusableFields, field.name) && !slices.Contains(shape.Covariates, field.name) {
			e.scope.Variable(field.name, step.value)
		}
	}
	var used []string
	e.tested = []string{"statistic"}
	for i := range slices.Backward(e.steps) {
		step := &e.steps[i]
		used = append(used, step.uses...)
		if step.tested = slices.Contains(e.tested, step.name); step.tested {
			e.tested = append(e.tested, step.uses...)
		}
	}
	e.columns = slices.DeleteFunc(columns, func(c *formulaColumn) bool { return !slices.Contains(used, c.Name) })
	return e, nil
}

func (e *evaluator) compile(v sim.Value, covariates []string) (formulaStep, error) {
	node := &formula.Node{Op: formula.Number, Value: v.Float()}
	if v.Form() == sim.FormulaForm {
		var err error
		if node, err = formula.Parse(v.Text()); err != nil {
			return formulaStep{}, err
		}
	}
	node = node.Join(covariates)
	evaluate, err := e.scope.Compile(node)
	return formulaStep{evaluate: evaluate, uses: node.Names()}, err
}

func (e *evaluator) load(d *sim.Dataset) {
	for _, c := range e.columns {
		c.values = c.Values(d, &c.buffer)
	}
}

func (e *evaluator) apply(d *sim.Dataset, _ *random.Stream, result *sim.Result) (err error) {
	e.load(d)
	for i := range e.steps {
		step := &e.steps[i]
		if *step.value, err = step.evaluate(); err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
	}
	result.Outcomes[0] = e.outcome
	result.Outcomes[0].Has = e.yields
	return nil
}

// statistic returns the statistic of the columns as they stand, or NaN if there
// is none.
func (e *evaluator) statistic() float64 {
	for i := range e.steps {
		if step := &e.steps[i]; step.tested {
			var err error
			if *step.value, err = step.evaluate(); err != nil {
				return math.NaN()
			}
		}
	}
	return e.outcome.Statistic
}

// formulaColumn is a column of the data as formulas see it.
type formulaColumn struct {
	sim.Variable
	values, buffer []float64
}
