package methods

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
	"simstudy/sim/methods/internal/nested"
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
		params = append(params, sim.Param{Name: field.name, Type: sim.Either(t, sim.MapOf(t)), Optional: true, Help: field.help})
	}
	return sim.Method{
		Name: "expression", Version: 2,
		Help:    "an estimator or test written as formulas in the data's columns",
		Params:  append(params, calibrationParams...),
		Prepare: prepareExpressions,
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

// prepareExpression prepares the formulas of one target.
func prepareExpression(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	if err := checkExpressionFields(args); err != nil {
		return nil, err
	}
	// Where the size varies, one compiled form serves all sizes.
	fixedSize := !setting.Shape.Varies || args.Has("calibration")
	checked, err := newEvaluator(args, setting.Shape, fixedSize)
	if err != nil {
		return nil, err
	}
	calibration, err := newCalibration(args, setting, checked)
	if err != nil {
		return nil, err
	}
	if calibration != nil && calibration.null != nil && calibration.null.Shape.Varies {
		fixedSize = false
		if checked, err = newEvaluator(args, setting.Shape, fixedSize); err != nil {
			return nil, err
		}
	}
	procedure := &sim.Procedure{
		Targets:  []sim.Target{{Yields: checked.yields}},
		Warnings: checked.scope.Warnings,
		Bytes:    checked.bytes(),
		Reads:    checked.reads(),
		AnySize:  !fixedSize,
	}
	// Beside a formula for p, the default alternative says nothing: the statistic may be signed.
	if tail := nested.TailOf(args.Get("alternative").Text()); args.Has("statistic") && (tail != sim.UpperTail || !args.Has("p")) {
		procedure.Targets[0].Tail = tail
	}
	if args.Has("se") {
		procedure.Targets[0].Yields |= sim.Interval
	}
	if calibration != nil {
		procedure.Targets[0].Yields |= sim.P
		procedure.Targets[0].LeastP = nested.LeastP(calibration.resamples, calibration.alternative)
		procedure.Bytes += calibration.bytes
	}
	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		e, err := newEvaluator(args, setting.Shape, fixedSize)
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
	*dataScope
	steps   []formulaStep
	tested  []string // the names that the statistic depends on
	yields  sim.Fields
	outcome sim.Outcome
}

type formulaStep struct {
	name    string
	formula expr.Formula
	value   *float64
	result  *expr.Input // by which later formulas know the value, if they may
	// tested is whether the statistic is this formula or depends on it.
	tested bool
	uses   []string
	err    error // of the last replicate
}

func newEvaluator(args sim.Value, shape sim.Shape, fixedSize bool) (*evaluator, error) {
	e := &evaluator{dataScope: newDataScope(shape, fixedSize).groupsByPosition()}
	for _, field := range expressionFields {
		if !args.Has(field.name) {
			continue
		}
		node, err := e.parse(args.Get(field.name))
		if err != nil {
			return nil, sim.At(field.name, err)
		}
		step := formulaStep{name: field.name, value: field.value(&e.outcome), uses: node.Names()}
		if step.formula, err = e.scope.Number(node); err != nil {
			return nil, sim.At(field.name, err)
		}
		if slices.Contains(reusableFields, field.name) && !slices.Contains(e.shape.Covariates, field.name) {
			step.result = e.scope.Variable(field.name)
		}
		e.steps, e.yields = append(e.steps, step), e.yields|field.yields
	}
	e.tested = []string{"statistic"}
	for i := range slices.Backward(e.steps) {
		step := &e.steps[i]
		if step.tested = slices.Contains(e.tested, step.name); step.tested {
			e.tested = append(e.tested, step.uses...)
		}
	}
	return e, nil
}

func (step *formulaStep) evaluate() (err error) {
	if *step.value, err = step.formula.Number(); step.result != nil {
		step.result.SetNumber(*step.value)
	}
	return err
}

func (e *evaluator) apply(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
	e.load(d)
	for i := range e.steps {
		e.steps[i].err = e.steps[i].evaluate()
	}
	return e.report(&result.Outcomes[0])
}

// statistic returns the statistic of the columns as they stand, or NaN if there
// is none.
func (e *evaluator) statistic() float64 {
	for i := range e.steps {
		if step := &e.steps[i]; step.tested && step.evaluate() != nil {
			return math.NaN()
		}
	}
	return e.outcome.Statistic
}
